"""Binary formats, and trains in cells: the same columns as a CSV's."""

import gzip
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from mresume_cli.data import files
from mresume_cli.errors import InputError
from tests.data.lab import LABELS, SPIKES, TRAINS, UNITS, arrays, saved, trains_of

COLUMNS = arrays(SPIKES)
FLOATS = {name: each.astype(float) for name, each in COLUMNS.items() if name != "label"}
CELLS = FLOATS | {"label": COLUMNS["label"].astype(object)}
RECORDS = np.rec.fromarrays(COLUMNS.values(), names=[*COLUMNS])
DURATIONS = SPIKES.assign(time=pd.to_timedelta(SPIKES.time_ms * 1000, "us").dt.round("us"))
SPACED = UNITS.time_ms.map(lambda train: " ".join(map(str, train)))
FORMS = {
    "npz": saved(lambda f: np.savez(f, **COLUMNS, rate=30000)),
    "npz, packed": saved(
        lambda f: np.savez_compressed(f, **FLOATS, label=COLUMNS["label"].astype("S"))
    ),
    "npz, records": saved(lambda f: np.savez(f, spikes=RECORDS)),
    "mat": saved(lambda f: savemat(f, COLUMNS)),
    "mat, packed": saved(lambda f: savemat(f, CELLS, do_compression=True, oned_as="column")),
    "mat, struct": saved(lambda f: savemat(f, {"spikes": CELLS})),
    "mat, structs": saved(lambda f: savemat(f, {"units": UNITS.to_records(index=False)})),
    "parquet": saved(SPIKES.to_parquet),
    "parquet, categories": saved(SPIKES.astype({"label": "category"}).to_parquet),
    "parquet, durations": saved(DURATIONS.drop(columns="time_ms").to_parquet),
    "parquet, lists": saved(UNITS.to_parquet),
    "feather": saved(SPIKES.to_feather),
    "feather, lists": saved(UNITS.to_feather),
    "feather, gzip": gzip.compress(saved(SPIKES.to_feather)),
    "lists": UNITS.to_csv(index=False),
    "arrays": UNITS.assign(time_ms=UNITS.time_ms.map(np.array)).to_csv(),
    "scalars": UNITS.assign(time_ms=UNITS.time_ms.map(lambda t: [*np.array(t)])).to_csv(sep=";"),
    "spaces": UNITS.assign(time_ms=SPACED).to_csv(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_spikes_in_every_format(write, as_trained, form):
    data, warnings = as_trained(write("data", FORMS[form]))
    assert (trains_of(data), data.labels, warnings) == (TRAINS, LABELS, "")


def test_a_silent_unit_in_a_table_of_units_is_an_input(write, as_trained):
    rows = 'trial,unit,label,spikes\n1,1,a,"[1, 200]"\n1,9,a,[]\n2,1,b,5 6 7\n2,9,b,\n'
    assert trains_of(as_trained(write("t.csv", rows))[0]) == [[[1, 200], []], [[5, 6, 7], []]]
    with pytest.raises(InputError, match=r"column 'spikes': line 1, value 2: '\.\.\.'"):
        as_trained(write("t.csv", rows.replace("[1,", "[1 ...")))


X, Y = np.random.default_rng(0).uniform(size=(20, 3)), np.arange(20) % 2
FRAME = pd.DataFrame(X, np.arange(20) * 7).add_prefix("x").assign(label=Y)


@pytest.mark.parametrize(
    ("save", "keys"),
    [
        (lambda f: np.savez(f, y=Y, X=X), []),
        (lambda f: np.savez(f, X=X, y=Y, about=[{}, {}], names=[*"abc"]), ["ignore=[about,names]"]),
        (lambda f: savemat(f, {"X": X, "y": Y * 1.0}), []),
        (FRAME.set_axis([*FRAME.index]).to_parquet, []),
    ],
)
def test_features_in_binary_formats(write, as_trained, save, keys):
    data, warnings = as_trained(write("data", saved(save)), *keys)
    assert (data.values.tolist(), data.labels, warnings) == (X.tolist(), ["0", "1"] * 10, "")


class Trap:
    def __reduce__(self):
        return open, ("ran", "w")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(lambda f: np.savez(f, **FLOATS, label=[Trap()])), "'label' holds pickled objects"),
        (pickle.dumps(Trap()), "not a text file"),
        (
            saved(lambda f: np.savez(f, **FLOATS, label=np.full(2, 2**31, "<u4").view("<U1"))),
            "damaged.*code point",
        ),
        (saved(lambda f: np.savez(f, **COLUMNS, kinds=[1, 2])), "one length.*'kinds' has 2"),
        (saved(lambda f: np.savez(f, x=np.ones((2, 2, 2)))), "'x' is no column"),
        (saved(lambda f: savemat(f, {"x": [1j, 2]})), "complex"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "-v7"),
        (
            saved(SPIKES.assign(time_ms=SPIKES.time_ms.shift()).to_parquet),
            "row 1, column 3.*missing",
        ),
        (b'[{"label": "a", "spikes": [[1.5], [2]]}]', "JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_table_cannot_hold_is_named(write, inspect, content, message):
    with pytest.raises(InputError, match=f"data: .*{message}"):
        inspect(write("data", content))
    assert not Path("ran").exists()


@pytest.mark.parametrize("form", ["npz", "mat", "mat, packed", "parquet", "feather"])
def test_a_cut_file_is_named(write, inspect, form):
    with pytest.raises(InputError, match="data: damaged or cut short"):
        inspect(write("data", FORMS[form][: len(FORMS[form]) * 2 // 3]))


@pytest.mark.parametrize(
    "save",
    [
        lambda file, x: np.savez_compressed(file, x=x),
        lambda file, x: savemat(file, {"x": x}, do_compression=True),
        lambda file, x: pd.DataFrame({"x": x}).to_parquet(file),
        lambda file, x: pd.DataFrame({"x": x}).to_feather(file),
    ],
)
def test_the_size_limit_holds_after_unpacking(write, inspect, monkeypatch, save):
    monkeypatch.setattr(files, "MAX_DATA_BYTES", 2**20)
    content = saved(lambda file: save(file, np.zeros(2**18)))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        inspect(write("data", content))
    assert len(content) < 2**17


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [(FORMS["parquet"], "pyarrow", "arrow"), (b"\x89HDF\r\n\x1a\n", "h5py", "hdf5")],
    ids=["arrow", "hdf5"],
)
def test_a_format_names_its_extra(write, inspect, monkeypatch, content, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"needs {module}.*\.\[{extra}\]"):
        inspect(write("data", content))
