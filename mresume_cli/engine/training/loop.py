"""The training loop (section 5, "Setup"), which every task shares."""

import math
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.compiled.kernels import as_random_stream, constants_of
from mresume_cli.engine.compiled.synapses import per_neuron
from mresume_cli.engine.conditions import NO_HIDDEN_LEARNING, WITH_A_MARGIN, other_than
from mresume_cli.engine.distance import Distance
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.responses import summed_responses
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.counts import Counts
from mresume_cli.engine.training.iterations import iterate
from mresume_cli.engine.training.margin import Margin, Metric
from mresume_cli.engine.training.scaling import Scaling
from mresume_cli.engine.training.state import Layout, TrainingState, carried_arrays
from mresume_cli.engine.training.step_sizes import with_relative_hidden_rate
from mresume_cli.engine.training.stopping import Criterion, limits_mistakes, within
from mresume_cli.engine.training.validation import BestWeights, set_aside
from mresume_cli.errors import InputError

MAX_ITERATIONS = 10_000_000
MAX_NOISY_PATTERNS = 100_000
# Compiled code cannot be interrupted, so it returns to Python after about this many operations.
_WORK_PER_CALL = 500_000_000
_SECONDS_BETWEEN_PAUSES = 0.2


class Training(Settings):
    """How patterns are presented, and when a trial has converged.

    With no test of error or accuracy it runs to the limit, or until `validation` stops it.

    >>> Network([[[[1.0]]]]).train([[[0]]], [[[5]]], training=Training(max_error=None))
    Outcome(converged=False, iterations=2000)
    """

    max_iterations: int = setting(
        2000,
        "Training stops after this many iterations, even if it has not converged. An iteration "
        "presents every training pattern once.",
        ge=1,
        le=MAX_ITERATIONS,
    )
    max_error: float | None = setting(
        0.2, "A trial converges only if its error is no larger than this; null sets no bound.", ge=0
    )
    error_over: Literal["sum", "mean"] = setting(
        "sum",
        "Whether `max_error` bounds the sum or the mean of the patterns' errors.",
        unused_if={"training.max_error": None},
    )
    min_accuracy: float = setting(
        0,
        "A trial converges only if it classifies at least this share of its training patterns "
        "correctly.",
        unit="%",
        ge=0,
        le=100,
    )
    error: Literal["van_rossum", "first_spike", "spike_count"] = setting(
        "van_rossum",
        "How the error of a response is measured. `van_rossum` is the squared van Rossum distance "
        "D² from the target. `first_spike` is half the squared lateness of the first spike in "
        "ms², as in SpikeProp. `spike_count` is half the squared difference in the number of "
        "spikes.",
        unused_if=WITH_A_MARGIN,
    )
    tau_c: float = setting(
        10.0,
        "Time constant of the van Rossum distance.",
        unit="ms",
        symbol="τ_c",
        gt=0,
        unused_if=other_than("training.error", "van_rossum") | WITH_A_MARGIN,
    )
    measured: Literal["after", "during"] = setting(
        "after",
        "When error and accuracy are measured: in a pass of their own after each iteration, or "
        "during its presentations, while the weights change.",
        unused_if=other_than("training.validation", 0),
    )
    input_jitter: float = setting(
        0,
        "In training, each input spike is moved at random, with this standard deviation.",
        unit="ms",
        ge=0,
    )
    input_resampling: float = setting(
        0,
        "In training, this share of a pattern's spikes is replaced by copies of its other spikes, "
        "so that chance differences in counts are not learnt.",
        ge=0,
        le=1,
    )
    target_jitter: float = setting(
        0,
        "In training, each target spike is moved at random, with this standard deviation.",
        unit="ms",
        ge=0,
        unused_if=WITH_A_MARGIN,
    )
    noisy_patterns: int = setting(
        0,
        "If not 0, `min_accuracy` is tested on this many freshly jittered copies of the training "
        "patterns.",
        ge=0,
        le=MAX_NOISY_PATTERNS,
        unused_if={"training.min_accuracy": 0},
    )
    decay: float | None = setting(
        None,
        "After n iterations the rule's step is divided by 1 + n / decay; null keeps it constant.",
        unit="iterations",
        gt=0,
    )
    margin: float | None = setting(
        None,
        "If set, each class has an output, and the first to fire is the answer. The targets ask "
        "the right output to lead the others by this much. The error is then (1 - lead / "
        "margin)², from 0 to 4.",
        unit="ms",
        gt=0,
    )
    validation: float = setting(
        0,
        "If not 0, this share of the training patterns is set aside, and the weights with the "
        "least error on those patterns are kept. Only the kept weights are tested for "
        "convergence.",
        ge=0,
        lt=1,
    )
    patience: int = setting(
        20,
        "With `validation`, training stops when the error on the patterns that were set aside has "
        "not fallen for this long.",
        unit="iterations",
        ge=1,
        unused_if={"training.validation": 0},
    )
    relative_hidden_rate: bool = setting(
        False,
        "Scale ReSuMe's `hidden_rate` once, to suit the number of training patterns, their spike "
        "counts and the initial weights.",
        unused_if=NO_HIDDEN_LEARNING
        | {"learning.rule": lambda settings: not settings.learning.has_relative_hidden_rate},
    )
    break_ties: bool = setting(
        False,
        "With `error: spike_count`, let the outputs' mean potentials decide between classes whose "
        "targets are equally near. Otherwise a tie gives no answer, which counts as wrong.",
        unused_if=other_than("training.error", "spike_count") | WITH_A_MARGIN,
    )

    def metric(self, net: Circuit) -> Metric:
        if self.margin:
            return Margin.of(net, self.margin)
        first_spike_only, count_only = self.error == "first_spike", self.error == "spike_count"
        distance = Distance(self.tau_c / net.dt, first_spike_only, count_only)
        if count_only and self.break_ties:
            return Counts(distance, per_neuron(net, net.steps))
        return distance

    def criteria(self, net: Circuit, patterns: int) -> tuple[Criterion, Criterion]:
        """The tests of convergence: on the training patterns, and on noisy copies of them.

        The error is always that of the patterns. The accuracy is that of the copies, if any.
        """
        max_error = math.inf if self.max_error is None else float(self.max_error)
        if self.error_over == "mean":
            max_error *= patterns
        clean = Criterion(
            order=np.arange(patterns),
            jitter=0.0,
            max_error=max_error,
            max_wrong=patterns if self.noisy_patterns else self._mistakes_allowed(patterns),
        )
        noisy = Criterion(
            order=np.arange(self.noisy_patterns) % patterns,
            jitter=self.input_jitter / net.dt,
            max_error=math.inf,
            max_wrong=self._mistakes_allowed(self.noisy_patterns),
        )
        return clean, noisy

    def _mistakes_allowed(self, presentations: int) -> int:
        must_be_right = math.ceil(presentations * self.min_accuracy / 100 - 1e-9)
        return presentations - must_be_right


class Outcome(NamedTuple):
    converged: bool
    iterations: int

    def __bool__(self) -> bool:
        return self.converged


class Loop:
    """The training of `net`, in place. `Network.fit` describes the arguments."""

    def __init__(
        self,
        net: Circuit,
        neuron: NeuronModel,
        patterns: Patterns,
        learning: LearningRule,
        scaling: Scaling,
        training: Training,
        streams: Streams,
        trained_for: int | None = None,
        groups: np.ndarray | None = None,
    ) -> None:
        learning.check_neuron(neuron)
        if training.margin and len(patterns.targets.start) - 1 != net.size[-1]:
            raise InputError(f"a margin needs one class for each of the {net.size[-1]} outputs")
        self._net, self._training, self._streams = net, training, streams
        self._neuron, metric = neuron.constants(net.dt), training.metric(net)
        self._was_trained = trained_for is not None
        self._best = None
        if training.validation:
            patterns, judged = set_aside(patterns, training.validation, streams.validation, groups)
            self._best = BestWeights(net, self._neuron, judged, metric)
        if training.relative_hidden_rate:
            learning = with_relative_hidden_rate(learning, net, patterns)
        self._patterns, self._learning = patterns, learning
        self._rule = learning.for_training(net, neuron, streams)
        self._scaling = scaling.constants(net)
        self._clean, self._noisy = training.criteria(net, len(patterns.labels))
        self._presentations = np.zeros(1, np.int64)

        margin = bool(training.margin)
        tests_answers = training.min_accuracy > 0 and not patterns.have_one_target(margin)
        has_test = tests_answers or training.max_error is not None
        self._schedule = constants_of(
            metric=metric,
            margin=metric if margin else None,
            # With validation, only the weights that are kept at the end are tested.
            tests_each_iteration=has_test and not self._best,
            measure_during=training.measured == "during" and not self._best,
            input_jitter=training.input_jitter / net.dt,  # in steps
            target_jitter=training.target_jitter / net.dt,
            resampling=float(training.input_resampling),
            decay=float(training.decay or math.inf),
            earlier_iterations=trained_for or 0,
            order=np.arange(len(patterns.labels)),
            error=np.zeros(1),  # of this iteration so far, if it is measured during it
            wrong=np.zeros(1, np.int64),
            given=np.empty((patterns.inputs.largest, 2), np.int32),  # room for one resampled input
            target=np.empty((patterns.targets.largest, 2), np.int32),  # and for one jittered target
            spare=np.empty((patterns.targets.largest, 2), np.int32),  # and for sorting that
        )

    def run(
        self,
        after_iteration: Callable[[int], None] | None = None,
        at_pause: Callable[[TrainingState], None] | None = None,
    ) -> Outcome:
        """Train until the network converges, stops improving or reaches the iteration limit."""
        best, training, count = self._best, self._training, len(self._patterns.labels)
        if self._was_trained:
            if best:
                best.judge(iteration=0)
            elif self._schedule.tests_each_iteration and self._passes():
                return Outcome(True, 0)

        # Each call of the compiled loop makes `stretch` presentations, and `longest` at most.
        # A rule may take any time, so a training that pauses starts with one, and then doubles
        # the stretch for as long as the calls are quick.
        longest = count if after_iteration or best else self._presentations_per_call()
        stretch = 1 if at_pause else longest
        limit = training.max_iterations * count
        state = self._state() if at_pause else None
        while self._presentations[0] < limit:
            if at_pause and state:
                at_pause(state)
            began, start = time.monotonic(), int(self._presentations[0])
            iteration_start = start - start % count
            stop = min(start + stretch, iteration_start + longest, limit)
            converged_at = self._iterate(start, stop)
            if time.monotonic() - began < _SECONDS_BETWEEN_PAUSES:
                stretch = min(2 * stretch, longest)
            iteration, into_next = divmod(stop, count)
            if into_next and not converged_at:
                continue
            if after_iteration:
                after_iteration(iteration)
            if converged_at:
                return Outcome(True, converged_at)
            if best:
                best.judge(iteration)
                if iteration - best.improved_at >= training.patience:
                    best.restore()
                    return Outcome(self._passes(), iteration)
        if best:
            best.restore()
        return Outcome(False, training.max_iterations)

    def _presentations_per_call(self) -> int:
        net, count = self._net, len(self._patterns.labels)
        work_of_one = int(net.stride.sum() * net.steps + len(net.weights))
        iterations = _WORK_PER_CALL // (work_of_one * (count + self._training.noisy_patterns))
        return max(iterations, 1) * count

    def _iterate(self, start: int, stop: int) -> int:
        """Make the presentations from `start` to `stop`. The iteration that converged, or 0."""
        converged_at: int = iterate(
            self._net,
            self._neuron,
            self._rule,
            self._scaling,
            self._patterns,
            self._clean,
            self._noisy,
            self._schedule,
            as_random_stream(self._streams.order),
            as_random_stream(self._streams.noise),
            as_random_stream(self._streams.test_noise),
            start,
            stop,
        )
        self._presentations[0] = stop
        return converged_at

    def _passes(self) -> bool:
        """Whether the network passes the stopping test now, outside an iteration."""
        if not self._meets(self._clean, jitter=0.0):
            return False
        if not self._training.noisy_patterns:
            return True
        return self._meets(self._noisy, self._training.input_jitter)

    def _meets(self, criterion: Criterion, jitter: float) -> bool:
        copies = len(criterion.order)
        responses = summed_responses(
            self._net,
            self._neuron,
            self._patterns,
            self._schedule.metric,
            jitter,
            self._streams.test_noise,
            copies,
            classify=limits_mistakes.py_func(criterion),
        )
        wrong = np.count_nonzero(responses.answers != np.resize(self._patterns.labels, copies))
        return bool(within.py_func(criterion, math.fsum(responses.errors), wrong))

    def _state(self) -> TrainingState:
        arrays = {
            "presentations": self._presentations,
            "weights": self._net.weights,
            "order": self._schedule.order,
            "error": self._schedule.error,
            "wrong": self._schedule.wrong,
            "test_order": self._clean.order,
            "noisy_test_order": self._noisy.order,
            "scaling_counts": self._scaling.counts,
            **carried_arrays(self._learning, self._rule),
            **(self._best.arrays() if self._best else {}),
        }
        drawn_from = "order", "noise", "test_noise", "learning"
        generators = {name: getattr(self._streams, name) for name in drawn_from}
        rule = self._rule.instance if self._learning.is_in_numpy() else None
        count = len(self._patterns.labels)
        return TrainingState(arrays, generators, rule, count, Layout.of(self._net))
