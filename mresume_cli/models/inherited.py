"""The settings and the way of reading that a model passes on to a further training."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import Field

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.loading import load_as_trained
from mresume_cli.errors import InputError
from mresume_cli.experiment.plugins import adopt
from mresume_cli.experiment.schema import READING_KEYS, SECTIONS, TAGS, dotted
from mresume_cli.models.model_file import Model, part_of_about
from mresume_cli.runner.storage import Schema, check_schema
from mresume_cli.tasks.contract import Task
from mresume_cli.tasks.parts.features import Samples

DATA_TASKS = {"features": "table", "spikes": "spikes"}  # by the kind of a model's encoding


class _Result(Schema):
    """What a further training reads of the last one's record."""

    iterations: int = Field(0, ge=0, le=2**53)
    mean_error: float = 0.0


def _defaults(section: str, stored: dict[str, Any]) -> dict[str, Any]:
    """The defaults of a section, which stand in for keys that are newer than the model."""
    classes = SECTIONS[section]
    cls = classes.get(str(stored.get(TAGS[section])) if section in TAGS else "")
    fields = cls.model_fields if cls else {}
    defaults = {name: field.default for name, field in fields.items() if not field.is_required()}
    return {name: list(v) if isinstance(v, tuple) else v for name, v in defaults.items()}


def settings_of(model: Model) -> dict[str, Any]:
    """The settings of a model's last training by dotted key, with its network as it now stands."""
    config, network = part_of_about(model, "config"), model.network
    if not all(isinstance(config.get(section), dict) for section in SECTIONS):
        raise InputError("the model cannot be trained further, as its about.config is incomplete")
    check_schema(_Result, part_of_about(model, "result"), "the model's about.result")
    adopt(type(network.neuron))
    sections = {name: _defaults(name, config[name]) | config[name] for name in SECTIONS}
    sections["neuron"] = network.neuron.model_dump(mode="json")
    sections["network"] |= {
        "hidden": network.sizes[1:-1],
        "sub_connections": len(network.delays),
        "dt": network.dt,
        "duration": network.duration,
        "refractory": network.refractory,
        "firing": network.firing,
        "spike_lag": network.spike_lag,
    }
    seed = {"seed": config["seed"]} if "seed" in config else {}
    return dotted(sections) | seed


def passed_on(model: Model, task: str, config_name: str, reads_file: bool) -> dict[str, Any]:
    """The model's settings for a training on `task`, by the config of that name.

    The keys of a task that draws its own patterns are its data, so another config keeps its own.
    How a file is read is in the model's recipe.
    """
    settings = settings_of(model)
    kept = {key: value for key, value in settings.items() if not key.startswith("task.")}
    is_same_config = settings.get("task.name") == task and model.about.get("name") == config_name
    if task in SECTIONS["task"] and (task in DATA_TASKS.values() or is_same_config):
        own = {f"task.{name}" for name in SECTIONS["task"][task].model_fields}
        kept |= {
            key: settings[key] for key in own - READING_KEYS - {"task.name"} if key in settings
        }
        if reads_file and "task.group" in own and settings.get("task.group"):
            kept["task.group"] = settings["task.group"]  # it says how to split, too
    return kept


def reading_as_trained(model: Model) -> Callable[[Any], Task]:
    """Loads a task, so that each column or neuron of its file reaches the input that it did."""
    read: dict[str, Any] = {}  # the loader asks more than once

    def load(task: Any) -> Task:
        if task.name not in DATA_TASKS.values():
            loaded: Task = task.loaded()
            return loaded
        if task.name != DATA_TASKS[model.encoding.kind]:
            raise InputError(
                f"task.name: is {task.name}, but the model takes {model.encoding.kind}"
            )
        stated = task.model_fields_set & type(model.recipe.keys).model_fields.keys()
        changes = task.model_dump(include=stated)
        if (key := repr((task.file, changes))) not in read:
            read[key] = load_as_trained(Path(task.file), model.recipe, changes, model.classes)
        data = read[key]
        if not data.labels and not getattr(data, "targets", None):
            raise InputError(f"{task.file}: there are no labels or targets to learn")
        loaded = task.holding(Samples.of(data) if isinstance(data, FeatureTable) else data)
        return loaded

    return load
