"""The keys of a config."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Literal, get_args

from pydantic.fields import FieldInfo

from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.engine.neurons import NEURON_MODELS
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules import LEARNING_RULES
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.tasks import TASKS
from mresume_cli.tasks.contract import Task
from mresume_cli.tasks.parts.trial_settings import TrialSettings, by_tag, one_of

MAX_TRIALS = 1_000_000  # in one run
MAX_TRACES = 100

if TYPE_CHECKING:
    AnyTask = Task
else:
    AnyTask = one_of(TASKS, "name")


class Config(TrialSettings):
    """One condition: a row of a table."""

    trials: int = setting(
        100,
        "The number of trials in each row of the table. A trial trains one network from new "
        "random weights.",
        ge=1,
        le=MAX_TRIALS,
    )
    seed: int = setting(
        1,
        "All that is random in a trial follows from this seed and the trial's number.",
        ge=0,
        lt=2**128,
    )
    row_seeds: Literal["shared", "own"] = setting(
        "shared",
        "With `shared`, all rows of a sweep use `seed`. With `own`, each row derives a seed from "
        "`seed` and its varied values, which makes the rows independent.",
    )
    same_network: bool = setting(
        False,
        "Give every row the first row's network, neuron, initial weights and limit on iterations, "
        "except for the keys that are varied. Otherwise each rule has those of its own preset.",
        strict=True,
    )
    traces: int = setting(
        0,
        "Record the learning curve and the spikes of this many trials in each row, for figures.",
        ge=0,
        le=MAX_TRACES,
    )
    task: AnyTask = TASKS[0]()  # type: ignore[call-arg]


# Sections whose keys depend on one of them, the tag.
TAGS = {"task": "name", "neuron": "model", "learning": "rule"}
KINDS: dict[str, tuple[type[Settings], list[Any]]] = {
    "task": (Task, TASKS),
    "neuron": (NeuronModel, NEURON_MODELS),
    "learning": (LearningRule, LEARNING_RULES),
}
CHOICES = {section: by_tag(classes, TAGS[section]) for section, (_, classes) in KINDS.items()}
SECTIONS: dict[str, dict[str, type[Settings]]] = {
    name: CHOICES.get(name) or {"": type(Config.model_fields[name].default)}
    for name in ("task", "network", "neuron", "weights", "learning", "scaling", "training")
}
FILE_KEYS = ("name", "title", "extends", "sweep", "variants")  # about the file, not a trial
DATA_PATHS = ("task.file", "task.trial_table")
READING_KEYS = {
    *DATA_PATHS,
    *(f"task.{name}" for name in SpikeKeys.model_fields | TableKeys.model_fields),
}


def _fields() -> Iterator[tuple[str, FieldInfo]]:
    for name, field in Config.model_fields.items():
        if name not in SECTIONS:
            yield name, field
    for section, models in SECTIONS.items():
        for model in models.values():
            for name, field in model.model_fields.items():
                yield f"{section}.{name}", field


def _holds_text(annotation: Any) -> bool:
    return annotation is str or any(map(_holds_text, get_args(annotation)))


_BUILT_IN_KEYS = dict(_fields())
KEYS: dict[str, FieldInfo] = {}
TEXT_KEYS: set[str] = set()  # taken as written: a column named 007 or 1:3 is no number or range


def refresh_keys() -> None:
    """Rebuild the tables of keys after a change to `KINDS`, in place: other modules hold them."""
    for section, (_, classes) in KINDS.items():
        CHOICES[section].clear()
        CHOICES[section].update(by_tag(classes, TAGS[section]))
    KEYS.clear()
    KEYS.update(dict(_fields()) | _BUILT_IN_KEYS)
    TEXT_KEYS.clear()
    TEXT_KEYS.update(key for key, field in KEYS.items() if _holds_text(field.annotation))


refresh_keys()


def unit_of(key: str) -> str:
    extra = KEYS[key].json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


def unknown_key(key: str) -> str:
    """Why `key` is refused, with the nearest real one."""
    if key in SECTIONS:
        example = next(name for name in KEYS if name.startswith(f"{key}."))
        return f"is a section; give keys in it, such as {example}"
    if key in ("plugin", "plugins"):
        return "a config cannot load code; give --plugin FILE"
    nearest = _nearest_key(key.lower())
    return "unknown key; " + (f"did you mean {nearest}?" if nearest else "see `mresume keys`")


def _nearest_key(key: str) -> str | None:
    """The real key that `key` most likely stands for. Its section is often wrong, or left out."""
    known = [*KEYS, *FILE_KEYS]
    by_last_part = {name.rpartition(".")[2]: name for name in known}
    last_part = key.rpartition(".")[2]
    if last_part in by_last_part:
        return by_last_part[last_part]
    if very_close := get_close_matches(key, known, 1, cutoff=0.85):
        return very_close[0]
    if close_parts := get_close_matches(last_part, by_last_part, 1):
        return by_last_part[close_parts[0]]
    close = get_close_matches(key, known, 1)
    return close[0] if close else None


def flat_values(config: Config) -> dict[str, Any]:
    """The config as JSON values under dotted keys."""
    return dotted(config.model_dump(mode="json"))


def changed_values(first: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """Those of `values` that `first` lacks, or has otherwise."""
    return {key: value for key, value in values.items() if key not in first or first[key] != value}


def dotted(nested: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in nested.items() if key not in SECTIONS}
    for section in SECTIONS:
        flat |= {f"{section}.{key}": value for key, value in nested.get(section, {}).items()}
    return flat


def nested_values(flat: dict[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        section, _, name = key.rpartition(".")
        if section:
            nested.setdefault(section, {})[name] = value
        else:
            nested[name] = value
    return nested
