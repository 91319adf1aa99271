"""`run.json`: what was run, by which code and libraries, and how far it got."""

import json
import logging
import platform
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

import llvmlite
import numba
import numpy as np
from pydantic import Field, ValidationError, model_validator

from mresume_cli import __version__
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment, code_digest
from mresume_cli.experiment.schema import (
    SECTIONS,
    Config,
    changed_values,
    dotted,
    flat_values,
    nested_values,
)
from mresume_cli.experiment.validation import explain
from mresume_cli.runner.storage import Schema, check_schema, read_versioned, write_atomically
from mresume_cli.trials.measures import measures_of

logger = logging.getLogger("mresume")

Manifest: TypeAlias = dict[str, Any]

MANIFEST, RUN_FORMAT, RUN_FORMAT_VERSION = "run.json", "mresume run", 4

# The figure of accuracy against jitter reads these.
_TEACHER_KEYS = ("task.patterns", "task.test_jitters", "task.test_patterns")


class _Versions(Schema):
    mresume: str
    python: str
    numpy: str
    numba: str


class _Measure(Schema):
    name: str
    heading: str
    successful_only: bool


class _Row(Schema):
    swept: dict[str, Any]
    trials: int = Field(ge=1)
    changes: dict[str, Any]
    data: str = ""
    varied: list[str] = Field(default_factory=list)
    candidates: list[dict[str, Any]] = Field(default_factory=list)  # of `task.generalise`


class _Manifest(Schema):
    name: str
    title: str
    status: Literal["running", "interrupted", "failed", "completed"]
    fingerprint: str
    code: str
    begun_by: str
    plugins: dict[str, str]
    versions: _Versions
    other_versions: list[_Versions]
    begun_in_format: int
    seed: int
    config: dict[str, Any]
    axes: list[list[str]]
    measures: list[_Measure]
    rows: list[_Row] = Field(min_length=1)
    suite: str = ""
    preview: bool = False

    @model_validator(mode="after")
    def _rows_fit(self) -> Self:
        keys = list(self.rows[0].swept)
        for number, row in enumerate(self.rows):
            if list(row.swept) != keys:
                raise ValueError(f"rows.{number}.swept: has other keys than the first row")
        if any(not axis or set(axis) - {*keys, "trials"} for axis in self.axes):
            raise ValueError("axes: do not match the rows' swept keys")
        return self


def library_versions() -> dict[str, str]:
    """The versions of all that could change a trial, apart from our own code."""
    libraries = {module.__name__: module.__version__ for module in (np, numba, llvmlite)}
    return {"mresume": __version__, "python": platform.python_version(), **libraries}


def manifest_of(experiment: Experiment, status: str) -> Manifest:
    """The content of `run.json`. Its `config` is the first row's; each row lists its changes."""
    first = flat_values(experiment.points[0].config)
    rows = [
        {
            "swept": swept,
            "trials": config.trials,
            "seed": seed,
            "data": config.task.data_digest(),
            "changes": changed_values(first, flat_values(config)),
        }
        for swept, config, seed in experiment.points
    ]
    for row, provenance in zip(rows, experiment.provenance, strict=False):
        row["varied"] = provenance.varied
    for row, point in zip(rows, experiment.points, strict=True):
        if candidates := point.config.candidates():
            row["candidates"] = candidates
    measures = {m.name: m for point in experiment.points for m in measures_of(point.config.task)}
    return {
        "format": RUN_FORMAT,
        "format_version": RUN_FORMAT_VERSION,
        "begun_in_format": RUN_FORMAT_VERSION,
        "name": experiment.name,
        "title": experiment.title,
        "status": status,
        "fingerprint": experiment.fingerprint,
        "code": code_digest(),
        "begun_by": code_digest(),
        "plugins": experiment.plugins,
        "versions": library_versions(),
        "other_versions": [],
        "seed": first["seed"],
        "config": nested_values(first),
        "axes": experiment.axes,
        "measures": [measure._asdict() for measure in measures.values()],
        "rows": rows,
    }


def row_values(manifest: Manifest, row: int) -> dict[str, Any]:
    """One row's resolved config, under dotted keys."""
    values: dict[str, Any] = dotted(manifest["config"]) | manifest["rows"][row]["changes"]
    return values


def _check_config(path: Path, manifest: Manifest) -> None:
    """Check only the types, so that a run with an unknown task or key can still be reported."""
    for section in SECTIONS:
        if not isinstance(manifest["config"].get(section), dict):
            raise InputError(f"{path}: config.{section}: is missing, or is not a mapping")
    for row in range(len(manifest["rows"])):
        values = row_values(manifest, row)
        place = f"{path}: rows.{row}.changes: " if row else f"{path}: config."
        needed = ["task.name", "training.input_jitter"]
        if values.get("task.name") == "teacher":
            needed += _TEACHER_KEYS
        for key in needed:
            if key not in values:
                raise InputError(f"{place}{key}: is missing")
        try:
            Config.model_validate(nested_values(values))
        except ValidationError as error:
            for each in error.errors():
                if each["type"].endswith(("_type", "_parsing")):
                    raise InputError(place + ": ".join(explain(each, {}))) from None


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    manifest = read_versioned(path, RUN_FORMAT, RUN_FORMAT_VERSION)
    for key, value in {"other_versions": [], "begun_in_format": 1, "plugins": {}}.items():
        manifest.setdefault(key, value)
    manifest.setdefault("begun_by", manifest.get("code"))
    check_schema(_Manifest, manifest, str(path))
    _check_config(path, manifest)
    return manifest


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def warn_of_mixed_versions(manifest: Manifest) -> None:
    every = [manifest["versions"], *manifest["other_versions"]]
    found = {name: dict.fromkeys(v[name] for v in every if name in v) for name in every[0]}
    if mixed := [f"{name} {' and '.join(held)}" for name, held in found.items() if len(held) > 1]:
        logger.warning(
            f"The trials of {manifest['name']} were run under {'; '.join(mixed)}. They may not all "
            "repeat under one version: NumPy does not promise the same random streams."
        )
