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


def run_trial(
    task: Task,
    settings: TrialSettings,
    seed: int,
    index: int,
    observer: Observer | None = None,
) -> Trial:
    streams = Streams(seed, index)
    network, trial_data = prepare(task, settings, streams)
    record: dict[str, Any] = {}
    trial = Trial(record, network, trial_data, settings, streams)
    measured = dict(task.measure_untrained(trial))
    if trial_data.target_trains:
        measured[UNTRAINED.name] = scores_of(network, trial_data.train, trial_data).correlation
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
        measured |= scores_of(network, trial_data.train, trial_data)._asdict()
        if trial_data.test:
            measured[HELD_OUT.name] = scores_of(network, trial_data.test, trial_data).correlation
    record |= task.checked(measured, taken=record)
    return trial
