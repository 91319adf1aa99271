"""One trial in detail: its learning curve, and its spikes and potentials before and after."""

import hashlib
import math
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import NEURON, Patterns, to_times, to_trains
from mresume_cli.tasks.contract import Task, Trial, TrialData
from mresume_cli.tasks.parts.precise_timing import HELD_OUT, responses_to, scores_of
from mresume_cli.tasks.parts.trial_settings import TrialSettings
from mresume_cli.trials.trial import run_trial

_RASTER_PATTERNS = 4
_RASTER_NEURONS = 100  # of each layer
_TRAINS = 200  # outputs times patterns, unless one pattern has more
_POTENTIAL_NEURONS = 4  # of the output
_POTENTIAL_POINTS = 300
_HISTORY_BYTES = 256 * 2**20
_SAVED_HISTORY_BYTES = 8 * 2**20  # so that a checkpoint stays cheap


class _WeightHistory:
    """The weights of every iteration; or of every 2nd, 4th and so on, if those would not fit."""

    def __init__(self) -> None:
        self._kept: dict[int, list[np.ndarray]] = {}
        self._every = 1

    def note(self, iteration: int, weights: list[np.ndarray]) -> None:
        if iteration % self._every != 0:
            return
        self._kept[iteration] = [layer.copy() for layer in weights]
        if len(self._kept) * sum(layer.nbytes for layer in weights) > _HISTORY_BYTES:
            self._every *= 2
            self._kept = {n: kept for n, kept in self._kept.items() if n % self._every == 0}

    def distance(self, iteration: int, final: list[np.ndarray]) -> float | None:
        if iteration not in self._kept:
            return None
        layers = zip(self._kept[iteration], final, strict=True)
        with np.errstate(all="ignore"):  # the trial's `trouble` tells of an overflow
            distance = np.sqrt(sum(((then - end) ** 2).sum() for then, end in layers))
        return float(distance) if np.isfinite(distance) else None

    def state(self) -> dict[str, Any]:
        """An even sample of the history. Iteration 0 is left out, as every training notes it."""
        later = [n for n in self._kept if n]
        room = _SAVED_HISTORY_BYTES // sum(layer.nbytes for layer in self._kept[0])
        chosen = []
        if room and later:
            chosen = later[:: math.ceil(len(later) / room)]
        layers = zip(*(self._kept[n] for n in chosen), strict=True)
        return {"every": self._every, "iterations": chosen, "layers": list(map(np.stack, layers))}

    def restore(self, state: dict[str, Any]) -> None:
        saved = zip(state["iterations"], zip(*state["layers"], strict=True), strict=True)
        self._kept |= {iteration: list(layers) for iteration, layers in saved}
        self._every = int(state["every"])


def _digest(weights: list[np.ndarray]) -> str:
    return hashlib.sha256(b"".join(layer.tobytes() for layer in weights)).hexdigest()[:16]


class Tracer:
    """Observes a trial, and then gives its trace. `tick` is told each iteration and its score."""

    def __init__(self, tick: Callable[[int, str], object] | None = None) -> None:
        self._tick = tick
        self._errors: list[float] = []
        self._correlations: dict[int, float] = {}
        self._held_out: dict[int, float] = {}  # C on the testing set, in the same iterations
        # A hash of each iteration's weights, to find the one that validation went back to.
        self._digests: list[str] = []
        self._history = _WeightHistory()
        self._before: list[dict[str, Any]] = []
        self._trains: dict[str, list[list[float]]] = {}

    def observe(self, trial: Trial, iteration: int) -> None:
        network, trial_data = trial.network, trial.trial_data
        has_trains = trial_data.target_trains is not None
        validated = bool(trial.settings.training.validation)
        responses = trial.evaluate(trial_data.train, classify=not has_trains)
        self._errors.append(float(responses.errors.sum()))
        self._history.note(iteration, network.weights)
        if validated:
            self._digests.append(_digest(network.weights))
        progress = f"{responses.accuracy:.1f}% of the training set"
        if has_trains:
            # C is taken ever more rarely, as it changes less. With validation it is taken in every
            # iteration, as the weights of the last are gone when training ends.
            if validated or iteration % (1 + iteration // 20) == 0:
                scores = scores_of(network, trial_data.train, trial_data)
                self._correlations[iteration] = scores.correlation
                if trial_data.test:
                    scores = scores_of(network, trial_data.test, trial_data)
                    self._held_out[iteration] = scores.correlation
            progress = f"C = {next(reversed(self._correlations.values())):.3f}"
        if iteration == 0:
            self._before = _responses(network, trial_data.train)
            if has_trains:
                self._trains["before"], self._trains["target"] = _trains(network, trial_data)
        elif self._tick:
            self._tick(iteration, progress)

    def state(self) -> dict[str, Any]:
        """What the iterations so far have added, for a checkpoint."""
        return {
            "errors": np.array(self._errors),
            "correlations": self._correlations,
            "held_out": self._held_out,
            "digests": np.array(self._digests, "S16"),
            "history": self._history.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on from a `state`, once iteration 0 has been observed."""
        errors, correlations = state["errors"].tolist(), dict(state["correlations"])
        digests, held_out = state["digests"].astype(str).tolist(), dict(state["held_out"])
        self._history.restore(state["history"])
        self._errors, self._correlations, self._digests = errors, correlations, digests
        self._held_out = held_out

    def trace(self, trial: Trial) -> dict[str, Any]:
        """The trace of the trial, once it has ended."""
        network, iterations = trial.network, range(len(self._errors))
        trace: dict[str, Any] = {
            "error": self._errors,
            "weight_distance": [self._history.distance(n, network.weights) for n in iterations],
            "duration": network.duration,
            "sizes": [min(size, _RASTER_NEURONS) for size in network.sizes],
            "threshold": network.neuron.threshold,
            "potential_step": _steps_per_point(network) * network.dt,
            "before": self._before,
            "after": _responses(network, trial.trial_data.train),
        }
        if self._digests:  # even if the history was thinned
            iteration_of = {digest: n for n, digest in enumerate(self._digests)}
            trace["weight_distance"][iteration_of[_digest(network.weights)]] = 0.0
        if self._held_out:
            held_out = {iterations[-1]: trial.record[HELD_OUT.name]} | self._held_out
            trace[HELD_OUT.name] = [held_out.get(n) for n in iterations]
        if self._trains:
            correlations = {iterations[-1]: trial.record["correlation"]} | self._correlations
            trace["correlation"] = [correlations.get(n) for n in iterations]
            after, _ = _trains(network, trial.trial_data)
            trace["trains"] = self._trains | {"after": after, "outputs": network.sizes[-1]}
        return trace


def run_traced_trial(
    task: Task, settings: TrialSettings, seed: int, index: int
) -> tuple[Trial, dict[str, Any]]:
    """The trial that `run_trial` gives, and its trace."""
    tracer = Tracer()
    trial = run_trial(task, settings, seed, index, tracer.observe)
    return trial, tracer.trace(trial)


def _trains(network: Network, trial_data: TrialData) -> list[list[list[float]]]:
    """What the first patterns' outputs fired, and their targets: a list of times for each."""
    patterns = max(_TRAINS // network.sizes[-1], 1)
    responses = islice(responses_to(network, trial_data.train, trial_data), patterns)
    sides = zip(*responses, strict=True)
    return [[train.tolist() for pattern in side for train in pattern] for side in sides]


def _steps_per_point(network: Network) -> int:
    return math.ceil(network.steps / _POTENTIAL_POINTS)


def _potentials(network: Network, pattern: np.ndarray) -> list[list[float | None]]:
    """The potentials as [output][point]. A point is its steps' highest, so no crossing is lost."""
    u = network.potentials(to_trains(pattern, network.sizes[0], network.dt))[-1]
    starts = range(0, len(u), _steps_per_point(network))
    points = np.maximum.reduceat(u[:, :_POTENTIAL_NEURONS], starts).T
    return [[float(f"{v:.4g}") if np.isfinite(v) else None for v in each] for each in points]


def _responses(network: Network, patterns: Patterns) -> list[dict[str, Any]]:
    """Responses to a few patterns, of different classes if possible. A spike is [ms, neuron]."""

    def listed(spikes: np.ndarray) -> list[list[float]]:
        steps, neurons = spikes[spikes[:, NEURON] < _RASTER_NEURONS].T
        return np.column_stack([to_times(steps, network.dt), neurons]).tolist()

    chosen = np.arange(len(patterns.labels))
    if len(chosen) > _RASTER_PATTERNS:
        chosen = np.unique(patterns.labels, return_index=True)[1][:_RASTER_PATTERNS]
    inputs = [patterns.inputs.at(int(index)) for index in chosen]
    return [
        {
            "layers": [listed(spikes) for spikes in (given, *layers)],
            "target": listed(patterns.targets.at(patterns.labels[index])),
            "potential": _potentials(network, given),
        }
        for index, given, layers in zip(chosen, inputs, network.propagate(inputs), strict=True)
    ]
