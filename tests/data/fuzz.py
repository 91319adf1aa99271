"""Seeded damage to a file of each format, read under a cap on memory and time.

Anything but a reading or an `InputError` is a failure: python -m tests.data.fuzz ROUNDS [FORMAT...]
"""

import faulthandler
import logging
import os
import random
import resource
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import numpy as np
from scipy.io import savemat

from mresume_cli.data.loading import load_as_trained
from mresume_cli.errors import InputError
from mresume_cli.models.inspection import inspect_data
from tests.data import lab, random_recordings

MEMORY, SECONDS = 2 * 2**30, 30
PIECES = [
    *(bytes([each]) for each in b"\"'\n\r\t ,;|#%[]{}-.e0\0\xff"),
    *(b"nan", b"inf", b"1e308", b"9" * 30, b"9" * 5000, b" ms", b"\n\n", b"\xff" * 4, b"\xc2\xb2"),
]
FEATURES = "x,y,colour,label\n" + "".join(
    f"{n / 7:.2f},{n % 5},{'rgb'[n % 3]},{n % 2}\n" for n in range(14)
)
ARFF = (
    "@relation r\n@attribute x real\n@attribute y real\n@attribute c {r,g,b}\n@attribute k {0,1}\n"
)
WINDOW = [f"task.{key}" for key in lab.WINDOW]


def samples():
    """For each format: the file to damage, what to read, and with which keys."""
    spikes, trials = lab.SPIKES[:40], lab.TRIALS.to_csv(index=False)
    units = lab.UNITS[:8]
    lists = spikes.groupby(["trial", "label"]).agg(list).reset_index()
    cells = np.stack([random_recordings.cells(each) for each in lab.TRAINS[:3]])
    grid, columns = {"spikes": cells, "label": [1, 2, 1]}, lab.arrays(spikes).values()
    trains = "# times in ms\n" + "".join(f"{' '.join(map(str, t))}\n" for t in lab.TRAINS[0])
    events = spikes[["unit", "time_ms"]].to_csv(sep="\t", index=False)
    for name, text in {
        "set/a/1": trains,
        "set/b/1": trains,
        "nest/a/1": events,
        "nest/b/1": events,
    }.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    Path("trials.csv").write_text(trials)
    lab.write_phy()
    alone = {
        "features": FEATURES,
        "european": "Title\n" + FEATURES.replace(",", ";").replace(".", ","),
        "arff": ARFF + "@data" + FEATURES[16:],
        "spikes": spikes.to_csv(index=False),
        "cells": units.to_csv(index=False),
        "list": "input,label,target\nset/a/1,a,set/a/1\nset/b/1,b,nest/b/1\n",
        "npz": lab.saved(lambda file: np.savez(file, **lab.arrays(spikes))),
        "mat": lab.saved(lambda file: savemat(file, {"units": units.to_records(index=False)})),
        "cells of trials": lab.saved(lambda file: savemat(file, grid, do_compression=True)),
        "struct": lab.saved(lambda file: savemat(file, {"all": {"z": {"z": 1j}, "spikes": grid}})),
        "npy": lab.saved(lambda file: np.save(file, np.rec.fromarrays(columns, names=[*spikes]))),
        "samples": lab.saved(lists.to_parquet),
        "packed feather": lab.saved(lists.to_feather),
        "parquet": lab.saved(units.to_parquet),
        "feather": lab.saved(lambda file: units.to_feather(file, compression="uncompressed")),
    }
    for name, content in alone.items():
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    found = {name: (name, name, []) for name in alone}
    found["trains"], found["events"] = ("set/a/1", "set", []), ("nest/a/1", "nest", [])
    found["transposed"] = "set/a/1", "set", ["task.layout=numbered", "task.transpose=true"]
    for name in ("params.py", "cluster_group.tsv", "spike_times.npy", "spike_clusters.npy"):
        found[name] = f"sorted/{name}", "sorted", WINDOW
    return found | {"trials": ("trials.csv", "sorted", WINDOW)}


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, size = rng.randrange(len(content) // rng.choice([1, 1, 8]) + 1), rng.choice([1, 4, 40])
        piece = rng.choice([rng.choice(PIECES), rng.choice(PIECES), rng.randbytes(1)])
        head, tail = content[:at], content[at:]
        overwritten = head + piece + tail[len(piece) :]
        edits = [head, head + tail[size:], head + tail[:size] + tail, head + piece + tail]
        content = rng.choice([*edits, overwritten, overwritten, overwritten])
    return content


def main(rounds, *names):
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    cases, failures = samples(), 0
    if "nwb" in names:  # pynwb is slow to start
        cases["nwb"] = lab.write_nwb("a.nwb", cue=lab.LABELS), "a.nwb", []
    if "hdf5" in names:
        rng = np.random.default_rng(0)
        name, _ = random_recordings.samples_hdf5(random_recordings.Recording.random(rng), rng)
        cases["hdf5"] = name, name, []
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + MEMORY, held + MEMORY))
    for name in names or cases:
        file, source, keys = cases[name]
        whole = Path(file).read_bytes()
        for seed in range(int(rounds)):
            Path(file).write_bytes(damaged(whole, random.Random(f"{name} {seed}")))
            faulthandler.dump_traceback_later(SECONDS, exit=True)
            try:
                data = inspect_data(source, keys).data
                load_as_trained(Path(source), data.recipe, {}, list(data.summary.classes))
            except InputError:
                pass
            except Exception:
                failures += 1
                print(name, seed, traceback.format_exc(-2), flush=True)
        Path(file).write_bytes(whole)
    return failures


if __name__ == "__main__":
    faulthandler.enable()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(main(*sys.argv[1:]) > 0)
