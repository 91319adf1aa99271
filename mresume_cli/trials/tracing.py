"""One trial in detail: its learning curve, and its spikes and potentials before and after."""

import hashlib
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import Patterns, to_times, to_trains
from mresume_cli.tasks.contract import Task, Trial, TrialData
from mresume_cli.tasks.parts.precise_timing import responses_to, scores_of
from mresume_cli.tasks.parts.trial_settings import TrialSettings
from mresume_cli.trials.trial import run_trial

_RASTER_PATTERNS = 4
_RASTER_NEURONS = 100  # of each layer
_TRAINS = 200  # outputs times patterns, unless one pattern has more
_POTENTIAL_NEURONS = 4  # of the output
_POTENTIAL_POINTS = 300
_HISTORY_BYTES = 256 * 2**20


class _WeightHistory:
    """The weights of every iteration; or of every 2nd, 4th and so on, if those would not fit."""

    def __init__(self) -> None:
        self._kept: dict[int, list[np.ndarray]] = {}
        self._every = 1

    def note(self, iteration: int, weights: list[np.ndarray]) -> None:
        if iteration % self._every:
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


def _digest(weights: list[np.ndarray]) -> str:
    return hashlib.sha256(b"".join(layer.tobytes() for layer in weights)).hexdigest()[:16]


def run_traced_trial(
    task: Task,
    settings: TrialSettings,
    seed: int,
    index: int,
    tick: Callable[[str], object] | None = None,
) -> tuple[Trial, dict[str, Any]]:
    """The trial that `run_trial` gives, and its trace. `tick` is told of each iteration."""
    errors: list[float] = []
    correlations: dict[int, float] = {}
    before: list[dict[str, Any]] = []
    trains: dict[str, list[list[float]]] = {}
    history = _WeightHistory()
    # Validation goes back to the weights of some earlier iteration. These say which, and C is then
    # taken in every iteration, as the weights of the last are gone when training ends.
    validated = bool(settings.training.validation)
    iteration_of: dict[str, int] = {}  # by the digest of its weights

    def observe(trial: Trial, iteration: int) -> None:
        network, trial_data = trial.network, trial.trial_data
        has_trains = trial_data.target_trains is not None
        responses = trial.evaluate(trial_data.train, classify=not has_trains)
        errors.append(float(responses.errors.sum()))
        history.note(iteration, network.weights)
        if validated:
            iteration_of[_digest(network.weights)] = iteration
        progress = f"{responses.accuracy:.1f}% of the training set"
        if has_trains:
            # Otherwise ever more rarely, as it changes less.
            if validated or iteration % (1 + iteration // 20) == 0:
                scores = scores_of(network, trial_data.train, trial_data)
                correlations[iteration] = scores.correlation
            progress = f"C = {correlations[max(correlations)]:.3f}"
        if iteration == 0:
            before.extend(_responses(network, trial_data.train))
            if has_trains:
                trains["before"], trains["target"] = _trains(network, trial_data)
        elif tick:
            tick(progress)

    trial = run_trial(task, settings, seed, index, observe)
    network = trial.network
    trace: dict[str, Any] = {
        "error": errors,
        "weight_distance": [history.distance(n, network.weights) for n in range(len(errors))],
        "duration": network.duration,
        "sizes": [min(size, _RASTER_NEURONS) for size in network.sizes],
        "threshold": network.neuron.threshold,
        "potential_step": _steps_per_point(network) * network.dt,
        "before": before,
        "after": _responses(network, trial.trial_data.train),
    }
    if validated:  # even if the history was thinned
        trace["weight_distance"][iteration_of[_digest(network.weights)]] = 0.0
    if trains:
        correlations.setdefault(len(errors) - 1, trial.record["correlation"])
        trace["correlation"] = [correlations.get(n) for n in range(len(errors))]
        trains["after"], _ = _trains(network, trial.trial_data)
        trace["trains"] = trains | {"outputs": network.sizes[-1]}
    return trial, trace


def _trains(network: Network, trial_data: TrialData) -> list[list[list[float]]]:
    """What the first patterns' outputs fired, and their targets: a list of times for each."""
    patterns = max(_TRAINS // network.sizes[-1], 1)
    responses = islice(responses_to(network, trial_data.train, trial_data), patterns)
    sides = zip(*responses, strict=True)
    return [[train.tolist() for pattern in side for train in pattern] for side in sides]


def _steps_per_point(network: Network) -> int:
    return -(-network.steps // _POTENTIAL_POINTS)


def _potentials(network: Network, pattern: np.ndarray) -> list[list[float | None]]:
    """[output][point]. A point is the highest of its steps, so that no crossing is lost."""
    u = network.potentials(to_trains(pattern, network.sizes[0], network.dt))[-1]
    starts = range(0, len(u), _steps_per_point(network))
    points = np.maximum.reduceat(u[:, :_POTENTIAL_NEURONS], starts).T
    return [[float(f"{v:.4g}") if np.isfinite(v) else None for v in each] for each in points]


def _responses(network: Network, patterns: Patterns) -> list[dict[str, Any]]:
    """To a few patterns, of different classes as far as possible. A spike is [time, neuron]."""

    def listed(spikes: np.ndarray) -> list[list[float]]:
        steps, neurons = spikes[spikes[:, 1] < _RASTER_NEURONS].T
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
