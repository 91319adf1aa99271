"""Output spikes over their targets, before and after training."""

from pathlib import Path

import numpy as np
from matplotlib.lines import Line2D

from mresume_cli.report.drawing import drawing, whole_ticks
from mresume_cli.report.formats import Table, correlation_text
from mresume_cli.runner.records import Record

# A dark, thin mark on a pale, wide one stays distinct where there are thousands of both.
_TARGET, _OUTPUT = "#F5B183", "#003B66"
_WIDTH = 8  # inches


def draw_timing(record: Record, stem: Path) -> None:
    """A row for each output of each pattern. Nothing is drawn without precise target trains."""
    if not (trains := record["trace"].get("trains")):
        return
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
    with drawing(stem, (_WIDTH, 2 * panel + 1.3), data) as figure:
        stages = {"before": "untrained_correlation", "after": "correlation"}
        grid = figure.subplots(2, sharex=True, sharey=True)
        for axes, (stage, measure) in zip(grid, stages.items(), strict=True):
            for name, colour, thickness in (
                ("target", _TARGET, width),
                (stage, _OUTPUT, width / 3),
            ):
                times, places = np.reshape(spikes[name], (-1, 2)).T
                axes.scatter(times, places, height**2, colour, marker="|", linewidth=thickness)
            title = f"{stage.capitalize()} training: C = {correlation_text(record.get(measure))}"
            axes.set(title=title, xlim=(0, duration), ylim=(-0.7, rows - 0.3))
            whole_ticks(axes.yaxis)
        label = f"{outputs} outputs of each pattern" if outputs > 1 else "Pattern"
        figure.supylabel("Output" if rows == outputs else label, fontsize=9)
        axes.set_xlabel("Time [ms]")
        marks = [
            Line2D([], [], color=colour, marker="|", ms=8, mew=thickness, ls="", label=name)
            for name, colour, thickness in (("target", _TARGET, 4), ("output", _OUTPUT, 1.3))
        ]
        figure.legend(handles=marks, loc="outside upper right", ncols=2)
