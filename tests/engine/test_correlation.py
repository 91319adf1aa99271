import math

import numpy as np
import pytest

from mresume_cli import correlation
from mresume_cli.engine.correlation import timing_scores


def by_filtering(a, b, sigma):
    """The definition: the cosine between the trains, each filtered with a Gaussian."""
    grid = np.arange(-100, 400, 0.02)[:, None]
    f, g = (np.exp(-((grid - train) ** 2) / (2 * sigma**2)).sum(axis=1) for train in (a, b))
    return f @ g / math.sqrt((f @ f) * (g @ g))


@pytest.mark.parametrize("seed", range(8))
def test_the_closed_form_is_the_cosine_of_the_filtered_trains(seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.uniform(0, 300, rng.integers(1, 30)) for _ in range(2))
    sigma = rng.choice([0.5, 2, 10])
    assert correlation(a, b, sigma) == pytest.approx(by_filtering(a, b, sigma), abs=1e-9)


def test_worked_cases():
    assert correlation([10], [12]) == pytest.approx(math.exp(-1 / 4))
    assert correlation([30, 10], [10, 30]) == 1
    assert (correlation([], []), correlation([], [5]), correlation([5], [])) == (1, 0, 0)


@pytest.mark.parametrize(
    "arguments",
    [([1], [2], 0), ([1], [2], math.nan), ([math.nan], [2]), ([[1, 2]], [2]), ("x", [])],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError):
        correlation(*arguments)


def test_a_spike_hits_one_target_at_most():
    fired, wanted = np.array([10.5, 11, 52, 80]), np.array([10.0, 49, 51, 100, 120])
    scores = timing_scores([([fired], [wanted])])
    assert scores[1:] == (40, 50, 0.75)  # 10.5 hits 10, and 52 hits 51


def test_silence_has_no_extra_spikes_and_no_timing_error():
    scores = timing_scores([([np.empty(0), np.empty(0)], [np.array([5.0]), np.empty(0)])])
    assert scores[:2] == (0.5, 0) and np.isnan(scores[2:]).all()
