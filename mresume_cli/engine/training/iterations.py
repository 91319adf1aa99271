"""The compiled part of the training loop: present, learn, scale and test."""

from typing import Any

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, copy_spikes
from mresume_cli.engine.compiled.kernels import (
    Constants,
    RandomStream,
    entry_point,
    inline,
    uniform,
)
from mresume_cli.engine.distance import answer_of, error_of
from mresume_cli.engine.rules.numpy_rules import learn
from mresume_cli.engine.spikes import Patterns, member
from mresume_cli.engine.training.margin import Margin, set_targets
from mresume_cli.engine.training.noise import jitter_target, resample
from mresume_cli.engine.training.scaling import count_spikes, scale
from mresume_cli.engine.training.stopping import Criterion, limits_mistakes, passes, present, within


@inline
def _shuffle(order: np.ndarray, stream: RandomStream) -> None:
    for place in range(len(order) - 1, 0, -1):
        other = int(uniform(stream) * (place + 1))
        order[place], order[other] = order[other], order[place]


@inline
def _teach(
    margin: Margin | None, rule: Any, net: Circuit, target: np.ndarray, label: int, step_size: float
) -> None:
    """Apply the rule, with the pattern's own target or with the one that a margin sets.

    `margin` is an argument of its own, as Numba then compiles only the branch that applies.
    """
    if margin is None:
        learn(rule, net, target, step_size)
    else:
        count = set_targets(margin, net, label)
        if count:
            learn(rule, net, margin.target[:count], step_size)


@entry_point
def iterate(
    net: Circuit,
    neuron: Any,
    rule: Any,
    scaling: Constants,
    patterns: Patterns,
    clean: Criterion,
    noisy: Criterion,
    schedule: Constants,
    order: RandomStream,
    noise: RandomStream,
    test_noise: RandomStream,
    start: int,
    stop: int,
) -> int:
    """Make the training's presentations from `start` up to `stop`, which may fall in an iteration.

    Returns the iteration that converged, or 0.
    """
    metric, count = schedule.metric, len(schedule.order)
    while start < stop:
        finished, first = divmod(start, count)
        last = min(first + stop - start, count)
        step_size = 1 / (1 + (schedule.earlier_iterations + finished) / schedule.decay)
        if first == 0:
            _shuffle(schedule.order, order)
            schedule.error[0], schedule.wrong[0] = 0.0, 0
        for pattern in schedule.order[first:last]:
            given, label = member(patterns.inputs, pattern), patterns.labels[pattern]
            if schedule.resampling > 0:
                resample(given, schedule.given, schedule.resampling, noise)
                given = schedule.given[: len(given)]
            present(net, neuron, given, schedule.input_jitter, noise)
            target = member(patterns.targets, label)
            if schedule.target_jitter > 0:
                copy_spikes(target, schedule.target)
                target = schedule.target[: len(target)]
                jitter_target(net, target, schedule.target_jitter, schedule.spare, noise)
            if schedule.measure_during:
                schedule.error[0] += error_of(metric, net, target, label)
                if limits_mistakes(clean):
                    answer = answer_of(metric, net, neuron, patterns.targets)
                    if answer != label:
                        schedule.wrong[0] += 1
            _teach(schedule.margin, rule, net, target, label, step_size)
            count_spikes(scaling, net)
            if not scaling.per_iteration:
                scale(scaling, net, np.int64(1))
        if last < count:  # `stop` fell inside this iteration
            return 0
        start += last - first
        if scaling.per_iteration:
            scale(scaling, net, count)

        if schedule.tests_each_iteration:
            if schedule.measure_during:
                passed = within(clean, schedule.error[0], schedule.wrong[0])
            else:
                passed = passes(net, neuron, patterns, metric, clean, test_noise)
            if passed and passes(net, neuron, patterns, metric, noisy, test_noise):
                return finished + 1
    return 0
