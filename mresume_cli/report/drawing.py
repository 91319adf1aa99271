"""What all figures share: their look, and being saved as PNG and PDF."""

import io
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import NormalDist
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mresume_cli.report.formats import Table, to_csv
from mresume_cli.runner.storage import write_atomically

logger = logging.getLogger("mresume")

OURS, THEIRS, QUIET = "#0072B2", "#D55E00", "#777777"  # distinct to colour-blind readers

_STYLE = {
    "axes.formatter.use_mathtext": False,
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
def drawing(stem: Path, size: tuple[float, float], data: Table | None = None) -> Iterator[Figure]:
    """A figure that is saved on leaving, with the `data` that it shows."""
    with matplotlib.rc_context(_STYLE), _noting_missing_glyphs(stem):  # type: ignore[arg-type]
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        # Without a date, the same data give the same file.
        for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            picture = io.BytesIO()
            figure.savefig(picture, format=kind, dpi=130, metadata=metadata)
            figure.set_layout_engine("none")
            write_atomically(stem.with_name(f"{stem.name}.{kind}"), picture.getvalue())
    if data:
        write_atomically(stem.with_name(f"{stem.name}.csv"), to_csv(*data))


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def floats(values: Sequence[Any]) -> np.ndarray:
    """None becomes NaN, which is not drawn."""
    return np.array(values, float)


def success_bars(success_pct: Sequence[Any], trials: Sequence[int]) -> np.ndarray:
    """Lengths below and above of the 95% Wilson interval, which stays honest at 0 and 100%."""
    p, n, z = floats(success_pct) / 100, np.maximum(trials, 1), NormalDist().inv_cdf(0.975)
    centre = (p + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(p * (1 - p) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return 100 * np.maximum([p - centre + half, centre + half - p], 0)
