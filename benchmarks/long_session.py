"""Cutting a long session into trials: python -m benchmarks.long_session [SPIKES]

The session is an hour of 400 units, as a Phy folder and as an NWB file. Its 1,800 trials take
every spike, which is the most that a reading can be asked to keep. Each row is a whole
`mresume inspect` in a process of its own, whose peak memory is read on Linux.
"""

import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mresume_cli.report.formats import Table, to_markdown

HEADINGS = ["Session", "Spikes", "Time [s]", "Per million spikes [ms]", "Peak [MiB]"]
UNITS, RATE, SECONDS, TRIAL_SECONDS = 400, 30_000, 3600, 2
ONSETS = np.arange(0.0, SECONDS, TRIAL_SECONDS)
LABELS = np.resize(["a", "b"], len(ONSETS))
# Start-up is left out of the time, as it is the same at every size.
INSPECT = """import contextlib, io, json, sys, time
import pandas, pynwb, mresume_cli.models.inspection, mresume_cli.report.inspection
from mresume_cli.cli import run_command
started = time.process_time()
with contextlib.redirect_stdout(io.StringIO()) as account:
    assert run_command(["inspect", "--format=json", *sys.argv[1:]]) == 0
seconds = time.process_time() - started
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(json.loads(account.getvalue())["spikes"], seconds, peak)"""


def write_phy(folder: Path, spikes: int, in_order: bool) -> list[str]:
    """Returns the arguments that read it."""
    rng = np.random.default_rng(0)
    samples = rng.integers(SECONDS * RATE, size=spikes, dtype=np.uint64)
    if in_order:
        samples.sort()
    np.save(folder / "spike_times.npy", samples)
    np.save(folder / "spike_clusters.npy", rng.integers(UNITS, size=spikes, dtype=np.int32))
    (folder / "params.py").write_text(f"sample_rate = {RATE}\n")
    rows = (
        f"{onset},{TRIAL_SECONDS},{label}\n" for onset, label in zip(ONSETS, LABELS, strict=True)
    )
    (folder / "trials.csv").write_text("onset_s,duration_s,label\n" + "".join(rows))
    return [str(folder), f"--set=task.trial_table={folder}/trials.csv"]


def write_nwb(folder: Path, spikes: int) -> list[str]:
    """Returns the arguments that read it."""
    from pynwb import NWBHDF5IO, NWBFile
    from pynwb.core import VectorData, VectorIndex
    from pynwb.misc import Units

    trains = np.random.default_rng(0).integers(SECONDS * RATE, size=(UNITS, spikes // UNITS)) / RATE
    trains.sort(axis=1)
    times = VectorData(name="spike_times", description="s", data=trains.ravel())
    ends = trains.shape[1] * np.arange(1, UNITS + 1)
    index = VectorIndex(name="spike_times_index", data=ends, target=times)
    file = NWBFile("made up", "1", datetime(2020, 1, 1, tzinfo=UTC))
    file.units = Units(name="units", id=np.arange(UNITS), columns=[times, index])
    file.add_trial_column("label", "the class")
    for onset, label in zip(ONSETS, LABELS.tolist(), strict=True):
        file.add_trial(start_time=onset, stop_time=onset + TRIAL_SECONDS, label=label)
    with NWBHDF5IO(folder / "session.nwb", "w") as writer:
        writer.write(file)
    return [str(folder / "session.nwb")]


SESSIONS = {
    "Phy": lambda folder, spikes: write_phy(folder, spikes, in_order=True),
    "Phy, in no order": lambda folder, spikes: write_phy(folder, spikes, in_order=False),
    "NWB": write_nwb,
}


def row(session: str, spikes: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", INSPECT, *SESSIONS[session](Path(folder), spikes)]
        read, seconds, peak = subprocess.check_output(command).split()
    if int(read) != spikes:
        raise RuntimeError(f"{session}: {int(read):,} of {spikes:,} spikes were read")
    times = f"{float(seconds):.1f}", f"{1e9 * float(seconds) / spikes:.0f}"
    return [session, f"{spikes:,}", *times, f"{int(peak) / 1024:,.0f}"]


def main(spikes: int = 100_000_000) -> None:
    """A quarter of the size comes first, to show how the time grows."""
    sizes = [size - size % UNITS for size in (spikes // 4, spikes)]
    rows = [row(session, size) for session in SESSIONS for size in sizes]
    print(to_markdown(Table(HEADINGS, rows)), end="")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
