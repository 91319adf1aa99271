import numpy as np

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
