"""Which units and which time of a sorted session are used, and what is said of the rest."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from mresume_cli.data import files
from mresume_cli.data.loading import load_as_trained
from mresume_cli.data.spikes import windows
from mresume_cli.errors import InputError
from tests.data import lab
from tests.data.lab import LABELS, ONSETS, SESSION, TRAINS, TRIALS, WINDOW, trains_of

pytestmark = pytest.mark.filterwarnings("ignore:EnumData is experimental")
SIDES = [*"LLLLRRRR"]


@pytest.fixture(autouse=True)
def session(write):
    write("spikes.csv", SESSION.to_csv(index=False))
    write("trials.csv", TRIALS.to_csv(index=False))


def write_nwb(units=({}, {}), add=None, **columns):
    """Eight trials of 0.5 s, one a second. Unless it says otherwise, a unit fires once in each."""
    from pynwb import NWBHDF5IO, NWBFile

    file = NWBFile("made up", "1", datetime(2020, 1, 1, tzinfo=UTC))
    for name in sorted(units[0].keys() - {"id", "spike_times", "obs_intervals"}):
        file.add_unit_column(name, name)
    for n, unit in enumerate(units):
        file.add_unit(**{"spike_times": np.arange(8) + 0.01 * (n + 1)} | unit)
    columns = columns or {"side": SIDES}
    for name in columns.keys() - {"tags"}:
        file.add_trial_column(name, name, enum=name == "coded")
    for n in range(8):
        cells = {name: values[n] for name, values in columns.items()}
        file.add_trial(start_time=float(n), stop_time=n + 0.5, **cells)
    if add:
        add(file)
    with NWBHDF5IO("s.nwb", "w") as writer:
        writer.write(file)
    return "s.nwb"


def test_the_columns_of_trials_are_as_pynwb_reads_them(as_trained):
    from pynwb import NWBHDF5IO

    columns = {
        "cue": SIDES,
        "cue_index": [0, 1] * 4,
        "coded": ["да", "нет"] * 4,
        "correct": [True, True, False, False] * 2,
        "tags": [[side] for side in SIDES[::-1]],
        "place": [[1.0, 2.0]] * 8,
    }
    with NWBHDF5IO(write_nwb(**columns)) as reader:
        trials = reader.read().trials.to_dataframe()
    trials["tags"] = [tags[0] for tags in trials.tags]
    for name in columns.keys() - {"place"}:
        data, _ = as_trained("s.nwb", f"label={name}")
        assert data.labels == [*map(str, trials[name])]
        assert sorted(data.summary.omissions()) == [
            f"column {other!r} of the trials" for other in sorted(columns) if other != name
        ]
    with pytest.raises(InputError, match="'place' holds arrays"):
        as_trained("s.nwb", "label=place")


def test_units_that_share_an_id_stay_apart(as_trained):
    write_nwb([{"id": n % 2, "site": f"probe{n // 2} {n % 2}"} for n in range(4)])
    data, warnings = as_trained("s.nwb")
    assert trains_of(data)[0] == [[10], [30], [20], [40]] and "share the ids 0, 1" in warnings
    assert "column 'site' of the units" in data.summary.omissions()
    data, warnings = as_trained("s.nwb", "neuron=site")
    assert (trains_of(data)[0], warnings) == ([[10], [20], [30], [40]], "")
    write_nwb([{"id": n % 2, "probe": "AAB"[n]} for n in range(3)])
    assert as_trained("s.nwb", "neuron=[probe,id]")[0].recipe.ids == ("A/0", "A/1", "B/0")


def test_each_column_of_the_units_is_accounted_for(as_trained):
    write_nwb([{"unit": 7, "place": [1.0, 2.0]}] * 2)
    assert "column 'unit' of the units" in as_trained("s.nwb")[0].summary.omissions()
    with pytest.raises(InputError, match="'place' holds arrays"):
        as_trained("s.nwb", "neuron=place")


def test_a_column_of_nwb_trials_may_name_its_own_unit(as_trained):
    write_nwb(side=SIDES, shown_ms=[15.0] * 8)
    data, warnings = as_trained("s.nwb", "end=shown_ms", "ends=durations")
    assert (trains_of(data), warnings) == ([[[10], []]] * 8, "")


def test_marked_units_of_an_nwb_file(as_trained):
    write_nwb([{"quality": mark} for mark in ("good", "Noise", "mua")])
    data, _ = as_trained("s.nwb")
    assert data.recipe.ids == ("0", "2")
    assert data.summary.omissions() == ["spikes of clusters marked noise (task.skip_clusters): 8"]
    assert as_trained("s.nwb", "skip_clusters=[noise,MUA]")[0].recipe.inputs == 1
    assert "no unit is marked 'nose'" in as_trained("s.nwb", "skip_clusters=nose")[1]
    # A model from before marks were read has the noisy unit as an input, and keeps it.
    earlier = as_trained("s.nwb", "skip_clusters=[]")[0].recipe
    columns = {role: names for role, names in earlier.columns.items() if role != "quality"}
    earlier = earlier.model_copy(update={"columns": columns, "keys": data.recipe.keys})
    assert trains_of(load_as_trained(Path("s.nwb"), earlier, {}, []))[0] == [[10], [20], [30]]


def test_units_that_were_not_always_observed(as_trained):
    always = {"obs_intervals": [[4.2, 9.0], [0.0, 4.2]]}
    early = {"obs_intervals": [[0.0, 2.5], [3.0, 5.4]], "spike_times": np.arange(6.0)}
    write_nwb([always, early])
    data, warnings = as_trained("s.nwb")
    assert len(data.inputs) == 8 and "for 1 unit (1), in 3 of 8 trials (6, 7, 8)" in warnings
    assert "in 2 of 8 trials" in as_trained("s.nwb", "stop=400")[1]
    data, warnings = as_trained("s.nwb", "unobserved=skip_trials", "test_fraction=0")
    assert (data.names, warnings) == ([*"12345"], "")
    data, warnings = as_trained("s.nwb", "unobserved=skip_units")
    assert (trains_of(data), warnings) == ([[[10]]] * 8, "")


def test_a_gap_in_either_of_two_joined_units_is_warned_of(as_trained):
    write_nwb([{"site": "a", "obs_intervals": [[0.0, stop]]} for stop in (6.0, 8.0)])
    assert "in 2 of 8 trials (7, 8)" in as_trained("s.nwb", "neuron=site", "ignore=unit")[1]


def test_observed_intervals_in_another_format_are_warned_of(as_trained):
    units = SESSION.groupby("unit")["time (s)"].agg(list).to_frame()
    units.assign(obs_intervals=[[[0.0, 3005.0]]] * 4).to_parquet("units.parquet")
    assert "'obs_intervals' is read only from NWB" in as_trained("units.parquet", *WINDOW)[1]
    assert as_trained("units.parquet", *WINDOW, "ignore=obs_intervals")[1] == ""


def test_invalid_time_without_an_end_lasts(as_trained):
    write_nwb(add=lambda file: file.add_invalid_time_interval(start_time=5.7, stop_time=np.nan))
    assert "(invalid_times), in 2 of 8 trials (7, 8)" in as_trained("s.nwb")[1]


def test_trials_that_touch_invalid_times(as_trained):
    def mark(file):
        for start, stop in ((0.5, 1.0), (2.4, 2.6), (5.1, 6.1)):
            file.add_invalid_time_interval(start_time=start, stop_time=stop)

    assert "(invalid_times), in 3 of 8 trials (3, 6, 7)" in as_trained(write_nwb(add=mark))[1]
    data, warnings = as_trained("s.nwb", "unobserved=skip_trials")
    assert (data.names, warnings) == ([*"12458"], "")
    assert "trials with time that is marked invalid (invalid_times): 3" in data.summary.omissions()
    Path("list.csv").write_text("input,label\ns.nwb,a\ns.nwb,b\n")
    assert "marked invalid" in as_trained("list.csv", "test_fraction=0")[1]


def test_trials_beyond_the_recording_or_in_a_pause(write, as_trained):
    write("trials.csv", TRIALS.to_csv(index=False) + "4000,left\n")
    assert "after its last, in 1 of 13 trials (13)" in as_trained("spikes.csv", *WINDOW)[1]
    assert trains_of(as_trained("spikes.csv", *WINDOW, "unobserved=skip_trials")[0]) == TRAINS
    write("trials.csv", TRIALS.to_csv(index=False) + "3000.7,left\n")
    assert as_trained("spikes.csv", *WINDOW)[1] == ""  # of 14 spikes, none may be chance
    write("spikes.csv", pd.concat([SESSION, SESSION.assign(unit=4)]).to_csv(index=False))
    assert "no spike at all, as in a pause" in as_trained("spikes.csv", *WINDOW)[1]


def test_units_that_a_new_session_lacks_are_warned_of(inspect, caplog):
    recipe = inspect(write_nwb([{}, {}, {}]))[0].recipe
    load_as_trained(Path(write_nwb([{}, {}])), recipe, {}, [])
    assert "lacks 1 of the network's 3 inputs" in caplog.text


def add_gratings(file):
    table = file.create_time_intervals("gratings", "shown")
    table.add_column("angle", "degrees")
    for n in range(4):
        table.add_row(start_time=2.0 * n, stop_time=2 * n + 0.015, angle=90 * (n % 2))


def test_other_tables_of_intervals(write, as_trained):
    data, _ = as_trained(write_nwb(add=add_gratings))
    assert "the table 'gratings' (task.trial_table)" in data.summary.omissions()
    for name in ("gratings", "intervals/gratings", "s.nwb/gratings"):
        data, _ = as_trained("s.nwb", f"trial_table={name}")
        assert (trains_of(data), data.labels) == ([[[10], []]] * 4, ["0", "90"] * 2)
    with pytest.raises(InputError, match=r"No such file.*the tables 'gratings', 'trials'"):
        as_trained("s.nwb", "trial_table=grating")
    with pytest.raises(InputError, match="not trained on its recording's own trials"):
        load_as_trained(Path(write_nwb()), data.recipe, {}, [])


def test_a_files_own_tables_are_named_when_another_file_cuts_it(write, as_trained):
    write("events.csv", "onset_s,label\n" + "1,a\n2,b\n3,a\n4,b\n")
    data, _ = as_trained(write_nwb(add=add_gratings), "trial_table=events.csv", "stop=99")
    assert data.summary.omissions()[:2] == [
        f"the table {name!r} (task.trial_table)" for name in ("gratings", "trials")
    ]


def test_a_model_of_other_trials_does_not_take_the_files_own(write, inspect):
    Path("day1").mkdir()
    Path(write_nwb()).rename("day1/s.nwb")
    write("events.csv", "start_time (s),side\n1.005,L\n2.005,R\n")
    recipe = inspect("day1/s.nwb", "trial_table=events.csv", "stop=99", "test_fraction=0")[0].recipe
    with pytest.raises(InputError, match=r"task.trial_table, or set that to trials"):
        load_as_trained(Path("day1/s.nwb"), recipe, {}, [])
    assert (
        len(load_as_trained(Path("day1/s.nwb"), recipe, {"trial_table": "trials"}, []).names) == 8
    )


def test_no_link_is_followed_out_of_an_nwb_file(as_trained):
    os.mkfifo("pipe")  # opening it would wait for ever
    with h5py.File(write_nwb(), "a") as file:
        file["acquisition/raw"] = h5py.ExternalLink("pipe", "/raw")
        file.move("units", "processing/sorted")
    assert trains_of(as_trained("s.nwb")[0]) == [[[10], [20]]] * 8
    for name in ("intervals/trials/side", "intervals/trials", "processing/sorted/spike_times"):
        with h5py.File("s.nwb", "a") as file:
            del file[name]
            file[name] = h5py.ExternalLink("pipe", "/data")
        with pytest.raises(InputError, match=f"'{name}' refers to other files"):
            as_trained("s.nwb")


KILOSORT = "cluster_id\tKSLabel\n1\tgood\n4\tmua\n"


@pytest.mark.parametrize(
    "tables",
    [
        {"cluster_group.tsv": "\tcluster_id\tgroup\n0\t13\tnoise\n"},
        {"cluster_group.tsv": "\ufeffgroup,cluster_id\r\nNOISE,13.0\r\n"},
        {"cluster_group.tsv": "cluster_id\tgroup\n13\tgood\n1\t\n13\tnoise\n"},
        {"cluster_group.tsv": KILOSORT, "cluster_groups.csv": "cluster_id\tgroup\n13\tnoise\n"},
        {"cluster_group.tsv": KILOSORT, "cluster_info.tsv": "ch\tid\tgroup\n1\t13\tnoise\n"},
        {
            "cluster_info.tsv": "cluster_id\tgroup\n13\t\n",
            "cluster_KSLabel.tsv": KILOSORT + "13\tnoise\n",
        },
    ],
)
def test_phys_tables_are_read_by_their_column_names(write, as_trained, tables):
    Path(lab.write_phy(), "cluster_group.tsv").unlink()
    for name, content in tables.items():
        write(f"sorted/{name}", content)
    assert as_trained("sorted", *WINDOW)[0].recipe.ids == ("1", "4", "7", "10")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "expected a table"),
        ("cluster_id\tverdict\n13\tnoise\n", "expected a table"),
        ("channel\tdepth\tgroup\n13\t1\tnoise\n", "there is no column cluster_id"),
        ("cluster_id\tgroup\n#REF!\tnoise\nx\tgood\n", "row 2: '#REF!' is no cluster's number"),
    ],
)
def test_marks_that_cannot_be_read_are_not_passed_over(write, inspect, content, message):
    write(f"{lab.write_phy()}/cluster_group.tsv", content)
    with pytest.raises(InputError, match=f"cluster_group.tsv: {message}"):
        inspect("sorted", *WINDOW)


def test_marks_that_are_not_used_are_named(write, inspect):
    write(f"{lab.write_phy()}/cluster_KSLabel.tsv", "cluster_id\tKSLabel\n1\tmua\n10\tmua\n")
    write("sorted/cluster_verdict.tsv", "cluster_id\tverdict\n4\tnoise\n")
    data, warnings = inspect("sorted", *WINDOW)
    assert "the table cluster_verdict.tsv" in data.summary.omissions() and not warnings
    warnings = inspect("sorted", *WINDOW, "skip_clusters=[noise,mua]")[1]
    assert "did not mark (10) are kept, though cluster_KSLabel.tsv marks them mua" in warnings
    assert not inspect("sorted", *WINDOW, "skip_clusters=[noise,mua,unsorted]")[1]


def test_a_phy_folder_keeps_its_rate_for_a_model_of_another(inspect):
    samples = (SESSION["time (s)"] * 20000).round()
    np.savez("slower.npz", unit=3 * SESSION.unit + 1, time=samples)
    recipe = inspect("slower.npz", *WINDOW, "sample_rate=20000", "ids=distinct")[0].recipe
    data = load_as_trained(Path(lab.write_phy()), recipe, {"trial_table": "trials.csv"}, [])
    assert trains_of(data) == TRAINS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("probes/sorted/params.py", "give the folder, probes/sorted"),
        ("probes", "holds some. Give one: probes/sorted"),
        ("store.nwb", "Zarr is not read"),
        ("parts", "one Parquet table in several parts"),
    ],
)
def test_folders_that_are_not_of_classes(write, inspect, source, message):
    write("store.nwb/.zgroup", "{}")
    Path("probes").mkdir()
    Path(lab.write_phy()).rename("probes/sorted")
    SESSION.assign(day=SESSION.index % 2).to_parquet("parts", partition_cols=["day"])
    with pytest.raises(InputError, match=message):
        inspect(source)


def test_spike_times_in_seconds_are_not_taken_as_samples(inspect):
    np.save(f"{lab.write_phy()}/spike_times.npy", np.linspace(0.5, 9, len(SESSION) + 2))
    with pytest.raises(InputError, match=r"spike_times.npy: .*counts samples.*holds 0.5"):
        inspect("sorted", *WINDOW)


def test_the_limit_on_spikes_names_a_cure(inspect, monkeypatch):
    lab.write_phy()
    monkeypatch.setattr(files, "MAX_SPIKES", 200)
    with pytest.raises(InputError, match=r"cut into trials: .* limit of 200. Shorten the trials"):
        inspect("sorted", "trial_table=trials.csv", "stop=9000")
    monkeypatch.setattr(files, "MAX_SPIKES", 100)
    with pytest.raises(InputError, match=r"173 spikes are over the limit of 100. Save a part"):
        inspect("sorted", *WINDOW)


@pytest.mark.parametrize("runs", [1, 7, 4000])
@pytest.mark.parametrize("kind", ["f8", ">u8"])
def test_cutting_block_by_block(monkeypatch, runs, kind):
    monkeypatch.setattr(windows, "_BLOCK", 300)
    monkeypatch.setattr(windows, "_MOST_RUNS", 10)
    rng = np.random.default_rng(0)
    parts = np.array_split(rng.integers(999, size=4000), runs)
    times = np.concatenate([*map(np.sort, parts)]).astype(kind)
    bounds = np.sort(rng.uniform(-50, 1050, (20, 2)))
    for found, (low, high) in zip(windows.spikes_between(times, bounds, "x"), bounds, strict=True):
        expected = np.flatnonzero((times >= low) & (times < high))
        assert sorted(np.arange(4000)[found]) == expected.tolist()


def test_a_column_of_durations(write, as_trained):
    write("t.csv", TRIALS.assign(length_ms=120).to_csv(index=False))
    with pytest.raises(InputError, match=r"task.ends=durations"):
        as_trained("spikes.csv", "trial_table=t.csv", "end=length_ms")
    data, _ = as_trained("spikes.csv", "trial_table=t.csv", "end=length_ms", "ends=durations")
    assert trains_of(data) == TRAINS


def test_a_unit_that_only_one_of_two_files_states_is_warned_of(write, inspect):
    in_ms = pd.DataFrame({"unit": SESSION.unit, "time_ms": 1000 * SESSION["time (s)"]})
    write("spikes.csv", in_ms.to_csv(index=False))
    write("trials.csv", pd.DataFrame({"onset": 1000 * ONSETS, "label": LABELS}).to_csv(index=False))
    assert "trials.csv: states no unit, so ms are" in inspect("spikes.csv", *WINDOW)[1]
    assert inspect("spikes.csv", *WINDOW, "trial_unit=ms")[1] == ""


def test_onsets_among_the_spikes_have_a_unit_of_their_own(write, as_trained):
    onsets = ONSETS[lab.SPIKES.trial]
    spikes = lab.SPIKES.assign(time_ms=lab.SPIKES.time_ms + 1000 * onsets, onset_s=onsets)
    data, _ = as_trained(write("s.csv", spikes.to_csv(index=False)), "onset=onset_s")
    assert np.allclose(np.concatenate([each.times for each in data.inputs]), lab.SPIKES.time_ms)


def test_a_model_reads_its_table_of_trials_by_the_same_keys(write, as_trained):
    rows = "".join(f"{ms:,.0f};{label}\n" for ms, label in zip(ONSETS[:4], "éèéè", strict=True))
    write("t.csv", f"10;20\n{rows}".replace(",", ".").encode("cp850"))
    np.savez("s.npz", unit=[0, 1] * 2, time_ms=ONSETS[:4].round() + 0.5)
    keys = ["encoding=cp850", "decimal=comma", "header=present", "onset=10", "label=20"]
    data, _ = as_trained("s.npz", "trial_table=t.csv", "trial_unit=ms", "stop=0.9", *keys)
    assert data.labels == [*"éèéè"] and data.summary.spikes == 4


def test_inspect_shows_the_targets(write, mresume):
    write("in.txt", "# spike times in seconds\n0.001 0.002 0.009\n0.004\n")
    write("out.txt", "0.011 0.02 0.03\n0.015\n0.025\n")
    write("list.csv", "input,target\nin.txt,out.txt\n")
    assert "the targets state no unit" in mresume("inspect list.csv").err
    ran = mresume("inspect list.csv --format json --set task.target_unit=s")
    account = json.loads(ran.out)
    expected = {"outputs": 3, "target_spikes": 5, "first_target_ms": 11, "last_target_ms": 30}
    assert expected.items() <= account.items() and account["read_as"]["targets in"] == "s"
    assert "5 target spikes of 3 outputs from 11 to 30 ms" in ran.err and "Warning" not in ran.err


@pytest.mark.parametrize("trained", ["csv", "parquet", "mat"])
def test_true_and_false_are_the_same_in_every_format(write, inspect, trained):
    from scipy.io import savemat

    from mresume_cli.models.prediction import _as_classes

    frame = pd.DataFrame({"x": np.arange(12.0) % 5, "on": [True, False, False] * 4})
    frame["label"] = [True, False] * 6
    frame.to_csv("d.csv", index=False)
    frame.to_parquet("d.parquet")
    savemat("d.mat", lab.arrays(frame))
    data, _ = inspect(f"d.{trained}", "keep=on")
    classes = list(data.summary.classes)
    assert classes == (["0", "1"] if trained == "mat" else ["False", "True"])
    for other in ("d.csv", "d.parquet", "d.mat"):
        again = load_as_trained(Path(other), data.recipe, {}, classes)
        assert again.values.tolist() == data.values.tolist()
        assert _as_classes(again.labels, classes, Path(other)) == data.labels
