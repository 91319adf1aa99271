"""A sweep as lines with error bars, or as heat maps if it varies two numbers."""

import logging
import math
import textwrap
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.report.drawing import (
    Plot,
    add_legend,
    floats,
    line_styles,
    log_scale,
    plotting,
    short_labels,
    success_bars,
    whole_ticks,
)
from mresume_cli.report.formats import decimals_to_tell
from mresume_cli.report.headings import RULE, heading, label, value_text
from mresume_cli.report.summary import Line, is_timing, shown_measures, success_heading, summarise
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Measure

logger = logging.getLogger("mresume")

Keys: TypeAlias = list[str]  # those that take their values together, on one axis of the sweep

_MAX_PANELS = 8
_MAX_LINES = 16
_MAX_TICKS = 25
_LABEL_WIDTH = 22  # characters
_MAX_LABELLED_CELLS = 150


class Layout(NamedTuple):
    across: Keys
    others: Keys  # each of their values has a line, or a row of the heat map
    heat_map: bool = False


class _Panel(NamedTuple):
    title: str
    column: str
    lowest: float  # the least that the measure can be
    highest: float


def _place(line: Line, keys: Keys) -> tuple[str, ...]:
    """Where a line of the summary is on an axis."""
    return tuple(value_text(line[key]) for key in keys)


def _places(lines: list[Line], keys: Keys) -> list[tuple[str, ...]]:
    return list(dict.fromkeys(_place(line, keys) for line in lines))


def _is_numeric(lines: list[Line], keys: Keys) -> bool:
    """Whether the first key is a number that tells the axis's places apart."""
    first = [line[keys[0]] for line in lines]
    numbers = all(type(value) in (int, float) for value in first)
    return numbers and len(set(first)) == len(_places(lines, keys))


def layout_of(results: Results) -> Layout | None:
    """How to draw the sweep, or None if nothing varies or too much does."""
    lines = summarise(results)
    varying = [keys for keys in results.manifest["axes"] if len(_places(lines, keys)) > 1]
    numeric = [keys for keys in varying if _is_numeric(lines, keys)]
    if not varying:
        return None
    if len(numeric) == len(varying) == 2:
        return Layout(varying[1], varying[0], heat_map=True)
    settings = [keys for keys in varying if VARIANT not in keys and RULE not in keys]
    across = max(numeric or settings or varying, key=lambda keys: len(_places(lines, keys)))
    others = [key for keys in varying if keys != across for key in keys]
    if len(numeric) <= 2 and len(_places(lines, others)) <= _MAX_LINES:
        return Layout(across, others)
    if len(varying) == 2:  # so many lines could not be told apart
        return Layout(across, others, heat_map=True)
    logger.info("Too much varies for one picture, so there is no plot of the sweep.")
    return None


def _label_axis(axis: Axis, keys: Keys, places: list[tuple[str, ...]]) -> None:
    """A tick for each place, or for as many as there is room for."""
    every = math.ceil(len(places) / _MAX_TICKS)
    short = short_labels([", ".join(place) for place in places])
    labels = [textwrap.fill(text, _LABEL_WIDTH) for text in short[::every]]
    crowded = isinstance(axis, XAxis) and sum(min(len(text), _LABEL_WIDTH) for text in labels) > 45
    style: dict[str, Any] = {"rotation": 45, "ha": "right"} if crowded else {}
    axis.set_ticks(range(0, len(places), every), labels, **style)
    axis.set_label_text(", ".join(map(heading, keys)))


def _scale_numbers(axes: Axes, key: str, values: list[float]) -> None:
    """Span all `values`, also those at which no row has a result."""
    x = np.unique(values)
    axes.set_xlabel(heading(key))
    axes.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)
    axes.autoscale(axis="x")
    if x[0] > 0 and x[-1] / x[0] >= 100 and np.median(x) < x[-1] / 4:
        log_scale(axes, "x")
    elif all(type(value) is int for value in values):
        whole_ticks(axes.xaxis)


def _error_bars(lines: list[Line], panel: _Panel) -> np.ndarray:
    """Lengths below and above, which stop where no value can be."""
    y = floats([line[panel.column] for line in lines])
    if panel.column == "success_pct":
        return success_bars(list(y), [line["trials"] for line in lines])
    sem = floats([line[panel.column.removesuffix("mean") + "sem"] for line in lines])
    return np.clip([y - panel.lowest, panel.highest - y], 0, sem)


def _draw_lines(axes: Axes, lines: list[Line], layout: Layout, panel: _Panel) -> None:
    """Draw one panel. Points are joined if the axis is a number, and else stand side by side."""
    numeric, key = _is_numeric(lines, layout.across), layout.across[0]
    places, series = _places(lines, layout.across), _places(lines, layout.others)
    for number, style in enumerate(line_styles(len(series))):
        own = [line for line in lines if _place(line, layout.others) == series[number]]
        if numeric:
            own.sort(key=lambda line: line[key])
            x = [line[key] for line in own]
        else:
            aside = 0.5 * ((number + 0.5) / len(series) - 0.5)
            x = [places.index(_place(line, layout.across)) + aside for line in own]
        axes.errorbar(
            x,
            floats([line[panel.column] for line in own]),
            _error_bars(own, panel),
            color=style.colour,
            marker=style.marker,
            linestyle=style.dashes if numeric else "",
            label=label({name: own[0][name] for name in layout.others}),
            clip_on=False,
        )
    if numeric:
        _scale_numbers(axes, key, [line[key] for line in lines])
    else:
        _label_axis(axes.xaxis, layout.across, places)
        axes.set_xlim(-0.5, len(places) - 0.5)
    low, high = (0, 100) if panel.column == "success_pct" else axes.get_ylim()
    axes.set_ylim(max(low, panel.lowest), min(high, panel.highest))


def _cell_text(value: float) -> str:
    """Two or three digits, and more if those would say 0, 1 or 100 of a value that is not."""
    if value % 1 == 0:
        return f"{value:.0f}"
    if abs(value) >= 10:
        usual = 0
    elif abs(value) >= 1:
        usual = 1
    else:
        usual = 2
    return f"{value:.{decimals_to_tell(value, usual)}f}"


def _draw_heat_map(axes: Axes, lines: list[Line], layout: Layout, panel: _Panel) -> None:
    xs, ys = _places(lines, layout.across), _places(lines, layout.others)
    for places, keys in ((xs, layout.across), (ys, layout.others)):
        if _is_numeric(lines, keys):
            places.sort(key=lambda place: float(place[0]))
    cells = np.full((len(ys), len(xs)), np.nan)
    for line in lines:
        y, x = ys.index(_place(line, layout.others)), xs.index(_place(line, layout.across))
        cells[y, x] = line[panel.column]
    known = cells[~np.isnan(cells)]
    low: float | None = None
    high: float | None = None
    if panel.column == "success_pct":
        low, high = 0, 100
    elif known.size and np.ptp(known) == 0:  # Matplotlib would widen it unbounded
        low, high = max(known[0] - 1, panel.lowest), min(known[0] + 1, panel.highest)
    image = axes.imshow(cells, origin="lower", aspect="auto", vmin=low, vmax=high)
    if known.size:
        axes.figure.colorbar(image, ax=axes)
    _label_axis(axes.xaxis, layout.across, xs)
    _label_axis(axes.yaxis, layout.others, ys)
    if cells.size <= _MAX_LABELLED_CELLS:
        for (y, x), value in np.ndenumerate(cells):
            if not np.isnan(value):
                colour = "black" if np.asarray(image.norm(value)) > 0.55 else "white"
                text = _cell_text(value)
                axes.text(x, y, text, ha="center", va="center", color=colour, fontsize=7)


def _bounds(results: Results, measure: Measure) -> tuple[float, float]:
    """The lowest and highest value that a measure can have.

    They are guessed from its name, so they hold only if no trial lies beyond them.
    """
    values = [record[measure.name] for record in results.records if measure.name in record]
    highest = math.inf
    if "%" in measure.heading:
        highest = 100
    elif measure.name.endswith("correlation"):
        highest = 1
    return (
        0 if min(values, default=0) >= 0 else -math.inf,
        highest if max(values, default=0) <= highest else math.inf,
    )


def _panels(results: Results, with_bars: bool) -> list[_Panel]:
    panels = []
    if title := success_heading(results):
        title += ", 95% interval" if with_bars else ""
        panels.append(_Panel(title, "success_pct", 0, 100))
    for measure in shown_measures(results):
        title = f"{measure.heading} ± SEM" if with_bars else measure.heading
        panels.append(_Panel(title, f"{measure.name}_mean", *_bounds(results, measure)))
    if is_timing(results):  # there the timing is the result, and leads
        panels.append(panels.pop(0))
    return panels[:_MAX_PANELS]


def sweep_figure(results: Results, layout: Layout) -> Plot:
    """A panel for each column of the table."""
    lines = summarise(results, shown_measures(results))
    panels = _panels(results, with_bars=not layout.heat_map)
    draw = _draw_heat_map if layout.heat_map else _draw_lines
    columns, panel_width = (2, 4.5) if len(panels) <= 4 else (3, 3.8)
    rows = math.ceil(len(panels) / columns)
    size = columns * panel_width, 0.6 + 3 * rows
    with plotting(size, title=results.manifest["name"]) as figure:
        for place, panel in enumerate(panels, start=1):
            axes = figure.add_subplot(rows, columns, place)
            axes.set_title(panel.title, fontsize=9, pad=10)
            draw(axes, lines, layout, panel)
            if all(line[panel.column] is None for line in lines):
                axes.text(0.5, 0.5, "No trial to average", ha="center", transform=axes.transAxes)
                if not layout.heat_map:
                    axes.set_yticks([])
        if layout.others and not layout.heat_map:
            series = figure.axes[0].containers
            add_legend(figure, series, [str(each.get_label()) for each in series])
    return figure
