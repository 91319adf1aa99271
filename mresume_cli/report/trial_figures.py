"""Figures of one trial: its learning curve, and its spikes and potentials before and after."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mresume_cli.report.drawing import (
    OURS,
    OUTPUT_MARK,
    QUIET,
    TARGET_MARK,
    THEIRS,
    Plot,
    floats,
    plotting,
    whole_ticks,
)
from mresume_cli.report.formats import Table
from mresume_cli.runner.records import Record
from mresume_cli.tasks.parts.precise_timing import HELD_OUT, HELD_OUT_SILENT
from mresume_cli.trials.activity import layer_names

CURVES = {
    "error": "Summed network error",
    "weight_distance": "Distance to the final weights",
    "correlation": "Correlation C with the targets",
}

_OUTPUT_COLOURS = (OURS, "#009E73", "#CC79A7", "#E69F00")
_FEW_OUTPUTS = 10  # the raster has room for a ring around each target spike of so many
_FEW_TARGETS = 4  # so many lines across a potential do not hide it


def kept_iteration(trace: dict[str, Any]) -> int:
    """The iteration whose weights the trial ended with. Only validation keeps any but the last."""
    same = [n for n, distance in enumerate(trace["weight_distance"]) if distance == 0]
    return same[-1] if same else len(trace["error"]) - 1


def _add_held_out(axes: Axes, record: Record) -> None:
    """Beside the curve of C on the training set."""
    axes.lines[0].set_label("training set")
    values = floats(record["trace"][HELD_OUT.name])
    known = np.flatnonzero(~np.isnan(values))
    axes.plot(known, values[known], color=THEIRS, label="testing set", clip_on=False)
    if (silent := record.get(HELD_OUT_SILENT.name)) is not None:
        axes.axhline(silent, color=QUIET, linestyle="--", label="silence, on the testing set")
    axes.legend()


def learning_curve_figure(
    record: Record, title: str = "", curves: tuple[str, ...] = (), mark_kept: bool = False
) -> Plot:
    """A panel for each of `curves`; by default, for all that the trial has."""
    trace = record["trace"]
    curves = curves or tuple(curve for curve in CURVES if trace.get(curve))
    iterations, kept = range(len(trace["error"])), kept_iteration(trace)
    columns = {"iteration": iterations, **{curve: trace[curve] for curve in curves}}
    if held_out := "correlation" in curves and trace.get(HELD_OUT.name):
        columns[HELD_OUT.name] = held_out
    if mark_kept:
        columns["kept"] = [int(iteration == kept) for iteration in iterations]
    with plotting((4.5 * len(curves), 3.2), Table.of_columns(columns.items()), title) as figure:
        grid = figure.subplots(1, len(curves), squeeze=False)
        for axes, curve in zip(grid.flat, curves, strict=True):
            values = floats(trace[curve])
            known = np.flatnonzero(~np.isnan(values))
            axes.plot(known, values[known], color=OURS, clip_on=False)
            if curve == "correlation" and held_out:
                _add_held_out(axes, record)
            if mark_kept:
                label = f"weights kept: iteration {kept}"
                axes.plot(kept, values[kept], "o", color=THEIRS, label=label, clip_on=False)
            highest = 1 if curve == "correlation" else None
            axes.set(xlabel="Iteration", ylabel=CURVES[curve], ylim=(0, highest))
            whole_ticks(axes.xaxis)
        if mark_kept:
            grid[0, 0].legend()
    return figure


def _patterns(trace: dict[str, Any]) -> Iterator[tuple[str, int, dict[str, Any]]]:
    for stage in ("before", "after"):
        for number, pattern in enumerate(trace[stage], start=1):
            yield stage, number, pattern


def _draw_panels(
    figure: Plot, trace: dict[str, Any], draw: Callable[..., None], ylabel: str = ""
) -> None:
    """A column for each pattern, with a row before training and a row after."""
    count, duration = len(trace["before"]), trace["duration"]
    grid = figure.subplots(2, count, sharex=True, sharey="row")
    legend: dict[str, Any] = {}
    for axes, (stage, number, pattern) in zip(grid.flat, _patterns(trace), strict=True):
        axes.set_title(f"Pattern {number}, {stage} training", fontsize=9)
        axes.set_xlim(-0.03 * duration, duration)
        if stage == "after":
            axes.set_xlabel("Time [ms]")
        draw(axes, pattern, trace)
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            legend.setdefault(label, handle)
    figure.supylabel(ylabel, fontsize=9)
    labels, handles = zip(*sorted(legend.items()), strict=True)
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))


def _panels_size(trace: dict[str, Any]) -> tuple[float, float]:
    return max(2.6 * len(trace["before"]), 8), 5.4


def _draw_spikes(axes: Axes, pattern: dict[str, Any], trace: dict[str, Any]) -> None:
    """Each layer has a band, with its neurons spread over it. Many outputs get a taller one."""
    sizes, names = trace["sizes"], layer_names(len(trace["sizes"]))
    last, many_outputs = len(sizes) - 1, sizes[-1] > _FEW_OUTPUTS
    if trace.get("trains") and trace["trains"]["outputs"] > sizes[last]:
        names[last] += f"\n(first {sizes[last]})"
    bands = [1] * last + [2 if many_outputs else 1]

    def place(spikes: list[list[float]], layer: int) -> tuple[np.ndarray, np.ndarray]:
        times, neurons = np.reshape(spikes, (-1, 2)).T
        return times, layer + 0.05 + (bands[layer] - 0.1) * (neurons + 0.5) / sizes[layer]

    heights = np.clip(40 * np.array(bands) / sizes, 1.5, 8)  # of a mark, in points
    if pattern["target"]:  # training by a margin has none that last
        x, y = place(pattern["target"], last)
        if many_outputs:
            area = heights[last] ** 2
            axes.scatter(x, y, area, TARGET_MARK, marker="|", linewidth=3, label="target")
        else:
            axes.scatter(x, y, 50, "none", edgecolor=THEIRS, label="target")
    for layer, spikes in enumerate(pattern["layers"]):
        colour, label = (OUTPUT_MARK, "output") if layer == last else (QUIET, None)
        area = heights[layer] ** 2
        axes.scatter(*place(spikes, layer), area, colour, marker="|", linewidth=1, label=label)
        axes.axhline(layer, color="#dddddd", linewidth=0.6)
    axes.set_yticks(np.arange(len(sizes)) + np.array(bands) / 2, names)
    axes.set_ylim(0, sum(bands))
    axes.tick_params(left=False)


def raster_figure(record: Record, title: str = "") -> Plot:
    trace = record["trace"]
    names = [*layer_names(len(trace["sizes"])), "target"]
    rows = [
        [stage, number, name, int(neuron), time]
        for stage, number, pattern in _patterns(trace)
        for name, spikes in zip(names, [*pattern["layers"], pattern["target"]], strict=True)
        for time, neuron in spikes
    ]
    numbers = Table(["stage", "pattern", "layer", "neuron", "time_ms"], rows)
    with plotting(_panels_size(trace), numbers, title) as figure:
        _draw_panels(figure, trace, _draw_spikes)
    return figure


def _times_of(neuron: int, spikes: list[list[float]]) -> list[float]:
    return [time for time, owner in spikes if owner == neuron]


def _mark_across(axes: Axes, pattern: dict[str, Any], threshold: float) -> None:
    """Each spike is a dot at threshold, and each target a line across the panel."""
    outputs = len(pattern["potential"])
    for neuron, colour in enumerate(_OUTPUT_COLOURS[:outputs]):
        fired = _times_of(neuron, pattern["layers"][-1])
        axes.plot(fired, [threshold] * len(fired), "o", color=colour, label="spike")
        dashes = (4 * neuron, (4, 4 * max(outputs - 1, 0.5)))  # equal targets take turns
        target_colour = colour if outputs > 1 else THEIRS
        for time in _times_of(neuron, pattern["target"]):
            axes.axvline(time, color=target_colour, linestyle=dashes, linewidth=0.9, label="target")


def _mark_above(axes: Axes, pattern: dict[str, Any]) -> None:
    """Each output's spikes lie over its targets, in a lane above the panel."""
    outputs, lane = len(pattern["potential"]), 0.055  # of the panel's height
    above: dict[str, Any] = {
        "transform": axes.get_xaxis_transform(),
        "clip_on": False,
        "marker": "|",
        "ls": "",
    }
    for neuron, colour in enumerate(_OUTPUT_COLOURS[:outputs]):
        for name, spikes, shade, width in (
            ("target", pattern["target"], "#cccccc", 3),
            ("spike", pattern["layers"][-1], colour, 1),
        ):
            times = _times_of(neuron, spikes)
            heights = [1 + lane * (neuron + 0.7)] * len(times)
            axes.plot(times, heights, color=shade, ms=5, mew=width, label=name, **above)
    axes.set_title(axes.get_title(), fontsize=9, y=1 + lane * outputs)


def _draw_outputs(axes: Axes, pattern: dict[str, Any], trace: dict[str, Any]) -> None:
    threshold, outputs = trace["threshold"], pattern["potential"]
    axes.axhline(threshold, color="black", linestyle=":", label="threshold", zorder=3)
    for neuron, (u, colour) in enumerate(zip(outputs, _OUTPUT_COLOURS, strict=False)):
        name = f"output {neuron}" if len(outputs) > 1 else "output"
        times = trace["potential_step"] * np.arange(len(u))
        axes.plot(times, floats(u), color=colour, linewidth=0.9, label=name)
    targets = [sum(owner < len(outputs) for _, owner in each["target"]) for each in trace["after"]]
    if max(targets) <= _FEW_TARGETS:
        _mark_across(axes, pattern, threshold)
    else:
        _mark_above(axes, pattern)


def potential_figure(record: Record, title: str = "") -> Plot:
    trace = record["trace"]
    rows = [
        [stage, number, neuron, round(point * trace["potential_step"], 12), value]
        for stage, number, pattern in _patterns(trace)
        for neuron, u in enumerate(pattern["potential"])
        for point, value in enumerate(u)
    ]
    numbers = Table(["stage", "pattern", "neuron", "time_ms", "potential"], rows)
    with plotting(_panels_size(trace), numbers, title) as figure:
        _draw_panels(figure, trace, _draw_outputs, "Membrane potential")
    return figure
