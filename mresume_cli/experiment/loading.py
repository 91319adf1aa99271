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

from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.engine.compiled.cache import source_digest
from mresume_cli.errors import InputError, collecting
from mresume_cli.experiment.config_files import BUNDLED, find_config
from mresume_cli.experiment.extending import Draft, read_config
from mresume_cli.experiment.plugins import classes_of, digests
from mresume_cli.experiment.schema import CHOICES, MAX_TRIALS, TAGS, TEXT_KEYS, Config, flat_values
from mresume_cli.experiment.sweep import VARIANT, Link, parse_vary
from mresume_cli.experiment.task_defaults import (
    defaults_name,
    implied_targets,
    without_task_defaults,
)
from mresume_cli.experiment.validation import validate
from mresume_cli.experiment.values import Values, choice_in, is_bundled, overlay, parse_set
from mresume_cli.experiment.yaml_nodes import Node, parse_yaml

logger = logging.getLogger("mresume")

DATA_PATHS = ("task.file", "task.trial_table")
_READING_KEYS = {
    *DATA_PATHS,
    *(f"task.{k}" for k in SpikeKeys.model_fields | TableKeys.model_fields),
}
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
    """Data count by their content and not their path, and more trials only extend a row."""
    values = flat_values(config) | {"trials": None}
    if digest := config.task.data_digest():
        values |= {key: digest for key in DATA_PATHS if values.get(key)}
    return values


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
    def plugins(self) -> dict[str, str]:
        return digests({cls for point in self.points for cls in classes_of(point.config)})

    @cached_property
    def fingerprint(self) -> str:
        """Of the rows, their data and the code."""
        digest = hashlib.sha256(" ".join([code_digest(), *sorted(self.plugins.values())]).encode())
        for swept, config, seed in self.points:
            values = _deciding_values(config) | {"seed": seed}
            row = [sorted(swept), swept.get(VARIANT), values, config.task.data_digest()]
            digest.update(json.dumps(row).encode())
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


def _own_keys(values: Values, stated: list[Values]) -> Values:
    """Where rows differ in their rule, model or task, each leaves out the keys of the others."""
    for section, choices in CHOICES.items():
        tag = f"{section}.{TAGS[section]}"
        names = {choice_in(each, section) for each in stated if tag in each} & choices.keys()
        if own := choices.get(choice_in(values, section)):
            foreign = {field for name in names for field in choices[name].model_fields}
            dropped = {f"{section}.{field}" for field in foreign - own.model_fields.keys()}
            values = {key: node for key, node in values.items() if key not in dropped}
    return values


def _over_stored(values: Values, stored: dict[str, Any], name: str) -> Values:
    """What a run folder holds stands in for the defaults of users' data, which may have changed."""
    today = flat_values(config) if (config := validate(values, name, [])) else {}
    if stored.get("name") == name:  # the bundled config that began it may have changed too
        values = {k: node for k, node in values.items() if "." not in k or not is_bundled(node)}
    stored = {k: v for k, v in stored.items() if "." in k and k not in _READING_KEYS}
    if kept := [f"{k}={v}" for k, v in stored.items() if k not in values and today.get(k) != v]:
        logger.warning(f"In place of today's defaults, the run folder has {', '.join(kept)}.")
    nodes = parse_yaml(json.dumps(stored, ensure_ascii=False), "run.json", [], BUNDLED).value
    return overlay(nodes, values)


def _points(
    draft: Draft, stored: Sequence[dict[str, Any]], reference: str, problems: list[str]
) -> list[Point]:
    sweep, points = draft.sweep, []
    stated = [*sweep.variants.values(), *(step for axis in sweep.axes for step in axis.steps)]
    shared = draft.values | implied_targets(draft.values, stated)
    for row, (variant, swept) in enumerate(sweep.points()):
        changes = sweep.variants[variant] if variant is not None else {}
        values = _own_keys(overlay(overlay(shared, changes), swept), stated) | changes | swept
        if row < len(stored) and defaults_name(values):
            values = _over_stored(values, stored[row], draft.name) | changes | swept
        values = _follow_links(values, sweep.links, reference)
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
        with collecting(problems):
            values |= parse_set(argument, problems)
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
    stored: Sequence[dict[str, Any]] = (),
) -> Experiment:
    """Read a config by path or bundled name. Raises one `InputError` that lists every problem."""
    problems: list[str] = []
    changes = _flag_values(sets, {"trials": trials, "seed": seed}, problems)
    with collecting(problems):
        draft = _read(reference, changes, vary, problems)
        with sharing_reads():
            points = _points(draft, stored, reference, problems)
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
