from pathlib import Path

import numpy as np
import pytest

from mresume_cli import load_model
from mresume_cli.engine.spikes import to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.trials import activity
from mresume_cli.trials.trial import prepare


def test_a_spike_is_one_event_in_each_synapse_that_it_reaches(monkeypatch):
    monkeypatch.setattr(activity, "_AT_ONCE", 3)
    sets = ["network.hidden=[5,4]", "network.sub_connections=12"]
    _, config, seed = load_experiment("xor", sets=sets).points[0]
    network, trial_data = prepare(config.task, config, Streams(seed))
    found = activity.activity_of(network, trial_data.train)
    for pattern in range(4):
        given = to_trains(trial_data.train.inputs.at(pattern), 3, network.dt)
        first, second, output = (sum(map(len, layer)) for layer in network.simulate(given))
        assert list(found.spikes[pattern]) == [3, first, second, output]
        assert found.synaptic_events[pattern] == 12 * (3 * 5 + first * 4 + second * 1)
    assert np.all(found.spikes.sum(axis=0) > 0)


def test_train_reports_the_cost_of_the_network_that_it_saves_and_draws_its_weights(mresume):
    ran = mresume("train xor --out m --set training.max_iterations=5 --format csv")
    network = load_model("m").network
    answers = [network.simulate([[a], [b], [0]]) for a in (0, 6) for b in (0, 6)]
    hidden, output = np.mean([[sum(map(len, layer)) for layer in each] for each in answers], axis=0)
    (row,) = ran.rows
    assert float(row["spikes_per_pattern"]) == pytest.approx(hidden + output)
    assert float(row["synaptic_events_per_pattern"]) == pytest.approx(12 * (3 * 5 + hidden))
    assert f"3.0 input, {hidden:.1f} hidden, {output:.1f} output spikes" in ran.err
    assert Path("m/weights.png").stat().st_size and not Path("m/curves.png").exists()
