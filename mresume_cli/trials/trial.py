"""One trial: draw the patterns and the network, train, measure."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Task, Trial, TrialData
from mresume_cli.tasks.parts.jitter import measure_jitters
from mresume_cli.tasks.parts.precise_timing import trained_timing, untrained_timing
from mresume_cli.tasks.parts.trial_settings import TrialSettings
from mresume_cli.trials.choosing import Scorer, choose, score_each
from mresume_cli.trials.diagnosis import diagnose

# Called with 0 before training, and then with the number of each iteration that has ended.
Observer: TypeAlias = Callable[[Trial, int], None]


def prepare(task: Task, settings: TrialSettings, streams: Streams) -> tuple[Network, TrialData]:
    trial_data = task.trial_data(settings, streams)
    return settings.initial_network(*task.sizes(), trial_data.train, streams), trial_data


def start_trial(
    task: Task, settings: TrialSettings, seed: int, index: int, scorer: Scorer = score_each
) -> Trial:
    """The trial's patterns and its untrained network. Its settings are those that it chose."""
    streams = Streams(seed, index)
    trial_data = task.trial_data(settings, streams)
    record: dict[str, Any] = {}
    if settings.candidates():
        settings, record = choose(task, settings, trial_data, streams, scorer)
    network = settings.initial_network(*task.sizes(), trial_data.train, streams)
    return Trial(record, network, trial_data, settings, streams)


def finish_trial(
    task: Task, trial: Trial, observer: Observer | None = None, **fit_options: Any
) -> Trial:
    """Train the trial's network, and fill in its record. `fit_options` go to `Network.fit`."""
    record, network, trial_data, settings, streams = trial
    measured = dict(task.measure_untrained(trial))
    supplied = untrained_timing(network, trial_data)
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
        groups=trial_data.groups,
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
    supplied |= trained_timing(network, trial_data) | measure_jitters(task, trial)
    measured = task.checked(measured, taken=record, supplied=supplied)
    record |= {name: value for name, value in supplied.items() if not np.isnan(value)}
    record |= measured  # a plug-in's own measure of the same name wins
    return trial


def run_trial(
    task: Task, settings: TrialSettings, seed: int, index: int, observer: Observer | None = None
) -> Trial:
    return finish_trial(task, start_trial(task, settings, seed, index), observer)
