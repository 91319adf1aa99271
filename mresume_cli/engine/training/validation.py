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
    """How many of the patterns are set aside; 0 if too few can be spared to judge by."""
    count = len(patterns.labels)
    held_out = min(round(count * share), count - len(np.unique(patterns.labels)))
    return held_out if held_out >= _FEWEST_TO_JUDGE_BY else 0


def set_aside(
    patterns: Patterns, share: float, stream: np.random.Generator, groups: np.ndarray | None = None
) -> tuple[Patterns, Patterns]:
    """The patterns to learn from, and those to judge by. If none is set aside, both are all.

    If they are in several `groups`, whole groups are set aside.
    """
    if not (held_out := number_set_aside(patterns, share)):
        return patterns, patterns
    if groups is not None and len(np.unique(groups)) > 1:
        learnt, judged = group_split(groups, share, stream)
    else:
        learnt, judged = stratified_split(patterns.labels, held_out, stream)
    return patterns.subset(learnt), patterns.subset(judged)


class BestWeights:
    """Keeps the weights with the least error on `patterns`.

    Among equals it keeps the latest, which have learnt longest.
    """

    def __init__(self, net: Circuit, neuron: Any, patterns: Patterns, metric: Metric) -> None:
        self._net, self._neuron, self._patterns, self._metric = net, neuron, patterns, metric
        self._weights = net.weights.copy()
        self._least, self._improved_at = np.array([math.inf]), np.zeros(1, np.int64)

    def arrays(self) -> dict[str, np.ndarray]:
        """The arrays that a checkpoint must save."""
        return {
            "best_weights": self._weights,
            "least_error": self._least,
            "improved_at": self._improved_at,
        }

    @property
    def improved_at(self) -> int:
        """The last iteration in which the error fell."""
        return int(self._improved_at[0])

    def judge(self, iteration: int) -> None:
        """Measure the weights as `iteration` left them, and keep them if they are the best."""
        net = self._net
        responses = summed_responses(
            net,
            self._neuron,
            self._patterns,
            self._metric,
            jitter=0.0,
            noise=UNUSED_NOISE,
            copies=len(self._patterns.labels),
            classify=False,
        )
        error = math.fsum(responses.errors)
        if error <= self._least[0] and np.isfinite(net.weights).all():
            if error < self._least[0]:
                self._least[0], self._improved_at[0] = error, iteration
            self._weights[:] = net.weights

    def restore(self) -> None:
        self._net.weights[:] = self._weights
