"""Accuracy and C against the jitter of the test patterns, as in the paper's Figure 2."""

import numpy as np

from mresume_cli.report.drawing import OURS, QUIET, Plot, floats, plotting
from mresume_cli.report.formats import Table
from mresume_cli.report.summary import summarise
from mresume_cli.runner.results import Results
from mresume_cli.tasks.parts.jitter import jitter_measure

_SCORES = {"correlation": ("Correlation C", 1), "accuracy": ("Accuracy [%]", 100)}  # and the best


def jitter_figure(results: Results) -> Plot:
    """The first row's scores against jitter, with a panel for each that its table shows."""
    line, jitters = summarise(results)[0], sorted(results.value(0, "task.test_jitters"))
    shown = {measure.name for measure in results.measures if measure.heading}
    scores = [score for score in _SCORES if jitter_measure(jitters[0], score) in shown]
    columns = {"jitter_ms": jitters}
    for score in scores:
        for part in ("mean", "sem"):
            columns[f"{score}_{part}"] = [
                line[f"{jitter_measure(ms, score)}_{part}"] for ms in jitters
            ]
    if results.value(0, "task.test_patterns"):  # the teacher task, where each pattern is a class
        columns["chance"] = [100 / results.value(0, "task.patterns")] * len(jitters)
    with plotting((4.5 * len(scores), 3.2), Table.of_columns(columns.items())) as figure:
        grid = figure.subplots(1, len(scores), squeeze=False)
        for axes, score in zip(grid.flat, scores, strict=True):
            title, best = _SCORES[score]
            mean, sem = floats(columns[f"{score}_mean"]), floats(columns[f"{score}_sem"])
            bars = np.minimum(sem, [mean, best - mean])
            style = {"fmt": "o-", "color": OURS, "label": "mean ± SEM", "clip_on": False}
            axes.errorbar(jitters, mean, bars, **style)
            if score == "accuracy" and "chance" in columns:
                axes.axhline(columns["chance"][0], color=QUIET, linestyle="--", label="chance")
            axes.set(xlabel="Jitter of the test patterns [ms]", ylabel=title, ylim=(0, best))
            axes.legend()
    return figure
