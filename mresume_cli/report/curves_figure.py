"""Each row's mean learning curve, with a band of its standard error."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.report.drawing import (
    COLOURS,
    DASHES,
    LineStyle,
    Plot,
    add_legend,
    floats,
    line_styles,
    log_scale,
    plotting,
    whole_ticks,
)
from mresume_cli.report.formats import Table
from mresume_cli.report.headings import RULE, row_labels, value_text
from mresume_cli.report.trial_figures import CURVES, kept_iteration
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results
from mresume_cli.tasks.parts.precise_timing import HELD_OUT

_MAX_POINTS = 2001  # of one curve
_MAX_ROWS = 24  # in the picture; the CSV has them all
_CORRELATIONS = {"correlation": CURVES["correlation"], HELD_OUT.name: HELD_OUT.heading}


class _RowCurves(NamedTuple):
    iterations: np.ndarray
    trials: int
    running: np.ndarray  # at each iteration, the trials that had not stopped before it
    mean: dict[str, np.ndarray]  # by curve; NaN where it was not measured in every trial
    sem: dict[str, np.ndarray]


def _values_at(record: Record, curve: str, iterations: np.ndarray) -> np.ndarray:
    """A trial's curve at these iterations. Once it has stopped, it keeps its last value.

    Leaving it out would make the curve's tail that of the slowest trials alone.
    """
    trace = record["trace"]
    if not trace.get(curve):
        return np.full(len(iterations), np.nan)
    values = floats(trace[curve])
    ended_with = record[curve] if curve in _CORRELATIONS else values[kept_iteration(trace)]
    return np.append(values, ended_with)[np.minimum(iterations, len(values))]


def _row_curves(records: list[Record], curves: list[str]) -> _RowCurves:
    ends = np.array([len(record["trace"]["error"]) - 1 for record in records])
    every = math.ceil((ends.max() + 1) / _MAX_POINTS)
    iterations = np.union1d(np.arange(0, ends.max(), every), ends.max())
    mean, sem = {}, {}
    for curve in curves:
        values = np.array([_values_at(record, curve, iterations) for record in records])
        mean[curve] = values.mean(axis=0)
        sem[curve] = np.full(len(iterations), np.nan)
        if len(records) > 1:
            sem[curve] = values.std(axis=0, ddof=1) / np.sqrt(len(records))
    running = np.sum(ends[:, None] >= iterations, axis=0)
    return _RowCurves(iterations, len(records), running, mean, sem)


def _numbers(results: Results, by_row: dict[int, _RowCurves], curves: list[str]) -> Table:
    lines = []
    for row, found in by_row.items():
        swept = results.rows[row]["swept"].values()
        columns = [part[curve] for curve in curves for part in (found.mean, found.sem)]
        for point, iteration in enumerate(found.iterations):
            values = [float(f"{column[point]:.8g}") for column in columns]
            lines.append([*swept, int(iteration), *values, found.trials, int(found.running[point])])
    names = [f"{curve}_{part}" for curve in curves for part in ("mean", "sem")]
    return Table([*results.swept_keys, "iteration", *names, "trials", "running"], lines)


def _styles(results: Results, rows: list[int]) -> list[LineStyle]:
    """A colour for each rule or variant and dashes for what else varies, if there are enough."""
    names, conditions = [], []
    for row in rows:
        swept = {key: value_text(value) for key, value in results.rows[row]["swept"].items()}
        names.append((swept.pop(VARIANT, None), swept.pop(RULE, None)))
        conditions.append(tuple(swept.values()))
    colours = dict(zip(dict.fromkeys(names), COLOURS, strict=False))
    dashes = dict(zip(dict.fromkeys(conditions), DASHES, strict=False))
    styles = [
        LineStyle(colours[name], dashes[condition], marker="")
        for name, condition in zip(names, conditions, strict=True)
        if name in colours and condition in dashes
    ]
    if len(colours) > 1 and len(dashes) > 1 and len(set(styles)) == len(rows):
        return styles
    return line_styles(len(rows))


def _draw_panel(axes: Axes, rows: list[_RowCurves], styles: list[LineStyle], curve: str) -> None:
    highest = 1 if curve in _CORRELATIONS else np.inf
    for found, style in zip(rows, styles, strict=True):
        known = ~np.isnan(found.mean[curve])
        x, mean, sem = found.iterations[known], found.mean[curve][known], found.sem[curve][known]
        axes.plot(x, mean, color=style.colour, linestyle=style.dashes, clip_on=False)
        low, high = np.clip([mean - sem, mean + sem], 0, highest)
        axes.fill_between(x, low, high, color=style.colour, alpha=0.15, linewidth=0)
    axes.set(xlabel="Iteration", ylabel=(CURVES | _CORRELATIONS)[curve], xlim=(0, None))
    whole_ticks(axes.xaxis)
    means = np.concatenate([found.mean[curve] for found in rows])
    least, most = np.nanmin(means, initial=np.inf), np.nanmax(means, initial=0)
    if curve in _CORRELATIONS:
        axes.set_ylim(0, 1)
    elif 0 < least <= most / 100 < np.inf:
        log_scale(axes, "y")
        axes.set_ylim(least / 2, most * 2)
    else:
        axes.set_ylim(0, None)


def curves_figure(results: Results) -> Plot:
    """The error, and with target trains the correlation, averaged over each row's traced trials."""
    traced = [[record for record in trials if "trace" in record] for trials in results.trials]
    curves = ["error"]
    for curve in _CORRELATIONS:
        if any(record["trace"].get(curve) for record in results.traces):
            curves.append(curve)
    by_row = {row: _row_curves(records, curves) for row, records in enumerate(traced) if records}
    shown = list(by_row)[:_MAX_ROWS]

    fewest, most = (limit(by_row[row].trials for row in shown) for limit in (min, max))
    count = str(most) if fewest == most else f"{fewest} to {most}"
    title = f"mean ± SEM of {count} trials" if most > 1 else "one trial"
    if len(shown) < len(by_row):
        title += f", in the first {len(shown)} of {len(by_row)} rows"
    title = f"{results.manifest['name']}: {title}"
    with plotting((2 + 4 * len(curves), 3.6), _numbers(results, by_row, curves), title) as figure:
        grid = figure.subplots(1, len(curves), squeeze=False)
        for axes, curve in zip(grid.flat, curves, strict=True):
            _draw_panel(axes, [by_row[row] for row in shown], _styles(results, shown), curve)
        if results.swept_keys:
            labels = row_labels(results)
            add_legend(figure, list(grid[0, 0].lines), [labels[row] for row in shown])
    return figure
