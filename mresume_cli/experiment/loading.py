"""An experiment: every row of a table, validated, from a config and the flags."""

import hashlib
import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import methodcaller
from pathlib import Path
from typing import Any

from mresume_cli.data.reuse import sharing_reads
from mresume_cli.engine.compiled.cache import source_digest
from mresume_cli.errors import InputError, collecting
from mresume_cli.experiment.config_files import find_config
from mresume_cli.experiment.extending import Draft, read_config
from mresume_cli.experiment.plugins import classes_of, digests, load_installed
from mresume_cli.experiment.python_values import sweep_from, values_from
from mresume_cli.experiment.resolving import Load, Resolver
from mresume_cli.experiment.rows import (
    MAX_PROBLEMS_SHOWN,
    Provenance,
    deciding_values,
    resolve_rows,
)
from mresume_cli.experiment.rows import Point as Point
from mresume_cli.experiment.schema import DATA_PATHS as DATA_PATHS
from mresume_cli.experiment.schema import MAX_TRIALS, READING_KEYS
from mresume_cli.experiment.sweep import VARIANT, Sweep, parse_vary
from mresume_cli.experiment.values import Values, parse_set
from mresume_cli.experiment.yaml_nodes import Node

logger = logging.getLogger("mresume")


@cache
def code_digest() -> str:
    """A hash of all the code that decides a trial's result."""
    package = Path(__file__).parent.parent
    return source_digest(package / "engine", package / "tasks", package / "trials")


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    axes: list[list[str]]  # the columns that vary independently; the others follow them
    points: list[Point]
    provenance: list[Provenance] = field(default_factory=list)  # of each point

    @property
    def total_trials(self) -> int:
        return sum(point.config.trials for point in self.points)

    @cached_property
    def plugins(self) -> dict[str, str]:
        return digests({cls for point in self.points for cls in classes_of(point.config)})

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the rows, their data and the code."""
        digest = hashlib.sha256(" ".join([code_digest(), *sorted(self.plugins.values())]).encode())
        for swept, config, seed in self.points:
            values = deciding_values(config) | {"seed": seed}
            row = [sorted(swept), swept.get(VARIANT), values, config.task.data_digest()]
            digest.update(json.dumps(row).encode())
        return digest.hexdigest()[:12]


def _flag_values(sets: Sequence[str], flags: dict[str, Any], problems: list[str]) -> Values:
    values: Values = {}
    for argument in sets:
        with collecting(problems):
            values |= parse_set(argument, problems)
    given = {key: value for key, value in flags.items() if value is not None}
    return values | {key: Node(value, f"--{key}", str(value)) for key, value in given.items()}


def _read(reference: str, changes: Values, varied: Sweep, problems: list[str]) -> Draft:
    draft = read_config(find_config(reference), problems)
    for key in changes:
        if key in varied.keys:
            problems.append(f"{changes[key].origin}: {key}: is given to --vary as well")
        elif key in draft.sweep.keys:
            logger.info(f"{key} is set, so the config no longer sweeps it.")
        for variant in draft.sweep.variants.values():
            if variant.pop(key, None):
                logger.info(f"{key} is set, so the variants no longer differ in it.")
    draft.set(changes)
    draft.sweep.replace_axes(varied)
    return draft


def _for_data_in_memory(changes: Values, problems: list[str]) -> Values:
    for key in sorted(changes.keys() & READING_KEYS):
        problems.append(f"{changes[key].origin}: {key} is for reading a file, not for X")
    return changes | {"task.file": Node("X", "X", "X")}


def load_experiment(
    reference: str | Path,
    *,
    sets: Sequence[str] = (),
    settings: Mapping[str, Any] | None = None,
    vary: Sequence[str] | Mapping[str, Any] = (),
    trials: int | None = None,
    seed: int | None = None,
    stored: Sequence[dict[str, Any]] = (),
    data: Any = None,
    load_task: Load | None = None,
    model_settings: Mapping[str, Any] | None = None,
    caller: str = "settings",
) -> Experiment:
    """Read a config by path or bundled name. Raises one `InputError` that lists every problem.

    Parameters
    ----------
    sets, settings
        The user's keys, as the texts of `--set` or as a mapping.
    vary
        The texts of `--vary`, or a mapping from keys to their values.
    stored
        The values of each row of a run folder that an earlier release began.
    data
        `Samples` or a `SpikeSet`, in place of `task.file`.
    load_task
        Gives a task its data in some other way, in place of `Task.loaded`.
    model_settings
        A saved model's values. They lie over the preset and any bundled config, under the user's.
    caller
        Begins the messages about `settings`.
    """
    reference = str(reference)
    load_installed()
    problems: list[str] = []
    rows = []
    with collecting(problems):
        # Objects in `vary` may bring keys that `settings` use, so it is read first.
        is_text = isinstance(vary, list | tuple) and all(isinstance(each, str) for each in vary)
        varied = None if is_text else sweep_from(vary, "vary", problems)
        changes = {} if settings is None else values_from(settings, caller, problems)
        changes |= _flag_values(sets, {"trials": trials, "seed": seed}, problems)
        if data is not None:
            changes = _for_data_in_memory(changes, problems)
            load_task = methodcaller("holding", data)
        model = values_from(model_settings or {}, "the saved model", problems, "model")
        draft = _read(reference, changes, varied or parse_vary(vary, problems), problems)
        with sharing_reads():
            resolver = Resolver(reference, draft.bundled, load_task)
            rows = list(resolve_rows(draft, resolver, model, stored, problems))
    if problems:
        more = ["and more"] if len(problems) > MAX_PROBLEMS_SHOWN else []
        raise InputError("\n".join(problems[:MAX_PROBLEMS_SHOWN] + more))
    axes = [list(axis.keys) for axis in draft.sweep.axes]
    if draft.sweep.variants:
        axes.insert(0, [VARIANT])
    points, provenance = map(list, zip(*rows, strict=True))
    experiment = Experiment(draft.name, draft.title, axes, points, provenance)
    if experiment.total_trials > MAX_TRIALS:
        raise InputError(
            f"{reference}: trials: {experiment.total_trials:,} in all rows together is over the "
            f"limit of {MAX_TRIALS:,}"
        )
    return experiment
