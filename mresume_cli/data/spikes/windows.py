"""Finding the spikes of each trial, in a time and a memory that grow as the recording does."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from mresume_cli.data.files import check_spikes

_BLOCK = 2**20  # spikes
_MOST_RUNS, _MOST_SEARCHES = 5000, 10**7
_CURE = "Shorten the trials with task.start and task.stop, or give fewer in task.trial_table"


def _rising_runs(times: np.ndarray, trials: int) -> tuple[list[int], np.ndarray | None]:
    """Where each run of rising times begins, and the order of the spikes that makes them rise.

    Files hold one such run in all, or one for each neuron, and then need no order. Anything else
    is sorted a block at a time.
    """
    falls = times[1:] < times[:-1]
    runs = np.count_nonzero(falls) + 1
    if runs == 1 or (runs <= _MOST_RUNS and runs * trials <= _MOST_SEARCHES):
        return [0, *(np.flatnonzero(falls) + 1).tolist()], None
    starts, order = list(range(0, len(times), _BLOCK)), np.empty(len(times), np.int32)
    for start in starts:
        block = slice(start, start + _BLOCK)
        order[block] = start + np.argsort(times[block], kind="stable")
    return starts, order


def _earlier_than(bounds: np.ndarray, run: np.ndarray) -> np.ndarray:
    """How many times of a rising `run` lie before each bound."""
    if run.dtype == bounds.dtype:
        return np.searchsorted(run, bounds)
    # NumPy would first convert the whole run to the type of the bounds.
    counts = np.zeros(bounds.shape, np.intp)
    for start in range(0, len(run), _BLOCK):
        counts += np.searchsorted(run[start : start + _BLOCK], bounds)
    return counts


def _edges(
    times: np.ndarray, starts: list[int], order: np.ndarray | None, bounds: np.ndarray
) -> Iterator[np.ndarray]:
    for start, end in pairwise([*starts, len(times)]):
        run = times[start:end] if order is None else times[order[start:end]]
        yield start + _earlier_than(bounds, run)


def spikes_between(times: np.ndarray, bounds: np.ndarray, path: Path) -> list[slice | np.ndarray]:
    """For each pair of bounds, the places of the times from the first up to the second."""
    starts, order = _rising_runs(times, len(bounds))
    edges = np.stack([*_edges(times, starts, order, bounds)], axis=2)  # [trial, bound, run]
    firsts, counts = edges[:, 0], edges[:, 1] - edges[:, 0]
    check_spikes(f"{path}, cut into trials", int(counts.sum()), _CURE)
    if len(starts) == 1 and order is None:
        return [slice(first, last) for first, last in edges[..., 0].tolist()]
    found: list[slice | np.ndarray] = []
    for shifts, count in zip(firsts - (np.cumsum(counts, axis=1) - counts), counts, strict=True):
        places = np.repeat(shifts, count) + np.arange(count.sum())
        found.append(places.astype(np.int32) if order is None else order[places])
    return found
