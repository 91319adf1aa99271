"""Figures of one trial: its learning curve, and its spikes and potentials before and after."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mresume_cli.report.drawing import OURS, QUIET, THEIRS, drawing, floats, whole_ticks
from mresume_cli.report.formats import Table
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results

_OUTPUTS_WITH_TARGETS = 20  # more would overlap in the raster's band
_OUTPUT_COLOURS = (OURS, "#009E73", "#CC79A7", "#E69F00")
_CURVES = {
    "error": "Summed network error",
    "weight_distance": "Distance to the final weights",
    "correlation": "Correlation C with the targets",
}


def shown_trial(results: Results) -> Record | None:
    """The first traced trial that converged, or else the first traced."""
    return max(results.traces, key=lambda record: record["converged"], default=None)


def draw_curves(record: Record, stem: Path, curves: tuple[str, ...] = ()) -> None:
    curves = curves or tuple(curve for curve in _CURVES if record["trace"].get(curve))
    series = [record["trace"][curve] for curve in curves]
    rows = [[iteration, *values] for iteration, values in enumerate(zip(*series, strict=True))]
    with drawing(stem, (4.5 * len(curves), 3.2), Table(["iteration", *curves], rows)) as figure:
        grid = figure.subplots(1, len(curves), squeeze=False)
        for axes, curve, values in zip(grid.flat, curves, series, strict=True):
            known = [iteration for iteration, value in enumerate(values) if value is not None]
            axes.plot(known, [values[iteration] for iteration in known], color=OURS)
            axes.set(xlabel="Iteration", ylabel=_CURVES[curve], ylim=(0, None))
            whole_ticks(axes.xaxis)


def _layer_names(count: int) -> list[str]:
    hidden = ["hidden"] if count == 3 else [f"hidden {n}" for n in range(1, count - 1)]
    return ["input", *hidden, "output"]


def _patterns(trace: dict[str, Any]) -> Iterator[tuple[str, int, dict[str, Any]]]:
    for stage in ("before", "after"):
        for number, pattern in enumerate(trace[stage], start=1):
            yield stage, number, pattern


def _draw_panels(
    trace: dict[str, Any], stem: Path, data: Table, draw: Callable[..., None], ylabel: str = ""
) -> None:
    """A column for each pattern, with a row before training and a row after."""
    count, duration = len(trace["before"]), trace["duration"]
    with drawing(stem, (max(2.6 * count, 6), 5), data) as figure:
        grid = figure.subplots(2, count, sharex=True, sharey="row")
        legend: dict[str, Any] = {}
        for axes, (stage, number, pattern) in zip(grid.flat, _patterns(trace), strict=True):
            axes.set_title(f"Pattern {number}, {stage} training", fontsize=9)
            axes.set_xlim(-0.03 * duration, duration)
            draw(axes, pattern, trace)
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                legend.setdefault(label, handle)
        figure.supxlabel("Time [ms]", fontsize=9)
        figure.supylabel(ylabel, fontsize=9)
        labels, handles = zip(*sorted(legend.items()), strict=True)
        figure.legend(handles, labels, loc="outside upper right", ncols=2 * count + 2)


def _draw_spikes(axes: Axes, pattern: dict[str, Any], trace: dict[str, Any]) -> None:
    """Each layer has a band of height 1, with its neurons spread over it."""
    sizes, names = list(trace["sizes"]), _layer_names(len(trace["sizes"]))
    if trace.get("trains") and sizes[-1] > _OUTPUTS_WITH_TARGETS:  # the timing figure has them all
        sizes[-1], names[-1] = _OUTPUTS_WITH_TARGETS, f"output\n(first {_OUTPUTS_WITH_TARGETS})"

    def place(spikes: list[list[float]], layer: int) -> tuple[np.ndarray, np.ndarray]:
        times, neurons = np.reshape([s for s in spikes if s[1] < sizes[layer]], (-1, 2)).T
        return times, layer + 0.05 + 0.9 * (neurons + 0.5) / sizes[layer]

    last = len(sizes) - 1
    if target := pattern["target"]:  # training by a margin has none that last
        area = min(500 / sizes[last], 50)
        axes.scatter(*place(target, last), area, "none", edgecolor=THEIRS, label="target")
    for layer, spikes in enumerate(pattern["layers"]):
        height = max(min(45 / sizes[layer], 8), 1.5)
        colour, label = (OURS, "output") if layer == last else (QUIET, None)
        axes.scatter(*place(spikes, layer), height**2, colour, marker="|", linewidth=1, label=label)
        axes.axhline(layer, color="#dddddd", linewidth=0.6)
    axes.set_yticks(np.arange(len(sizes)) + 0.5, names)
    axes.set_ylim(0, len(sizes))
    axes.tick_params(left=False)


def draw_raster(record: Record, stem: Path) -> None:
    trace = record["trace"]
    names = [*_layer_names(len(trace["sizes"])), "target"]
    rows = [
        [stage, number, name, int(neuron), time]
        for stage, number, pattern in _patterns(trace)
        for name, spikes in zip(names, [*pattern["layers"], pattern["target"]], strict=True)
        for time, neuron in spikes
    ]
    data = Table(["stage", "pattern", "layer", "neuron", "time_ms"], rows)
    _draw_panels(trace, stem, data, _draw_spikes)


def _draw_outputs(axes: Axes, pattern: dict[str, Any], trace: dict[str, Any]) -> None:
    threshold, outputs = trace["threshold"], pattern["potential"]
    axes.axhline(threshold, color=QUIET, linestyle=":", label="threshold")
    for neuron, (u, colour) in enumerate(zip(outputs, _OUTPUT_COLOURS, strict=False)):
        name, target = (f"output {neuron}", colour) if len(outputs) > 1 else ("output", THEIRS)
        axes.plot(trace["potential_step"] * np.arange(len(u)), floats(u), color=colour, label=name)
        fired = [time for time, owner in pattern["layers"][-1] if owner == neuron]
        axes.plot(fired, [threshold] * len(fired), "o", color=colour, label="spike")
        dashes = (4 * neuron, (4, 4 * max(len(outputs) - 1, 0.5)))  # equal targets take turns
        for time in (time for time, owner in pattern["target"] if owner == neuron):
            axes.axvline(time, color=target, linestyle=dashes, linewidth=0.9, label="target")


def draw_potential(record: Record, stem: Path) -> None:
    """Nothing is drawn for a trace of format 1, which has no potentials."""
    trace = record["trace"]
    if trace.get("threshold") is None:
        return
    rows = [
        [stage, number, neuron, round(point * trace["potential_step"], 12), value]
        for stage, number, pattern in _patterns(trace)
        for neuron, u in enumerate(pattern["potential"])
        for point, value in enumerate(u)
    ]
    data = Table(["stage", "pattern", "neuron", "time_ms", "potential"], rows)
    _draw_panels(trace, stem, data, _draw_outputs, "Membrane potential")
