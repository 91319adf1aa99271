"""One line per row of an experiment: success, and means with their standard errors."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from mresume_cli.report.formats import Table, measure_text, percent, render
from mresume_cli.report.headings import RULE, headings, value_text
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Measure
from mresume_cli.tasks.parts.classification import MAJORITY, SCORED
from mresume_cli.tasks.parts.precise_timing import HELD_OUT_MEASURES, TIMING_MEASURES, UNTRAINED
from mresume_cli.trials.activity import Activity

Line: TypeAlias = dict[str, Any]

ITERATIONS = Measure("iterations", "Average number of iterations")
_ALL_ITERATIONS = Measure("iterations", "Iterations", successful_only=False)
SUCCESS_HEADING = "Successful trials [%]"
_MET_BOUND = "Met the bound"


def mean_and_sem(values: Sequence[float]) -> tuple[float | None, float | None]:
    """The mean and its standard error; each is None if there are too few values for it."""
    mean = float(np.mean(values)) if len(values) else None
    sem = float(np.std(values, ddof=1) / math.sqrt(len(values))) if len(values) > 1 else None
    return mean, sem


def is_timing(results: Results) -> bool:
    return UNTRAINED.name in (measure.name for measure in results.measures)


def is_paper_style(results: Results) -> bool:
    """Whether the success rate is the result, and not timing or accuracy on a user's labels."""
    return {MAJORITY.name, UNTRAINED.name}.isdisjoint(measure.name for measure in results.measures)


def success_heading(results: Results) -> str | None:
    """What the share of trials that converged is called, if the table gives it."""
    if is_paper_style(results):
        return SUCCESS_HEADING
    return "Trials that met the bound [%]" if is_timing(results) else None


def shown_measures(results: Results) -> list[Measure]:
    """The measures that have a value, in the table's order: the main result and baseline lead."""
    measured = {name for record in results.records for name in record} - {SCORED.name}
    shown = [each for each in results.measures if each.name in measured or not measured]
    shown = [each for each in shown if each.heading]
    if is_paper_style(results):
        return [ITERATIONS, *shown]
    if is_timing(results):
        lead = [measure.name for measure in (*HELD_OUT_MEASURES, *TIMING_MEASURES)]
    else:
        lead = ["test_accuracy" if "test_accuracy" in measured else "train_accuracy", MAJORITY.name]
    shown.sort(key=lambda each: lead.index(each.name) if each.name in lead else len(lead))
    return [*shown, _ALL_ITERATIONS]


def counts_for(trial: Record, measure: Measure) -> bool:
    """Whether a trial is among those over which `measure` is averaged."""
    return measure.name in trial and (trial["converged"] or not measure.successful_only)


def summarise(results: Results, measures: Sequence[Measure] = ()) -> list[Line]:
    """A line of statistics for each row; by default, of the iterations and the task's measures."""
    lines = []
    for row, trials in zip(results.rows, results.trials, strict=True):
        success = 100 * sum(t["converged"] for t in trials) / len(trials) if trials else None
        line = row["swept"] | {"trials": len(trials), "success_pct": success}
        for measure in measures or (ITERATIONS, *results.measures):
            values = [trial[measure.name] for trial in trials if counts_for(trial, measure)]
            line[f"{measure.name}_mean"], line[f"{measure.name}_sem"] = mean_and_sem(values)
        lines.append(line)
    return lines


def shown(line: Line, measure: str = "iterations") -> str:
    return measure_text(measure, line[f"{measure}_mean"], line[f"{measure}_sem"])


def _with_rule(results: Results, table: Table, heading: str) -> Table:
    """Add the rule as a column on users' data, where each rule has defaults of its own."""
    if is_paper_style(results):
        return table
    rows = [[*row, results.value(n, RULE)] for n, row in enumerate(table.rows)]
    return Table([*table.headings, heading], rows)


def number_table(results: Results) -> Table:
    lines = summarise(results)
    table = Table(list(lines[0]), [list(line.values()) for line in lines])
    return _with_rule(results, table, "rule")


def _met_bound(results: Results, row: int) -> str:
    """How many trials stopped because they had learnt, which their iterations do not tell."""
    trials = results.trials[row]
    return f"{sum(trial['converged'] for trial in trials)} of {len(trials)}"


def display_table(results: Results) -> Table:
    measures = shown_measures(results)
    lines = summarise(results, measures)
    columns: list[tuple[str, list[Any]]] = [
        (words, [value_text(line[key]) for line in lines])
        for key, words in headings(results.swept_keys).items()
    ]
    # The count of trials is shown if the rows differ in it, or if nothing else names them.
    if len({line["trials"] for line in lines}) > 1 or not columns:
        columns.append(("Trials", [line["trials"] for line in lines]))
    if is_paper_style(results):
        columns.append((SUCCESS_HEADING, [percent(line["success_pct"]) for line in lines]))
    columns += [(each.heading, [shown(line, each.name) for line in lines]) for each in measures]
    if is_timing(results):
        columns.append((_MET_BOUND, [_met_bound(results, row) for row in range(len(lines))]))
    table = Table.of_columns(columns)
    return table if RULE in results.swept_keys else _with_rule(results, table, "Rule")


def render_single_trial(results: Results, style: str, activity: Activity | None = None) -> str:
    """The table of `train`. Its spikes are those that the network fires, without the input's."""
    (trial,) = results.records
    names = ["converged", "iterations", *(measure.name for measure in results.measures)]
    numbers = {name: trial.get(name) for name in names}
    cells, converged = {}, "yes" if trial["converged"] else "no"
    if is_paper_style(results):
        cells["Met the stopping rule"] = converged
    for measure in shown_measures(results):
        title = "Iterations" if measure is ITERATIONS else measure.heading
        cells[title] = measure_text(measure.name, trial[measure.name])
    if is_timing(results):
        cells[_MET_BOUND] = converged
    if not is_paper_style(results):
        numbers["rule"] = cells["Rule"] = results.value(0, RULE)
    if activity:
        spikes = float(activity.spikes[:, 1:].sum(axis=1).mean())
        events = float(activity.synaptic_events.mean())
        numbers |= {"spikes_per_pattern": spikes, "synaptic_events_per_pattern": events}
        cells["Spikes per pattern"] = f"{spikes:.1f}"
        cells["Synaptic events per pattern"] = f"{events:.0f}"
    tables = (Table(list(each), [list(each.values())]) for each in (numbers, cells))
    return render(style, *tables)


def render_summary(results: Results, style: str) -> str:
    return render(style, number_table(results), display_table(results))
