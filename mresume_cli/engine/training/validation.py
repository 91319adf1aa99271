"""Holding patterns out of training, and keeping the weights that do best on them."""

import math
from typing import Any

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.responses import UNUSED_NOISE, summed_responses
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.training.margin import Metric

_FEWEST_TO_JUDGE_BY = 8


def stratified_split(
    labels: np.ndarray, held_out: int, stream: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The samples kept and held out, with each class in proportion, to within one sample.

    A class's last sample is held out only when all others have been.
    """
    sizes = np.bincount(labels)
    due = sizes * held_out / len(labels)
    order = stream.permutation(len(labels))
    by_class = order[np.argsort(labels[order], kind="stable")]
    label = labels[by_class]
    rank = np.arange(len(labels)) - (np.cumsum(sizes) - sizes)[label]
    # Whole shares come first, then the largest remainders, and chance decides among equals.
    chance, is_last = stream.random(len(labels)), rank == sizes[label] - 1
    chosen = np.isin(order, by_class[np.lexsort((chance, rank - due[label], is_last))[:held_out]])
    return order[~chosen], order[chosen]


def group_split(
    groups: np.ndarray, share: float, stream: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The samples kept and held out. Of two or more groups, at least one goes to each side."""
    names = stream.permutation(np.unique(groups))
    held_out = min(max(round(share * len(names)), 1), len(names) - 1)
    chosen = np.isin(groups, names[:held_out])
    return np.flatnonzero(~chosen), np.flatnonzero(chosen)


def number_set_aside(patterns: Patterns, share: float) -> int:
    """0 if too few can be spared."""
    count = len(patterns.labels)
    held_out = min(round(count * share), count - len(np.unique(patterns.labels)))
    return held_out if held_out >= _FEWEST_TO_JUDGE_BY else 0


def set_aside(
    patterns: Patterns, share: float, stream: np.random.Generator, groups: np.ndarray | None = None
) -> tuple[Patterns, Patterns]:
    """The patterns to learn from and to judge by; all do both if none is set aside.

    If they are in several `groups`, whole groups are set aside.
    """
    if not (held_out := number_set_aside(patterns, share)):
        return patterns, patterns
    if groups is not None and np.ptp(groups):
        learnt, judged = group_split(groups, share, stream)
    else:
        learnt, judged = stratified_split(patterns.labels, held_out, stream)
    return patterns.subset(learnt), patterns.subset(judged)


class BestWeights:
    """Those with the least error on `patterns`; of equals, the latest, which has learnt longest."""

    def __init__(self, net: Circuit, neuron: Any, patterns: Patterns, metric: Metric) -> None:
        self._net, self._test = net, (neuron, patterns, metric)
        self._weights = net.weights.copy()
        self._least, self._improved_at = np.array([math.inf]), np.zeros(1, np.int64)

    def arrays(self) -> dict[str, np.ndarray]:
        """Its part of the training's state."""
        return {
            "best_weights": self._weights,
            "least_error": self._least,
            "improved_at": self._improved_at,
        }

    def iterations_without_gain(self, iteration: int) -> int:
        """Judge the weights as `iteration` left them."""
        net, count = self._net, len(self._test[1].labels)
        responses = summed_responses(net, *self._test, 0.0, UNUSED_NOISE, count, classify=False)
        error = math.fsum(responses.errors)
        if error <= self._least[0] and np.isfinite(net.weights).all():
            if error < self._least[0]:
                self._least[0], self._improved_at[0] = error, iteration
            self._weights[:] = net.weights
        return iteration - int(self._improved_at[0])

    def restore(self) -> None:
        self._net.weights[:] = self._weights
