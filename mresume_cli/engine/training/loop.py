"""The training loop (section 5, "Setup"), which every task shares."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, copy_spikes
from mresume_cli.engine.compiled.kernels import (
    Constants,
    RandomStream,
    as_random_stream,
    constants_of,
    entry_point,
    inline,
    uniform,
)
from mresume_cli.engine.distance import Distance, answer_of, error_of
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.rules.numpy_rules import learn
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.engine.spikes import Patterns, member
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.margin import Margin, Metric, set_targets
from mresume_cli.engine.training.noise import jitter_target, resample
from mresume_cli.engine.training.scaling import Scaling, count_spikes, scale
from mresume_cli.engine.training.step_sizes import with_relative_hidden_rate
from mresume_cli.engine.training.stopping import Criterion, passes, present, within
from mresume_cli.engine.training.validation import BestWeights, set_aside
from mresume_cli.errors import InputError

MAX_ITERATIONS = 10_000_000
MAX_NOISY_PATTERNS = 100_000
# Compiled code cannot be interrupted, so it returns to Python after about this many operations.
_WORK_PER_CALL = 500_000_000


class Training(Settings):
    """How patterns are presented, and when a trial has converged.

    With no test of error or accuracy it runs to the limit, or until `validation` stops it.

    >>> Network([[[[1.0]]]]).train([[[0]]], [[[5]]], training=Training(max_error=None))
    Outcome(converged=False, iterations=2000)
    """

    max_iterations: int = setting(
        2000, "A trial fails after this many passes over its patterns.", ge=1, le=MAX_ITERATIONS
    )
    max_error: float | None = setting(
        0.2, "Convergence needs an error no larger than this; null for no bound.", ge=0
    )
    error_over: Literal["sum", "mean"] = setting(
        "sum", "Whether `max_error` bounds the sum or the mean over the patterns."
    )
    min_accuracy: float = setting(
        0, "Convergence also needs this share classified correctly.", unit="%", ge=0, le=100
    )
    error: Literal["van_rossum", "first_spike", "spike_count"] = setting(
        "van_rossum",
        "The error of a response: the van Rossum D²; half the squared lateness of the first spike "
        "in ms², as in SpikeProp; or half the squared difference in the number of spikes.",
    )
    tau_c: float = setting(
        10.0, "Time constant of the van Rossum distance.", unit="ms", symbol="τ_c", gt=0
    )
    measured: Literal["after", "during"] = setting(
        "after",
        "Take error and accuracy in a pass of their own after each iteration, or during its "
        "presentations, while the weights change.",
    )
    input_jitter: float = setting(
        0, "Standard deviation of the shift of each input spike.", unit="ms", ge=0
    )
    input_resampling: float = setting(
        0,
        "In training, this share of a pattern's spikes is replaced by copies of others of them, so "
        "that chance differences in counts are not learnt.",
        ge=0,
        le=1,
    )
    target_jitter: float = setting(
        0, "Standard deviation of the shift of each target spike.", unit="ms", ge=0
    )
    noisy_patterns: int = setting(
        0,
        "If not 0, `min_accuracy` applies to this many freshly jittered patterns.",
        ge=0,
        le=MAX_NOISY_PATTERNS,
    )
    decay: float | None = setting(
        None,
        "After n iterations the rule's step is divided by 1 + n / decay; null keeps it constant.",
        unit="iterations",
        gt=0,
    )
    margin: float | None = setting(
        None,
        "If set, each class has an output, the first to fire is the answer, and targets ask the "
        "right one to lead by this much. The error is then (1 - lead / margin)², from 0 to 4.",
        unit="ms",
        gt=0,
    )
    validation: float = setting(
        0,
        "If not 0, this share of the training patterns is set aside, and the weights with the "
        "least error on it are kept. Only they are tested for convergence.",
        ge=0,
        lt=1,
    )
    patience: int = setting(
        20,
        "With `validation`: stop when that error has not fallen for this long.",
        unit="iterations",
        ge=1,
    )
    relative_hidden_rate: bool = setting(
        False,
        "Scale ReSuMe's `hidden_rate` once, to suit the number of training patterns, their spike "
        "counts and the initial weights.",
    )

    def metric(self, net: Circuit) -> Metric:
        if self.margin:
            return Margin.of(net, self.margin)
        first_spike_only, count_only = self.error == "first_spike", self.error == "spike_count"
        return Distance(self.tau_c / net.dt, first_spike_only, count_only)

    def criteria(self, net: Circuit, patterns: int) -> tuple[Criterion, Criterion]:
        """For the training patterns, and for noisy copies of them, which may be none."""
        max_error = math.inf if self.max_error is None else float(self.max_error)
        max_error *= patterns if self.error_over == "mean" else 1
        copies = np.arange(self.noisy_patterns) % patterns
        tested = len(copies) or patterns
        max_wrong = tested - math.ceil(tested * self.min_accuracy / 100 - 1e-9)
        return (
            Criterion(np.arange(patterns), 0.0, max_error, patterns if len(copies) else max_wrong),
            Criterion(copies, self.input_jitter / net.dt, math.inf, max_wrong),
        )


class Outcome(NamedTuple):
    converged: bool
    iterations: int

    def __bool__(self) -> bool:
        return self.converged


@inline
def _shuffle(order: np.ndarray, stream: RandomStream) -> None:
    for place in range(len(order) - 1, 0, -1):
        other = int(uniform(stream) * (place + 1))
        order[place], order[other] = order[other], order[place]


# Numba drops the branch that `margin` rules out, if it is an argument of its own.
@inline
def _teach(
    margin: Margin | None, rule: Any, net: Circuit, target: np.ndarray, label: int, step_size: float
) -> None:
    if margin is None:
        learn(rule, net, target, step_size)
    else:
        count = set_targets(margin, net, label)
        if count:
            learn(rule, net, margin.target[:count], step_size)


@entry_point
def _iterate(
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
    first: int,
    last: int,
) -> int:
    """Run iterations `first` to `last`; return the one that converged, or 0."""
    metric = schedule.metric
    for iteration in range(first, last + 1):
        step_size = 1 / (1 + (iteration - 1) / schedule.decay)
        error, wrong = 0.0, 0
        _shuffle(schedule.order, order)
        for pattern in schedule.order:
            given, label = member(patterns.inputs, pattern), patterns.labels[pattern]
            if schedule.resampling > 0:
                resample(given, schedule.given, schedule.resampling, noise)
                given = schedule.given[: len(given)]
            present(net, neuron, given, noisy.jitter, noise)
            target = member(patterns.targets, label)
            if schedule.target_jitter > 0:
                copy_spikes(target, schedule.target)
                target = schedule.target[: len(target)]
                jitter_target(net, target, schedule.target_jitter, schedule.spare, noise)
            if schedule.measure_during:
                error += error_of(metric, net, target, label)
                if clean.max_wrong < len(clean.order):
                    wrong += answer_of(metric, net, neuron, patterns.targets) != label
            _teach(schedule.margin, rule, net, target, label, step_size)
            count_spikes(scaling, net)
            if not scaling.per_iteration:
                scale(scaling, net, np.int64(1))
        if scaling.per_iteration:
            scale(scaling, net, len(schedule.order))

        if schedule.measure_during:
            passed = within(clean, error, wrong)
        else:
            passed = passes(net, neuron, patterns, metric, clean, test_noise)
        if passed and passes(net, neuron, patterns, metric, noisy, test_noise):
            return iteration
    return 0


def run_training(
    net: Circuit,
    neuron: NeuronModel,
    patterns: Patterns,
    learning: LearningRule,
    scaling: Scaling,
    training: Training,
    streams: Streams,
    after_iteration: Callable[[int], None] | None = None,
) -> Outcome:
    """Train `net` in place until it converges, stops improving or reaches the iteration limit."""
    learning.check_neuron(neuron)
    if training.margin and len(patterns.targets.start) - 1 != net.size[-1]:
        raise InputError(f"a margin needs one class for each of the {net.size[-1]} outputs")
    best, model, metric = None, neuron.constants(net.dt), training.metric(net)
    if training.validation:
        patterns, judged = set_aside(patterns, training.validation, streams.validation)
        best = BestWeights(net, model, judged, metric)
    if training.relative_hidden_rate:
        learning = with_relative_hidden_rate(learning, net, patterns)
    count = len(patterns.labels)
    clean, noisy = training.criteria(net, count)
    schedule = constants_of(
        metric=metric,
        margin=metric if training.margin else None,
        measure_during=training.measured == "during" and not best,
        target_jitter=training.target_jitter / net.dt,  # in steps
        resampling=float(training.input_resampling),
        decay=float(training.decay or math.inf),
        order=np.arange(count),
        given=np.empty((patterns.inputs.largest, 2), np.int32),  # room for one resampled input
        target=np.empty((patterns.targets.largest, 2), np.int32),  # and for one jittered target
        spare=np.empty((patterns.targets.largest, 2), np.int32),  # and for sorting that
    )
    rule = learning.for_training(net, neuron, streams)
    how = net, model, rule, scaling.constants(net), patterns
    chance = [as_random_stream(each) for each in (streams.order, streams.noise, streams.test_noise)]
    # No iteration may pass if nothing is tested, or if the weights to test are those kept last.
    tests_answers = training.min_accuracy and not patterns.have_one_target(bool(training.margin))
    has_test = tests_answers or training.max_error is not None
    test = clean if has_test and not best else clean._replace(max_wrong=-1)

    work = (count + training.noisy_patterns) * (net.stride.sum() * net.steps + len(net.weights))
    batch = 1 if after_iteration or best else max(1, _WORK_PER_CALL // int(work))
    for first in range(1, training.max_iterations + 1, batch):
        last = min(first + batch - 1, training.max_iterations)
        converged_at = _iterate(*how, test, noisy, schedule, *chance, first, last)
        if after_iteration:
            after_iteration(last)
        if converged_at:
            return Outcome(True, converged_at)
        if best and best.iterations_without_gain(last) >= training.patience:
            best.restore()
            only_test = schedule._replace(order=np.arange(0))
            return Outcome(bool(_iterate(*how, clean, noisy, only_test, *chance, 1, 1)), last)
    if best:
        best.restore()
    return Outcome(False, training.max_iterations)
