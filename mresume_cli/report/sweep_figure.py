"""A sweep as lines with error bars for one axis, or heat maps for two."""

import logging
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mresume_cli.report.drawing import OURS, drawing, floats, log_scale, success_bars, whole_ticks
from mresume_cli.report.formats import as_text, one_line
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


def _labels(places: list[tuple[str, ...]]) -> list[str]:
    """Long ones lose their middle, and all are numbered if that leaves two alike."""
    half = _MAX_LABEL // 2
    whole = [one_line(", ".join(place)) for place in places]
    short = [text if len(text) <= _MAX_LABEL else f"{text[:half]}…{text[-half:]}" for text in whole]
    if len(set(short)) < len(set(places)):
        short = [f"{text} ({number})" for number, text in enumerate(short, start=1)]
    return [textwrap.fill(text, _LABEL_WIDTH) for text in short]


def _name(axis: list[str]) -> str:
    return ", ".join(map(heading, axis))


def _set_ticks(axis: Any, places: list[tuple[str, ...]], slanted: bool) -> None:
    labels, every = _labels(places), -(-len(places) // _MAX_TICKS)
    crowded = slanted and sum(min(len(text), _LABEL_WIDTH) for text in labels[::every]) > 45
    style = {"rotation": 45, "ha": "right"} if crowded else {}
    axis.set_ticks(range(0, len(labels), every), labels[::every], **style)


def _draw_line(axes: Axes, lines: list[Line], axis: list[str], column: str) -> None:
    numeric = all(type(line[axis[0]]) in (int, float) for line in lines)
    if numeric := numeric and len({line[axis[0]] for line in lines}) == len(lines):
        lines = sorted(lines, key=lambda line: line[axis[0]])
    else:
        _set_ticks(axes.xaxis, [_place(line, axis) for line in lines], slanted=True)
    x = floats([line[axis[0]] for line in lines]) if numeric else np.arange(len(lines))
    y = [line[column] for line in lines]
    if column == "success_pct":
        bars = success_bars(y, [line["trials"] for line in lines])
        axes.set_ylim(-3, 103)
    else:
        bars = floats([line[column.removesuffix("mean") + "sem"] for line in lines])
    axes.errorbar(x, floats(y), bars, fmt="o-" if numeric else "o", color=OURS)
    axes.set_xlabel(heading(axis[0]) if numeric else _name(axis))
    axes.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)  # also where a row has no value
    axes.autoscale(axis="x")
    if numeric and x[0] > 0 and x[-1] / x[0] >= 100 and np.median(x) < x[-1] / 4:
        log_scale(axes.xaxis)
    elif numeric and all(type(line[axis[0]]) is int for line in lines):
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
    _set_ticks(axes.xaxis, xs, slanted=True)
    _set_ticks(axes.yaxis, ys, slanted=False)
    axes.set(xlabel=_name(pair[1]), ylabel=_name(pair[0]))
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
