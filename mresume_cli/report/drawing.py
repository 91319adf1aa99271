"""What all figures share: their look, and being saved as PNG and PDF."""

import io
import logging
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from statistics import NormalDist
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mresume_cli.report.formats import Table, shortened, to_csv
from mresume_cli.runner.storage import write_atomically

logger = logging.getLogger("mresume")

OURS, THEIRS, QUIET = "#0072B2", "#D55E00", "#777777"  # distinct to colour-blind readers
COLOURS = (OURS, THEIRS, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")  # and so are these
# A dark, thin mark on a pale, wide one stays distinct where there are thousands of both.
TARGET_MARK, OUTPUT_MARK = "#F5B183", "#003B66"

DASHES = ("-", "--", ":", "-.")
_MARKERS = "os^Dv"
_MAX_LABEL, _MAX_TITLE = 60, 80  # characters
_DPI = 130
_STYLE = {
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "errorbar.capsize": 2,
    "lines.markersize": 4,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a label with $ in it is text
    "text.usetex": False,
}


def _styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)  # type: ignore[arg-type]


class Plot(Figure):
    """A figure with the `numbers` that it shows. Pyplot does not know of it.

    Matplotlib makes ticks and embeds fonts only when it draws, so our style applies then too.
    """

    numbers: Table | None = None

    def draw(self, renderer: RendererBase) -> None:
        with _styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _styled():
            super().savefig(*arguments, **options)

    def save(self, stem: Path) -> None:
        """Write the figure as PNG and PDF, and its numbers as CSV."""
        with _noting_missing_glyphs(stem):
            # Without a date, the same data give the same file.
            for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
                picture = io.BytesIO()
                self.savefig(picture, format=kind, dpi=_DPI, metadata=metadata)
                self.set_layout_engine("none")
                write_atomically(stem.with_name(f"{stem.name}.{kind}"), picture.getvalue())
        if self.numbers:
            write_atomically(stem.with_name(f"{stem.name}.csv"), to_csv(*self.numbers))

    def _repr_png_(self) -> bytes:
        """The picture for a notebook, which shows a plain `Figure` only once pyplot has started."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


@contextmanager
def plotting(
    size: tuple[float, float], numbers: Table | None = None, title: str = ""
) -> Iterator[Plot]:
    """An empty figure of `size` in inches. What is added within the block has our style."""
    with _styled():
        figure = Plot(figsize=size, layout="constrained")
        figure.numbers = numbers
        if title:
            figure.suptitle(shortened(title, _MAX_TITLE), fontsize=10)
        yield figure


@contextmanager
def _noting_missing_glyphs(stem: Path) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        warnings.filterwarnings(
            "ignore", "constrained_layout|Matplotlib currently does not support"
        )
        yield
    missing: dict[str, None] = {}
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+)", str(warning.message)):
            missing[chr(int(glyph[1]))] = None
        else:
            warnings.warn(warning.message, stacklevel=1)
    if missing:
        logger.warning(
            f"{stem}.png: the font has no {''.join(missing)[:20]!r}, so boxes are drawn instead. "
            "Choose another as font.family in a matplotlibrc file."
        )


@contextmanager
def drawing(stem: Path, size: tuple[float, float], data: Table | None = None) -> Iterator[Plot]:
    """`plotting`, for a figure that is saved on leaving."""
    with plotting(size, data) as figure:
        yield figure
    figure.save(stem)


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def log_scale(axes: Axes, which: Literal["x", "y"]) -> None:
    """Make an axis logarithmic, with plain numbers: our style turns mathematical text off."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set(major_formatter="{x:g}", minor_formatter="")


class LineStyle(NamedTuple):
    colour: str
    dashes: str
    marker: str


def line_styles(count: int) -> list[LineStyle]:
    """Styles for `count` lines. Their dashes differ too, so that one cannot hide its twin."""
    return [
        LineStyle(COLOURS[n % len(COLOURS)], DASHES[n % len(DASHES)], _MARKERS[n % len(_MARKERS)])
        for n in range(count)
    ]


def short_labels(labels: Sequence[str]) -> list[str]:
    """Labels short enough to draw. All are numbered if shortening leaves two alike."""
    short = [shortened(text, _MAX_LABEL) for text in labels]
    if len(set(short)) < len(set(labels)):
        return [f"{text} ({number})" for number, text in enumerate(short, start=1)]
    return short


def add_legend(figure: Figure, marks: Sequence[Any], labels: Sequence[str]) -> None:
    """Put a legend under the panels, and make the figure taller by its height."""
    # Older versions of Matplotlib leave out a label that starts with an underscore.
    labels = [f" {text}" if text.startswith("_") else text for text in short_labels(labels)]
    width, height = figure.get_size_inches()
    column = 0.8 + 0.075 * max(map(len, labels))  # inches
    columns = int(np.clip(width // column, 1, len(labels)))
    figure.set_size_inches(width, height + 0.2 * math.ceil(len(labels) / columns))
    figure.legend(marks, labels, loc="outside lower center", ncols=columns)


def floats(values: Sequence[Any]) -> np.ndarray:
    """The values as an array in which None is NaN, which is not drawn."""
    return np.array(values, float)


def success_bars(success_pct: Sequence[Any], trials: Sequence[int]) -> np.ndarray:
    """Lengths below and above of the 95% Wilson interval, which stays honest at 0 and 100%."""
    p, n, z = floats(success_pct) / 100, np.maximum(trials, 1), NormalDist().inv_cdf(0.975)
    centre = (p + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(p * (1 - p) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return 100 * np.maximum([p - centre + half, centre + half - p], 0)
