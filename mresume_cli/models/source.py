"""From the argument of `run` or `train`, a config or data, to an experiment."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mresume_cli.data.formats.opening import open_file
from mresume_cli.data.keys import Reading, SpikeKeys, TableKeys
from mresume_cli.data.kinds import holds_spikes
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.summary import ReadSummary
from mresume_cli.engine.settings import Settings
from mresume_cli.errors import InputError, collecting
from mresume_cli.experiment.config_files import bundled_configs, find_config, read_yaml
from mresume_cli.experiment.extending import read_config
from mresume_cli.experiment.loading import Experiment, load_experiment
from mresume_cli.experiment.python_values import values_from
from mresume_cli.experiment.schema import TEXT_KEYS
from mresume_cli.experiment.values import Values, choice_in, parse_set
from mresume_cli.models.arrays import Source
from mresume_cli.models.inherited import DATA_TASKS, passed_on, reading_as_trained
from mresume_cli.models.model_file import Model
from mresume_cli.tasks.parts.features import Samples


def reading_keys(sets: Sequence[str], kind: type[Settings], problems: list[str]) -> dict[str, Any]:
    """The values of the `task.KEY=VALUE` arguments. A key that `kind` lacks adds to `problems`."""
    keys = {}
    for key, node in (pair for argument in sets for pair in parse_set(argument, problems).items()):
        if (name := key.removeprefix("task.")) in kind.model_fields:
            keys[name] = node.plain(as_text=key in TEXT_KEYS)
        else:
            known = ", ".join(f"task.{name}" for name in kind.model_fields)
            problems.append(f"--set: {key}: predict takes only {known}")
    return keys


def _stated(sets: Sequence[str], settings: Mapping[str, Any] | None) -> Values:
    """The user's keys that are well formed. Loading the experiment reports the others."""
    values: Values = {}
    with collecting([]):
        values |= values_from(settings or {}, "settings", [])
    for argument in sets:
        with collecting([]):
            values |= parse_set(argument, [])
    return values


def _task_for(path: Path, stated: Values) -> str:
    """The task for a file, `table` or `spikes`: by the keys if they say, or else by its content."""
    given = {
        key.removeprefix("task."): node.plain(as_text=key in TEXT_KEYS)
        for key, node in stated.items()
        if key.startswith("task.") and node.value is not None
    }
    if given.get("name") in ("table", "spikes"):
        return str(given["name"])
    given = {key: given[key] for key in given if key in SpikeKeys.model_fields}
    if path.is_dir() or given.keys() - TableKeys.model_fields.keys():
        return "spikes"
    try:
        keys = SpikeKeys(**given)
    except ValidationError:
        keys = SpikeKeys()  # loading the experiment will word the error
    file = open_file(path, Reading(keys, None, ReadSummary(path, "spikes")))
    return "spikes" if holds_spikes(file) else "table"


def _load(
    source: Source,
    is_data: bool,
    model: Model | None = None,
    sets: Sequence[str] = (),
    settings: Mapping[str, Any] | None = None,
    **options: Any,
) -> Experiment:
    """Data get the config of their kind. `options` go to `load_experiment`."""
    stated, name = _stated(sets, settings), None
    if settings is None:
        options["caller"] = "--set"
    if not isinstance(source, str):
        name, options["data"] = "X", source
        task = "table" if isinstance(source, Samples) else "spikes"
        reference = str(bundled_configs()[task])
        if (chosen := stated.get("task.name")) and chosen.text in {*DATA_TASKS.values()} - {task}:
            raise InputError(f"task.name: is {chosen.value}, but X is data for the task {task}")
    elif is_data:
        path = Path(os.path.expanduser(source))
        task = DATA_TASKS[model.encoding.kind] if model else _task_for(path, stated)
        reference = str(bundled_configs()[task]) if os.path.isfile(task) else task
        name = path.resolve().stem
        if isinstance(settings, Mapping | None):
            settings = {"task.file": source, **(settings or {})}
    else:
        reference = source
    if model:
        draft = read_config(find_config(reference), [])
        task = choice_in(draft.values | stated, "task")
        options["model_settings"] = passed_on(model, task, draft.name, isinstance(source, str))
        if isinstance(source, str):
            options["load_task"] = reading_as_trained(model)
    experiment = load_experiment(reference, sets=sets, settings=settings, **options)
    return experiment if name is None else replace(experiment, name=name, title="")


def _may_be_data(source: Source) -> bool:
    """Whether it is a path that exists, and that is not plainly a config."""
    if not isinstance(source, str):
        return False
    is_config = source.endswith((".yaml", ".yml")) or source in bundled_configs()
    return not is_config and os.path.exists(os.path.expanduser(source))


def _reads_as_config(source: str) -> bool:
    try:
        read_yaml(find_config(source), [])
    except InputError:
        return False
    return True


@sharing_reads()
def load_for_running(source: Source, **options: Any) -> Experiment:
    """`source` is a config, whatever the name of its file, or else data."""
    return _load(source, _may_be_data(source) and not _reads_as_config(str(source)), **options)


@sharing_reads()
def load_for_training(
    source: Source,
    sets: Sequence[str] = (),
    seed: int | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    model: Model | None = None,
) -> Experiment:
    """`source` is data, or a config of one row. `model` is one to train further."""
    experiment = _load(source, _may_be_data(source), model, sets, settings, trials=1, seed=seed)
    if len(experiment.points) > 1:
        swept = ", ".join(axis[0] for axis in experiment.axes)
        raise InputError(f"{source}: train makes one network, but this varies {swept}; use --set")
    return experiment
