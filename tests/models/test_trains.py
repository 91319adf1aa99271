"""Spike patterns on their way to and from Python callers."""

from pathlib import Path

import neo
import pandas as pd
import pytest

from mresume_cli import read_spikes
from mresume_cli.models.trains import as_spike_set


def listed(samples):
    return [[train.tolist() for train in sample] for sample in samples]


def test_read_spikes_gives_target_trains_on_request(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.txt").write_text("1.5 2.5 9\n4.5\n")
    Path("out.txt").write_text("7.5 12.5 20\n\n30.5\n")
    Path("both.csv").write_text("input,target,label\nin.txt,out.txt,a\n")
    Path("labels.csv").write_text("input,label\nin.txt,a\n")
    X, Y = read_spikes("both.csv", targets=True)
    assert (listed(X), listed(Y)) == ([[[1.5, 2.5, 9], [4.5]]], [[[7.5, 12.5, 20], [], [30.5]]])
    assert read_spikes("both.csv")[1].tolist() == ["a"]
    with pytest.raises(ValueError, match="no target trains"):
        read_spikes("labels.csv", targets=True)


@pytest.mark.parametrize(
    "hold",
    [list, iter, lambda s: {1: s[1], 0: s[0]}, lambda s: pd.Series({1: s[1], 0: s[0]})],
    ids=["list", "iterator", "dict", "series"],
)
def test_neo_trains_count_from_their_start_however_they_are_held(hold):
    trains = [neo.SpikeTrain(t, units="s", t_start=5, t_stop=6) for t in ([5.09], [5.01, 5.02])]
    data = as_spike_set([hold(trains)], targets=[hold(trains)])
    for events in (*data.inputs, *data.targets):
        assert (events.neurons.tolist(), events.times.tolist()) == ([0, 1, 1], [90, 10, 20])


def test_each_sample_needs_a_target():
    with pytest.raises(ValueError, match="2 samples, but there are 1 targets"):
        as_spike_set([[[1]], [[2]]], targets=[[[3]]])
