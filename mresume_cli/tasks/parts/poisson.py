"""Random spike trains on the time grid, as boolean rasters `[neuron, step]`."""

from collections.abc import Callable, Iterator

import numpy as np

from mresume_cli.engine.spikes import to_steps
from mresume_cli.errors import InputError
from mresume_cli.tasks.parts.trial_settings import NetworkShape, Problem

MAX_ATTEMPTS = 10_000
MAX_SPIKES = 200_000_000  # over all patterns
MAX_RASTER = 200_000_000  # inputs x steps of one pattern


def poisson_raster(
    neurons: int, steps: int, chance: float, gap: int, stream: np.random.Generator
) -> np.ndarray:
    """Each step fires with `chance`, unless it comes fewer than `gap` steps after a spike."""
    raster = np.zeros((neurons, steps), bool)
    pending = np.arange(neurons)
    step = np.minimum(stream.geometric(chance, neurons), steps + 1) - 1
    while len(pending := pending[step < steps]):
        step = step[step < steps]
        raster[pending, step] = True
        step = step + max(gap, 1) - 1 + np.minimum(stream.geometric(chance, len(step)), steps + 1)
    return raster


def spread_raster(
    counts: np.ndarray, steps: int, gap: int, stream: np.random.Generator
) -> np.ndarray:
    """A Poisson process with dead time, given its count: every legal placement is as likely."""
    raster, slack = np.zeros((len(counts), steps), bool), max(gap, 1) - 1
    for row, count in zip(raster, counts, strict=True):
        free = np.sort(stream.choice(steps - slack * (count - 1), count, replace=False))
        row[free + slack * np.arange(count)] = True
    return raster


def redraw_until(
    draw: Callable[[int], np.ndarray],
    acceptable: Callable[[np.ndarray], np.ndarray],
    count: int,
    constraint: str,
) -> np.ndarray:
    """`count` rows from `draw`, each drawn again until it is `acceptable`."""
    rows = draw(count)
    pending = np.flatnonzero(~acceptable(rows))
    for _ in range(MAX_ATTEMPTS):
        if not len(pending):
            return rows
        rows[pending] = draw(len(pending))
        pending = pending[~acceptable(rows[pending])]
    raise InputError(f"no {constraint} in {MAX_ATTEMPTS:,} draws")


def raster_spikes(raster: np.ndarray) -> np.ndarray:
    """A raster as (step, neuron) rows in order of time."""
    return np.argwhere(raster.T).astype(np.int32)


def steps_in(time: float, dt: float) -> int:
    return int(to_steps(time, dt))


def raster_problems(
    neurons: int, span: float, rates: dict[str, float], shape: NetworkShape, spikes: float = 0
) -> Iterator[Problem]:
    """The limits on size that are exceeded. `spikes` is the number in all patterns together."""
    if span > shape.window:
        yield "task.span", f"is later than the window (network.duration is {shape.window:g} ms)"
    elif span < shape.dt:
        yield "task.span", f"is shorter than one step (network.dt is {shape.dt:g} ms)"
    elif neurons * span / shape.dt > MAX_RASTER:
        yield "task.span", f"inputs x time steps is over the limit of {MAX_RASTER:,}"
    for key, rate in rates.items():
        if rate * shape.dt > 1:
            yield f"task.{key}", f"is over one spike per step of {shape.dt:g} ms; it is per ms"
    if spikes > MAX_SPIKES:
        yield "task.patterns", f"{spikes:,.0f} spikes is over the limit of {MAX_SPIKES:,}"
