"""Reading users' files, against `pandas.read_csv` of the same file."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from mresume_cli.data.features.reading import read_features
from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.spikes.reading import read_spike_set
from mresume_cli.report.formats import Table, to_markdown

HEADINGS = ["File", "Size [MiB]", "mresume [s]", "pandas [s]", "Time", "Memory"]
ROUNDS = 5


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
    """Of what Python and NumPy allocate. The parser's own buffers are the same for both."""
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


if __name__ == "__main__":
    print(to_markdown(Table(HEADINGS, reading_rows())), end="")
