"""Reading users' files, against the format's own library: python -m benchmarks.reading"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat, savemat

from mresume_cli.data.features.reading import read_features
from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.spikes.reading import read_spike_set
from mresume_cli.report.formats import Table, to_markdown

HEADINGS = ["File", "Size [MiB]", "mresume [s]", "pandas [s]", "Time", "Memory"]
SESSION_HEADINGS = [
    "An hour of 300 units",
    "Against",
    "mresume [s]",
    "Library [s]",
    "Time",
    "Peak [MiB]",
]
ROUNDS = 5
ONSETS = np.arange(0, 3600, 2.0)  # s; each trial lasts 1 s
PEAK = """import sys
from mresume_cli.cli import run_command
assert run_command(["inspect", *sys.argv[1:]]) == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""


def spike_table(rng: np.random.Generator, spikes: int = 1_000_000) -> pd.DataFrame:
    trial = np.sort(rng.integers(1000, size=spikes))
    return pd.DataFrame(
        {
            "trial": trial,
            "unit": rng.integers(100, size=spikes),
            "time": rng.uniform(0, 500, spikes).round(2),
            "label": np.array(["left", "right"])[trial % 2],
        }
    )


def feature_table(rng: np.random.Generator, rows: int = 100_000) -> pd.DataFrame:
    features = pd.DataFrame(rng.normal(size=(rows, 50)).round(4)).add_prefix("x")
    return features.assign(label=rng.choice(["a", "b", "c"], rows))


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def peak_bytes(work: Callable[[], object]) -> int:
    """The peak of what Python and NumPy allocate. The parser's buffers are the same for both."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reading_rows() -> list[list[str]]:
    """The least CPU time of interleaved rounds, and both ratios to pandas."""
    rng = np.random.default_rng(0)
    spikes = partial(read_spike_set, keys=SpikeKeys())
    cases = {
        "1,000,000 spikes in a table": (spike_table(rng), spikes),
        "1,000,000 spikes as id and time": (
            spike_table(rng)[["unit", "time"]].rename(columns={"time": "time_ms"}),
            spikes,
        ),
        "100,000 x 50 features": (feature_table(rng), partial(read_features, keys=TableKeys())),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for name, (frame, reader) in cases.items():
            frame.to_csv(path, index=False)
            both = partial(reader, path), partial(pd.read_csv, path)
            ours, theirs = np.min([[*map(cpu_seconds, both)] for _ in range(ROUNDS)], axis=0)
            memory = peak_bytes(both[0]) / peak_bytes(both[1])
            size = f"{path.stat().st_size / 2**20:.0f}"
            ratios = f"{ours / theirs:.1f}x", f"{memory:.1f}x"
            rows.append([name, size, f"{ours:.2f}", f"{theirs:.2f}", *ratios])
    return rows


def write_nwb(path: Path, spikes: pd.DataFrame, trials: pd.DataFrame) -> None:
    from hdmf.common import VectorData, VectorIndex
    from pynwb import NWBHDF5IO, NWBFile
    from pynwb.misc import Units

    by_unit = spikes.sort_values("unit", kind="stable")
    times = VectorData(name="spike_times", description="s", data=by_unit.time_s.to_numpy())
    ends = np.cumsum(np.bincount(by_unit.unit))
    index = VectorIndex(name="spike_times_index", data=ends, target=times)
    file = NWBFile("made up", "1", datetime(2020, 1, 1, tzinfo=UTC))
    file.units = Units(name="units", id=np.arange(len(ends)), columns=[times, index])
    file.add_trial_column("label", "the class")
    for onset, label in trials.itertuples(index=False):
        file.add_trial(start_time=onset, stop_time=onset + 1, label=label)
    with NWBHDF5IO(path, "w") as writer:
        writer.write(file)


def read_nwb(path: Path) -> object:
    from pynwb import NWBHDF5IO

    with NWBHDF5IO(path) as reader:
        file = reader.read()
        return file.units.to_dataframe(), file.trials.to_dataframe()


def read_phy(folder: Path) -> object:
    return np.load(folder / "spike_times.npy"), np.load(folder / "spike_clusters.npy")


def write_session(folder: Path, spikes: int) -> None:
    rng = np.random.default_rng(0)
    samples, units = (
        np.sort(rng.integers(3600 * 30_000, size=spikes)),
        rng.integers(300, size=spikes),
    )
    frame = pd.DataFrame({"unit": units, "time_s": (samples / 30_000).round(6)})
    trials = pd.DataFrame({"onset_s": ONSETS, "label": rng.choice(["a", "b"], len(ONSETS))})
    trials.to_csv(folder / "trials.csv", index=False)
    frame.to_csv(folder / "CSV", index=False)
    frame.to_parquet(folder / "Parquet")
    frame.to_feather(folder / "Feather")
    with (folder / "npz").open("wb") as file:
        np.savez_compressed(file, **frame)
    savemat(folder / "mat", dict(frame.astype(float)), appendmat=False, do_compression=True)
    write_nwb(folder / "NWB.nwb", frame, trials)
    (folder / "Phy").mkdir()
    np.save(folder / "Phy/spike_times.npy", samples.astype(np.uint64))
    np.save(folder / "Phy/spike_clusters.npy", units.astype(np.int32))
    (folder / "Phy/params.py").write_text("sample_rate = 30000.")


def session_rows(spikes: int = 10_000_000) -> list[list[str]]:
    """A row for each format. The peak memory is that of a whole `mresume inspect`, on Linux."""
    libraries: dict[str, tuple[str, Callable[[Path], object]]] = {
        "CSV": ("pandas.read_csv", pd.read_csv),
        "Parquet": ("pandas.read_parquet", pd.read_parquet),
        "Feather": ("pandas.read_feather", pd.read_feather),
        "npz": ("numpy.load", lambda path: dict(np.load(path))),
        "mat": ("scipy.io.loadmat", lambda path: loadmat(str(path), appendmat=False)),
        "NWB.nwb": ("pynwb", read_nwb),
        "Phy": ("numpy.load", read_phy),
    }
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_session(folder, spikes)
        for file, (library, read) in libraries.items():
            path = folder / file
            keys = {} if path.suffix else {"trial_table": f"{folder}/trials.csv", "stop": 1000}
            both = partial(read_spike_set, path, SpikeKeys(**keys)), partial(read, path)
            ours, theirs = np.min([[*map(cpu_seconds, both)] for _ in range(3)], axis=0)
            sets = [f"--set=task.{key}={value}" for key, value in keys.items()]
            command = [sys.executable, "-c", PEAK, path, *sets]
            peak = int(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])
            times = f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}x"
            rows.append([path.stem, library, *times, f"{peak / 1024:.0f}"])
    return rows


if __name__ == "__main__":
    print(to_markdown(Table(HEADINGS, reading_rows())))
    print(to_markdown(Table(SESSION_HEADINGS, session_rows())), end="")
