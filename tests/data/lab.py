"""One made-up recording, and its files as each format's own library writes them."""

import io
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

_rng = np.random.default_rng(0)
LABELS = ["left", "right"] * 6
ONSETS = 3000 + 1.5 * np.arange(12)  # s
TRAINS = [
    [(np.sort(_rng.choice(1150, 2 + n, replace=False)) / 10).tolist() for n in range(4)]
    for _ in LABELS
]
TRAINS[0][0][0] = 0.0  # on the very onset
SPIKES = pd.DataFrame(
    [(t, n, ms, LABELS[t]) for t in range(12) for n in range(4) for ms in TRAINS[t][n]],
    columns=["trial", "unit", "time_ms", "label"],
)
UNITS = SPIKES.groupby(["trial", "unit", "label"]).time_ms.agg(list).reset_index()
BETWEEN = [(0, 0.5), (3, 3000.12), (1, 3001.2)]  # the second is where a trial of 120 ms ends
SESSION = pd.DataFrame(
    [
        *zip(SPIKES.unit, (ONSETS[SPIKES.trial] + SPIKES.time_ms / 1000).round(4), strict=True),
        *BETWEEN,
    ],
    columns=["unit", "time (s)"],
).sort_values("time (s)")
TRIALS = pd.DataFrame({"onset (s)": ONSETS, "stimulus": LABELS})
WINDOW = ["trial_table=trials.csv", "start=0", "stop=120"]


def trains_of(data):
    return [
        [sorted(each.times[each.neurons == n].tolist()) for n in range(data.recipe.inputs)]
        for each in data.inputs
    ]


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def arrays(frame):
    return {name: np.array(frame[name].tolist()) for name in frame}


def write_phy(params="dat_path = 'C:\\Users\\raw.bin'\nsample_rate = 30000.\n", shape=(-1, 1)):
    """The units are the clusters 1, 4, 7 and 10; cluster 13 is noise, and 10 has no mark."""
    Path("sorted").mkdir()
    samples = np.append((SESSION["time (s)"] * 30000).round(), [90000300, 90045300])
    clusters, order = np.append(3 * SESSION.unit + 1, [13, 13]), np.argsort(samples)
    np.save("sorted/spike_times.npy", samples[order].astype(np.uint64).reshape(shape))
    np.save("sorted/spike_clusters.npy", clusters[order].astype(np.int32))
    Path("sorted/params.py").write_text(params)
    groups = "cluster_id\tgroup\n1\tgood\n4\tgood\n7\tmua\n13\tnoise\n"
    Path("sorted/cluster_group.tsv").write_text(groups)
    return "sorted"


def write_nwb(path, **columns):
    from pynwb import NWBHDF5IO, NWBFile

    file = NWBFile("made up", "1", datetime(2020, 1, 1, tzinfo=UTC))
    for unit, spikes in SESSION.groupby("unit"):
        file.add_unit(id=5 * unit, spike_times=spikes["time (s)"].to_numpy())
    for name in columns:
        file.add_trial_column(name, name)
    for t, onset in enumerate(ONSETS if columns else []):
        cells = {name: values[t] for name, values in columns.items()}
        file.add_trial(start_time=onset, stop_time=onset + 0.12, tags=["a", "b"], **cells)
    with NWBHDF5IO(path, "w") as writer:
        writer.write(file)
    return path
