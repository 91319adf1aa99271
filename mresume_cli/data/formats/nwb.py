"""The tables of units and of intervals in an NWB file, as pynwb's classes read them.

`NWBHDF5IO.read` builds all that a file holds, and opens every other file that it links to. So
pynwb is given the datasets of one table at a time, once `hdf5.File` has checked them.
"""

from collections import Counter
from typing import Any

import numpy as np

from mresume_cli.data.files import check_spikes, decoding
from mresume_cli.data.formats.arrays import as_column, column_of_cells, plain
from mresume_cli.data.formats.hdf5 import File, as_text
from mresume_cli.data.keys import Reading
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Flags, Nested, Table, Trains
from mresume_cli.data.vocabulary import named, unit_named, words_of
from mresume_cli.errors import InputError

TRIALS, _INVALID = "trials", "invalid_times"
_MOST_ROWS = 10**7  # of units or intervals
_OF_SPIKES = ("spike_times", "obs_intervals")
_NOT_PLAIN = "arrays or references"
_IDS = "unit"  # the name that the ids of the units go by


def is_nwb(file: File) -> bool:
    if "nwb_version" in file.members:
        raise InputError(f"{file.path}: this is NWB 1, which is not read; convert it to NWB 2")
    return "nwb_version" in file.root.attrs


def _tables_with(file: File, column: str) -> list[str]:
    found = (name.rpartition("/") for name in file.members)
    return [group for group, _, last in found if last == column and f"{group}/id" in file.members]


def intervals(file: File) -> dict[str, str]:
    """The tables that could hold trials: the name of each for the user, and its group."""
    groups = _tables_with(file, "start_time")
    groups += [name for name in file.members if name == f"intervals/{TRIALS}"]
    return {group.removeprefix("intervals/"): group for group in groups}


def _column_names(file: File, group: str) -> list[str]:
    return [as_text(name) for name in np.atleast_1d(file.member(group).attrs.get("colnames", []))]


def _parts(file: File, group: str, name: str, columns: list[str]) -> list[Any]:
    """A column as pynwb's objects: its values, and any elements or indexes that go with them."""
    from hdmf.common import EnumData
    from pynwb.core import VectorData, VectorIndex

    stored = file.dataset(f"{group}/{name}")
    if "elements" in stored.attrs:
        names = file.load(file.root[stored.attrs["elements"]].name.lstrip("/"))
        elements = VectorData(name=f"{name}_elements", description="", data=as_column(names))
        parts = [elements, EnumData(name=name, description="", data=stored, elements=elements)]
    else:
        data = file.load(f"{group}/{name}") if stored.dtype.hasobject else stored
        parts = [VectorData(name=name, description="", data=data)]
    while f"{group}/{(name := f'{name}_index')}" in file.members and name not in columns:
        ends = file.load(f"{group}/{name}").astype(np.int64)
        if np.diff(ends, prepend=0).min(initial=0) < 0 or ends.max(initial=0) != len(parts[-1]):
            raise ValueError(
                f"the index of the {parts[-1].name.replace('_', ' ')} does not fit them"
            )
        parts.append(VectorIndex(name=name, data=ends, target=parts[-1]))
    return parts


def _table(file: File, group: str, wanted: list[str]) -> Any:
    from pynwb.core import DynamicTable

    columns = _column_names(file, group)
    if (rows := file.member(f"{group}/id").size) > _MOST_ROWS:
        raise InputError(
            f"{file.path}: {group!r} has {rows:,} rows, which is over the limit of {_MOST_ROWS:,}. "
            "Save a part of it"
        )
    parts = [part for name in wanted for part in _parts(file, group, name, columns)]
    ids = plain(file.load(f"{group}/id")).astype(np.int64)
    return DynamicTable(name="table", description="", id=ids, columns=parts, colnames=wanted)


def _is_plain(file: File, name: str) -> bool:
    """Whether a column has numbers or text, unlike waveforms or references to other objects."""
    import h5py

    stored = file.member(name)
    if stored.ndim != 1 or f"{name}_index_index" in file.members:
        return False
    return stored.dtype.kind in "iufb" or bool(h5py.check_string_dtype(stored.dtype))


def _values(table: Any, name: str) -> Any:
    from pynwb.core import VectorIndex

    if isinstance(column := table[name], VectorIndex):
        return column_of_cells(column[:])
    values = np.asarray(column[:])
    return Flags(values.view(np.uint8)) if values.dtype == bool else as_column(values)


def _units_group(file: File, reading: Reading) -> str:
    """The main table of units; or the only one, wherever a program has put it."""
    ignored = reading.names_for("ignore")
    groups = [name for name in _tables_with(file, "spike_times") if name not in ignored]
    if "units" in file.members:
        file.member("units")  # is refused if it is in another file
    if not groups:
        raise InputError(f"{file.path}: there is no table of units with spike times")
    if "units" not in groups and len(groups) > 1:
        raise InputError(
            f"{file.path}: there are several tables of units, {abridged(groups, 20)}; list all but "
            "one in task.ignore"
        )
    chosen = "units" if "units" in groups else groups[0]
    for other in groups:
        if other != chosen:
            reading.summary.warn(
                f"the units in {other!r} are left out; task.ignore=units reads them instead"
            )
    return chosen


def _distinct(ids: np.ndarray, reading: Reading) -> np.ndarray:
    """An id of its own for each unit, even where two probes have numbered theirs alike."""
    repeated = sorted(each for each, count in Counter(ids.tolist()).items() if count > 1)
    if not repeated or reading.names_for("neuron") not in ((), (_IDS,), ("id",)):
        return ids
    reading.summary.warn(
        f"units share the ids {abridged(map(str, repeated))}. Each is an input of its own, "
        f"named {repeated[0]}/1, {repeated[0]}/2 and so on in the order of the file"
    )
    names, seen = [], Counter[int]()
    for each in ids.tolist():
        seen[each] += 1
        names.append(f"{each}/{seen[each]}" if each in repeated else str(each))
    return np.array(names, object)


def _invalid_times(file: File) -> np.ndarray | None:
    if not (group := intervals(file).get(_INVALID)):
        return None
    times = _table(file, group, ["start_time", "stop_time"]).to_dataframe().to_numpy(float)
    return np.where(np.isnan(times), [-np.inf, np.inf], times)  # a missing end leaves it open


def _leave_out_tables(file: File, used: str | None, reading: Reading) -> None:
    for name in intervals(file):
        if name not in (used, _INVALID):
            reading.summary.leave_out(f"the table {name!r} (task.trial_table)")


def read_units(file: File, reading: Reading) -> Table:
    """Times are in seconds by the standard. Other columns are loaded only if they have a role."""
    with decoding(file.path, "an NWB file", "hdf5"):
        group = _units_group(file, reading)
        check_spikes(file.path, file.member(f"{group}/spike_times").size)
        others = [name for name in _column_names(file, group) if name not in _OF_SPIKES]
        naming = {*reading.names_for("neuron")} - {_IDS}
        asked = naming | {others[n] for n in named("quality", others)}
        used = [name for name in others if name in asked and _is_plain(file, f"{group}/{name}")]
        of_spikes = [name for name in _OF_SPIKES if f"{group}/{name}" in file.members]
        units = _table(file, group, of_spikes + used)
        index = units["spike_times"]
        if not hasattr(index, "target"):
            raise ValueError("the spike times have no index")
        trains = Trains(plain(index.target[:]), np.diff(index.data, prepend=0))
        columns = [
            (_IDS, _distinct(np.asarray(units.id[:]), reading)),
            ("spike_times (s)", trains),
        ]
        table = Table(file.path, reading, columns + [(n, _values(units, n)) for n in used])
        table.answer_to("id", 0)
        if "obs_intervals" in of_spikes:
            table.observed = [np.reshape(each, (-1, 2)) for each in units["obs_intervals"][:]]
        table.invalid = _invalid_times(file)
    ignored = [n for n in reading.names_for("ignore") if n in others or n in file.members]
    unread = [n for n in ignored + [n for n in others if n in naming] if n not in used]
    for name in dict.fromkeys(unread):  # so that the key finds its column
        table.add(name, Nested(table.rows, _NOT_PLAIN))
    for name in others:
        if name not in used + unread:
            reading.summary.leave_out(f"column {name!r} of the units")
    if reading.own_trials is None:
        _leave_out_tables(file, None, reading)
    return table


def _unit_of(column: str) -> str:
    """The unit of a column of times: seconds, unless its name gives another, as `delay_ms` does."""
    unit = unit_named(words_of(column).rpartition(" ")[2])
    return unit if unit in ("ms", "us") else "s"


def read_intervals(file: File, name: str, reading: Reading) -> Table:
    with decoding(file.path, "an NWB file", "hdf5"):
        group = intervals(file)[name]
        names = _column_names(file, group)
        readable = [each for each in names if _is_plain(file, f"{group}/{each}")]
        stored = _table(file, group, readable)
        columns: list[tuple[str, Any]] = [("id", np.asarray(stored.id[:]))]
        unread = Nested(len(stored), _NOT_PLAIN)
        columns += [(n, _values(stored, n) if n in readable else unread) for n in names]
    _leave_out_tables(file, name, reading)
    table = Table(file.path, reading, columns)
    table.units = [*map(_unit_of, table.names)]
    table.names_are_free = True
    return table
