"""`Network`: the engine as Python sees it."""

from collections.abc import Callable, Sequence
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
from mresume_cli.engine.training.loop import Outcome, Training, run_training
from mresume_cli.engine.training.scaling import Scaling
from mresume_cli.engine.wiring import Circuits, wiring_of
from mresume_cli.engine.wiring import Firing as Firing
from mresume_cli.errors import InputError

_NO_TARGET = [np.empty((0, 2), np.int32)]


class Network:
    """A feed-forward network of spiking neurons with delayed sub-connections. Times are in ms.

    `weights` holds one array `w[pre, sub-connection, post]` per layer after the input. They are
    copied; `net.weights` has the current values, which may be edited or replaced. `delays` default
    to 0, 1, ... ms. Every time is moved to the nearest step of the grid 0, dt, ... < duration.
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
        self.weights = weights
        self.dt, self.duration = as_span("dt", dt, positive=True), as_span("duration", duration)
        self.refractory = as_span("refractory", refractory)
        m = self._weights[0].shape[1]
        self.delays = arguments.as_times(range(m) if delays is None else delays, "delays")
        self.neuron = of_kind("neuron", neuron, NeuronModel, SRM())
        self.firing = firing
        self.spike_lag = spike_lag
        self.neuron.constants(self._wiring().dt)  # refuses a step that is too long for it

    @classmethod
    def random(
        cls,
        sizes: Sequence[int],
        sub_connections: int = 1,
        weights: InitialWeights | None = None,
        seed: int = 0,
        **options: Any,
    ) -> Self:
        """A network with layers of `sizes`, input first. `options` go to the constructor."""
        sizes = [whole("sizes: each", size, 1) for size in as_list("sizes", sizes, "layer sizes")]
        m = whole("sub_connections", sub_connections, 1)
        if len(sizes) < 2:
            raise InputError(f"sizes must have an input and an output layer, got {sizes}")
        if problems := limits.exceeded(sizes, m, steps=1):
            raise InputError("; ".join(problems))
        initial = of_kind("weights", weights, InitialWeights, InitialWeights())
        return cls(initial.draw(sizes, m, Streams(arguments.as_seed(seed)).weights), **options)

    @property
    def weights(self) -> list[np.ndarray]:
        return self._weights

    @weights.setter
    def weights(self, weights: Sequence[ArrayLike]) -> None:
        self._weights, self._overflowed = arguments.Weights(weights), False

    @property
    def sizes(self) -> list[int]:
        """Neurons in each layer, the input first."""
        return [self.weights[0].shape[0], *(w.shape[2] for w in self.weights)]

    @property
    def steps(self) -> int:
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
        wiring = self._wiring()
        patterns.check(wiring)
        return self._circuits.lend(wiring, self.weights, patterns.inputs.largest)

    def _on_grid(self, trains: Trains, name: str) -> np.ndarray:
        wiring = self._wiring()
        return to_spikes(trains, wiring.sizes[0], wiring.dt, wiring.steps, name, drop_late=True)

    def simulate(self, input_trains: Trains) -> list[list[np.ndarray]]:
        """For each layer after the input, the spike times of each of its neurons."""
        (layers,) = self.propagate([self._on_grid(input_trains, "input")])
        dt, sizes = as_span("dt", self.dt), self.sizes[1:]
        return [to_trains(spikes, size, dt) for spikes, size in zip(layers, sizes, strict=True)]

    def potentials(self, pattern: Trains) -> list[np.ndarray]:
        """For each layer after the input, `u[step, neuron]`, before that step's own spike."""
        spikes = self._on_grid(pattern, "pattern")
        with self._circuit_for(Patterns.of([spikes], _NO_TARGET, [0])) as net:
            return responses.potentials(net, self.neuron.constants(net.dt), spikes)

    def propagate(self, patterns: Sequence[np.ndarray]) -> list[list[np.ndarray]]:
        """`simulate` for several patterns, on arrays of (step, neuron) rows that fit the net."""
        given = Patterns.unlabelled(patterns, _NO_TARGET)
        with self._circuit_for(given) as net:
            scoring = self.neuron.constants(net.dt), given, Training().metric(net)
            return [layers for _, layers in responses.each_response(net, *scoring)]

    def answer(
        self, inputs: Sequence[np.ndarray], targets: Sequence[np.ndarray], training: Training
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """The class given to each input, and the output's spikes. Arrays are as in `propagate`."""
        given = Patterns.unlabelled(inputs, targets)
        with self._circuit_for(given) as net:
            metric = of_kind("training", training, Training).metric(net)
            each = responses.each_response(net, self.neuron.constants(net.dt), given, metric)
            answers, outputs = zip(*((answer, layers[-1]) for answer, layers in each), strict=True)
        return np.array(answers), list(outputs)

    def patterns(
        self, inputs: Sequence[Trains], targets: Sequence[Trains], labels: ArrayLike | None = None
    ) -> Patterns:
        """Put patterns on the grid, for `fit` and `evaluate`. The arguments are as in `train`."""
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

        `targets` has one entry per input, or one per class if `labels` gives each input's class.
        `after_iteration(n)` is called after each iteration, with the weights up to date.
        """
        return self.fit(
            self.patterns(inputs, targets, labels),
            of_kind("learning", learning, LearningRule, ReSuMe()),
            of_kind("scaling", scaling, Scaling, Scaling()),
            of_kind("training", training, Training, Training()),
            Streams(arguments.as_seed(seed)),
            after_iteration,
        )

    def fit(
        self,
        patterns: Patterns,
        learning: LearningRule,
        scaling: Scaling,
        training: Training,
        streams: Streams,
        after_iteration: Callable[[int], None] | None = None,
    ) -> Outcome:
        """`train`, for patterns that are already on the grid."""
        how = (
            of_kind("learning", learning, LearningRule),
            of_kind("scaling", scaling, Scaling),
            of_kind("training", training, Training),
            of_kind("streams", streams, Streams),
        )
        if not (after_iteration is None or callable(after_iteration)):
            raise InputError(f"after_iteration must be a function, got {after_iteration!r:.60}")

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
                observer = report if after_iteration else None
                return run_training(net, self.neuron, patterns.copy(), *how, observer)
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
    ) -> Responses:
        """Present each pattern, or `copies` of them in turn, with input `jitter` in ms."""
        with self._circuit_for(patterns) as net:
            jitter = as_span("jitter", jitter)
            fresh = None if noise else np.random.default_rng(None if jitter else 0)
            copies = len(patterns.labels) if copies is None else copies
            return responses.summed_responses(
                net,
                self.neuron.constants(net.dt),
                patterns,
                of_kind("training", training, Training, Training()).metric(net),
                jitter,
                of_kind("noise", noise, np.random.Generator, fresh),
                whole("copies", copies, 1, limits.MAX_COPIES),
            )
