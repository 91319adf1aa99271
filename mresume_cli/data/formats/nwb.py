"""The tables of units and of trials in an NWB file. Nothing else in it is loaded."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.keys import Reading
from mresume_cli.data.table import Table, Trains, length
from mresume_cli.errors import InputError


def is_hdf5(path: Path) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return file.read(8) == b"\x89HDF\r\n\x1a\n"


def _load(path: Path, group_name: str, wanted: list[str] | None = None) -> dict[str, Any] | None:
    """The `wanted` datasets of a group; or else those that have one plain value for each row."""
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        if "nwb_version" not in file.attrs:
            raise InputError(f"{path}: this is an HDF5 file, but not NWB 2; save it as npz or CSV")
        if (group := file.get(group_name)) is None or not all(n in group for n in wanted or ()):
            return None
        names = wanted or ["id", *np.array(group.attrs["colnames"], str).tolist()]
        stored = {name: group[name] for name in names if wanted or f"{name}_index" not in group}
        if any(d.file != file or d.external or d.is_virtual for d in stored.values()):
            raise InputError(f"{path}: {group_name} refers to other files, which are not read")
        check_size(path, sum(each.size * each.dtype.itemsize for each in stored.values()))
        return {
            name: each.asstr(errors="replace")[:] if each.dtype.kind in "OS" else each[:]
            for name, each in stored.items()
            if each.ndim == 1 and (each.dtype.kind in "iufb" or h5py.check_string_dtype(each.dtype))
        }


def read_units(path: Path, reading: Reading) -> Table:
    """Times are in seconds by the standard."""
    with decoding(path, "an NWB file", "hdf5"):
        if not (units := _load(path, "units", ["id", "spike_times", "spike_times_index"])):
            raise InputError(f"{path}: there is no table of units with spike times")
        times, ends = units["spike_times"], units["spike_times_index"].astype(np.int64)
        trains = Trains(times.astype(float, copy=False), np.diff(ends, prepend=0))
        if length(trains) != len(units["id"]) or trains.counts.min() < 0 or ends[-1] != len(times):
            raise ValueError("the index of the spike times does not fit them")
    return Table(path, reading, [("unit", units["id"]), ("spike_times (s)", trains)])


def read_trials(path: Path, reading: Reading) -> Table:
    with decoding(path, "an NWB file", "hdf5"):
        if not (columns := _load(path, "intervals/trials")):
            raise InputError(f"{path}: has no table of trials; give one in task.trial_table")
        if len(set(map(len, columns.values()))) > 1:
            raise ValueError("the columns of the trials differ in length")
    table = Table(path, reading, columns.items())
    table.units = ["s"] * len(columns)
    return table
