"""Cutting one long recording by a table that has a row for each trial."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.formats import nwb
from mresume_cli.data.formats.opening import as_table, open_file
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.spikes.columns import columns_for, unit_of_column
from mresume_cli.data.spikes.recording import Pattern, Recording, ms_per, unit_used
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, unit_in_prose
from mresume_cli.errors import InputError

_OF_A_TRIAL = re.compile(r"(?i)onset|offset|start|begin|stop|end|duration|time|\bt(?![a-z])")
_SLACK = 1e-6  # ms around a window, within which rounding decides later


def open_trials(reading: SpikeReading) -> Table | None:
    """Those of the key; or of the NWB file; or, beside a file of the same name, as in training."""
    keys, path = reading.keys, reading.summary.path
    earlier = reading.recipe.trials if reading.recipe else {}
    if keys.trial_table:
        given = Path(os.path.expanduser(keys.trial_table))
        beside = not os.path.exists(given) and os.path.exists(path.parent / given)
        path = path.parent / given if beside else given
    elif earlier.get("beside") == path.name and "trial_table" not in keys.model_fields_set:
        path = path.parent / Path(earlier.get("file", "")).name
    elif not nwb.is_hdf5(path):
        return None
    if nwb.is_hdf5(path):
        return nwb.read_trials(path, reading)
    if "header" in reading.summary.keys_applied:  # to a recording in text
        reading = reading.without("header", "delimiter")
    reading = replace(reading, recipe=None)
    return as_table(open_file(path, reading), reading)


def _timing_columns(table: Table, reading: SpikeReading) -> dict[str, int]:
    roles: dict[str, int] = {}
    for role in ["onset", "end"] if reading.keys.stop is None else ["onset"]:
        usual = named(role, table.names) or named("time", table.names) * (role == "onset")
        if not (found := columns_for(table, role, _as_trained(role, reading), usual)):
            raise InputError(
                f"{table.path}: which column is a trial's {role}? Name it in task.{role}"
                f"{', or set task.stop' * (role == 'end')}; there are {abridged(table.names, 20)}"
            )
        roles[role] = found[0]
    return roles


def _as_trained(role: str, reading: SpikeReading) -> list[str]:
    return [reading.recipe.trials[role]] if reading.recipe and role in reading.recipe.trials else []


def _label_column(table: Table, timing: list[int], reading: SpikeReading) -> list[int]:
    """By its name, for which NWB has no convention; or the only column of few values."""
    usual = [] if nwb.is_hdf5(table.path) else named("label", table.names)
    if reading.recipe or reading.keys.label:
        return columns_for(table, "label", _as_trained("label", reading), usual)
    others = set(range(len(table.names))).difference(timing, usual, named("id", table.names))
    few = [n for n in sorted(others) if 1 < len(table.words(n).names) <= max(table.rows / 2, 2)]
    few = [n for n in few if n not in named("end", table.names)]
    if not usual and len(few) != 1:
        raise InputError(
            f"{table.path}: which column of the trials is the class? Name it in task.label; there "
            f"are {abridged(map(table.title, few or range(len(table.names))), 20)}"
        )
    return columns_for(table, "label", (), usual + few)


def _unit(table: Table, column: int, key: str | None) -> str | None:
    """The column's own, or the table's, or that of the `key`."""
    name = _OF_A_TRIAL.sub(" ", table.names[column])
    unit = unit_of_column(table, column, name) or unit_in_prose(table.remarks)
    if key and unit not in (None, "?", key):
        raise InputError(f"{table.path}: gives times in {unit}, but task.trial_unit is {key}")
    return key or unit


def _spikes_between(times: np.ndarray, bounds: np.ndarray, path: Path) -> list[slice | np.ndarray]:
    """For each pair of bounds. Files hold rising runs of times: one in all, or one a neuron."""
    starts = [0, *(np.flatnonzero(times[1:] < times[:-1]) + 1)[:5000].tolist()]
    if len(starts) > 5000 or len(starts) * len(bounds) > 10**7:
        order = np.argsort(times, kind="stable")
        return [order[each] for each in _spikes_between(times[order], bounds, path)]
    runs = zip(starts, np.split(times, starts[1:]), strict=True)
    edges = np.stack([start + np.searchsorted(run, bounds) for start, run in runs], axis=2)
    firsts, counts = edges[:, 0], edges[:, 1] - edges[:, 0]
    check_size(Path(f"{path}, cut into trials"), 8 * int(counts.sum()))
    if len(starts) == 1:
        return [slice(first, last) for first, last in edges[..., 0].tolist()]
    shifts = zip(firsts - (np.cumsum(counts, axis=1) - counts), counts, strict=True)
    return [np.repeat(shift, count) + np.arange(count.sum()) for shift, count in shifts]


def _warn_of_clocks(windows: np.ndarray, recording: Recording, scale: float, table: Table) -> None:
    """Trials beyond the recording, or crowded at its start, suggest that a unit is wrong."""
    sample = recording.times[:: len(recording.times) // 10**5 + 1] * scale
    beyond = np.mean(windows[:, 0] > sample.max(initial=0)) + np.mean(
        windows[:, 1] < sample.min(initial=np.inf)
    )
    crowded = len(windows) > 3 and np.ptp(windows[:, 0]) < np.ptp(windows, axis=1).min()
    if beyond > 0.25 or crowded:
        doubt = "the trials all overlap" if crowded else "many trials lie outside the recording"
        table.summary.warn(f"{doubt}; see task.trial_unit and task.time_unit", table.path)


def cut(recording: Recording, table: Table, reading: SpikeReading) -> list[Pattern]:
    keys, summary, roles = reading.keys, reading.summary, _timing_columns(table, reading)
    own, rate = unit_used(recording, reading), keys.sample_rate or recording.rate
    unit = _unit(table, roles["onset"], keys.trial_unit)
    unit = unit or next(iter(_as_trained("unit", reading)), keys.time_unit)
    if {unit, own} - {None, "ms"} and not (unit and own):
        silent, key = (table.path, "trial_unit") if own else (recording.path, "time_unit")
        summary.warn(f"states no unit, so {own or 'ms'} are assumed; see task.{key}", silent)
    unit, times = unit or own, {}
    for role, column in roles.items():
        its_unit = _unit(table, column, keys.trial_unit) or unit
        times[role] = table.numbers(column) * ms_per(its_unit, table.path, rate, "trial_unit")
    gaps, labels = [(roles[role], np.isnan(times[role])) for role in times], None
    for column in _label_column(table, [*roles.values()], reading):
        if table.labels(column).names != [""]:
            roles["label"], labels = column, table.labels(column)
            gaps.append((column, labels.among({""})))
    rows, onsets, start = np.flatnonzero(table.complete_rows(gaps)), times["onset"], keys.start or 0
    ends = times.get("end", np.full(table.rows, keys.stop))
    if "end" in roles and "duration" not in table.names[roles["end"]].casefold():
        ends = ends - onsets
    if (empty := ends <= start).any():
        raise table.refusal(empty, roles["end"], "the trial ends before it starts; see task.end")
    windows = np.column_stack([onsets + start - _SLACK, onsets + ends + _SLACK])[rows]
    scale = ms_per(own, recording.path, rate)
    _warn_of_clocks(windows, recording, scale, table)
    summary.keys_applied |= {"trial_table", "trial_unit", *["sample_rate"] * (unit == "samples")}
    summary.read_as["trials"] = f"{table.path}, in {unit or 'ms (assumed; task.trial_unit)'}"
    for role, column in roles.items():
        summary.read_as[role.replace("label", "class")] = f"column {table.title(column)}"
        recording.trials[role] = table.names[column]
    recording.trials |= {"unit": unit} if unit else {}
    if table.path != summary.path and table.path.parent.resolve() == summary.path.parent.resolve():
        recording.trials |= {"file": table.path.name, "beside": summary.path.name}
    spikes = _spikes_between(recording.times, windows / scale, recording.path)
    return [
        Pattern(
            str(n + 1),
            labels and labels.names[labels.codes[n]],
            recording,
            each,
            onsets[n],
            ends[n],
        )
        for n, each in zip(rows, spikes, strict=True)
    ]
