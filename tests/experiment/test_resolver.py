"""A task, a rule and the user's keys give the same settings by every route."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from mresume_cli import Filt, ReSuMe, SpikeProp, Training, read_spikes, register
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.engine.neurons.srm import SRM
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.presets import PRESETS
from mresume_cli.experiment.schema import flat_values
from mresume_cli.models.source import load_for_training
from mresume_cli.models.trains import as_spike_set

FILES = {"features": "table.csv", "labelled spikes": "spikes.csv", "target trains": "list.csv"}
RULES = {"resume": ReSuMe, "spikeprop": SpikeProp, "filt": Filt}


def write_trains(path, times):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.sort(times), "%.1f")


@pytest.fixture(autouse=True)
def data(mresume):
    rng, labels = np.random.default_rng(0), np.arange(12) % 2
    pd.DataFrame({"x": rng.random(12), "label": labels}).to_csv("table.csv", index=False)
    rows = [(n, i, rng.uniform(0, 300), labels[n]) for n in range(12) for i in range(9)]
    columns = ["pattern", "neuron", "time_ms", "label"]
    pd.DataFrame(rows, columns=columns).to_csv("spikes.csv", index=False)
    for n in range(2):
        write_trains(f"in{n}.txt", rng.uniform(0, 60, (5, 3)))
        write_trains(f"out{n}.txt", rng.uniform(10, 60, (2, 3)))
    Path("list.csv").write_text("input,target\nin0.txt,out0.txt\nin1.txt,out1.txt\n")
    with sharing_reads():
        yield


def rows_of(config, settings=None, **options):
    points = load_experiment(config, settings=settings, **options).points
    return [flat_values(point.config) for point in points]


def values(config, settings=None, **options):
    return rows_of(config, settings, **options)[0]


def heir_of(parent, tag="rule"):
    body = {"__annotations__": {tag: str}, tag: "heir", "__module__": __name__}
    return register(type("Heir", (parent,), body))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_route_gives_the_same_settings(preset, rule):
    file = FILES[PRESETS[preset]]
    keys = {"task.file": file, "learning.rule": rule}
    if "fixed" in preset:
        keys["training.margin"] = None
    if "margin" in preset:
        keys["training.margin"] = 96
    task = "table" if file == "table.csv" else "spikes"
    Path("bare.yaml").write_text(yaml.safe_dump({"task.name": task} | keys))
    expected = values("bare.yaml")

    Path("extending.yaml").write_text(yaml.safe_dump({"extends": preset} | keys))
    sets = [f"{key}={json.dumps(value)}" for key, value in keys.items()]
    assert values("extending.yaml") == expected
    assert values(preset, sets=sets) == expected
    assert values(preset, keys | {"learning.rule": RULES[rule]()}) == expected
    del keys["learning.rule"]
    assert values(preset, keys, vary={"learning.rule": [rule]}) == expected
    trained = load_for_training(file, sets[1:], None).points[0].config
    assert flat_values(trained) == expected | {"trials": 1}
    heir = values(preset, keys | {"learning.rule": heir_of(RULES[rule])})
    assert heir == expected | {"learning.rule": "heir"}


def test_a_rule_gets_its_own_preset_whichever_is_named():
    found = values("spike_targets", {"task.file": "list.csv", "learning.rule": "filt"})
    assert (found["learning.rate"], found["network.hidden"]) == (0.05, [128])
    assert found["training.max_error"] == 0.03  # 0.005 for each of six target spikes
    assert values("spike_targets", {"task.file": "spikes.csv"})["training.error"] == "spike_count"


def test_data_in_memory_get_the_settings_of_their_file():
    inputs, targets = read_spikes("list.csv")[0], read_spikes("list.csv", targets=True)[1]
    found = values("spikes", data=as_spike_set(inputs, targets=targets))
    assert found == values("spikes", {"task.file": "list.csv"}) | {"task.file": "X"}
    with pytest.raises(InputError, match=r"task\.stop is for reading a file"):
        values("spikes", {"task.stop": 5}, data=as_spike_set(inputs, targets=targets))


@pytest.mark.parametrize("preset", PRESETS)
def test_setting_a_key_to_its_value_changes_nothing(preset, caplog):
    given = {"task.file": FILES[PRESETS[preset]]}
    usual = values(preset, given)
    asking = ("task.", "network.", "neuron.", "weights.", "training.")
    stated = {key: value for key, value in usual.items() if key.startswith(asking)}
    # One at a time for the two presets that a key can turn to fixed targets; else all at once.
    is_turned = preset in ("table", "spikes_margin")
    changes = [{key: stated[key]} for key in stated] if is_turned else []
    del stated["training.margin"]
    for change in [*changes, stated]:
        assert values(preset, given | change) == usual, change
    assert "fixed targets" not in caplog.text


@pytest.mark.parametrize(
    "key",
    ["neuron.model=lif", "task.outputs=single", "task.first_target=9", "network.refractory=2"],
)
def test_the_advice_on_fixed_targets_works(mresume, key):
    command = f"run table --set task.file=table.csv --set {key} --dry-run"
    warning = mresume(command).err.splitlines()[-1]
    assert "table_fixed" in warning
    (advice,) = [word.rstrip(".") for word in warning.split() if "=" in word]
    followed = mresume(command, "--set", advice)
    assert (followed.code, "Warning" in followed.err) == (0, False)


@pytest.mark.parametrize("config", ["xor", "tuned/xor", "timing/few_inputs", "timing/capacity"])
@pytest.mark.parametrize("rule", ["resume", "filt"])
def test_a_subclass_has_its_parents_values_in_bundled_configs(config, rule):
    heir_of(RULES[rule])
    parent, heir = rows_of(config, vary=[f"learning.rule={rule},heir"])
    assert heir == parent | {"learning.rule": "heir"}


def test_an_empty_subclass_repeats_the_trials_of_xor(mresume):
    heir_of(ReSuMe)
    command = "sweep xor --vary learning.rule=resume,heir --trials 2 --format csv"
    parent, heir = mresume(command, "--set=learning.a_minus=0.6").rows
    assert heir == parent | {"learning.rule": "heir"} and float(heir["iterations_mean"]) > 0


def test_a_field_that_a_subclass_declares_keeps_its_default():
    class Slow(ReSuMe):
        rule: str = "slow"
        rate: float = 1.0

    found = values("timing/few_inputs", {"learning": Slow})
    assert (found["learning.rate"], found["learning.tau_plus"]) == (1, 4)


def test_a_subclass_of_the_neuron_keeps_the_margin():
    heir = heir_of(SRM, "model")
    usual = values("table", {"task.file": "table.csv"})
    found = values("table", {"task.file": "table.csv", "neuron": heir})
    assert found == usual | {"neuron.model": "heir"}


def test_a_given_test_part_sets_nothing():
    found = []
    for name, stretch in (("a", 1), ("b", 1.6)):
        rng = np.random.default_rng(1)
        for n in range(12):
            part, factor = ("test", stretch) if n > 7 else ("train", 1)
            write_trains(f"{name}/{part}/{n % 2}/{n}.txt", factor * rng.uniform(0, 100, (6, 5)))
        found.append(values("spikes", {"task.file": name}) | {"task.file": ""})
    assert found[0] == found[1]


def test_the_dry_run_says_whose_each_value_is(mresume):
    command = "sweep spikes --set task.file=spikes.csv --set neuron.tau=400 --dry-run"
    command += " --vary learning.rule=resume,filt"
    shown, as_json = mresume(command).out, json.loads(mresume(command, "--format=json").out)
    keys = ["neuron.tau", "network.hidden", "network.dt", "network.duration", "seed"]
    sources = [as_json["sources"][key] for key in keys]
    assert sources == ["user", "preset", "fitted", "fitted", "default"]
    lines = {" ".join(line.split()) for line in shown.splitlines()}
    assert {"tau: 400.0 # yours", "dt: 3.0 # fitted to the data"} <= lines
    assert "learning.rate: 0.03 # preset spikes_filt" in lines
    assert yaml.safe_load(shown)["config"] == as_json["config"]


def test_same_network_shares_all_but_what_is_varied():
    def network(row):
        shared = ("network.", "neuron.", "weights.", "training.max_iterations", "task.fields")
        return {key: value for key, value in row.items() if key.startswith(shared)}

    vary = {"task.patterns": [10, 60], "learning.rule": ["resume", "filt"]}
    own = rows_of("timing/many", vary=vary)
    same = rows_of("timing/many", {"same_network": True}, vary=vary)
    assert [row["network.hidden"] for row in own] == [[384], [128], [608], [192]]
    assert [network(row) for row in same] == [network(own[0])] * 4
    assert [row["learning.rate"] for row in same] == [16, 0.05, 16, 0.05]

    keys = {"task.file": "table.csv", "same_network": True}
    first, second = rows_of("table", keys, vary={"learning.rule": ["resume", "spikeprop"]})
    assert network(first) == network(second)

    variants = "variants: {small: {network.hidden: 9}, usual: {learning.rule: filt}}"
    Path("v.yaml").write_text(f"extends: timing/many\nsame_network: true\n{variants}")
    small, usual = rows_of("v.yaml")
    assert network(usual) == network(small) | {"network.hidden": [128]}


def test_with_same_network_each_neuron_model_follows_its_first_row():
    vary = {"neuron.model": ["lif", "srm"], "learning.rule": ["resume", "filt"]}
    keys = {"task.file": "spikes.csv", "training.margin": None}
    own = rows_of("spikes", keys, vary=vary)
    same = rows_of("spikes", keys | {"same_network": True}, vary=vary)
    assert [row["neuron.tau"] for row in own[2:]] == [15, 24]
    assert [row["neuron.tau"] for row in same[2:]] == [15, 15]


def test_a_shared_window_that_is_too_short_is_refused_with_cures():
    keys, spans = {"same_network": True}, [100, 300]
    with pytest.raises(InputError, match=r"longest patterns first, or set network\.duration"):
        rows_of("timing/many", keys, vary={"task.span": spans})
    reordered = rows_of("timing/many", keys, vary={"task.span": spans[::-1]})
    given = rows_of("timing/many", keys | {"network.duration": 320}, vary={"task.span": spans})
    assert {row["network.duration"] for row in reordered + given} == {320}


def test_a_saved_models_values_lie_between_the_preset_and_the_user():
    model = {"network": {"hidden": [7], "dt": 1}, "learning": {"rule": "resume", "rate": 3}}
    found = values("timing/many", {"network.dt": 0.25}, model_settings=model)
    keys = ["network.hidden", "network.dt", "learning.rate", "neuron.tau"]
    assert [found[key] for key in keys] == [[7], 0.25, 3, 3]
    found = values("timing/many", {"learning.rule": "filt"}, model_settings=model)
    assert [found[key] for key in keys] == [[7], 1, 0.05, 3]
    assert values("xor", model_settings=model)["network.hidden"] == [7]


def test_python_values_mean_what_flags_do():
    settings = {
        "network": {"hidden": np.array([3, 4])},
        "learning": ReSuMe(a_minus=0.25),
        "training": Training(max_error=None),
        "neuron.tau": np.timedelta64(6000, "us"),
    }
    sets = ["network.hidden=[3,4]", "learning.a_minus=0.25", "training.max_error=null"]
    vary = {"seed": range(2), "learning.a_plus": np.array([1, 2]), "neuron.tau_r": "2*neuron.tau"}
    flags = ["seed=0,1", "learning.a_plus=1,2", "neuron.tau_r=2*neuron.tau"]
    expected = rows_of("xor", sets=[*sets, "neuron.tau=6"], vary=flags)
    assert rows_of("xor", settings, vary=vary) == expected


def test_objects_of_one_class_are_told_apart():
    vary = {"learning.rule": ["filt", Filt(rate=0.5)]}
    points = load_experiment("timing/many", vary=vary).points
    assert [point.swept["learning.rule"] for point in points] == ["filt", "filt(rate=0.5)"]
    assert [point.config.learning.rate for point in points] == [0.05, 0.5]


class Nameless(ReSuMe):
    pass


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"settings": ["seed=1"]}, "must be a dict"),
        ({"settings": {"learning.aplus": 1}}, "did you mean learning.a_plus"),
        ({"settings": {"neuron": Filt()}}, "neuron: cannot be a Filt"),
        ({"settings": {"learning": Filt(rate=1), "learning.rate": 2}}, "given twice"),
        ({"settings": {"learning": Nameless()}}, "give it another"),
        ({"settings": {"network.dt": object()}}, "network.dt: must be a number"),
        ({"vary": "seed=1,2"}, "must be a dict"),
        ({"vary": {"seed": []}}, "no values"),
        ({"vary": {"seed": range(10**12)}}, "over the limit"),
    ],
)
def test_bad_python_settings_name_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        load_experiment("xor", **options)
