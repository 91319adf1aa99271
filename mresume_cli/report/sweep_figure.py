"""A sweep as lines with error bars for one axis, or heat maps for two."""

import logging
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from mresume_cli.report.drawing import OURS, drawing, floats, success_bars, whole_ticks
from mresume_cli.report.formats import as_text, one_line, shortened
from mresume_cli.report.summary import (
    SUCCESS_HEADING,
    Line,
    heading,
    is_paper_style,
    shown_measures,
    summarise,
)
from mresume_cli.runner.results import Results

logger = logging.getLogger("mresume")

_MAX_PANELS = 6
_MAX_TICKS = 25
_MAX_LABEL, _LABEL_WIDTH = 60, 22  # characters
_MAX_LABELLED_CELLS = 150


def _place(line: Line, axis: list[str]) -> tuple[str, ...]:
    """Where a line is on an axis."""
    return tuple("null" if line[key] is None else as_text(line[key]) for key in axis)


def _label_axis(axis: Axis, keys: list[str], places: list[tuple[str, ...]]) -> None:
    """A tick for each place. All are numbered if shortening their labels leaves two alike."""
    short = [shortened(", ".join(place), _MAX_LABEL) for place in places]
    if len(set(short)) < len(set(places)):
        short = [f"{text} ({number})" for number, text in enumerate(short, start=1)]
    every = -(-len(places) // _MAX_TICKS)
    labels = [textwrap.fill(text, _LABEL_WIDTH) for text in short[::every]]
    crowded = isinstance(axis, XAxis) and sum(min(len(text), _LABEL_WIDTH) for text in labels) > 45
    style: dict[str, Any] = {"rotation": 45, "ha": "right"} if crowded else {}
    axis.set_ticks(range(0, len(places), every), labels, **style)
    axis.set_label_text(", ".join(map(heading, keys)))


def _draw_line(axes: Axes, lines: list[Line], axis: list[str], column: str) -> None:
    first = [line[axis[0]] for line in lines]
    numeric = all(type(value) in (int, float) for value in first) and len(set(first)) == len(first)
    if numeric:
        lines, x = sorted(lines, key=lambda line: line[axis[0]]), floats(sorted(first))
        axes.set_xlabel(heading(axis[0]))
    else:
        x = np.arange(len(lines))
        _label_axis(axes.xaxis, axis, [_place(line, axis) for line in lines])
    y = [line[column] for line in lines]
    if column == "success_pct":
        bars = success_bars(y, [line["trials"] for line in lines])
        axes.set_ylim(-3, 103)
    else:
        bars = floats([line[column.removesuffix("mean") + "sem"] for line in lines])
    axes.errorbar(x, floats(y), bars, fmt="o-" if numeric else "o", color=OURS)
    axes.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)  # also where a row has no value
    axes.autoscale(axis="x")
    if numeric and x[0] > 0 and x[-1] / x[0] >= 100 and np.median(x) < x[-1] / 4:
        axes.set_xscale("log")  # its own labels are mathematical text, which the style turns off
        axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
    elif numeric and all(type(value) is int for value in first):
        whole_ticks(axes.xaxis)


def _draw_heat_map(axes: Axes, lines: list[Line], pair: list[list[str]], column: str) -> None:
    ys, xs = (list(dict.fromkeys(_place(line, axis) for line in lines)) for axis in pair)
    cells = np.full((len(ys), len(xs)), np.nan)
    for line in lines:
        cells[ys.index(_place(line, pair[0])), xs.index(_place(line, pair[1]))] = line[column]
    low, high = (0, 100) if column == "success_pct" else (None, None)
    image = axes.imshow(cells, origin="lower", aspect="auto", vmin=low, vmax=high)
    if not np.isnan(cells).all():
        axes.figure.colorbar(image, ax=axes)
    _label_axis(axes.xaxis, pair[1], xs)
    _label_axis(axes.yaxis, pair[0], ys)
    if cells.size <= _MAX_LABELLED_CELLS:
        for (y, x), value in np.ndenumerate(cells):
            if not np.isnan(value):
                colour = "black" if np.asarray(image.norm(value)) > 0.55 else "white"
                text = f"{value:.0f}" if value >= 10 else f"{value:.2g}"
                axes.text(x, y, text, ha="center", va="center", color=colour, fontsize=7)


def draw_sweep(results: Results, stem: Path) -> None:
    measures = shown_measures(results)
    lines = summarise(results, measures)
    varying = [
        axis for axis in results.manifest["axes"] if len({_place(line, axis) for line in lines}) > 1
    ]
    if len(varying) > 2:
        logger.info("More than two axes vary, so there is no plot.")
    if len(varying) not in (1, 2):
        return
    single = len(varying) == 1
    panels = {}
    if is_paper_style(results):
        panels["success_pct"] = SUCCESS_HEADING + single * ", 95% interval"
    for measure in measures[: _MAX_PANELS - len(panels)]:
        panels[f"{measure.name}_mean"] = measure.heading + single * " ± SEM"
    rows = -(-len(panels) // 2)
    with drawing(stem, (9, 3.6 * rows)) as figure:
        figure.suptitle(one_line(results.manifest["name"]))
        for place, (column, title) in enumerate(panels.items(), start=1):
            axes = figure.add_subplot(rows, 2, place)
            axes.set_title(title, fontsize=9)
            if single:
                _draw_line(axes, lines, varying[0], column)
            else:
                _draw_heat_map(axes, lines, varying, column)
            if all(line[column] is None for line in lines):
                axes.text(0.5, 0.5, "No trial to average", ha="center", transform=axes.transAxes)
                if single:
                    axes.set_yticks([])
