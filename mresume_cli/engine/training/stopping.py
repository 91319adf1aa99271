"""The stopping test: whether a network has learnt its patterns."""

from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, output_spikes, spikes_of
from mresume_cli.engine.compiled.forward import forward_pass, set_input
from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.distance import Metric, distance, nearest_target
from mresume_cli.engine.spikes import Patterns, SpikeSets, member
from mresume_cli.engine.training.margin import Margin, shortfall, winner
from mresume_cli.engine.training.noise import jitter

_ROUNDING = 1e-9  # an error this close to its limit meets it, whatever order it was summed in


class Criterion(NamedTuple):
    metric: Metric
    max_error: float  # summed over the patterns
    max_wrong: int  # among the noisy patterns if there are any, else the training patterns
    noisy_patterns: int
    jitter: float  # in steps
    suspects: np.ndarray  # the patterns, those that failed lately first


@inline
def within(error: float, limit: float) -> bool:
    return error <= limit * (1 + _ROUNDING)


@inline
def present(
    net: Circuit, neuron: Any, pattern: np.ndarray, deviation: float, noise: np.random.BitGenerator
) -> None:
    set_input(net, pattern)
    if deviation > 0:
        jitter(spikes_of(net, 0), deviation, net.steps, noise)
    forward_pass(net, neuron)


# Numba drops the branch that `margin` rules out, if it is an argument of its own.
@inline
def error_of(
    margin: Margin | None, metric: Metric, net: Circuit, target: np.ndarray, label: int
) -> float:
    if margin is not None:
        return shortfall(margin, net, label)
    return distance(metric, output_spikes(net), target)


@inline
def answer_of(
    margin: Margin | None, metric: Metric, net: Circuit, neuron: Any, targets: SpikeSets
) -> int:
    if margin is not None:
        return winner(margin, net, neuron)
    return nearest_target(metric, output_spikes(net), targets)


@inline
def counts_clean_mistakes(criterion: Criterion, patterns: Patterns) -> bool:
    return criterion.noisy_patterns == 0 and criterion.max_wrong < len(patterns.labels)


@inline
def passes_clean_test(
    net: Circuit,
    neuron: Any,
    patterns: Patterns,
    criterion: Criterion,
    noise: np.random.BitGenerator,
) -> bool:
    """Test the training patterns, stopping as soon as the answer is certain to be no.

    Errors and mistakes only add up, so the order cannot change the answer. Trying first the
    patterns that failed last time just reaches it sooner.
    """
    suspects, metric = criterion.suspects, criterion.metric
    classifies = counts_clean_mistakes(criterion, patterns)
    error, wrong, failures = 0.0, 0, 0
    for place in range(len(suspects)):
        pattern = suspects[place]
        label = patterns.labels[pattern]
        present(net, neuron, member(patterns.inputs, pattern), 0.0, noise)
        own_error = error_of(metric.margin, metric, net, member(patterns.targets, label), label)
        mistaken = (
            classifies and answer_of(metric.margin, metric, net, neuron, patterns.targets) != label
        )
        if mistaken or own_error * len(suspects) > 2 * criterion.max_error:
            suspects[place], suspects[failures] = suspects[failures], pattern
            failures += 1
        error += own_error
        wrong += mistaken
        if wrong > criterion.max_wrong or not within(error, criterion.max_error):
            return False
    return True


@inline
def passes_noisy_test(
    net: Circuit,
    neuron: Any,
    patterns: Patterns,
    criterion: Criterion,
    noise: np.random.BitGenerator,
) -> bool:
    """Classify fresh noisy copies of the patterns in turn, until too many are wrong."""
    metric, wrong = criterion.metric, 0
    for copy in range(criterion.noisy_patterns):
        pattern = copy % len(patterns.labels)
        present(net, neuron, member(patterns.inputs, pattern), criterion.jitter, noise)
        answer = answer_of(metric.margin, metric, net, neuron, patterns.targets)
        wrong += answer != patterns.labels[pattern]
        if wrong > criterion.max_wrong:
            return False
    return True
