"""What a network has learnt: its weights, by layer and delay."""

import math
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from mresume_cli.engine.network import Network
from mresume_cli.report.drawing import OURS, QUIET, Plot, floats, plotting, whole_ticks
from mresume_cli.report.formats import Table
from mresume_cli.trials.activity import layer_names

_PERCENTILES = (5, 25, 50, 75, 95)
_SPREAD_COLUMNS = ["mean", *(f"percentile_{each}" for each in _PERCENTILES)]
_MAX_COLUMNS, _MAX_ROWS = 600, 200  # of the map, which has about so many pixels
_MAX_DELAY_TICKS = 16


def _spread(weights: np.ndarray) -> list[float | None]:
    """The mean and the percentiles of those weights that did not overflow."""
    finite = weights[np.isfinite(weights)]
    if not finite.size:
        return [None] * len(_SPREAD_COLUMNS)
    return [float(value) for value in (finite.mean(), *np.percentile(finite, _PERCENTILES))]


def _tick_delays(axes: Axes, places: np.ndarray, delays: np.ndarray, most: int) -> None:
    every = math.ceil(len(delays) / most)
    axes.set_xticks(places[::every], [f"{delay:g}" for delay in delays[::every]])


def _draw_map(axes: Axes, weights: np.ndarray, delays: np.ndarray, sender: str, to: str) -> None:
    """A block for each delay, with a column for each sender and a row for each receiver."""
    shown = weights[: max(_MAX_COLUMNS // len(delays), 1), :, :_MAX_ROWS]
    senders, _, receivers = shown.shape
    cells = np.ma.masked_invalid(shown.transpose(2, 1, 0).reshape(receivers, -1))
    # A few very large weights would leave all the others white.
    sizes = np.abs(cells.compressed())
    limit = np.percentile(sizes, 99) if sizes.size else 0
    image = axes.imshow(
        cells,
        cmap="RdBu_r",
        vmin=-(limit or 1),
        vmax=limit or 1,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, len(delays) - 0.5, -0.5, receivers - 0.5),
    )
    axes.figure.colorbar(image, ax=axes, label="Weight", extend="both")
    _tick_delays(axes, np.arange(len(delays)), delays, _MAX_DELAY_TICKS)
    if len(delays) <= _MAX_DELAY_TICKS:
        for edge in np.arange(len(delays) - 1) + 0.5:
            axes.axvline(edge, color="black", linewidth=0.5)
    which = f"the first {senders}" if senders < weights.shape[0] else str(senders)
    cut = f" (first {receivers})" if receivers < weights.shape[2] else ""
    axes.set_xlabel(f"Delay [ms]; within each, {which} {sender} neurons")
    axes.set_ylabel(f"{to.capitalize()} neuron{cut}")
    axes.set_title(f"From {sender} to {to}", fontsize=9)
    whole_ticks(axes.yaxis)


def _draw_spread(axes: Axes, spreads: list[list[float | None]], delays: np.ndarray) -> None:
    mean, lowest, low, _, high, highest = floats(spreads).T
    thick = min(60 / len(delays), 6)
    axes.axhline(0, color=QUIET, linewidth=0.6)
    axes.vlines(delays, lowest, highest, color=OURS, linewidth=0.8, label="5% to 95%")
    axes.vlines(delays, low, high, color=OURS, linewidth=thick, label="25% to 75%")
    axes.plot(delays, mean, "o", color="white", markeredgecolor="black", label="mean")
    _tick_delays(axes, delays, delays, _MAX_DELAY_TICKS // 2)
    axes.set(xlabel="Delay [ms]", ylabel="Weight")
    axes.set_title("Their spread at each delay", fontsize=9)


def weights_figure(network: Network) -> Plot:
    """A row for each layer: a map of its weights, and their spread at each delay."""
    order = np.argsort(network.delays, kind="stable")
    delays = np.asarray(network.delays, float)[order]
    names = layer_names(len(network.sizes))
    spreads = [[_spread(weights[:, k]) for k in order] for weights in network.weights]
    rows = [
        [name, float(delay), *spread]
        for name, layer in zip(names[1:], spreads, strict=True)
        for delay, spread in zip(delays, layer, strict=True)
    ]
    numbers = Table(["layer", "delay_ms", *_SPREAD_COLUMNS], rows)
    with plotting((10, 0.3 + 2.7 * len(spreads)), numbers) as figure:
        grid = figure.subplots(len(spreads), 2, squeeze=False, width_ratios=[2, 1])
        for layer, (sender, to) in enumerate(pairwise(names)):
            _draw_map(grid[layer, 0], network.weights[layer][:, order], delays, sender, to)
            _draw_spread(grid[layer, 1], spreads[layer], delays)
        marks = grid[0, 1].get_legend_handles_labels()
        figure.legend(*marks, loc="outside upper right", ncols=3)
    return figure
