"""`Network`: the engine's interface for Python."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.engine import arguments, limits, responses
from mresume_cli.engine.arguments import as_list, as_span, of_kind, whole
from mresume_cli.engine.compiled.circuit import Circuit, Wiring, weight_views
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.neurons.srm import SRM
from mresume_cli.engine.responses import Responses as Responses
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.rules.resume import ReSuMe
from mresume_cli.engine.spikes import Patterns, Trains, to_patterns, to_spikes, to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.initial_weights import InitialWeights
from mresume_cli.engine.training.loop import Loop, Outcome, Training
from mresume_cli.engine.training.scaling import Scaling
from mresume_cli.engine.training.state import TrainingState
from mresume_cli.engine.training.unused_settings import warn_of_unused
from mresume_cli.engine.wiring import Circuits, wiring_of
from mresume_cli.engine.wiring import Firing as Firing
from mresume_cli.errors import InputError

_NO_TARGET = [np.empty((0, 2), np.int32)]
_ANY_MEASURE = Training()
_CALIBRATE = "calibrate(net, patterns, initial) must then set their scale, which needs patterns"


class Network:
    """A feed-forward network of spiking neurons with delayed sub-connections. Times are in ms.

    Every time is moved to the nearest step. Each parameter is an attribute that may be assigned.

    Parameters
    ----------
    weights : one array `w[pre, sub-connection, post]` per layer after the input; they are copied
    dt, duration : the time grid is 0, dt, ... and stops short of `duration`
    refractory : a neuron may fire again this long after a spike
    delays : one for each sub-connection; 0, 1, ... ms unless given
    neuron : a neuron model; `SRM()` unless given
    firing, spike_lag : as the keys `network.firing` and `network.spike_lag`

    >>> Network([np.ones((3, 2, 5)), np.ones((5, 2, 1))], duration=50)
    <Network 3-5-1, 2 sub-connections, 50 ms>
    """

    def __init__(
        self,
        weights: Sequence[ArrayLike],
        dt: float = 0.1,
        duration: float = 30.0,
        refractory: float = 0.0,
        *,
        delays: ArrayLike | None = None,
        neuron: NeuronModel | None = None,
        firing: Firing = "crossing_or_recovery",
        spike_lag: int = 0,
    ) -> None:
        self._circuits = Circuits()
        self.weights: list[np.ndarray] = weights  # type: ignore[assignment]
        self.dt, self.duration, self.refractory = dt, duration, refractory
        self.delays: Any = range(self.weights[0].shape[1]) if delays is None else delays
        self.neuron = of_kind("neuron", neuron, NeuronModel, SRM())
        self.firing = firing
        self.spike_lag = spike_lag
        self.neuron.constants(self._wiring().dt)  # refuses a step that is too long for it

    def __setattr__(self, name: str, value: Any) -> None:
        """Converts what the constructor or the caller assigns."""
        if name in ("dt", "duration", "refractory"):
            value = as_span(name, value, positive=name == "dt")
        elif name == "delays":
            value = arguments.as_ms(name, value)
        elif name == "weights":
            value = arguments.Weights(value)
            self._overflowed = self.awaits_calibration = False
        super().__setattr__(name, value)

    @classmethod
    def random(
        cls,
        sizes: Sequence[int],
        sub_connections: int = 1,
        weights: InitialWeights | None = None,
        seed: int = 0,
        **options: Any,
    ) -> Self:
        """Make a network with random weights.

        `sizes` are those of its layers, the input first, and each connection has `sub_connections`.
        `weights` says how they are drawn from `seed`. Any `options` go to the constructor.

        >>> Network.random([3, 5, 1], sub_connections=12, dt=0.5).weights[0].shape
        (3, 12, 5)
        """
        sizes = [whole("sizes: each", size, 1) for size in as_list("sizes", sizes, "layer sizes")]
        m = whole("sub_connections", sub_connections, 1)
        if len(sizes) < 2:
            raise InputError(f"sizes must have an input and an output layer, got {sizes}")
        if problems := limits.exceeded(sizes, m, steps=1):
            raise InputError("; ".join(problems))
        initial = of_kind("weights", weights, InitialWeights, InitialWeights())
        if initial.divide_by == "potential":
            raise InputError(f"weights: draw them with divide_by='fan_in'; {_CALIBRATE}")
        network = cls(initial.draw(sizes, m, Streams(arguments.as_seed(seed)).weights), **options)
        network.awaits_calibration = initial.needs_calibration
        return network

    @property
    def sizes(self) -> list[int]:
        """Neurons in each layer, the input first."""
        return [self.weights[0].shape[0], *(w.shape[2] for w in self.weights)]

    @property
    def steps(self) -> int:
        """Points of the time grid."""
        return wiring_of(self).steps

    def __repr__(self) -> str:
        shape = "-".join(map(str, self.sizes))
        return f"<Network {shape}, {len(self.delays)} sub-connections, {self.duration:g} ms>"

    def _wiring(self) -> Wiring:
        # Weights that overflowed in training are a result, which a trial goes on to measure.
        arguments.check_weights(self.weights, finite=not self._overflowed)
        return wiring_of(self)

    def _circuit_for(self, patterns: Patterns) -> AbstractContextManager[Circuit]:
        if not isinstance(patterns, Patterns):
            raise InputError("patterns must be what net.patterns(inputs, targets) returns")
        if self.awaits_calibration:
            raise InputError(
                f"weights: they were drawn for a divide_by that needs patterns; {_CALIBRATE}"
            )
        wiring = self._wiring()
        patterns.check(wiring)
        return self._circuits.lend(wiring, self.weights, patterns.inputs.largest)

    def _on_grid(self, trains: Trains, name: str) -> np.ndarray:
        wiring = self._wiring()
        return to_spikes(trains, wiring.sizes[0], wiring.dt, wiring.steps, name, drop_late=True)

    def _responses(self, inputs: Any, targets: Any, training: Training) -> Iterator[Any]:
        given = Patterns.unlabelled(inputs, targets)
        with self._circuit_for(given) as net:
            neuron = self.neuron.constants(net.dt)
            yield from responses.each_response(net, neuron, given, training.metric(net))

    def simulate(self, input_trains: Trains) -> list[list[np.ndarray]]:
        """Present `input_trains`, a list of spike times for each input neuron.

        The result has the spike times of each neuron, for each layer after the input.

        >>> Network([[[[1.0, 0.1]]]], refractory=30).simulate([[0.0]])
        [[array([2.7]), array([], dtype=float64)]]
        """
        (layers,) = self.propagate([self._on_grid(input_trains, "input")])
        return [to_trains(*layer, self.dt) for layer in zip(layers, self.sizes[1:], strict=True)]

    def potentials(self, pattern: Trains) -> list[np.ndarray]:
        """Present `pattern` as `simulate` does, and record the membrane potentials.

        The result has an array `u[step, neuron]` for each layer after the input. At a step with a
        spike, it holds the potential before the spike resets it.

        >>> print(Network([[[[0.5]]]]).potentials([[0.0]])[0][70].round(3))  # the PSP's peak
        [0.5]
        """
        spikes = self._on_grid(pattern, "pattern")
        with self._circuit_for(Patterns.of([spikes], _NO_TARGET, [0])) as net:
            return responses.potentials(net, self.neuron.constants(net.dt), spikes)

    def propagate(self, patterns: Sequence[np.ndarray]) -> list[list[np.ndarray]]:
        """Simulate each of `patterns`, with all spikes as arrays of (step, neuron) rows.

        The result has, for each pattern, one such array for each layer after the input.

        >>> Network([[[[1.0]]]], refractory=30).propagate([np.array([[0, 0]])])
        [[array([[27,  0]], dtype=int32)]]
        """
        return [layers for _, layers in self._responses(patterns, _NO_TARGET, _ANY_MEASURE)]

    def answer(
        self, inputs: Sequence[np.ndarray], targets: Sequence[np.ndarray], training: Training
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """Classify each of `inputs` among `targets`, by the error or margin that `training` names.

        The result is the class of each input, and its output spikes. Arrays are as in `propagate`.

        >>> early, late = np.array([[0, 0]]), np.array([[200, 0]])
        >>> Network([[[[1.0]]]]).answer([late], [early, late], Training())[0]
        array([1])
        """
        each = self._responses(inputs, targets, of_kind("training", training, Training))
        answers, outputs = zip(*((answer, layers[-1]) for answer, layers in each), strict=True)
        return np.array(answers), list(outputs)

    def patterns(
        self, inputs: Sequence[Trains], targets: Sequence[Trains], labels: ArrayLike | None = None
    ) -> Patterns:
        """Put patterns on the time grid, as `evaluate` and `fit` take them.

        `inputs`, `targets` and `labels` are as in `train`.

        >>> Network([[[[1.0]]]]).patterns([[[0]], [[1]], [[2]]], [[[9]], [[5]], [[9]]]).labels
        array([0, 1, 0])
        """
        return to_patterns(inputs, targets, labels, self._wiring())

    def train(
        self,
        inputs: Sequence[Trains],
        targets: Sequence[Trains],
        labels: ArrayLike | None = None,
        *,
        learning: LearningRule | None = None,
        scaling: Scaling | None = None,
        training: Training | None = None,
        seed: int = 0,
        after_iteration: Callable[[int], None] | None = None,
    ) -> Outcome:
        """Train in place, with the paper's parameters unless others are given.

        Parameters
        ----------
        inputs, targets : lists of patterns, each with one train of spike times per neuron
        labels : each input's class, from 0; `targets` then has one entry per class, not per input
        learning, scaling, training : `ReSuMe()`, `Scaling()` and `Training()` unless given
        seed : fixes the order of the patterns, and any noise
        after_iteration : called with each iteration's number, and the weights up to date

        Returns
        -------
        The named tuple `(converged, iterations)`, which is true if training converged.

        >>> Network.random([2, 5, 1], sub_connections=12).train([[[0], [6]]], [[[16]]]).converged
        True
        """
        patterns = self.patterns(inputs, targets, labels)
        learning = of_kind("learning", learning, LearningRule, ReSuMe())
        scaling = of_kind("scaling", scaling, Scaling, Scaling())
        training = of_kind("training", training, Training, Training())
        warn_of_unused(self.sizes, patterns, learning=learning, scaling=scaling, training=training)
        streams = Streams(arguments.as_seed(seed))
        return self.fit(patterns, learning, scaling, training, streams, after_iteration)

    def fit(
        self,
        patterns: Patterns,
        learning: LearningRule,
        scaling: Scaling,
        training: Training,
        streams: Streams,
        after_iteration: Callable[[int], None] | None = None,
        *,
        trained_for: int | None = None,
        at_pause: Callable[[TrainingState], None] | None = None,
        groups: ArrayLike | None = None,
    ) -> Outcome:
        """Train as `train` does, on `patterns` that are on the time grid already.

        `learning`, `scaling`, `training`, `after_iteration` and the result are as in `train`.
        In place of a seed it takes `streams`, the random streams that a task is given.

        `trained_for` says that the weights are trained already, and how many iterations of
        `training.decay` lie behind them. They are then tested, or validated, before they change.
        `at_pause` is given the training's state before the first presentation, and then several
        times a second, so that it can save that state or put a saved one back.
        `groups` has a number for each pattern, and `training.validation` sets whole groups aside.

        >>> from mresume_cli.engine.streams import Streams
        >>> net, once = Network([[[[1.0]]]]), Training(max_iterations=1)
        >>> net.fit(net.patterns([[[0]]], [[[20]]]), ReSuMe(), Scaling(), once, Streams(0))
        Outcome(converged=False, iterations=1)
        """
        how = (
            of_kind("learning", learning, LearningRule),
            of_kind("scaling", scaling, Scaling),
            of_kind("training", training, Training),
            of_kind("streams", streams, Streams),
        )
        if not (after_iteration is None or callable(after_iteration)):
            raise InputError(f"after_iteration must be a function, got {after_iteration!r:.60}")
        if not (at_pause is None or callable(at_pause)):
            raise InputError(f"at_pause must be a function, got {at_pause!r:.60}")
        if trained_for is not None:
            trained_for = whole("trained_for", trained_for, 0, 2**53)

        if groups is not None:
            groups = arguments.as_numbers("groups", groups)
            if groups.shape != np.shape(getattr(patterns, "labels", ())):
                raise InputError("groups must have one number for each pattern")

        def keep() -> None:
            self._circuits.copy(weight_views(net), self.weights)
            self._overflowed = not all(np.isfinite(w).all() for w in self.weights)

        def report(iteration: int) -> None:
            keep()
            after_iteration(iteration)  # type: ignore[misc]
            arguments.check_weights(self.weights, finite=not self._overflowed)
            self._circuits.copy(self.weights, weight_views(net))

        with self._circuits.training, self._circuit_for(patterns) as net:
            try:
                loop = Loop(net, self.neuron, patterns.copy(), *how, trained_for, groups)
                return loop.run(report if after_iteration else None, at_pause)
            finally:
                keep()

    def evaluate(
        self,
        patterns: Patterns,
        training: Training | None = None,
        *,
        jitter: float = 0.0,
        copies: int | None = None,
        noise: np.random.Generator | None = None,
        classify: bool = True,
    ) -> Responses:
        """Present patterns without learning.

        Parameters
        ----------
        patterns : what `net.patterns` returns
        training : its `error`, `tau_c` and `margin` choose the measure
        jitter, noise : the standard deviation of each input spike's shift, and what draws it
        copies : so many presentations, of the patterns in turn; one of each unless given
        classify : if False, no answers are sought, which is quicker with many targets

        Returns
        -------
        errors : the distance of each response from its target
        answers : the class of the nearest target, -1 for a tie; with a margin, the first to fire
        accuracy : in percent; NaN if all patterns have one target
        spikes_per_neuron : the mean count in each layer after the input

        >>> net = Network([[[[1.0]]]], refractory=30)
        >>> net.evaluate(net.patterns([[[0]], [[10]]], [[[3]], [[13]]])).accuracy
        100.0
        """
        with self._circuit_for(patterns) as net:
            training = of_kind("training", training, Training, Training())
            if training.margin and patterns.labels.max() >= net.size[-1]:
                raise InputError("training: a margin needs an output for each class")
            jitter = as_span("jitter", jitter)
            if noise is None:
                noise = np.random.default_rng(None if jitter else 0)  # fresh entropy is slow to get
            copies = len(patterns.labels) if copies is None else copies
            return responses.summed_responses(
                net,
                self.neuron.constants(net.dt),
                patterns,
                training.metric(net),
                jitter,
                of_kind("noise", noise, np.random.Generator),
                whole("copies", copies, 1, limits.MAX_COPIES),
                of_kind("classify", classify, bool),
            )
