"""One long recording, cut by a table of trials."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from mresume_cli import read_spikes
from mresume_cli.data.spikes.windows import spikes_between
from mresume_cli.errors import InputError
from tests.data import lab
from tests.data.lab import LABELS, ONSETS, SESSION, TRAINS, TRIALS, WINDOW, trains_of

BRIEF = "--out model --set training.max_iterations=1 --set network.hidden=4"


@pytest.fixture(autouse=True)
def session(write):
    write("spikes.csv", SESSION.to_csv(index=False))
    write("trials.csv", TRIALS.to_csv(index=False))


@pytest.fixture(scope="module")
def nwb_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nwb")
    lab.write_nwb(folder / "one.nwb", cue=LABELS, reaction=np.linspace(0, 1, 12))
    lab.write_nwb(folder / "two.nwb", stimulus=LABELS, correct=[True] * 8 + [False] * 4)
    lab.write_nwb(folder / "none.nwb")
    return folder


@pytest.fixture
def nwb(nwb_files):
    shutil.copytree(nwb_files, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("order", ["time (s)", "unit", None])
def test_a_recording_in_any_order(write, as_trained, order):
    rows = SESSION.sort_values([order, "time (s)"]) if order else SESSION[::-1]
    data, warnings = as_trained(write("spikes.csv", rows.to_csv(index=False)), *WINDOW)
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")
    assert data.summary.omissions() == ["spikes outside the trials: 3"]


def test_a_cell_array_holds_a_unit_in_each_cell(write, as_trained):
    cells = SESSION.groupby("unit")["time (s)"].apply(np.array).to_numpy()
    write("units.mat", lab.saved(lambda file: savemat(file, {"spike_times": cells})))
    data, warnings = as_trained("units.mat", "time_unit=s", *WINDOW)
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")


def test_many_runs_of_times_are_sorted_first():
    times, bounds = np.random.default_rng(0).uniform(0, 9, 20_000), np.array([[1, 2], [1.5, 4]])
    for found, (low, high) in zip(spikes_between(times, bounds, "x"), bounds, strict=True):
        assert sorted(found) == np.flatnonzero((times >= low) & (times < high)).tolist()


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"trial": range(12), "start_ms": ONSETS * 1000, "cue": LABELS}, ["stop=120"]),
        ({"start_time (s)": ONSETS, "stop_time": ONSETS + 0.12, "condition": LABELS}, []),
        ({"onset": ONSETS, "duration": 0.12, "trial_type": LABELS}, ["trial_unit=s"]),
        ({"t_start [s]": ONSETS, "t_end [ms]": ONSETS * 1000 + 120, "label": LABELS}, []),
        ({"go (s)": ONSETS, "off": ONSETS + 0.12, "a": LABELS}, ["onset=go (s)", "end=off"]),
        ({"time (s)": ONSETS, "a": LABELS, "b": sorted(LABELS)}, ["stop=120", "label=a"]),
        ({"onsetInMs": ONSETS * 1000, "label": LABELS}, ["stop=120"]),
        ({"onset_sample": ONSETS * 2000, "label": LABELS}, ["stop=120", "sample_rate=2000"]),
    ],
)
def test_tables_of_trials(write, as_trained, columns, keys):
    write("t.csv", pd.DataFrame(columns).to_csv(index=False))
    data, warnings = as_trained("spikes.csv", "trial_table=t.csv", *keys)
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")


def test_windows_may_overlap_start_early_and_be_empty(write, as_trained):
    write("trials.csv", TRIALS.to_csv(index=False) + "3000.05,up\n3000.7,up\n")
    data, _ = as_trained("spikes.csv", "trial_table=trials.csv", "start=-10", "stop=119")
    assert trains_of(data)[0] == [[round(ms + 10, 6) for ms in train] for train in TRAINS[0]]
    later = [[round(ms - 40, 6) for ms in train if ms >= 40] for train in TRAINS[0]]
    later[3].append(80)
    assert trains_of(data)[12:] == [later, [[]] * 4]
    assert data.summary.omissions() == ["spikes outside the trials: 2"]


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        ({"go (s)": ONSETS, "label": LABELS}, ["stop=120"], "trial's onset.*task.onset"),
        ({"onset (s)": ONSETS, "label": LABELS}, [], "task.end, or set task.stop"),
        ({"onset (s)": ONSETS, "a": LABELS, "b": sorted(LABELS)}, ["stop=9"], "task.label.*'b'"),
        ({"onset (s)": ONSETS, "end": 0.1, "label": LABELS}, [], "row 2.*ends before it starts"),
        ({"onset (min)": ONSETS, "label": LABELS}, ["stop=9"], "task.trial_unit"),
        ({"onset (s)": [*ONSETS[1:], None], "label": LABELS}, ["stop=9"], "row 13.*missing"),
        ({"onset (s)": [*ONSETS[1:], "N/a"], "label": LABELS}, ["stop=9"], "row 13.*missing"),
        ({"onset (s)": ["#REF!", *ONSETS[1:]], "label": LABELS}, ["stop=9"], "row 2.*'#REF!'"),
        ({"onset (s)": ["1.0.1", *ONSETS[1:]], "label": LABELS}, ["stop=9"], "row 2.*'1.0.1'"),
        ({"onset (s)": ONSETS, "label": LABELS}, ["start=9", "stop=9"], "later than task.start"),
    ],
)
def test_a_refused_table_of_trials_names_the_key(write, inspect, columns, keys, message):
    write("t.csv", pd.DataFrame(columns).to_csv(index=False))
    with pytest.raises(InputError, match=message):
        inspect("spikes.csv", "trial_table=t.csv", *keys)


def test_a_guess_about_the_trials_is_warned_of(write, inspect, caplog):
    write("trials.csv", TRIALS.set_axis(["onset", "stimulus"], axis=1).to_csv(index=False))
    data, warnings = inspect("spikes.csv", *WINDOW)
    assert (
        trains_of(data) == TRAINS and "no unit, so s are assumed; see task.trial_unit" in warnings
    )
    write("trials.csv", TRIALS.assign(choice=sorted(LABELS)).to_csv(index=False))
    assert "not 'choice'; task.label" in inspect("spikes.csv", *WINDOW)[1]
    write("spikes.csv", SESSION.set_axis(["unit", "time"], axis=1).to_csv(index=False))
    with pytest.raises(InputError, match="no spike at all"):
        inspect("spikes.csv", *WINDOW)
    assert "outside the recording; see task.trial_unit and task.time_unit" in caplog.text
    assert trains_of(inspect("spikes.csv", *WINDOW, "time_unit=s")[0]) == TRAINS


@pytest.mark.parametrize("shape", [(-1, 1), (-1,)])
def test_a_phy_folder(as_trained, shape):
    data, warnings = as_trained(lab.write_phy(shape=shape), *WINDOW)
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")
    assert data.recipe.ids == ("1", "4", "7", "10")
    assert list(data.summary.left_out.values()) == [2, 3] and "noise" in data.summary.line()
    for skipped, ids in {"[]": "1 4 7 10 13", "[noise,mua,unsorted]": "1 4"}.items():
        assert (
            " ".join(as_trained("sorted", *WINDOW, f"skip_clusters={skipped}")[0].recipe.ids) == ids
        )
    Path("sorted/spike_clusters.npy").rename("sorted/spike_templates.npy")
    Path("sorted/cluster_group.tsv").write_text("cluster_id\tKSLabel\n1\tgood\n")
    assert as_trained("sorted", *WINDOW)[0].recipe.inputs == 5


def test_params_are_never_run(inspect):
    lab.write_phy("open('ran', 'w')\nsample_rate = 3 * 10000\n")
    with pytest.raises(InputError, match=r"params.py.*task.sample_rate"):
        inspect("sorted", *WINDOW)
    assert trains_of(inspect("sorted", *WINDOW, "sample_rate=30000")[0]) == TRAINS
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.arange(5), "has 5 spikes"),
        (np.array([{}, {}]), "pickled objects"),
        (np.ones((9, 2), int), "vector of whole numbers"),
    ],
)
def test_wrong_clusters_are_named(inspect, array, message):
    np.save(f"{lab.write_phy()}/spike_clusters.npy", array)
    with pytest.raises(InputError, match=f"spike_clusters.npy: .*{message}"):
        inspect("sorted", *WINDOW)


def test_nwb_files(nwb, as_trained):
    with h5py.File("one.nwb", "a") as file:  # a terabyte of signal, which takes no room unwritten
        file.create_dataset("acquisition/raw", (10**12,), "i1", chunks=(10**6,))
    for name, keys in {"one": [], "two": ["label=stimulus"], "none": WINDOW}.items():
        data, warnings = as_trained(f"{name}.nwb", *keys)
        assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")
        assert data.recipe.ids == ("0", "5", "10", "15")
    with pytest.raises(InputError, match=r"task.label; there are 'stimulus', 'correct'"):
        as_trained("two.nwb")
    with pytest.raises(InputError, match=r"no table of trials.*task.trial_table"):
        as_trained("none.nwb")


@pytest.mark.parametrize(
    ("name", "dataset", "message"),
    [
        (
            "spike_times",
            {"shape": (10**10,), "dtype": "f8", "chunks": (10**5,)},
            "limit of 150,000,000",
        ),
        ("spike_times", {"shape": (4,), "dtype": "f8", "external": "trials.csv"}, "other files"),
        ("spike_times_index", {"data": [9, 5, 20, 171]}, "index of the spike times"),
    ],
)
def test_a_wrong_table_of_units_is_refused(nwb, inspect, name, dataset, message):
    with h5py.File("one.nwb", "a") as file:
        del file["units"][name]
        file["units"].create_dataset(name, **dataset)
    with pytest.raises(InputError, match=f"one.nwb: .*{message}"):
        inspect("one.nwb")


def test_a_model_remembers_how_its_trials_were_cut(write, mresume):
    def outputs(*arguments):
        rows = mresume("predict model --format csv", *arguments).rows
        return [[row[key] for key in row if key != "actual"] for row in rows]

    write("trials.csv", pd.DataFrame({"go": ONSETS + 0.02, "cue": LABELS}).to_csv(index=False))
    keys = ["trial_table=trials.csv", "onset=go", "trial_unit=s", "start=-20", "stop=100"]
    assert mresume(f"train spikes.csv {BRIEF}", *(f"--set=task.{key}" for key in keys)).code == 0
    assert json.loads(Path("model/model.json").read_text())["recipe"]["trials"]["onset"] == "go"
    shutil.copy("spikes.csv", "day2.csv")
    refused = mresume("predict model day2.csv")
    assert refused.code == 2 and "task.trial_table=FILE" in refused.err
    write("unlabelled.csv", pd.DataFrame({"n": range(12), "go": ONSETS + 0.02}).to_csv(index=False))
    expected = outputs("spikes.csv")
    assert outputs("day2.csv", "--set=task.trial_table=unlabelled.csv") == expected
    assert len(expected) == 12 and len({tuple(row[2:]) for row in expected}) > 1
    one = lab.SPIKES[lab.SPIKES.trial == 0]
    write("one.csv", one.assign(time_ms=one.time_ms - 20)[["unit", "time_ms"]].to_csv(index=False))
    assert outputs("one.csv", "--set=task.trial_table=null")[0][1:] == expected[0][1:]


def test_a_config_finds_its_trials_and_counts_them_by_content(write, mresume):
    def folder():
        return json.loads(mresume("run study/c.yaml --dry-run --format json").out)["folder"]

    write(
        "study/c.yaml", "task: {name: spikes, file: ../spikes.csv, trial_table: t.csv, stop: 120}"
    )
    write("study/t.csv", TRIALS.to_csv(index=False))
    before = folder()
    write("study/t.csv", TRIALS.assign(stimulus=LABELS[::-1]).to_csv(index=False))
    assert folder() != before


def test_read_spikes():
    X, y = read_spikes(Path("spikes.csv"), trial_table=Path("trials.csv"), label=2, stop=120)
    assert ([[train.tolist() for train in each] for each in X], y.tolist()) == (TRAINS, LABELS)
    assert read_spikes("spikes.csv")[1] is None
    with pytest.raises(ValueError, match="stopp"):
        read_spikes("spikes.csv", stopp=120)
