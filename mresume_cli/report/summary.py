"""One line per row of an experiment: success, and means with their standard errors."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from mresume_cli.report.baseline import little_learned, no_better_than_majority
from mresume_cli.report.formats import Table, measure_text, percent, render
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Measure
from mresume_cli.tasks.parts.classification import MAJORITY, SCORED
from mresume_cli.tasks.parts.precise_timing import HELD_OUT, TIMING_MEASURES, UNTRAINED
from mresume_cli.trials.diagnosis import RATE_KEYS, SATURATED, SILENT

logger = logging.getLogger("mresume")

Line: TypeAlias = dict[str, Any]

ITERATIONS = Measure("iterations", "Average number of iterations")
_ALL_ITERATIONS = Measure("iterations", "Iterations", successful_only=False)
SUCCESS_HEADING = "Successful trials [%]"

_HEADINGS = {
    "variant": "Variant",
    "learning.a_plus": "A+",
    "learning.a_minus": "A-",
    "network.sub_connections": "Sub-connections",
    "network.hidden": "Hidden neurons",
    "task.patterns": "Patterns",
    "training.input_jitter": "Input jitter [ms]",
}


def heading(key: str) -> str:
    return _HEADINGS.get(key, key)


def mean_and_sem(values: Sequence[float]) -> tuple[float | None, float | None]:
    """None where there are too few values to say."""
    mean = float(np.mean(values)) if len(values) else None
    sem = float(np.std(values, ddof=1) / math.sqrt(len(values))) if len(values) > 1 else None
    return mean, sem


def is_timing(results: Results) -> bool:
    return UNTRAINED.name in (measure.name for measure in results.measures)


def is_paper_style(results: Results) -> bool:
    """Whether the success rate is the result, and not timing or accuracy on a user's labels."""
    return {MAJORITY.name, UNTRAINED.name}.isdisjoint(measure.name for measure in results.measures)


def shown_measures(results: Results) -> list[Measure]:
    """Those with a value, in the order that people see: the result leads, beside its baseline."""
    measured = {name for record in results.records for name in record} - {SCORED.name}
    shown = [each for each in results.measures if each.name in measured or not measured]
    shown = [each for each in shown if each.heading]
    if is_paper_style(results):
        return [ITERATIONS, *shown]
    if is_timing(results):
        lead = [HELD_OUT.name, *(measure.name for measure in TIMING_MEASURES)]
    else:
        lead = ["test_accuracy" if "test_accuracy" in measured else "train_accuracy", MAJORITY.name]
    shown.sort(key=lambda each: lead.index(each.name) if each.name in lead else len(lead))
    return [*shown, _ALL_ITERATIONS]


def summarise(results: Results, measures: Sequence[Measure] = ()) -> list[Line]:
    """By default, of the iterations and of all that the task measured."""
    lines = []
    for row, trials in zip(results.rows, results.trials, strict=True):
        success = 100 * sum(t["converged"] for t in trials) / len(trials) if trials else None
        line = row["swept"] | {"trials": len(trials), "success_pct": success}
        for name, _, successful_only in measures or (ITERATIONS, *results.measures):
            counted = [t for t in trials if name in t and (t["converged"] or not successful_only)]
            line[f"{name}_mean"], line[f"{name}_sem"] = mean_and_sem([t[name] for t in counted])
        lines.append(line)
    return lines


def shown(line: Line, measure: str = "iterations") -> str:
    return measure_text(measure, line[f"{measure}_mean"], line[f"{measure}_sem"])


def _with_rule(results: Results, table: Table, heading: str) -> Table:
    """On users' data each rule has its own defaults, so a figure must say whose it is."""
    if is_paper_style(results):
        return table
    rows = [[*row, results.value(n, "learning.rule")] for n, row in enumerate(table.rows)]
    return Table([*table.headings, heading], rows)


def number_table(results: Results) -> Table:
    lines = summarise(results)
    table = Table(list(lines[0]), [list(line.values()) for line in lines])
    return _with_rule(results, table, "rule")


def display_table(results: Results) -> Table:
    measures = shown_measures(results)
    lines = summarise(results, measures)
    # A swept null is a value, so people see it spelt out.
    columns = [
        (heading(key), ["null" if line[key] is None else line[key] for line in lines])
        for key in results.swept_keys
    ]
    # The count of trials is shown if the rows differ in it, or if nothing else names them.
    if len({line["trials"] for line in lines}) > 1 or not columns:
        columns.append(("Trials", [line["trials"] for line in lines]))
    if is_paper_style(results):
        columns.append((SUCCESS_HEADING, [percent(line["success_pct"]) for line in lines]))
    columns += [(each.heading, [shown(line, each.name) for line in lines]) for each in measures]
    table = Table.of_columns(columns)
    return table if "learning.rule" in results.swept_keys else _with_rule(results, table, "Rule")


def render_single_trial(results: Results, style: str) -> str:
    (trial,) = results.records
    names = ["converged", "iterations", *(measure.name for measure in results.measures)]
    cells = {}
    if is_paper_style(results):
        cells["Met the stopping rule"] = "yes" if trial["converged"] else "no"
    for measure in shown_measures(results):
        title = "Iterations" if measure is ITERATIONS else measure.heading
        cells[title] = measure_text(measure.name, trial[measure.name])
    return render(
        style,
        _with_rule(results, Table(names, [[trial.get(name) for name in names]]), "rule"),
        _with_rule(results, Table(list(cells), [list(cells.values())]), "Rule"),
    )


def render_summary(results: Results, style: str) -> str:
    return render(style, number_table(results), display_table(results))


def _row_name(row: dict[str, Any]) -> str:
    return " ".join(f"{key}={value}" for key, value in row["swept"].items())


def _baseline_notes(results: Results) -> Iterator[str]:
    notes = []
    for n, (row, line) in enumerate(zip(results.rows, summarise(results), strict=True)):
        if is_timing(results):
            note = little_learned(*(line[f"{each.name}_mean"] for each in TIMING_MEASURES[:3]))
        else:
            note = no_better_than_majority(line, results.value(n, "task.test_fraction"))
        if note:
            notes.append(f"{(name := _row_name(row)) and f'{name}: '}{note}.")
    yield from notes[:3]
    if len(notes) > 3:
        yield f"The same holds for {len(notes) - 3} more of the {len(results.rows)} rows."


def _trouble_notes(results: Results) -> Iterator[str]:
    """A note for each fault that ended at least half the trials of some row."""
    affected: dict[str, list[str]] = {}
    for row, trials in zip(results.rows, results.trials, strict=True):
        for trouble, count in Counter(t["trouble"] for t in trials if "trouble" in t).items():
            if 2 * count >= len(trials):
                affected.setdefault(trouble, []).append(_row_name(row))
    for trouble, labels in affected.items():
        layer = "hidden" if trouble.startswith("hidden") else "output"
        gain = f"weights.{layer}_gain, weights.divide_by, neuron.threshold"
        if trouble.endswith(SILENT):
            keys = f"{gain}, scaling.{layer}_min and network.duration"
        elif trouble.endswith(SATURATED):
            keys = f"{gain}, scaling.{layer}_max and network.refractory"
        else:
            keys = f"{RATE_KEYS}, scaling.factor and scaling.{layer}_min"
        rows = "; ".join(labels[:3]) + ("; and more" if len(labels) > 3 else "")
        yield (
            f"After training, {trouble} in half or more of the trials{rows and f' ({rows})'}. "
            f"Look at {keys}."
        )


def log_notes(results: Results) -> None:
    if not results.complete:
        logger.warning("This run is not finished; the table covers only its first trials.")
    for note in _trouble_notes(results):
        logger.warning(note)
    for note in () if is_paper_style(results) else _baseline_notes(results):
        logger.warning(note)
