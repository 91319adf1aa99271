"""Accuracy against the jitter of the test patterns: the paper's Figure 2."""

import numpy as np

from mresume_cli.report.drawing import OURS, QUIET, Plot, floats, plotting
from mresume_cli.report.formats import Table
from mresume_cli.report.summary import summarise
from mresume_cli.runner.results import Results
from mresume_cli.tasks.teacher import jitter_measure


def jitter_figure(results: Results) -> Plot:
    """Of the first row, over its successful trials."""
    line, chance = summarise(results)[0], 100 / results.value(0, "task.patterns")
    rows = [
        [ms, line[f"{jitter_measure(ms)}_mean"], line[f"{jitter_measure(ms)}_sem"], chance]
        for ms in sorted(results.value(0, "task.test_jitters"))
    ]
    jitter, mean, sem, _ = floats(rows).T
    data = Table(["jitter_ms", "accuracy_mean", "accuracy_sem", "chance"], rows)
    with plotting((4.5, 3.2), data) as figure:
        axes = figure.add_subplot()
        bars = np.minimum(sem, [mean, 100 - mean])
        axes.errorbar(jitter, mean, bars, fmt="o-", color=OURS, label="mean ± SEM", clip_on=False)
        axes.axhline(chance, color=QUIET, linestyle="--", label="chance")
        axes.set(xlabel="Jitter of the test patterns [ms]", ylabel="Accuracy [%]", ylim=(0, 100))
        axes.legend()
    return figure
