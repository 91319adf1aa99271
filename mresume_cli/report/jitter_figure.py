"""Accuracy against the jitter of the test patterns: the paper's Figure 2."""

from pathlib import Path

from mresume_cli.report.drawing import OURS, QUIET, drawing, floats
from mresume_cli.report.formats import Table
from mresume_cli.report.summary import summarise
from mresume_cli.runner.results import Results
from mresume_cli.tasks.teacher import jitter_measure


def draw_jitter_curve(results: Results, stem: Path) -> None:
    """Of the first row, over its successful trials."""
    line, chance = summarise(results)[0], 100 / results.value(0, "task.patterns")
    rows = [
        [ms, line[f"{jitter_measure(ms)}_mean"], line[f"{jitter_measure(ms)}_sem"], chance]
        for ms in sorted(results.value(0, "task.test_jitters"))
    ]
    jitter, mean, sem, _ = floats(rows).T
    data = Table(["jitter_ms", "accuracy_mean", "accuracy_sem", "chance"], rows)
    with drawing(stem, (4.5, 3.2), data) as figure:
        axes = figure.add_subplot()
        axes.errorbar(jitter, mean, sem, fmt="o-", color=OURS, label="mean ± SEM")
        axes.axhline(chance, color=QUIET, linestyle="--", label="chance")
        axes.set(xlabel="Jitter of the test patterns [ms]", ylabel="Accuracy [%]", ylim=(0, 103))
        axes.legend()
