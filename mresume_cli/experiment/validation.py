"""From values to a checked `Config`, or to messages that give the place, the key and the cause."""

import logging
import os
from collections.abc import Callable, Iterator
from typing import Any

from pydantic import ValidationError

from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.unused_settings import unused
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import (
    CHOICES,
    DATA_PATHS,
    SECTIONS,
    TAGS,
    TEXT_KEYS,
    Config,
    dotted,
    nested_values,
)
from mresume_cli.experiment.values import Values, choice_in
from mresume_cli.tasks.contract import Task
from mresume_cli.tasks.parts.trial_settings import Problem

logger = logging.getLogger("mresume")

# If one of these is wrong, checks between keys would only report its consequences.
_ESSENTIAL_KEYS = ("task", "task.name", "task.file", "network.duration")


def plain_values(values: Values) -> dict[str, Any]:
    flat = {key: node.plain(as_text=key in TEXT_KEYS) for key, node in values.items()}
    for key in DATA_PATHS:
        if isinstance(flat.get(key), str):
            flat[key] = str(values[key].folder / os.path.expanduser(flat[key]))
    return nested_values(flat)


def cause_of(error: Any) -> str:
    """One of pydantic's errors, in plain words."""
    if error["type"] in ("model_type", "dict_type"):
        return "must be a mapping"
    cause = error["msg"].removeprefix("Value error, ").replace("Input should be", "must be")
    cause = cause.split(", unable to")[0].split(", got a")[0].replace("a valid ", "a ")
    cause = cause.replace("a integer", "a whole number").replace("a tuple", "a list")
    if error["type"] == "less_than_equal":
        cause = f"must not be over the limit of {error['ctx']['le']:,.10g}"
    return str(cause)


def explain(error: Any, values: Values) -> Problem:
    """The key and the cause of one of pydantic's errors."""
    section, *rest = error["loc"]
    if error["type"] == "union_tag_invalid":
        known = ", ".join(CHOICES[section])
        cause = f"must be one of {known}, got {error['ctx']['tag']!r}; your own needs --plugin FILE"
        return f"{section}.{TAGS[section]}", cause
    if section in CHOICES:
        rest = rest[1:]  # the tag
    key = f"{section}.{rest[0]}" if rest and section in SECTIONS else section
    if error["type"] == "extra_forbidden":
        owners = [name for name, model in CHOICES[section].items() if rest[0] in model.model_fields]
        tag, chosen = f"{section}.{TAGS[section]}", choice_in(values, section)
        return key, f"applies when {tag} is {' or '.join(owners)}, but it is {chosen}"
    if error["type"] == "missing":
        return key, f"is required; give it in the config or with --set {key}=..."
    cause = cause_of(error)
    if key not in values:
        return key, cause
    given = values[key].plain()
    shown = values[key].text if not isinstance(given, list | dict | str) else repr(given)
    return key, f"{cause}, got {shown[:60] or 'nothing'}"


def _message(key: str, cause: str, values: Values, reference: str) -> str:
    in_section = [node for name, node in values.items() if name.startswith(f"{key}.")]
    origin = values[key].origin if key in values else reference
    if in_section:
        flags = [node.origin for node in in_section if node.origin.startswith("--")]
        origin = flags[-1] if flags else reference
    return f"{origin}: {key}: {cause}"


def parsed(values: Values) -> tuple[Config | None, list[Problem]]:
    """Parse a config. A wrong value gives way to its default, so that other faults show too."""
    found: list[Problem] = []
    while True:
        try:
            return Config.model_validate(plain_values(values)), found
        except ValidationError as error:
            explained = [explain(each, values) for each in error.errors()]
        found += explained
        wrong = {key for key, _ in explained}
        rest = {k: v for k, v in values.items() if wrong.isdisjoint([k, k.split(".")[0]])}
        if len(rest) == len(values) or not wrong.isdisjoint(_ESSENTIAL_KEYS):
            return None, found
        values = rest


def _completed(config: Config, task: Task) -> Config:
    duration = config.network.duration or task.natural_duration(config)
    if duration is None:
        raise InputError(f"network.duration: must be a number for the task {task.name}")
    network = config.network.model_copy(update={"duration": duration})
    return config.model_copy(update={"task": task, "network": network})


def _problems_of(config: Config) -> Iterator[Problem]:
    """What is wrong between keys that are each valid alone."""
    yield from config.problems(*config.task.sizes())
    if config.training.margin and not config.task.supports_margin_targets():
        yield "training.margin", "needs labels alone, and an output for each class"
    if config.network.window / config.network.dt < 2**53:
        yield from config.task.problems(config)


def checked(
    values: Values, load: Callable[[Task], Task] | None, reference: str, problems: list[str]
) -> Config | None:
    """The config with these values and no others; or None, adding to `problems`.

    `load` gives the task its data. Without it, each key is only checked alone.
    """
    config, found = parsed(values)
    try:
        config = _completed(config, load(config.task)) if config and load else None
        if config:
            found += _problems_of(config)
    except InputError as error:
        problems.append(str(error))
        config = None
    problems += [_message(key, cause, values, reference) for key, cause in found]
    return None if found else config


def warn_of_unused_keys(values: Values, config: Config) -> None:
    """Warn of each key of the user's that has no effect, unless it only spells out a default."""
    changed = dotted(config.model_dump(exclude_defaults=True))
    stated = [
        key
        for key, node in values.items()
        if node.layer == "user" and (key in changed or node.origin.startswith("--"))
    ]

    def patterns() -> Patterns:
        return config.task.trial_data(config, Streams(config.seed)).train

    for key, reason in unused(stated, config, patterns):
        logger.warning(f"{values[key].origin}: {key}: {reason}.")
