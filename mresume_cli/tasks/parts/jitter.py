"""How a trained network does when its input spikes are shifted at random: `task.test_jitters`."""

import math
from collections.abc import Iterator

import numpy as np

from mresume_cli.engine.spikes import STEP, Patterns, SpikeSets, in_time_order, to_trains
from mresume_cli.tasks.contract import Measure, Task, Trial
from mresume_cli.tasks.parts.precise_timing import scores_of

_FEWEST_PRESENTATIONS = 100  # so that a task of few patterns is not judged by few draws


def jitter_measure(jitter: float, score: str = "accuracy") -> str:
    return f"{score}_at_{jitter:g}ms"


def jittered(
    spikes: np.ndarray, deviation: float, steps: int, stream: np.random.Generator
) -> np.ndarray:
    """A copy with each spike moved by `deviation` steps or so, but not out of the window."""
    moved = spikes.copy()
    shifted = spikes[:, STEP] + deviation * stream.standard_normal(len(spikes))
    moved[:, STEP] = np.floor(shifted.clip(0, steps - 1) + 0.5)
    return in_time_order(moved)


def _jitters_left_by(task: Task) -> list[float]:
    """Those that the task does not measure in a way of its own."""
    own = {measure.name for measure in task.measures()}
    return [ms for ms in dict.fromkeys(task.test_jitters) if jitter_measure(ms) not in own]


def _has_timed_targets(task: Task) -> bool:
    """With class labels the targets are only a means, and C would say nothing."""
    return task.needs() == "target trains" or not (task.needs() or task.has_classes())


def jitter_measures(task: Task) -> Iterator[Measure]:
    has_trains, as_in_the_paper = task.needs() == "target trains", task.needs() is None
    for ms in _jitters_left_by(task):
        if _has_timed_targets(task):
            yield Measure(jitter_measure(ms, "correlation"), f"C at {ms:g} ms", as_in_the_paper)
        heading = f"Accuracy at {ms:g} ms [%]" if task.has_classes() or not has_trains else ""
        yield Measure(jitter_measure(ms), heading, as_in_the_paper)


def _noisy_copies(trial: Trial, jitter: float) -> Patterns:
    """Of the held-out patterns, or else of those that were learnt; equally many of each."""
    patterns, network = trial.trial_data.test or trial.trial_data.train, trial.network
    count = len(patterns.labels)
    chosen = np.tile(np.arange(count), math.ceil(_FEWEST_PRESENTATIONS / count))
    noise = jitter / network.dt, network.steps, trial.streams.measurement
    inputs = [jittered(patterns.inputs.at(index), *noise) for index in chosen]
    return patterns._replace(inputs=SpikeSets.of(inputs), labels=patterns.labels[chosen])


def _correlation(trial: Trial, noisy: Patterns) -> float:
    network, trial_data = trial.network, trial.trial_data
    if not trial_data.target_trains:  # the paper's tasks have theirs only on the grid
        targets = map(noisy.targets.at, range(len(noisy.targets.start) - 1))
        trains = [to_trains(target, network.sizes[-1], network.dt) for target in targets]
        trial_data = trial_data._replace(target_trains=trains)
    return scores_of(network, noisy, trial_data).correlation


def measure_jitters(task: Task, trial: Trial) -> dict[str, float]:
    measured = {}
    for ms in _jitters_left_by(task):
        noisy = _noisy_copies(trial, ms)
        if _has_timed_targets(task):
            measured[jitter_measure(ms, "correlation")] = _correlation(trial, noisy)
        measured[jitter_measure(ms)] = trial.evaluate(noisy).accuracy
    return measured
