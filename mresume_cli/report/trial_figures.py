"""Figures of one trial: its learning curve, and its spikes and potentials before and after."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mresume_cli.report.drawing import OURS, QUIET, THEIRS, drawing, floats, whole_ticks
from mresume_cli.report.formats import Table
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results

_STAGES = ("before", "after")
_OUTPUT_COLOURS = (OURS, "#009E73", "#CC79A7", "#E69F00")
_CURVES = {
    "error": "Summed network error",
    "weight_distance": "Distance to the final weights",
    "correlation": "Correlation C with the targets",
}


def shown_trial(results: Results) -> Record | None:
    """The first traced trial that converged, or else the first traced."""
    traced = results.traces
    return next((record for record in traced if record["converged"]), traced[0] if traced else None)


def draw_curves(record: Record, stem: Path, curves: tuple[str, ...] = ()) -> None:
    curves = curves or tuple(curve for curve in _CURVES if record["trace"].get(curve))
    series = [record["trace"][curve] for curve in curves]
    rows = [[iteration, *values] for iteration, values in enumerate(zip(*series, strict=True))]
    with drawing(stem, (4.5 * len(curves), 3.2), Table(["iteration", *curves], rows)) as figure:
        for place, (curve, values) in enumerate(zip(curves, series, strict=True), start=1):
            axes = figure.add_subplot(1, len(curves), place)
            known = [iteration for iteration, value in enumerate(values) if value is not None]
            axes.plot(known, [values[iteration] for iteration in known], color=OURS)
            axes.set(xlabel="Iteration", ylabel=_CURVES[curve], ylim=(0, None))
            whole_ticks(axes.xaxis)


def _layer_names(count: int) -> list[str]:
    hidden = ["hidden"] if count == 3 else [f"hidden {n}" for n in range(1, count - 1)]
    return ["input", *hidden, "output"]


def _size(trace: dict[str, Any]) -> tuple[float, float]:
    return max(2.6 * len(trace["before"]), 6), 5


def _panels(figure: Figure, trace: dict[str, Any], sharey: Any) -> Iterator[tuple[Axes, Any]]:
    """A column for each pattern, with a row before training and a row after."""
    count, duration = len(trace["before"]), trace["duration"]
    figure.supxlabel("Time [ms]", fontsize=9)
    grid = figure.subplots(2, count, sharex=True, sharey=sharey, squeeze=False)
    grid[0, 0].set_xlim(-0.03 * duration, duration)
    for stage, row in zip(_STAGES, grid, strict=True):
        for number, (axes, pattern) in enumerate(zip(row, trace[stage], strict=True), start=1):
            axes.set_title(f"Pattern {number}, {stage} training", fontsize=9)
            yield axes, pattern


def _has_targets(trace: dict[str, Any]) -> bool:
    """Training by a margin has none that last."""
    return any(pattern["target"] for pattern in trace["after"])


def _draw_pattern(axes: Axes, pattern: dict[str, Any], sizes: list[int], has_targets: bool) -> None:
    """Each layer has a band of height 1, with its neurons spread over it."""

    def place(spikes: list[list[float]], layer: int) -> tuple[np.ndarray, np.ndarray]:
        times, neurons = np.array(spikes).reshape(-1, 2).T
        return times, layer + 0.05 + 0.9 * (neurons + 0.5) / sizes[layer]

    last = len(sizes) - 1
    label = "target" if has_targets else None
    area = min(500 / sizes[last], 50)
    axes.scatter(
        *place(pattern["target"], last), area, facecolor="none", edgecolor=THEIRS, label=label
    )
    for layer, spikes in enumerate(pattern["layers"]):
        height = max(min(45 / sizes[layer], 8), 1.5)
        colour, label = (OURS, "output") if layer == last else (QUIET, None)
        axes.scatter(*place(spikes, layer), height**2, colour, marker="|", linewidth=1, label=label)
        axes.axhline(layer, color="#dddddd", linewidth=0.6)
    axes.set_yticks(np.arange(len(sizes)) + 0.5, _layer_names(len(sizes)))
    axes.set_ylim(0, len(sizes))
    axes.tick_params(left=False)


def draw_raster(record: Record, stem: Path) -> None:
    trace = record["trace"]
    names = [*_layer_names(len(trace["sizes"])), "target"]
    rows = [
        [stage, number, name, int(neuron), time]
        for stage in _STAGES
        for number, pattern in enumerate(trace[stage], start=1)
        for name, spikes in zip(names, [*pattern["layers"], pattern["target"]], strict=True)
        for time, neuron in spikes
    ]
    data = Table(["stage", "pattern", "layer", "neuron", "time_ms"], rows)
    with drawing(stem, _size(trace), data) as figure:
        for axes, pattern in _panels(figure, trace, sharey=True):
            _draw_pattern(axes, pattern, trace["sizes"], _has_targets(trace))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2)


def _draw_output(axes: Axes, pattern: dict[str, Any], trace: dict[str, Any]) -> None:
    threshold, outputs = trace["threshold"], pattern["potential"]
    axes.axhline(threshold, color=QUIET, linestyle=":")
    for neuron, (u, colour) in enumerate(zip(outputs, _OUTPUT_COLOURS, strict=False)):
        axes.plot(trace["potential_step"] * np.arange(len(u)), floats(u), color=colour)
        fired = [time for time, owner in pattern["layers"][-1] if owner == neuron]
        axes.plot(fired, [threshold] * len(fired), "o", color=colour)
        dashes = (4 * neuron, (4, 4 * max(len(outputs) - 1, 0.5)))  # equal targets take turns
        for time in (time for time, owner in pattern["target"] if owner == neuron):
            axes.axvline(time, color=colour if len(outputs) > 1 else THEIRS, ls=dashes, lw=0.9)


def _potential_legend(outputs: int, has_targets: bool) -> list[Line2D]:
    names = [f"output {n}" for n in range(outputs)] if outputs > 1 else ["output"]
    spike, target = ("black", "black") if outputs > 1 else (OURS, THEIRS)
    return [
        *(Line2D([], [], color=c, label=n) for n, c in zip(names, _OUTPUT_COLOURS, strict=False)),
        Line2D([], [], color=spike, marker="o", linestyle="", label="spike"),
        *[Line2D([], [], color=target, ls="--", linewidth=0.9, label="target")] * has_targets,
        Line2D([], [], color=QUIET, linestyle=":", label="threshold"),
    ]


def draw_potential(record: Record, stem: Path) -> None:
    """Nothing is drawn for a trace of format 1, which has no potentials."""
    trace = record["trace"]
    if trace.get("threshold") is None:
        return
    rows = [
        [stage, number, neuron, round(point * trace["potential_step"], 12), value]
        for stage in _STAGES
        for number, pattern in enumerate(trace[stage], start=1)
        for neuron, u in enumerate(pattern["potential"])
        for point, value in enumerate(u)
    ]
    data = Table(["stage", "pattern", "neuron", "time_ms", "potential"], rows)
    with drawing(stem, _size(trace), data) as figure:
        for axes, pattern in _panels(figure, trace, sharey="row"):
            _draw_output(axes, pattern, trace)
        figure.supylabel("Membrane potential", fontsize=9)
        legend = _potential_legend(len(pattern["potential"]), _has_targets(trace))
        figure.legend(handles=legend, loc="outside upper right", ncols=len(legend))
