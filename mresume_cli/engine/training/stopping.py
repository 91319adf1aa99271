"""The stopping test: whether a network has learnt its patterns."""

import math
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, spikes_of
from mresume_cli.engine.compiled.forward import forward_pass, set_input
from mresume_cli.engine.compiled.kernels import RandomStream, inline, kernel
from mresume_cli.engine.distance import answer_of, error_of
from mresume_cli.engine.spikes import Patterns, member
from mresume_cli.engine.training.margin import Metric
from mresume_cli.engine.training.noise import jitter

_ROUNDING = 1e-9  # an error this close to its limit meets it, whatever order it was summed in


class Criterion(NamedTuple):
    order: np.ndarray  # the patterns to present
    jitter: float  # in steps
    max_error: float  # summed over them
    max_wrong: int  # of their answers


@inline
def limits_mistakes(criterion: Criterion) -> bool:
    """Whether the answers matter. They are costly to find, so they are sought only then."""
    return criterion.max_wrong < len(criterion.order)


@inline
def within(criterion: Criterion, error: float, wrong: int) -> bool:
    return error <= criterion.max_error * (1 + _ROUNDING) and wrong <= criterion.max_wrong


@inline
def present(
    net: Circuit, neuron: Any, pattern: np.ndarray, deviation: float, noise: RandomStream
) -> None:
    set_input(net, pattern)
    if deviation > 0:
        jitter(spikes_of(net, 0), deviation, net.steps, noise)
    forward_pass(net, neuron)


@kernel
def passes(
    net: Circuit,
    neuron: Any,
    patterns: Patterns,
    metric: Metric,
    criterion: Criterion,
    noise: RandomStream,
) -> bool:
    """Present the patterns, stopping as soon as the answer is certain to be no.

    Errors and mistakes only add up, so without jitter the order cannot change the answer. Trying
    first the patterns that failed last time just reaches it sooner.
    """
    order, deviation, max_error, _ = criterion
    error, wrong, failures = 0.0, 0, 0
    for place in range(len(order)):
        pattern = order[place]
        label, own_error, mistaken = patterns.labels[pattern], 0.0, False
        present(net, neuron, member(patterns.inputs, pattern), deviation, noise)
        if max_error < math.inf:
            own_error = error_of(metric, net, member(patterns.targets, label), label)
        if limits_mistakes(criterion):
            mistaken = answer_of(metric, net, neuron, patterns.targets) != label
        failed = mistaken or own_error * len(order) > 2 * max_error  # twice its share of the error
        if failed and deviation == 0:  # move it to the front
            order[place], order[failures] = order[failures], pattern
            failures += 1
        error += own_error
        if mistaken:
            wrong += 1
        if not within(criterion, error, wrong):
            return False
    return True
