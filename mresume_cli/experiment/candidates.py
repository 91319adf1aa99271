"""The networks among which `task.generalise` chooses."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from mresume_cli.experiment.presets import Preset
from mresume_cli.experiment.python_values import as_nodes
from mresume_cli.experiment.schema import Config, flat_values
from mresume_cli.experiment.validation import parsed
from mresume_cli.experiment.values import Values, family_in, overlay
from mresume_cli.tasks.parts.needs import Extent

_FILE = Path(__file__).with_name("candidates.yaml")


@cache
def _written() -> Any:
    return yaml.safe_load(_FILE.read_text("utf-8"))


def _changes(config: Config, candidate: Config) -> dict[str, Any]:
    usual = flat_values(config)
    differing = [key for key, value in flat_values(candidate).items() if value != usual[key]]
    parts = [key.split(".") for key in differing if key != "network.duration"]
    return {
        f"{section}.{name}": getattr(getattr(candidate, section), name)
        for section, name in parts
        if section != "task"
    }


def candidates_for(
    config: Config, preset: Preset, extent: Extent, stated: Values
) -> list[dict[str, Any]]:
    """Where each differs from `config`. The stated keys hold in all, so some may coincide."""
    written = _written().get(family_in(stated, "learning"), _written()["any other rule"])
    # All are trained, and then one of them again, in the time that one network is allowed.
    extent = extent._replace(trainings=len(written) + 1)
    found: list[dict[str, Any]] = []
    for keys in written:
        own = preset._replace(values=overlay(preset.values, as_nodes(keys, _FILE.name, "preset")))
        candidate, problems = parsed(overlay(own.fitted_to(extent), stated))
        if not candidate or problems:
            continue  # as with a key that a subclass of the rule has declared otherwise
        changes = _changes(config, candidate)
        is_too_large = any(config.changed(changes).problems(*config.task.sizes()))
        if not is_too_large and changes not in found:
            found.append(changes)
    return found or [{}]
