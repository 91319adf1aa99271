"""An experiment: every row of a table, validated, from a config and the flags."""

import hashlib
import json
import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from mresume_cli.data.reuse import sharing_reads
from mresume_cli.engine.compiled.cache import source_digest
from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import find_config
from mresume_cli.experiment.extending import Draft, read_config
from mresume_cli.experiment.schema import MAX_TRIALS, TEXT_KEYS, Config, flat_values
from mresume_cli.experiment.sweep import VARIANT, Link, parse_vary
from mresume_cli.experiment.task_defaults import implied_targets, without_task_defaults
from mresume_cli.experiment.validation import validate
from mresume_cli.experiment.values import Values, overlay, parse_set
from mresume_cli.experiment.yaml_nodes import Node

logger = logging.getLogger("mresume")

_MAX_PROBLEMS_SHOWN = 25


@cache
def code_digest() -> str:
    """Of all the code that decides a trial's result."""
    package = Path(__file__).parent.parent
    return source_digest(package / "engine", package / "tasks", package / "trials")


class Point(NamedTuple):
    """One row."""

    swept: dict[str, Any]
    config: Config
    seed: int  # of its trials: `config.seed`, unless rows have their own


def _deciding_values(config: Config) -> dict[str, Any]:
    """Data count by their content, and more trials only extend a row."""
    return flat_values(config) | {"trials": None, "task.file": config.task.data_digest()}


def _row_seed(config: Config, varied: Iterable[str]) -> int:
    """Checked values are digested, so that 1 is 1.0; their order and the row's place are not."""
    keys = sorted(set(varied) - {"trials", "traces", "seed", "row_seeds"})
    if config.row_seeds == "shared" or not keys:
        return config.seed
    values = _deciding_values(config)
    text = json.dumps([config.seed, {key: values.get(key) for key in keys}])
    # 48 bits, which every reader of JSON keeps exactly.
    return int(hashlib.sha256(text.encode()).hexdigest()[:12], 16)


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    axes: list[list[str]]  # the columns that vary independently; the others follow them
    points: list[Point]

    @property
    def total_trials(self) -> int:
        return sum(point.config.trials for point in self.points)

    @cached_property
    def fingerprint(self) -> str:
        """Of the rows, their data and the code."""
        return fingerprint_of(self, code_digest())


def fingerprint_of(experiment: Experiment, code: str, keys: Sequence[list[str]] = ()) -> str:
    """As other `code` would have taken it, if that knew only these `keys` of each row."""
    digest = hashlib.sha256(code.encode())
    for row, (swept, config, seed) in enumerate(experiment.points):
        values = _deciding_values(config) | {"seed": seed}
        if keys:
            values = {key: values[key] for key in [*keys[row], "task.file"] if key in values}
        digest.update(json.dumps([sorted(swept), swept.get(VARIANT), values]).encode())
    return digest.hexdigest()[:12]


def _follow_links(values: Values, links: dict[str, Link], reference: str) -> Values:
    values = dict(values)
    for key, link in links.items():
        if link.leader in links and list(links).index(link.leader) >= list(links).index(key):
            raise InputError(f"{link.origin}: {key}: follows {link.leader}, which must come first")
        if link.leader in values:
            value = values[link.leader].plain()
        elif config := validate(values, reference, []):
            value = flat_values(config).get(link.leader)
        else:
            continue  # the row has other problems, which will be reported
        value = value[0] if isinstance(value, list) and len(value) == 1 else value
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise InputError(f"{link.origin}: {key}: follows {link.leader}, which is not a number")
        values[key] = link.follow(value)
    return values


def _points(draft: Draft, reference: str, problems: list[str]) -> list[Point]:
    sweep, points = draft.sweep, []
    stated = [*sweep.variants.values(), *(step for axis in sweep.axes for step in axis.steps)]
    shared = draft.values | implied_targets(draft.values, stated)
    for variant, swept in sweep.points():
        changes = sweep.variants[variant] if variant is not None else {}
        values = _follow_links(overlay(overlay(shared, changes), swept), sweep.links, reference)
        found: list[str] = []
        if config := validate(values, reference, found):
            # `trials` has a column in every table.
            shown = {k: values[k].plain(k in TEXT_KEYS) for k in sweep.keys if k != "trials"}
            named = {} if variant is None else {VARIANT: variant}
            points.append(Point(named | shown, config, _row_seed(config, [*changes, *sweep.keys])))
        problems += [problem for problem in dict.fromkeys(found) if problem not in problems]
        if len(problems) > _MAX_PROBLEMS_SHOWN:
            break
    return points


def _flag_values(sets: Sequence[str], flags: dict[str, Any], problems: list[str]) -> Values:
    values: Values = {}
    for argument in sets:
        try:
            values |= parse_set(argument, problems)
        except InputError as error:
            problems.append(str(error))
    given = {key: value for key, value in flags.items() if value is not None}
    return values | {key: Node(value, f"--{key}", str(value)) for key, value in given.items()}


def _read(reference: str, changes: Values, vary: Sequence[str], problems: list[str]) -> Draft:
    draft = read_config(find_config(reference), problems)
    draft.values = without_task_defaults(draft.values)
    varied = parse_vary(vary, problems)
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


def load_experiment(
    reference: str,
    *,
    sets: Sequence[str] = (),
    vary: Sequence[str] = (),
    trials: int | None = None,
    seed: int | None = None,
) -> Experiment:
    """Read a config by path or bundled name. Raises one `InputError` that lists every problem."""
    problems: list[str] = []
    changes = _flag_values(sets, {"trials": trials, "seed": seed}, problems)
    try:
        draft = _read(reference, changes, vary, problems)
        with sharing_reads():
            points = _points(draft, reference, problems)
    except InputError as error:
        problems.append(str(error))
    if problems:
        more = ["and more"] if len(problems) > _MAX_PROBLEMS_SHOWN else []
        raise InputError("\n".join(problems[:_MAX_PROBLEMS_SHOWN] + more))
    axes = [[VARIANT]] * bool(draft.sweep.variants) + [list(a.keys) for a in draft.sweep.axes]
    experiment = Experiment(draft.name, draft.title, axes, points)
    if experiment.total_trials > MAX_TRIALS:
        raise InputError(
            f"{reference}: trials: {experiment.total_trials:,} in all rows together is over the "
            f"limit of {MAX_TRIALS:,}"
        )
    return experiment
