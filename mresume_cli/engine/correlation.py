"""How closely spike trains match in time: Schreiber's correlation, and spikes hit and extra."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.engine.arguments import as_span, as_times
from mresume_cli.engine.compiled.kernels import entry_point, kernel

SIGMA = 2.0  # ms; also how near to its target a spike counts as a hit
_REACH = 13  # sigmas, beyond which two spikes overlap by less than 1e-18

# For each output, the sorted times at which it fired; and the same of its target.
Response: TypeAlias = tuple[Sequence[np.ndarray], Sequence[np.ndarray]]


@kernel
def _overlap(a: np.ndarray, b: np.ndarray, sigma: float) -> float:
    """k(a, b), for sorted trains."""
    total, nearby = 0.0, 0
    for time in a:
        while nearby < len(b) and b[nearby] < time - _REACH * sigma:
            nearby += 1
        for other in b[nearby:]:
            if other > time + _REACH * sigma:
                break
            total += math.exp(-(((time - other) / sigma) ** 2) / 4)
    return total


@entry_point
def _correlation(a: np.ndarray, b: np.ndarray, sigma: float) -> float:
    if len(a) == 0 or len(b) == 0:
        return 1.0 if len(a) == len(b) else 0.0
    norms = math.sqrt(_overlap(a, a, sigma) * _overlap(b, b, sigma))
    return min(_overlap(a, b, sigma) / norms, 1.0)


def correlation(a: ArrayLike, b: ArrayLike, sigma: float = SIGMA) -> float:
    """The correlation C of two spike trains (Schreiber et al. 2003).

    It is the cosine of the angle between the trains, each filtered with a Gaussian:
    C = k(a, b) / sqrt(k(a, a) k(b, b)), with k the summed exp(-(a_i - b_j)² / 4 sigma²).

    Parameters
    ----------
    a, b : array_like
        Spike times in ms, in any order.
    sigma : float
        The standard deviation of the Gaussian, in ms.

    Returns
    -------
    float
        From 0 to 1. Two empty trains give 1, and one empty train 0.

    Examples
    --------
    >>> round(correlation([10, 50], [10, 52]), 3)
    0.889
    """
    sigma = as_span("sigma", sigma, positive=True)
    first, second = np.sort(as_times(a, "first train")), np.sort(as_times(b, "second train"))
    return float(_correlation(first, second, float(sigma)))


@entry_point
def _hits(fired: np.ndarray, wanted: np.ndarray, tolerance: float) -> tuple[int, float]:
    """Pair as many spikes as can be, one to one; return the pairs and their summed distance."""
    pairs, distance, spike = 0, 0.0, 0
    for time in wanted:
        while spike < len(fired) and fired[spike] < time - tolerance:
            spike += 1
        if spike < len(fired) and fired[spike] <= time + tolerance:
            distance += abs(fired[spike] - time)
            pairs += 1
            spike += 1
    return pairs, distance


class TimingScores(NamedTuple):
    """How well responses match their targets. A share of no spikes at all is NaN."""

    correlation: float  # the mean over patterns and outputs
    hit_pct: float  # of the target spikes
    extra_pct: float  # of the spikes fired: those that hit none
    timing_error_ms: float  # the mean over the hits


def timing_scores(responses: Iterable[Response]) -> TimingScores:
    each = [
        (_correlation(a, b, SIGMA), *_hits(a, b, SIGMA + 1e-9), len(a), len(b))
        for response in responses
        for a, b in zip(*response, strict=True)
    ]
    summed, hits, distance, fired, wanted = map(math.fsum, zip(*each, strict=True))
    return TimingScores(
        correlation=summed / len(each),
        hit_pct=100 * hits / wanted if wanted else math.nan,
        extra_pct=100 * (fired - hits) / fired if fired else math.nan,
        timing_error_ms=distance / hits if hits else math.nan,
    )
