"""The test of whether a row, and a whole table, is the paper's up to chance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.stats import chi2, fisher_exact

from mresume_cli.report.summary import Line

MIN_P = 0.01
MAX_Z = 2.58  # the same level, for one normal score


def success_count(line: Line) -> int:
    """The number of successful trials. Halves round up, as Table 8 has 95% of 50 trials."""
    return math.floor((line["success_pct"] or 0) * line["trials"] / 100 + 0.5)


def success_p(first: Line, second: Line, alternative: str = "two-sided") -> float:
    """Fisher's exact test of two success counts."""
    counts = [[success_count(x), x["trials"] - success_count(x)] for x in (first, second)]
    return float(fisher_exact(counts, alternative=alternative).pvalue)


def success_z(first: Line, second: Line) -> float:
    """The first success rate less the second, in standard errors.

    After Anscombe's transform, a count out of n has the variance 1 / (4n + 2) at any rate.
    """
    first_angle, second_angle = (
        math.asin(math.sqrt((success_count(line) + 3 / 8) / (line["trials"] + 3 / 4)))
        for line in (first, second)
    )
    variance = sum(1 / (4 * line["trials"] + 2) for line in (first, second))
    return (first_angle - second_angle) / math.sqrt(variance)


def iterations_z(first: Line, second: Line) -> float | None:
    """The log of the ratio of the mean iterations, in standard errors; None without two means.

    It is the ratio that is tested, so that a wide SEM cannot excuse a mean many times too large.
    """
    if min(success_count(first), success_count(second)) < 2:
        return None
    ratio = first["iterations_mean"] / second["iterations_mean"]
    spread = math.hypot(*(x["iterations_sem"] / x["iterations_mean"] for x in (first, second)))
    if ratio == 1:
        return 0.0
    if spread == 0:
        return math.copysign(math.inf, ratio - 1)
    return math.log(ratio) / spread


class Scores(NamedTuple):
    """Ours less the paper's, in standard errors."""

    success: float
    iterations: float

    @property
    def consistent(self) -> bool:
        return abs(self.success) < MAX_Z and abs(self.iterations) < MAX_Z

    @property
    def misfit(self) -> float:
        return self.success**2 + self.iterations**2


def score(ours: Line, paper: Line) -> Scores:
    iterations = iterations_z(ours, paper)
    if iterations is None:  # too few trials succeeded to give a mean, so the row is not consistent
        iterations = MAX_Z
    return Scores(success_z(ours, paper), iterations)


class Fit(NamedTuple):
    """How well a table fits the paper's, by a chi-squared test. Its rows need independent seeds."""

    misfit: float
    rows: int
    consistent: int

    @classmethod
    def of(cls, rows: Sequence[Scores]) -> "Fit":
        return cls(sum(row.misfit for row in rows), len(rows), sum(row.consistent for row in rows))

    @property
    def p(self) -> float:
        return float(chi2.sf(self.misfit, 2 * self.rows))

    @property
    def limit(self) -> float:
        return float(chi2.isf(MIN_P, 2 * self.rows))

    @property
    def reproduced(self) -> bool:
        return self.p >= MIN_P
