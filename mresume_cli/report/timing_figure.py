"""Output spikes over their targets, before and after training."""

import numpy as np
from matplotlib.lines import Line2D

from mresume_cli.report.drawing import OUTPUT_MARK, TARGET_MARK, Plot, plotting, whole_ticks
from mresume_cli.report.formats import Table, correlation_text
from mresume_cli.runner.records import Record

_WIDTH = 8  # inches


def timing_figure(record: Record, title: str = "") -> Plot:
    """A row for each output of each pattern, of a trial with precise target trains."""
    trains = record["trace"]["trains"]
    outputs, rows, duration = trains["outputs"], len(trains["target"]), record["trace"]["duration"]
    spikes = {
        name: [(time, row) for row, train in enumerate(trains[name]) for time in train]
        for name in ("before", "after", "target")
    }
    data = Table(
        ["train", "pattern", "neuron", "time_ms"],
        [[name, n // outputs + 1, n % outputs, t] for name in spikes for t, n in spikes[name]],
    )
    panel = float(np.clip(rows / 16, 0.8, 4))  # inches
    height = min(72 * panel / rows, 14)  # of a row, in points
    width = float(np.clip(4 * 72 * _WIDTH / duration, 1.6, 6))  # of a target: 2 ms on each side
    with plotting((_WIDTH, 2 * panel + 1.3), data, title) as figure:
        stages = {"before": "untrained_correlation", "after": "correlation"}
        grid = figure.subplots(2, sharex=True, sharey=True)
        for axes, (stage, measure) in zip(grid, stages.items(), strict=True):
            for name, colour, thickness in (
                ("target", TARGET_MARK, width),
                (stage, OUTPUT_MARK, width / 3),
            ):
                times, places = np.reshape(spikes[name], (-1, 2)).T
                axes.scatter(times, places, height**2, colour, marker="|", linewidth=thickness)
            score = f"{stage.capitalize()} training: C = {correlation_text(record.get(measure))}"
            axes.set(title=score, xlim=(0, duration), ylim=(-0.7, rows - 0.3))
            whole_ticks(axes.yaxis)
        label = f"{outputs} outputs of each pattern" if outputs > 1 else "Pattern"
        figure.supylabel("Output" if rows == outputs else label, fontsize=9)
        axes.set_xlabel("Time [ms]")
        marks = [
            Line2D([], [], color=colour, marker="|", ms=8, mew=thickness, ls="", label=name)
            for name, colour, thickness in (
                ("target", TARGET_MARK, 4),
                ("output", OUTPUT_MARK, 1.3),
            )
        ]
        figure.legend(handles=marks, loc="outside upper right", ncols=2)
    return figure
