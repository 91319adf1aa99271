"""One of our tables plotted against the paper's."""

import numpy as np

from mresume_cli.paper.comparison import Row
from mresume_cli.paper.published import PaperTable
from mresume_cli.paper.scores import success_p
from mresume_cli.report.drawing import OURS, THEIRS, Plot, floats, plotting, success_bars
from mresume_cli.report.formats import Table
from mresume_cli.report.headings import heading
from mresume_cli.report.summary import SUCCESS_HEADING

_COLUMNS = ("trials", "success_pct", "iterations_mean", "iterations_sem")


def _numbers(table: PaperTable, rows: list[Row]) -> Table:
    """A line for each row and seed. `z` is the score of the iterations."""
    lines = []
    for row in rows:
        for n, (seed, ours) in enumerate(row.by_seed.items()):
            tests: list[object] = [None, None, "preview", None]
            if row.scores:
                scores = row.scores[n]
                verdict = "consistent" if scores.consistent else "differs"
                tests = [success_p(ours, row.paper), scores.iterations, verdict, scores.success]
            figures = [side[column] for side in (ours, row.paper) for column in _COLUMNS]
            lines.append([row.value, *figures, *tests, seed])
    columns = [*_COLUMNS, *(f"paper_{column}" for column in _COLUMNS)]
    return Table([table.key, *columns, "fisher_p", "z", "verdict", "success_z", "seed"], lines)


def table_figure(table: PaperTable, rows: list[Row]) -> Plot:
    x = floats([row.value for row in rows])
    sides = [
        ("paper", [row.paper for row in rows], x, THEIRS, "s--"),
        ("mresume", [row.ours for row in rows], x - np.ptp(x) / 100, OURS, "o-"),  # bars apart
    ]
    with plotting((9, 3.1), _numbers(table, rows)) as figure:
        success, iterations = figure.subplots(1, 2)
        for label, lines, at, colour, style in sides:
            trials, rate, mean, sem = ([line[column] for line in lines] for column in _COLUMNS)
            bars = success_bars(rate, trials)
            success.errorbar(at, floats(rate), bars, color=colour, fmt=style, label=label)
            iterations.errorbar(at, floats(mean), floats(sem), color=colour, fmt=style)
        x_axis = {"xlabel": heading(table.key), "xticks": x[:: 2 if len(x) > 12 else 1]}
        success.set(ylabel=f"{SUCCESS_HEADING}, 95% interval", ylim=(-3, 103), **x_axis)
        iterations.set(ylabel="Iterations ± SEM", ylim=(0, None), **x_axis)
        preview = "" if rows[0].scores else " (quick preview)"
        figure.suptitle(f"Table {table.number}: {table.subject}{preview}", fontsize=10)
        success.legend()
    return figure
