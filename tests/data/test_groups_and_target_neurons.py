"""The column of groups, and neurons of a recording as the targets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.loading import load_as_trained, load_spikes, load_table
from mresume_cli.errors import InputError
from tests.data.lab import LABELS, SESSION, SPIKES, TRAINS, TRIALS, trains_of
from tests.data.random_recordings import patterns_of

GROUPS = [*"aaaabbbbcccc"]
CUT = {"trial_table": "trials.csv", "stop": 120}


@pytest.fixture(autouse=True)
def files(write):
    write("session.csv", SESSION.to_csv(index=False))
    write("trials.csv", TRIALS.set_axis(["onset_s", "cue"], axis=1).assign(who=GROUPS).to_csv())
    spikes = SPIKES.assign(who=np.array(GROUPS)[SPIKES.trial])
    write("spikes.csv", spikes.to_csv(index=False))
    renumbered = spikes.assign(trial=SPIKES.trial % 4)
    write("by_session.csv", renumbered.rename(columns={"who": "session"}).to_csv(index=False))
    write("renumbered.csv", renumbered.to_csv(index=False))
    lists = spikes.groupby("trial").agg({"time_ms": list, "unit": list})
    lists.assign(label=LABELS, who=GROUPS).to_parquet("lists.parquet", index=False)
    texts = ("".join(" ".join(map(str, train)) + "\n" for train in each) for each in TRAINS)
    names = [write(f"set/{LABELS[n]}/{n}.txt", text) for n, text in enumerate(texts)]
    pd.DataFrame({"input": names, "label": LABELS, "who": GROUPS}).to_csv("list.csv", index=False)


@pytest.mark.parametrize(
    ("path", "keys"),
    [
        ("session.csv", CUT),
        ("spikes.csv", {}),
        ("by_session.csv", {"group": "session"}),
        ("lists.parquet", {}),
        ("list.csv", {}),
    ],
)
def test_groups_of_spikes(path, keys):
    keys = {"group": "who"} | keys
    data = load_spikes(path, SpikeKeys(**keys))
    assert (trains_of(data), data.labels, data.groups) == (TRAINS, LABELS, GROUPS)
    assert keys["group"] not in " ".join(data.summary.omissions())
    again = load_as_trained(Path(path), data.recipe, {}, [])
    assert (trains_of(again), again.labels, again.groups) == (TRAINS, LABELS, None)
    assert load_as_trained(Path(path), data.recipe, {"group": keys["group"]}, []).groups == GROUPS


@pytest.mark.parametrize(
    ("path", "keys", "message"),
    [
        ("spikes.csv", {"group": "whom"}, r"no column 'whom' \(task.group\)"),
        ("spikes.csv", {"group": "unit"}, "this pattern has the group '0' in row 2"),
        ("renumbered.csv", {"group": "who"}, "'who' tells apart.*task.pattern"),
        ("set", {"group": "who"}, "task.group.*no such table"),
        ("spikes.csv", {"target_neurons": "7"}, "no neuron 7.*there are 0 to 3"),
        ("spikes.csv", {"target_neurons": ["1", "1"]}, "1 is listed twice"),
        ("spikes.csv", {"target_neurons": [*"0123"]}, "leaves no input"),
    ],
)
def test_wrong_groups_and_target_neurons_are_named(path, keys, message):
    with pytest.raises(InputError, match=message):
        load_spikes(path, SpikeKeys(**keys))


def test_the_group_is_neither_a_feature_nor_the_class(write):
    frame = pd.DataFrame({"x": np.arange(12) % 5 / 2, "kind": LABELS, "day": np.arange(12) // 4})
    data = load_table(write("t.csv", frame.to_csv(index=False)), TableKeys(group="day"))
    assert (data.recipe.inputs, data.labels, data.groups) == (1, LABELS, [*"000011112222"])
    write("new.csv", frame[["x"]].to_csv(index=False))
    again = load_as_trained(Path("new.csv"), data.recipe, {}, LABELS)
    assert again.values.tolist() == data.values.tolist()


@pytest.mark.parametrize(
    ("path", "keys"), [("session.csv", CUT), ("spikes.csv", {}), ("list.csv", {})]
)
def test_neurons_of_the_recording_as_targets(path, keys):
    trained = load_spikes(path, SpikeKeys(target_neurons=["2", "0"], **keys))
    assert (trained.recipe.ids, trained.recipe.targets.ids) == (("1", "3"), ("2", "0"))
    for data in (trained, load_as_trained(Path(path), trained.recipe, {}, [])):
        assert trains_of(data) == [[each[1], each[3]] for each in TRAINS]
        wanted = [{"2": each[2], "0": each[0]} for each in TRAINS]
        assert patterns_of(data.targets, data.recipe.targets) == wanted
        assert (data.labels, data.target_neurons) == (None, 2)


def test_a_new_recording_need_not_have_the_target_neurons(write):
    recipe = load_spikes("spikes.csv", SpikeKeys(target_neurons="2")).recipe
    write("new.csv", SPIKES[SPIKES.unit != 2].to_csv(index=False))
    data = load_as_trained(Path("new.csv"), recipe, {}, [])
    assert (trains_of(data), data.targets) == ([[a, b, d] for a, b, _, d in TRAINS], None)
    with pytest.raises(InputError, match="cannot be changed"):
        load_as_trained(Path("new.csv"), recipe, {"target_neurons": "1"}, [])
    write("list.csv", "input,target\nset/left/0.txt,set/left/2.txt\n")
    with pytest.raises(InputError, match="names files of targets"):
        load_spikes("list.csv", SpikeKeys(target_neurons="2"))
