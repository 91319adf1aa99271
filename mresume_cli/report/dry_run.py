"""What a dry run prints: the values that a command would use, and where each came from."""

import json
from collections.abc import Iterator
from typing import Any

import yaml

from mresume_cli.experiment.loading import Experiment
from mresume_cli.experiment.rows import Provenance
from mresume_cli.experiment.schema import SECTIONS, changed_values, flat_values, nested_values
from mresume_cli.report.formats import to_json

_WIDTH_OF_VALUES = 36
_MEANINGS = {
    "user": "yours",
    "bundled": "bundled config",
    "preset": "preset {preset}",
    "fitted": "fitted to the data",
    "model": "saved model",
    "first row": "first row, by same_network",
    "run folder": "run folder",
    "default": "default",
}


def _sources(values: dict[str, Any], provenance: Provenance) -> dict[str, str]:
    return {key: provenance.layers.get(key, "default") for key in values}


def _further_rows(experiment: Experiment, first: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for point, provenance in zip(experiment.points[1:], experiment.provenance[1:], strict=True):
        changes = changed_values(first, flat_values(point.config))
        sources = _sources(changes, provenance)
        yield {"preset": provenance.preset, "changes": changes, "sources": sources}


def _line(text: str, value: Any, source: str, preset: str | None) -> str:
    """A line of YAML with its source as a comment."""
    written = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=1e9)
    written = written.strip()[1:-1]
    if "\n" in written:
        written = json.dumps(value)
    meaning = _MEANINGS[source].format(preset=preset)
    return f"{f'{text}: {written}':{_WIDTH_OF_VALUES}} # {meaning}"


def _as_yaml(content: dict[str, Any]) -> Iterator[str]:
    sources, preset = content["sources"], content["preset"]
    yield "config:"
    for name, value in content["config"].items():
        if name not in SECTIONS:
            yield _line(f"  {name}", value, sources[name], preset)
            continue
        yield f"  {name}:"
        for key, each in value.items():
            yield _line(f"    {key}", each, sources[f"{name}.{key}"], preset)
    if content["further_rows"]:
        yield "further_rows: # where each differs from the first"
    for row in content["further_rows"]:
        if not row["changes"]:
            yield "- {}"
        for place, (key, value) in enumerate(row["changes"].items()):
            start = "  " if place else "- "
            yield _line(start + key, value, row["sources"][key], row["preset"])
    rest = {name: content[name] for name in ("points", "total_trials", "folder")}
    yield yaml.safe_dump(rest, sort_keys=False, allow_unicode=True)


def dry_run(experiment: Experiment, folder: str, style: str) -> str:
    """The first row's config, where the others differ, and the swept values, as YAML or JSON."""
    first, provenance = flat_values(experiment.points[0].config), experiment.provenance[0]
    content = {
        "config": nested_values(first),
        "preset": provenance.preset,
        "sources": _sources(first, provenance),
        "further_rows": list(_further_rows(experiment, first)),
        "points": [point.swept for point in experiment.points],
        "total_trials": experiment.total_trials,
        "folder": folder,
    }
    return to_json(content) if style == "json" else "\n".join(_as_yaml(content))
