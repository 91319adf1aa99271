"""One trial: draw the patterns and the network, train, measure."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.calibration import calibrate
from mresume_cli.tasks.contract import Task, Trial, TrialData
from mresume_cli.tasks.parts.precise_timing import HELD_OUT, UNTRAINED, scores_of
from mresume_cli.tasks.parts.trial_settings import TrialSettings
from mresume_cli.trials.diagnosis import diagnose

# Called with 0 before training, and then with the number of each iteration that has ended.
Observer: TypeAlias = Callable[[Trial, int], None]


def prepare(task: Task, settings: TrialSettings, streams: Streams) -> tuple[Network, TrialData]:
    trial_data = task.trial_data(settings, streams)
    network = settings.random_network(*task.sizes(), streams.weights)
    if settings.weights.needs_calibration:
        calibrate(network, trial_data.train, settings.weights)
    return network, trial_data


def start_trial(task: Task, settings: TrialSettings, seed: int, index: int) -> Trial:
    """The trial's patterns and its untrained network."""
    streams = Streams(seed, index)
    network, trial_data = prepare(task, settings, streams)
    return Trial({}, network, trial_data, settings, streams)


def finish_trial(
    task: Task, trial: Trial, observer: Observer | None = None, **fit_options: Any
) -> Trial:
    """Train the trial's network, and fill in its record. `fit_options` go to `Network.fit`."""
    record, network, trial_data, settings, streams = trial
    measured = dict(task.measure_untrained(trial))
    timing: dict[str, float] = {}
    if trial_data.target_trains:
        timing[UNTRAINED.name] = scores_of(network, trial_data.train, trial_data).correlation
    after_iteration = partial(observer, trial) if observer else None
    if after_iteration:
        after_iteration(0)
    outcome = network.fit(
        trial_data.train,
        settings.learning,
        settings.scaling,
        settings.training,
        streams,
        after_iteration,
        **fit_options,
    )
    final = trial.evaluate(trial_data.train, classify=False)
    *hidden, output = final.spikes_per_neuron
    record |= {
        "converged": outcome.converged,
        "iterations": outcome.iterations,
        "mean_error": float(final.errors.mean()),
        "output_spikes": float(output),
    }
    if hidden:
        record["hidden_spikes"] = float(np.mean(hidden))
    if not outcome.converged and (trouble := diagnose(network, trial_data.train, final)):
        record["trouble"] = trouble
    measured |= task.measure(trial)
    if trial_data.target_trains:
        timing |= scores_of(network, trial_data.train, trial_data)._asdict()
        if trial_data.test:
            timing[HELD_OUT.name] = scores_of(network, trial_data.test, trial_data).correlation
    measured = task.checked(measured, taken=record, supplied=timing)
    record |= {name: value for name, value in timing.items() if not np.isnan(value)}
    record |= measured  # a plug-in's own measure of the same name wins
    return trial


def run_trial(
    task: Task, settings: TrialSettings, seed: int, index: int, observer: Observer | None = None
) -> Trial:
    return finish_trial(task, start_trial(task, settings, seed, index), observer)
