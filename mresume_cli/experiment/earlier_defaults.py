"""The values that a run folder of an earlier release keeps, where the defaults have changed."""

import logging
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from mresume_cli.experiment.extending import Draft
from mresume_cli.experiment.python_values import as_nodes
from mresume_cli.experiment.resolving import Resolved
from mresume_cli.experiment.schema import READING_KEYS, TAGS, flat_values
from mresume_cli.experiment.values import Values

logger = logging.getLogger("mresume")


@cache
def _released_configs() -> Any:
    return yaml.safe_load(Path(__file__).with_name("released_values.yaml").read_text("utf-8"))


def released_values(name: str | None) -> dict[str, Any]:
    """What one of the paper's configs gave when it was released, with all that it extended."""
    own = dict(_released_configs().get(name, {}))
    parent = own.pop("extends", None)
    return released_values(parent) | own if parent else own


def _was_the_default(key: str, held: Any, today: Resolved, draft: Draft) -> bool:
    """Whether the folder's value `held` may have been the default when the folder was begun."""
    section, _, name = key.partition(".")
    field = type(getattr(today.config, section)).model_fields[name]
    released = released_values(draft.bundled)
    if released:
        then = released.get(key, field.default)
        if held in (then, [then]):  # a key such as network.hidden is stored as a list
            return True
    # The presets change more freely, and no record is kept of them.
    is_bundled = key in today.values and today.values[key].layer == "bundled"
    return bool(today.preset) and not is_bundled


def kept_by_folder(
    stored: dict[str, Any], today: Resolved, draft: Draft, varied: list[str]
) -> Values:
    """The `stored` values of a run folder's row that are used in place of today's defaults.

    A key that the user gave is never among them.
    """
    users = [key for key, node in today.values.items() if node.layer == "user"]
    choices = [f"{section}.{tag}" for section, tag in TAGS.items()]
    now = flat_values(today.config)
    yielding = now.keys() - {*users, *varied, *choices, *READING_KEYS}
    kept = {
        key: held
        for key, held in stored.items()
        if "." in key and key in yielding and _was_the_default(key, held, today, draft)
    }
    if not (differing := [f"{key}={held}" for key, held in kept.items() if held != now[key]]):
        return {}
    logger.warning(f"In place of today's defaults, the run folder has {', '.join(differing)}.")
    # Values that equal today's are kept too, as the folder's margin may lead to another preset.
    return as_nodes(kept, "run.json", "run folder")
