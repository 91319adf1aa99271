"""Whether two sets of trials differ by more than chance. The tests are SciPy's."""

import math
import warnings
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import stats

PAIRED_T = "paired t-test"
WELCH = "Welch's t-test"
MCNEMAR = "exact McNemar test"
FISHER = "Fisher's exact test"
SIGN = "sign test"

_LEVEL = 0.05
_Z = NormalDist().inv_cdf(1 - _LEVEL / 2)
_ROUNDING_ERROR = 1e-12  # relative


class Difference(NamedTuple):
    """One mean less another, its 95% interval and a two-sided p; None where trials are too few."""

    value: float | None = None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    test: str = ""


def _without_spread(value: float, p: float, test: str) -> Difference:
    """The difference of values that never vary, which a t-test would call certain from two trials.

    The exact test gives an interval of one point, and only once it has trials enough.
    """
    if value == 0 or p <= _LEVEL:
        return Difference(value, value, value, p, test)
    return Difference(value, p=p, test=test)


def of_means(own: np.ndarray, other: np.ndarray, paired: bool) -> Difference:
    """The mean of `own` less that of `other`. If `paired`, they hold the same trials in order."""
    if not len(own) or not len(other):
        return Difference()
    value = float(own.mean() - other.mean())
    if min(len(own), len(other)) < 2:
        return Difference(value)

    noise = _ROUNDING_ERROR * max(np.abs(own).max(), np.abs(other).max())
    spread = np.ptp(own - other) if paired else max(np.ptp(own), np.ptp(other))
    if spread <= noise:
        if abs(value) <= noise:
            return _without_spread(0.0, 1.0, SIGN if paired else FISHER)
        if paired:
            return _without_spread(value, stats.binomtest(0, len(own)).pvalue, SIGN)
        p = stats.fisher_exact([[len(own), 0], [0, len(other)]]).pvalue
        return _without_spread(value, p, FISHER)

    with warnings.catch_warnings():  # SciPy warns if just one of the two never varies
        warnings.filterwarnings("ignore", "Precision loss", RuntimeWarning)
        if paired:
            found = stats.ttest_rel(own, other)
        else:
            found = stats.ttest_ind(own, other, equal_var=False)
    low, high = found.confidence_interval(1 - _LEVEL)
    return Difference(value, low, high, found.pvalue, PAIRED_T if paired else WELCH)


def of_shares(own: np.ndarray, other: np.ndarray, paired: bool) -> Difference:
    """The share of ones in `own` less that in `other`.

    The interval is Wald's after adding one trial of each outcome (for pairs, one pair that
    disagrees each way). Without them it would have no width where all trials end alike.
    """
    if not len(own) or not len(other):
        return Difference()
    if paired:
        gains, losses = int(np.sum(own > other)), int(np.sum(own < other))
        p = stats.binomtest(gains, gains + losses).pvalue if gains + losses else 1.0
        pairs = len(own) + 2
        centre = (gains - losses) / pairs
        variance = ((gains + losses + 2) / pairs - centre**2) / pairs
    else:
        counts = np.array([[each.sum(), len(each) - each.sum()] for each in (own, other)], int)
        p = stats.fisher_exact(counts).pvalue
        trials = counts.sum(axis=1) + 2
        shares = (counts[:, 0] + 1) / trials
        centre = shares[0] - shares[1]
        variance = np.sum(shares * (1 - shares) / trials)
    half = _Z * math.sqrt(variance)
    low, high = max(centre - half, -1.0), min(centre + half, 1.0)
    return Difference(own.mean() - other.mean(), low, high, p, MCNEMAR if paired else FISHER)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction. The chance that any true null then gets p below a level is that level.

    Of m values, the smallest is multiplied by m, the next by m - 1, and so on, keeping their order.
    """
    order = np.argsort(p_values)
    scaled = np.sort(p_values) * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(p) for p in corrected]
