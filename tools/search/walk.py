"""Search for the reading of the paper that fits its tables best.

`stages.yaml` lists the stages. Each scores its starting readings on all rows of its tables, then
walks on: it takes the best reading not yet expanded, and scores all that differ from it in one
switch. A reading is dropped once its rows so far fit far worse than the best; no trial is cut
short.
"""

import csv
import json
import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from joblib import Parallel, delayed
from pydantic import BaseModel, ConfigDict

from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.loading import Point, load_experiment
from mresume_cli.paper.published import TABLES, PaperTable, published_row
from mresume_cli.paper.scores import score
from mresume_cli.report.summary import Line, mean_and_sem
from mresume_cli.trials.trial import run_trial

Reading = dict[str, Any]  # config keys with their values

_SEARCH = yaml.safe_load(Path(__file__).with_name("stages.yaml").read_text(encoding="utf-8"))
_GOLDEN = (math.sqrt(5) - 1) / 2


class Stage(BaseModel):
    model_config = ConfigDict(extra="forbid")

    tables: list[str]
    seed: int
    values: list[float] | None = None  # of the rows to score; None for all
    fixed: Reading = {}
    switches: dict[str, list[Any]] = {}
    starts: list[Reading] | None = None  # each over the switches' first values; None for all
    budget: int = 0  # the walk goes on until it has tried this many readings
    slack: float = 20  # extra misfit allowed, so that one unlucky early row drops no reading
    rival: float = math.inf  # the misfit to beat before any reading has finished

    def reading(self, changes: Reading) -> Reading:
        return {key: values[0] for key, values in self.switches.items()} | changes

    def first_readings(self) -> list[Reading]:
        every = (dict(zip(self.switches, v, strict=True)) for v in product(*self.switches.values()))
        return [self.reading(changes) for changes in self.starts or every]

    def neighbours(self, reading: Reading) -> list[Reading]:
        return [reading | {key: v} for key, values in self.switches.items() for v in values]

    def settings(self, reading: Reading) -> Reading:
        """The keys to set for a reading: every open choice, so the bundled configs choose none."""
        return _SEARCH["base"] | self.fixed | reading

    def rows(self, reading: Reading) -> list[tuple[PaperTable, Point]]:
        """The rows to score, in an order that mixes the tables, so that a misfit shows early."""
        sets = [f"{key}={json.dumps(value)}" for key, value in self.settings(reading).items()]
        rows = [
            (table, point)
            for table in TABLES
            if table.number in self.tables
            for point in load_experiment(
                str(bundled_configs()[table.config]), sets=sets, seed=self.seed
            ).points
            if self.values is None or point.swept[table.key] in self.values
        ]
        return [rows[n] for n in sorted(range(len(rows)), key=lambda n: (n + 1) * _GOLDEN % 1)]


STAGES = {name: Stage(**stage) for name, stage in _SEARCH["stages"].items()}


class Tried(NamedTuple):
    reading: Reading
    misfits: dict[str, float]  # by table, over the rows that were run
    outcomes: list[str]
    rows: int  # in all

    @property
    def projected_misfit(self) -> float:
        """The misfit of all rows, or its extrapolation."""
        return sum(self.misfits.values()) * self.rows / len(self.outcomes)


def measure(point: Point) -> Line:
    config = point.config
    trials = (run_trial(config.task, config, point.seed, n).record for n in range(config.trials))
    iterations = [trial["iterations"] for trial in trials if trial["converged"]]
    mean, sem = mean_and_sem(iterations)
    success = {"trials": config.trials, "success_pct": 100 * len(iterations) / config.trials}
    return success | {"iterations_mean": mean, "iterations_sem": sem}


def score_reading(stage: Stage, reading: Reading, best: float) -> Tried:
    rows = stage.rows(reading)
    tried = Tried(reading, dict.fromkeys(stage.tables, 0.0), [], len(rows))
    for done, (table, point) in enumerate(rows, start=1):
        ours, value = measure(point), point.swept[table.key]
        paper = published_row(table.number, value)
        assert paper is not None
        tried.misfits[table.number] += score(ours, paper).misfit
        outcome = f"{ours['success_pct']:g}/{ours['iterations_mean'] or 0:.3g}"
        tried.outcomes.append(f"{table.number}@{value:g}={outcome}")
        # The best reading's misfit over as many rows, with more room the fewer they are.
        allowed = stage.slack + 1.15 * best * (done / len(rows)) ** 0.8
        if sum(tried.misfits.values()) > allowed:
            break
    return tried


def walk(stage: Stage, jobs: int) -> Iterator[Tried]:
    """Yield each reading as it is scored.

    Two are scored at a time against the same best, so that the result does not depend on `jobs`.
    """
    tried: list[Tried] = []
    expanded: list[Reading] = []
    waiting = stage.first_readings()
    with Parallel(jobs) as workers:
        while waiting:
            finished = [t.projected_misfit for t in tried if len(t.outcomes) == t.rows]
            best = min([stage.rival, *finished])
            batch, waiting = waiting[:2], waiting[2:]
            for result in workers(
                delayed(score_reading)(stage, reading, best) for reading in batch
            ):
                tried.append(result)
                yield result
            while not waiting and len(expanded) < len(tried) < stage.budget:
                left = [t for t in tried if t.reading not in expanded]
                chosen = min(left, key=lambda t: (-len(t.outcomes), t.projected_misfit))
                expanded.append(chosen.reading)
                seen = [t.reading for t in tried]
                waiting = [r for r in stage.neighbours(expanded[-1]) if r not in seen]
                waiting = waiting[: stage.budget - len(tried)]


def save(stage: Stage, path: Path, jobs: int) -> None:
    keys = list(dict.fromkeys(key for reading in stage.first_readings() for key in reading))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8", buffering=1) as file:
        table = csv.writer(file, lineterminator="\n")
        by_table = [f"misfit_{number}" for number in stage.tables]
        table.writerow([*keys, "rows_run", "rows", "misfit", *by_table, "success/iterations"])
        for reading, misfits, outcomes, rows in walk(stage, jobs):
            values = stage.settings(reading)
            cells = ["null" if values[key] is None else values[key] for key in keys]
            sums = (f"{misfit:.0f}" for misfit in (sum(misfits.values()), *misfits.values()))
            table.writerow([*cells, len(outcomes), rows, *sums, " ".join(outcomes)])
