"""A random recording, and its files as each format's own library writes them.

A writer takes the recording and a generator for its own choices. It writes into the working
folder, and returns what to read and the keys that the form needs.
"""

import gzip
import unicodedata
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pandas as pd
from scipy.io import savemat

RATE = 256  # Hz. Times on this grid are exact in every type of float
TICKS = 128  # of a trial
TRIAL_MS = 1000 * TICKS / RATE
CLASSES = [
    ["left", "right"],
    ["слева", "справа", "по центру"],
    ["左", "右"],
    ["café", "thé", "a, b"],
    ["يسار", "يمين"],
    [0, 45, 90],
    [0.5, 1.5],
]
WHOLE_TYPES = ["<i4", ">i4", "<i8", ">i8", "<u4", ">u4", "<u8", "<f8", ">f8"]
FLOAT_TYPES = ["<f4", ">f4", "<f8", ">f8"]


class Recording(NamedTuple):
    ids: np.ndarray
    onsets: np.ndarray  # in ticks, like all times here
    labels: np.ndarray
    trains: list  # [trial][unit]: times from the onset
    between: list  # [unit]: times outside the trials
    unit: str | None  # that all files are in, without saying so; None if each says that it is s

    @classmethod
    def random(cls, rng, unit=None):
        units, trials = rng.integers(3, 7), 2 * rng.integers(4, 7)
        first = rng.choice([0, 1, 300])
        ids = first + np.cumsum(rng.integers(1, rng.choice([2, 4, 900]), units)) - 1
        onsets = 2 * RATE + np.cumsum(rng.integers(TICKS + 8, 3 * TICKS, trials))
        classes = CLASSES[rng.integers(len(CLASSES))]
        labels = np.array(classes)[rng.permutation(np.arange(trials) % len(classes))]
        sizes = rng.choice([0, 1, 1, 3, 5], (trials, units))
        sizes[0] = sizes[0].clip(min=1)  # a file of events knows only the units that fire
        sizes[rng.integers(1, trials)] = 0
        trains = [[np.sort(rng.choice(TICKS, n, replace=False)) for n in row] for row in sizes]
        between = [np.array([1 + n, onsets[-1] + 2 * TICKS + n]) for n in range(units)]
        return cls(ids, onsets, labels, trains, between, unit)

    def patterns(self, start=0, stop=TRIAL_MS):
        """What must be read: for each trial, the times in ms of each unit that fires."""
        found = []
        for trial in self.trains:
            in_ms = (1000 * train / RATE for train in trial)
            cropped = [(ms[(start <= ms) & (ms < stop)] - start).tolist() for ms in in_ms]
            found.append({str(n): ms for n, ms in zip(self.ids, cropped, strict=True) if ms})
        return found

    def times(self, ticks):
        return np.asarray(ticks) * {"ms": 1000, "us": 10**6}.get(self.unit, 1) / RATE

    def name(self, stem):
        return stem if self.unit else f"{stem}_s"

    def float_type(self, rng):
        return rng.choice(FLOAT_TYPES[2:] if self.unit in ("ms", "us") else FLOAT_TYPES)

    def unit_ticks(self):
        """Each unit's train over the whole session."""
        found = []
        for unit, extra in enumerate(self.between):
            trials = zip(self.onsets, self.trains, strict=True)
            found.append(np.sort(np.concatenate([extra, *(t + each[unit] for t, each in trials)])))
        return found

    def events(self, rng):
        """The unit and the tick of each spike: by unit, by time, or in no order."""
        trains = self.unit_ticks()
        units, ticks = np.repeat(self.ids, [*map(len, trains)]), np.concatenate(trains)
        orders = [np.arange(len(ticks)), np.argsort(ticks), rng.permutation(len(ticks))]
        order = orders[rng.integers(3)]
        return units[order], ticks[order]

    def event_arrays(self, rng):
        units, ticks = self.events(rng)
        return {
            "unit": units.astype(rng.choice(WHOLE_TYPES)),
            self.name("time"): self.times(ticks).astype(self.float_type(rng)),
        }

    def trial_arrays(self):
        return {
            self.name("onset"): self.times(self.onsets),
            self.name("end"): self.times(self.onsets + TICKS),
            "label": self.labels,
        }

    def samples(self, rng):
        """For each trial, its times beside the unit of each."""
        times, units = [], []
        for trial in self.trains:
            order = rng.permutation(sum(map(len, trial)))
            times.append(self.times(np.concatenate(trial)[order]))
            units.append(np.repeat(self.ids, [*map(len, trial)])[order])
        return times, units


def cells(items):
    array = np.empty(len(items), object)
    for place, item in enumerate(items):
        array[place] = item
    return array


def native(arrays):
    return {name: each.astype(each.dtype.newbyteorder("=")) for name, each in arrays.items()}


def as_bytes(array):
    return np.char.encode(array, "utf-8") if array.dtype.kind == "U" else array


def decomposed(labels):
    """As macOS spells accents."""
    if labels.dtype.kind != "U":
        return labels
    return np.array([unicodedata.normalize("NFD", label) for label in labels])


def _save_arrow(frame, stem, rng):
    if rng.random() < 0.5:
        frame.to_parquet(stem, compression=rng.choice(["snappy", "zstd", "gzip"]), row_group_size=7)
    else:
        frame.to_feather(stem, compression=rng.choice(["lz4", "zstd", "uncompressed"]), chunksize=7)
    return stem


def _save_mat(path, variables, rng):
    options = {"do_compression": rng.random() < 0.5, "oned_as": rng.choice(["row", "column"])}
    savemat(path, variables | {"fs": 30000.0, "animal": "rat 7"}, **options)
    return path


def _matlab_labels(labels, rng):
    return cells(labels.tolist()) if rng.random() < 0.5 else labels


def trial_file(recording, rng):
    """The key for a table of trials in a file of its own."""
    arrays = recording.trial_arrays()
    match rng.integers(5):
        case 0:
            pd.DataFrame(arrays).to_csv(path := "trials.csv", index=rng.random() < 0.5)
        case 1:
            np.savez(path := "trials.npz", **arrays, monitor=np.ones((2, 3)))
        case 2:
            arrays["label"] = _matlab_labels(arrays["label"], rng)
            path = _save_mat("trials.mat", {"stimuli": arrays}, rng)
        case 3:
            frame = pd.DataFrame(arrays | {"label": pd.Categorical(decomposed(arrays["label"]))})
            path = _save_arrow(frame.rename_axis("trial"), "trials.arrow", rng)
        case _:
            Path("events").mkdir(exist_ok=True)
            pd.DataFrame(arrays).to_csv(path := "events/trials.tsv", sep="\t", index=False)
    return {"trial_table": path}


def session_csv(recording, rng):
    frame = pd.DataFrame(native(recording.event_arrays(rng)))
    frame.astype({recording.name("time"): float}).to_csv("spikes.csv", index=False)
    return "spikes.csv", trial_file(recording, rng)


def session_excel(recording, rng):
    sheets = {"spikes": native(recording.event_arrays(rng)), "stimuli": recording.trial_arrays()}
    with pd.ExcelWriter("session.xlsx") as book:
        for name in rng.permutation([*sheets]):
            pd.DataFrame(sheets[name]).to_excel(book, sheet_name=str(name), index=False)
    return "session.xlsx", {"trial_table": "stimuli"}


def session_npz(recording, rng):
    save, arrays = rng.choice([np.savez, np.savez_compressed]), recording.event_arrays(rng)
    if rng.random() < 0.5:
        arrays = {"spikes": np.rec.fromarrays(arrays.values(), names=[*arrays])}
    if rng.random() < 0.5:
        save("session.npz", **arrays, rate=30000)
        return "session.npz", trial_file(recording, rng)
    save("session.npz", **recording.trial_arrays(), **arrays)
    return "session.npz", {"trial_table": "session.npz"}


def session_npy(recording, rng):
    arrays = recording.event_arrays(rng)
    np.save("events.npy", np.rec.fromarrays(arrays.values(), names=[*arrays]))
    return "events.npy", trial_file(recording, rng)


def session_mat(recording, rng):
    trains = cells([recording.times(ticks) for ticks in recording.unit_ticks()])
    units = {"cluster": recording.ids * 1.0, recording.name("spike_times"): trains}
    spikes = [
        native(recording.event_arrays(rng)),
        units | {"depth": rng.uniform(size=len(trains))},
        np.rec.fromarrays(units.values(), names=[*units]),  # an array of structs
    ][rng.integers(3)]
    trials = recording.trial_arrays() | {"label": _matlab_labels(recording.labels, rng)}
    unrelated = {"lfp": {"time": np.arange(77.0), "signal": np.ones((77, 2, 2))}}
    if rng.random() < 0.5:
        variables = {"rat": {"day1": {"spikes": spikes, "stim": trials}}} | unrelated
        table = rng.choice(["stim", "rat.day1.stim", "session.mat/stim", "session.mat"])
        return _save_mat("session.mat", variables, rng), {"trial_table": str(table)}
    return _save_mat("session.mat", {"spikes": spikes} | unrelated, rng), trial_file(recording, rng)


def session_arrow(recording, rng):
    frame = pd.DataFrame(native(recording.event_arrays(rng)))
    if rng.random() < 0.6:
        trains = [recording.times(ticks) for ticks in recording.unit_ticks()]
        frame = pd.DataFrame({"unit": recording.ids, recording.name("spike_times"): trains})
        frame["channel"] = np.arange(len(frame)) // 2
    if rng.random() < 0.5:
        frame = frame.set_index("unit")  # ids at even steps are then in the metadata alone
    return _save_arrow(frame, "session.arrow", rng), trial_file(recording, rng)


def session_hdf5(recording, rng):
    with h5py.File("session.h5", "w") as file:
        for name, array in recording.event_arrays(rng).items():
            file.create_dataset(f"spikes/v1/{name}", data=array, compression="gzip")
        for name, array in recording.trial_arrays().items():
            file[f"trials/{name}"] = as_bytes(array)
        file.create_dataset("raw/signal", (10**11, 4), "i2", chunks=(1000, 4))
        file["raw/video"] = h5py.ExternalLink("absent.h5", "/frames")
    return "session.h5", {"trial_table": "trials"}


def session_nwb(recording, rng):
    from pynwb import NWBHDF5IO, NWBFile

    file = NWBFile("made up", "1", datetime(2020, 1, 1, tzinfo=UTC))
    file.add_unit_column("quality", "the sorter's mark")
    units = [*zip(recording.ids.tolist(), recording.unit_ticks(), strict=True)]
    for place in rng.permutation(len(units)):
        name, ticks = units[place]
        other = {"obs_intervals": [[0.0, 5.0], [5.0, 999.0]], "waveform_mean": np.ones(4)}
        file.add_unit(id=name, spike_times=ticks / RATE, quality="good", **other)
    file.add_unit(id=99999, spike_times=recording.onsets / RATE, quality="Noise", **other)
    name = rng.choice(["trials", "gratings"])
    table = file.create_time_intervals(str(name), "what was shown")
    if name == "trials":
        file.trials = table
    labels = recording.labels
    as_enum = labels.dtype.kind == "U" and rng.random() < 0.5
    if not as_enum and str(labels).isascii():
        labels = as_bytes(labels)
    table.add_column("label", "the class", enum=as_enum)
    table.add_column("label_index", "a plain column, despite its name")
    for n, (onset, label) in enumerate(zip(recording.onsets, labels.tolist(), strict=True)):
        times = {"start_time": onset / RATE, "stop_time": (onset + TICKS) / RATE}
        table.add_row(**times, label=label, label_index=n, tags=["a", "b"][: n % 3])
    with NWBHDF5IO("session.nwb", "w") as writer:
        writer.write(file)
    return "session.nwb", {} if name == "trials" else {"trial_table": "gratings"}


def session_phy(recording, rng):
    units, ticks = recording.events(rng)
    units, ticks = np.append(units, [9999, 9999]), np.append(ticks, recording.onsets[:2])
    Path("sorted").mkdir()
    shape = [(-1,), (-1, 1)][rng.integers(2)]
    np.save("sorted/spike_times.npy", (100 * ticks).astype(rng.choice(WHOLE_TYPES)).reshape(shape))
    name = rng.choice(["clusters", "templates"])
    np.save(f"sorted/spike_{name}.npy", units.astype(rng.choice(WHOLE_TYPES)))
    Path("sorted/params.py").write_text(f"sample_rate = {100.0 * RATE}\n")
    marks = pd.DataFrame({"depth": [1, 2], "group": ["good", "NOISE"]})
    marks["cluster_id"] = [recording.ids[0], 9999]
    name = rng.choice(["cluster_group.tsv", "cluster_groups.csv", "cluster_info.tsv"])
    options = {"sep": rng.choice(["\t", ","]), "index": rng.random() < 0.5}
    marks[rng.permutation(marks.columns)].to_csv(f"sorted/{name}", **options)
    return "sorted", trial_file(recording, rng)


def _rows_of_lists(recording, rng):
    times, units = recording.samples(rng)
    return pd.DataFrame(
        {
            recording.name("times"): times,
            "units": units,
            "label": recording.labels,
            "speaker": np.arange(len(times)) % 3,
        }
    )


def samples_csv(recording, rng):
    frame = _rows_of_lists(recording, rng)
    for name in frame.columns[:2]:
        frame[name] = [each.tolist() for each in frame[name]]
    if rng.random() < 0.5:  # a row for each spike
        frame = frame.explode([*frame.columns[:2]]).rename_axis("trial").reset_index()
    frame.to_csv("samples.csv", index=False)
    return "samples.csv", {}


def samples_arrow(recording, rng):
    frame = _rows_of_lists(recording, rng)
    if rng.random() < 0.3:
        lists = [*frame.columns[:2]]
        frame = frame.drop(columns=lists).assign(spikes=frame[lists].to_dict("records"))
    if rng.random() < 0.5:
        frame = frame.rename_axis("sample")
    return _save_arrow(frame, "samples.arrow", rng), {}


def samples_mat(recording, rng):
    variables = {"label": _matlab_labels(recording.labels, rng)}
    grid = np.stack([cells([*map(recording.times, trial)]) for trial in recording.trains])
    if (form := rng.integers(4)) == 3:
        times, units = recording.samples(rng)
        variables |= {recording.name("times"): cells(times), "units": cells(units)}
    else:
        forms = [grid, grid.T, cells([*grid])]
        variables |= {recording.name("spike_times"): forms[form], "unit": recording.ids}
    return _save_mat("samples.mat", variables, rng), {}


def samples_hdf5(recording, rng):
    """As Spiking Heidelberg Digits is laid out."""
    times, units = recording.samples(rng)
    of_times = "f8" if recording.unit in ("ms", "us") else rng.choice(["f2", "f4", "f8"])
    with h5py.File("samples.h5", "w") as file:
        for name, lists, kind in (("times", times, of_times), ("units", units, "u2")):
            stored = file.create_dataset(f"spikes/{name}", len(lists), h5py.vlen_dtype(kind))
            for row, each in enumerate(lists):
                stored[row] = each
        if not recording.unit:
            file["spikes/times"].attrs["units"] = "seconds"
        labels = recording.labels
        file["labels"] = labels.tolist() if rng.random() < 0.5 else as_bytes(labels)
        file["extra/speaker"] = np.arange(len(times)) % 3
        file["extra/keys"] = [b"zero", b"one"]
        file["extra/meta_info/age"] = [31, 44, 27]
    if rng.random() < 0.7:
        return "samples.h5", {}
    Path("samples.h5.gz").write_bytes(gzip.compress(Path("samples.h5").read_bytes()))
    return "samples.h5.gz", {}


def samples_listed(recording, rng):
    """A file of events for each sample."""
    names = []
    for n, (times, units) in enumerate(zip(*recording.samples(rng), strict=True)):
        arrays = {recording.name("t"): times.astype(recording.float_type(rng)), "i": units}
        if rng.random() < 0.5:
            np.save(name := f"{n}.npy", np.rec.fromarrays(arrays.values(), names=[*arrays]))
        else:
            np.savez(name := f"{n}.npz", **arrays)
        names.append(name)
    pd.DataFrame({"input": names, "label": recording.labels}).to_csv("list.csv", index=False)
    return "list.csv", {}


SESSIONS = [
    *(session_csv, session_excel, session_npz, session_npy, session_mat, session_arrow),
    *(session_hdf5, session_nwb, session_phy),
]
SAMPLES = [samples_csv, samples_arrow, samples_mat, samples_hdf5, samples_listed]


def patterns_of(events, numbering):
    """As `Recording.patterns` gives them."""
    first = numbering.first_id
    ids = numbering.ids or [str(first + n) for n in range(numbering.inputs)]
    return [
        {ids[n]: sorted(each.times[each.neurons == n].tolist()) for n in np.unique(each.neurons)}
        for each in events
    ]
