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

    trials: int = setting(100, "Trials in each row.", ge=1, le=MAX_TRIALS)
    seed: int = setting(1, "With a trial's index, it fixes all its randomness.", ge=0, lt=2**128)
    row_seeds: Literal["shared", "own"] = setting(
        "shared",
        "Whether the rows of a sweep all use `seed`, or each derives its own from `seed` and its "
        "varied values, which makes the rows independent.",
    )
    same_network: bool = setting(
        False,
        "Give every row the first row's network, neuron, initial weights and limit on iterations, "
        "but for the keys that are varied. Otherwise each rule has those of its own preset.",
        strict=True,
    )
    traces: int = setting(
        0, "Record the learning curve and spikes of this many trials.", ge=0, le=MAX_TRACES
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
    """After a change to `KINDS`. The tables are filled in place, as other modules hold them."""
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
    known = [*KEYS, *FILE_KEYS]
    last_parts = {name.rpartition(".")[2]: name for name in known}
    last = key.rpartition(".")[2].lower()
    nearest = (
        [last_parts[last]]
        if last in last_parts
        else get_close_matches(key.lower(), known, 1, 0.85)
        or [last_parts[part] for part in get_close_matches(last, last_parts, 1)]
        or get_close_matches(key.lower(), known, 1)
    )
    return "unknown key; " + (f"did you mean {nearest[0]}?" if nearest else "see `mresume keys`")


def flat_values(config: Config) -> dict[str, Any]:
    """The config as JSON values under dotted keys."""
    return dotted(config.model_dump(mode="json"))


def dotted(nested: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in nested.items() if key not in SECTIONS}
    for section in SECTIONS:
        flat |= {f"{section}.{key}": value for key, value in nested.get(section, {}).items()}
    return flat


def nested_values(flat: dict[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        section, _, name = key.rpartition(".")
        (nested.setdefault(section, {}) if section else nested)[name] = value
    return nested
