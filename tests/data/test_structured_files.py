"""Every variable and column of a NumPy, MATLAB, HDF5 or Arrow file is used, left out or refused."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from scipy.io import savemat
from scipy.sparse import csc_array

from mresume_cli.data import files
from mresume_cli.data.formats.arrow_sizes import feather_size
from mresume_cli.data.loading import load_as_trained
from mresume_cli.errors import InputError
from tests.data.lab import LABELS, ONSETS, SESSION, SPIKES, TRAINS, arrays, saved, trains_of
from tests.data.random_recordings import cells

COLUMNS = arrays(SPIKES)
PART = {"X": np.arange(24.0).reshape(8, 3) ** 0.5, "y": np.arange(8) % 2}
GRID = np.stack([cells([*map(np.array, trial)]) for trial in TRAINS])
TIMES = [np.concatenate(trial) for trial in TRAINS]
NEURONS = [np.repeat(range(4), [*map(len, trial)]) for trial in TRAINS]
EVENTS = {"unit": SESSION.unit.to_numpy(), "time_s": SESSION["time (s)"].to_numpy()}
STIMULI = {"onset_s": ONSETS, "label": np.array(LABELS)}


def mat(**variables):
    return saved(lambda file: savemat(file, variables))


def npz(**variables):
    return saved(lambda file: np.savez(file, **variables))


def hdf5(variables, **options):
    def save(target):
        with h5py.File(target, "w", **options) as file:
            for name, value in variables.items():
                if isinstance(value, dict):
                    file.create_dataset(name, **value)
                else:
                    file[name] = value

    return saved(save)


def records(columns):
    return np.rec.fromarrays(columns.values(), names=[*columns])


def arrow(**columns):
    return saved(lambda file: parquet.write_table(pa.table(columns), file))


def arrow_stream(file):
    table = pa.table(COLUMNS)
    with pa.ipc.new_stream(file, table.schema) as writer:
        writer.write(table)


def ids(value):
    return value if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("content", "keys", "left_out"),
    [
        (mat(spikes=COLUMNS, eye={"t": [1.0, 2, 3], "x": [4, 5, 6]}), [], "the variable 'eye/t'"),
        (mat(spikes=COLUMNS, weights=csc_array(np.eye(3))), [], "the variable 'weights'"),
        (mat(all={"w": csc_array(np.eye(3)), "spikes": COLUMNS}), [], "the variable 'all/w'"),
        (mat(all={"spectrum": [1j, 2], **COLUMNS}), ["ignore=spectrum"], "column 'spectrum'"),
        (
            mat(all=records({"spikes": cells([*GRID]), "z": [1j] * 12, "label": cells(LABELS)})),
            ["ignore=z"],
            "column 'z'",
        ),
        (hdf5(COLUMNS | {"label": COLUMNS["label"].astype("S")}, userblock_size=1024), [], ""),
        (mat(**COLUMNS, spectrum=[1j, 2]), ["ignore=spectrum"], "column 'spectrum'"),
        (mat(day1=COLUMNS, day2=arrays(SPIKES[:9])), ["ignore=day2"], "column 'day2'"),
        (mat(spikes=COLUMNS, rig={"room": {"number": 4}}), [], "single value 'rig/room/number'"),
        (mat(spike_times=GRID, label=LABELS, depth=[1.5, 2.5, 3.5, 4.5]), [], "column 'depth'"),
        (mat(spike_times=GRID.T, label=LABELS), [], ""),
        (mat(data=GRID, label=LABELS), [], ""),
        (mat(trials=records({"spikes": cells([*GRID]), "label": cells(LABELS)})), [], ""),
        (mat(times=TIMES, units=NEURONS, label=LABELS), [], ""),
        (arrow(times=TIMES, units=NEURONS, label=LABELS, tags=[["a", "b"]] * 12), [], "'tags'"),
        (
            arrow(times=TIMES, cell=[[f"n{n}" for n in each] for each in NEURONS], label=LABELS),
            [],
            "",
        ),
        (
            arrow(t=TIMES, x=[n // 2 for n in NEURONS], p=[n % 2 == 1 for n in NEURONS], y=LABELS),
            ["neuron=[x,p]", "label=y"],
            "",
        ),
        (
            npz(
                times=np.pad(TIMES, [(0, 0), (0, 2)], constant_values=-1),
                units=np.pad(NEURONS, [(0, 0), (0, 2)]),
                label=LABELS,
            ),
            ["padding=-1"],
            "values of padding: 24",
        ),
        (
            npz(**COLUMNS | {"time_ms": (1000 * COLUMNS["time_ms"]).round().astype("m8[us]")}),
            [],
            "",
        ),
        (
            hdf5(
                {
                    "events": records(COLUMNS | {"label": COLUMNS["label"].astype("S")}),
                    "video": h5py.ExternalLink("video.h5", "/"),
                }
            ),
            [],
            "the variable 'video'",
        ),
    ],
    ids=ids,
)
def test_the_spikes_are_found_and_the_rest_is_named(write, as_trained, content, keys, left_out):
    data, warnings = as_trained(write("data", content), *keys)
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")
    assert left_out in "; ".join(data.summary.omissions())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (mat(train=PART, test=PART), "both 'train/X' and 'test/X'.*task.ignore"),
        (npz(X_train=PART["X"], X_test=PART["X"], y=PART["y"]), "both 'X_train' and 'X_test'"),
        (mat(a={"spikes": EVENTS}, b={"spikes": EVENTS}), "List 'a' or 'b' in task.ignore"),
        (mat(all={**COLUMNS, "w": csc_array(np.eye(3))}), "'all/w' holds a sparse matrix"),
        (arrow(x=[*PART["X"]], label=PART["y"]), "'x' holds lists"),
        (saved(arrow_stream), "Arrow's stream format is not read"),
        (mat(part=PART, y=PART["y"]), "both 'part/y' and 'y'"),
        (npz(a=records(COLUMNS), b=records(COLUMNS)[:9]), "both 'a/time_ms' and 'b/time_ms'"),
        (mat(spikes=cells([np.ones((3, 2))] * 2)), "'spikes'.*matrices, such as one of 3 x 2"),
        (mat(**COLUMNS, weights=csc_array(np.eye(3))), "'weights' holds a sparse matrix"),
        (mat(spike_times=GRID, label=LABELS[:9]), "12 trials of 4 neurons, but 'label'.* 9"),
        (mat(units=EVENTS, stim=STIMULI), "'stim/onset_s'.* 12.*task.trial_table=stim"),
        (npz(X=np.ones((14, 9, 5)), y=np.arange(14)), "'X'.*shape 14 x 9 x 5"),
        (npz(times=np.pad(TIMES, 1)[1:-1], units=np.pad(NEURONS, 1)[1:-1]), "task.padding"),
        (
            saved(lambda file: np.save(file, np.ones((7, 2)))),
            "without column names, of shape 7 x 2",
        ),
        (saved(lambda file: np.save(file, [{}])), "pickled objects"),
        (
            arrow(times=TIMES, units=[NEURONS[0][1:], *NEURONS[1:]]),
            "row 1.*13 neurons for 14 times",
        ),
        (arrow(times=TIMES, units=NEURONS, label=[["a", "b"]] * 12), "'label' holds lists"),
        (
            arrow(times=TIMES, units=[n // 2 for n in NEURONS], p=[n % 2 for n in NEURONS]),
            "'p' tells apart.*task.neuron",
        ),
        (hdf5({"t": [1.0, 2], "i": h5py.ExternalLink("i.h5", "/i")}), "'i' refers to other files"),
        (
            hdf5(
                {"t": [1.0, 2], "a/x": h5py.ExternalLink("i.h5", "/"), "i": h5py.SoftLink("a/x/i")}
            ),
            "'i' refers to other files",
        ),
        (
            hdf5({"t": [1.0, 2], "i": {"shape": 2, "dtype": "u1", "external": "secret"}}),
            "'i' refers to other files",
        ),
    ],
    ids=ids,
)
def test_what_cannot_be_used_is_refused_for_its_cause(write, inspect, content, message):
    with pytest.raises(InputError, match=f"data: .*{message}") as refusal:
        inspect(write("data", content))
    assert "damaged" not in str(refusal.value)


def test_one_of_two_structs_can_be_chosen(write, as_trained):
    write("data.mat", mat(train=PART, test={name: each[:4] for name, each in PART.items()}))
    assert as_trained("data.mat", "ignore=test")[0].values.tolist() == PART["X"].tolist()
    assert len(as_trained("data.mat", "ignore=train")[0].values) == 4


def test_matlabs_version_4_is_named(inspect):
    savemat("old.mat", PART, format="4")
    with pytest.raises(InputError, match="version 4 is not read"):
        inspect("old.mat")


def test_a_unit_in_an_attribute_that_is_an_array(write, as_trained):
    columns = COLUMNS | {"label": COLUMNS["label"].astype("S")}
    columns["time"] = columns.pop("time_ms") / 1000
    with h5py.File(write("data.h5", hdf5(columns)), "a") as file:
        file["time"].attrs["units"] = np.array([b"s"])
    assert trains_of(as_trained("data.h5")[0]) == TRAINS


@pytest.mark.parametrize("index", [pd.RangeIndex(10, 18, 2), pd.Index([10, 12, 14, 16])])
def test_the_index_beside_a_column_of_trains_names_the_units(write, as_trained, index):
    trains = SESSION.groupby("unit")["time (s)"].agg(list)
    trains.set_axis(index).to_frame().to_parquet("units.parquet")
    pd.DataFrame(STIMULI).to_csv("trials.csv", index=False)
    data, _ = as_trained("units.parquet", "trial_table=trials.csv", "stop=120")
    assert (trains_of(data), data.recipe.ids) == (TRAINS, ("10", "12", "14", "16"))


def test_a_matrix_of_features_is_matched_by_position(write, inspect, caplog):
    frame = pd.DataFrame(PART["X"], columns=[*"abc"]).assign(label=PART["y"])
    sources = write("a.npz", npz(y=PART["y"], X=PART["X"])), write("b", saved(frame.to_parquet))
    for trained, new in (sources, sources[::-1]):
        data, _ = inspect(trained)
        again = load_as_trained(Path(new), data.recipe, {}, ["0", "1"])
        assert (again.values.tolist(), again.labels) == (PART["X"].tolist(), data.labels)
        assert "are taken in their order" in caplog.text
    frame.rename(columns={"a": "d", "b": "e", "c": "f"}).to_parquet("other")
    with pytest.raises(InputError, match="no column 'a'"):
        load_as_trained(Path("other"), data.recipe, {}, ["0", "1"])


def test_square_cells_are_warned_of(write, as_trained):
    write("data.mat", mat(spike_times=GRID[:4].T, label=LABELS[:4]))
    assert "trials x neurons; task.transpose" in as_trained("data.mat")[1]
    data, warnings = as_trained("data.mat", "transpose=true")
    assert (trains_of(data), warnings) == (TRAINS[:4], "")


def test_cells_of_one_spike_each_are_units(write, inspect):
    write("trials.csv", "onset,label\n0,a\n10,b\n")
    write("data.mat", mat(spike_times=cells([np.array([3.0]), np.array([14.0])])))
    data, _ = inspect("data.mat", "trial_table=trials.csv", "stop=10")
    assert trains_of(data) == [[[3], []], [[], [4]]]


def test_any_variable_of_the_samples_can_be_named(write, as_trained):
    with h5py.File("shd.h5", "w") as file:
        for name, lists, kind in (("times", TIMES, "f8"), ("units", NEURONS, "u2")):
            stored = file.create_dataset(f"spikes/{name}", 12, h5py.vlen_dtype(kind))
            for row, each in enumerate(lists):
                stored[row] = each
        file["labels"], file["extra/speaker"] = LABELS, np.arange(12) // 4
    assert as_trained("shd.h5")[0].summary.omissions() == ["column 'extra/speaker'"]
    for name in ("extra/speaker", "speaker"):
        assert as_trained("shd.h5", f"label={name}")[0].labels == [*"000011112222"]
    write("parts/a/train.h5", Path("shd.h5").read_bytes())
    with pytest.raises(InputError, match="holds 12 samples, one in each row"):
        as_trained("parts")


def test_as_many_units_as_trials_in_one_file(write, as_trained):
    trains = SESSION.groupby("unit")["time (s)"].apply(np.array).to_numpy()
    stimuli = {name: each[:4] for name, each in STIMULI.items()}
    write("data.mat", mat(cluster=[1, 2, 3, 4], spike_times_s=trains, **stimuli))
    data, _ = as_trained("data.mat", "trial_table=data.mat", "stop=120")
    assert (trains_of(data), data.labels) == (TRAINS[:4], LABELS[:4])


def test_a_table_inside_the_file_is_found_from_a_config_or_else_listed(write, inspect):
    write("study/data.mat", mat(units=EVENTS, stim=STIMULI, licks={"onset_s": ONSETS[:5]}))
    config = "task: {name: spikes, file: data.mat, stop: 120, trial_table: %s}"
    data, _ = inspect(write("study/c.yaml", config % "stim"))
    assert trains_of(data) == TRAINS and "the variable 'licks/onset_s'" in data.summary.omissions()
    with pytest.raises(InputError, match=r"No such file.*has the tables 'units', 'stim', 'licks'"):
        inspect(write("study/c.yaml", config % "stimuli"))
    with pytest.raises(InputError, match="'stim/onset_s' and 'licks/onset_s' may each be"):
        inspect(write("study/c.yaml", config % "data.mat"))


def test_doubts_about_rows_of_trains_are_warned_of(write, inspect):
    write("trials.csv", "onset,label\n0,a\n10,b\n")
    keys = "trial_table=trials.csv", "stop=10"
    write("data", arrow(unit=[1, 2, 1], spike_times=[[1.0], [12.0], [3.0]]))
    assert "same 'unit' are joined into one train (1)" in inspect("data", *keys)[1]
    write("data", arrow(unit=[1, 2, 3], spike_times=[[1.0], [12.0], None]))
    assert "missing (null) in 1 row" in inspect("data", *keys)[1]
    marks = ["good", "noise", "mua"]
    write("data", arrow(unit=[1, 2, 3], spike_times=[[1.0], [2.0], [12.0]], KSLabel=marks))
    assert inspect("data", *keys)[0].recipe.ids == ("1", "3")


def test_an_index_of_features_is_named_or_used(write, as_trained):
    frame = pd.DataFrame(PART["X"]).add_prefix("x").assign(label=PART["y"]).rename_axis("day")
    write("data", saved(frame.to_parquet))
    assert "the index 'day'" in as_trained("data")[0].summary.omissions()[0]
    assert as_trained("data", "keep=day")[0].values[:, -1].tolist() == [*range(8)]


def test_ids_too_large_for_floats_stay_apart_beside_a_null(write, as_trained):
    units = [2**60, 2**60 + 1, None]
    write("data", arrow(trial=[1, 2, 3], unit=units, time=[1.0, 2.0, None], label=[*"aba"]))
    assert as_trained("data")[0].recipe.inputs == 2


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_the_first_version_of_feather(write, as_trained):
    content = saved(lambda file: feather.write_feather(SPIKES, file, version=1))
    assert trains_of(as_trained(write("data", content))[0]) == TRAINS


@pytest.mark.parametrize("compression", ["zstd", "lz4", "uncompressed"])
def test_the_size_of_a_feather_file_is_known_before_it_is_unpacked(compression):
    words = pa.array(["x" * 5000, "y"] * 50).dictionary_encode()
    table = pa.table({"lists": [np.zeros(900)] * 100, "text": ["a" * 700] * 100, "words": words})
    options = {"compression": compression, "chunksize": 30}
    content = saved(lambda file: feather.write_feather(table, file, **options))
    assert feather_size(content) == pytest.approx(table.nbytes, rel=0.01)


def lying_npz():
    header = io.BytesIO()
    about = {"descr": "<f8", "fortran_order": False, "shape": (10**8,)}
    np.lib.format.write_array_header_1_0(header, about)

    def save(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("t.npy", header.getvalue())

    return saved(save)


def declaring(size):
    return hdf5({name: {"shape": size, "dtype": "f8", "chunks": 1000} for name in ("t", "i")})


ZEROS = np.zeros(2**20)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lying_npz, "declares 100,000,000 values"),
        (lambda: declaring(10**10), "limit of 150,000,000 spikes. Save a part"),
        (lambda: declaring(10**8), "declares 100,000,000 values, but not all were written"),
        (lambda: saved(lambda f: np.savez_compressed(f, t=ZEROS)), "1 MiB. Save only"),
        (
            lambda: saved(lambda f: savemat(f, {"t": ZEROS}, do_compression=True)),
            "1 MiB. Save only",
        ),
        (lambda: arrow(t=[ZEROS]), "1 MiB. Save only"),
        (lambda: saved(pd.DataFrame({"t": [ZEROS]}).to_feather), "1 MiB. Save only"),
    ],
    ids=ids,
)
def test_huge_arrays_are_refused_before_they_take_memory(
    write, inspect, monkeypatch, make, message
):
    write("data", make())
    monkeypatch.setattr(files, "MAX_DATA_BYTES", 2**20)
    with pytest.raises(InputError, match=message):
        inspect("data")  # once before the measurement, for the imports
    usual, counting = pa.default_memory_pool(), pa.proxy_memory_pool(pa.default_memory_pool())
    POOLS.append(counting)
    pa.set_memory_pool(counting)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            inspect("data")
        assert tracemalloc.get_traced_memory()[1] + counting.max_memory() < ZEROS.nbytes / 4
    finally:
        tracemalloc.stop()
        pa.set_memory_pool(usual)


POOLS = []  # a pool must outlive whatever was allocated from it
