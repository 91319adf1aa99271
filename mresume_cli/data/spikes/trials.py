"""Cutting one long recording by a table that has a row for each trial."""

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

_SLACK = 0.001  # ms around a window, within which rounding decides later


def open_trials(reading: SpikeReading) -> Table | None:
    """Those of the key; or of the NWB file; or, beside a file of the same name, as in training."""
    keys, path = reading.keys, reading.summary.path
    earlier = reading.recipe.trials if reading.recipe else {}
    if keys.trial_table:
        reading.summary.keys_applied.add("trial_table")
        beside = path.parent / keys.trial_table
        path = (
            beside
            if beside.is_file() and not Path(keys.trial_table).exists()
            else Path(keys.trial_table)
        )
    elif earlier.get("beside") == path.name and "trial_table" not in keys.model_fields_set:
        path = path.with_name(Path(earlier.get("file", "")).name or path.name)
    elif not nwb.is_hdf5(path):
        return None
    if nwb.is_hdf5(path):
        if table := nwb.read_trials(path, reading):
            return table
        raise InputError(f"{path}: has no table of trials; give one in task.trial_table")
    if (
        "header" in reading.summary.keys_applied
    ):  # the recording is text, and these keys are its own
        keys = keys.model_copy(update={"header": "detect", "delimiter": None})
    reading = replace(reading, keys=keys, recipe=None)
    return as_table(open_file(path, reading), reading)


def _roles(table: Table, reading: SpikeReading) -> dict[str, int]:
    earlier, roles = reading.recipe.trials if reading.recipe else {}, dict[str, int]()
    for role in ("onset", "end", "label")[:: 1 if reading.keys.stop is None else 2]:
        # NWB has no usual name for the class.
        usual = [] if role == "label" and nwb.is_hdf5(table.path) else named(role, table.names)
        usual = usual or named("time", table.names) * (role == "onset")
        usual = [n for n in usual if n not in roles.values()]
        as_trained = [earlier[role]] if role in earlier else []
        roles |= {role: n for n in columns_for(table, role, as_trained, usual)}
        if role not in roles and role != "label":
            raise InputError(
                f"{table.path}: which column is a trial's {role}? Name it in task.{role}"
                f"{', or set task.stop' * (role == 'end')}; there are {abridged(table.names, 20)}"
            )
    if reading.recipe or ("label" in roles and reading.keys.label):
        return roles
    timing = {*roles.values(), *named("end", table.names), *named("onset", table.names)}
    others = [n for n in range(len(table.names)) if n not in timing | {*named("id", table.names)}]
    others = [n for n in others if 1 < len(set(table.words(n).names)) <= max(table.rows / 2, 2)]
    if "label" not in roles and len(others) != 1:
        raise InputError(
            f"{table.path}: which column of the trials is the class? Name it in task.label; there "
            f"are {abridged(map(table.title, others or range(len(table.names))), 20)}"
        )
    if "label" in roles and others:
        table.summary.warn(
            f"column {table.title(roles['label'])} is taken as the class, not "
            f"{abridged(map(table.title, others))}; task.label changes that",
            table.path,
        )
    return roles if "label" in roles else roles | {"label": others[0]}


def _unit(table: Table, column: int, usual: str | None, reading: SpikeReading) -> str | None:
    """The column's own, or the table's, or the `usual` one."""
    name = re.sub(
        r"(?i)onset|offset|start|begin|stop|end|duration|time|\bt(?![a-z])",
        " ",
        table.names[column],
    )
    unit, key = (
        unit_of_column(table, column, name) or unit_in_prose(table.remarks),
        reading.keys.trial_unit,
    )
    if key and unit not in (None, "?", key):
        raise InputError(f"{table.path}: gives times in {unit}, but task.trial_unit is {key}")
    return key or unit or usual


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


def cut(
    recording: Recording, table: Table, reading: SpikeReading
) -> tuple[list[Pattern], dict[str, str]]:
    """The trials, and what a model should remember of their table."""
    keys, summary, roles = reading.keys, reading.summary, _roles(table, reading)
    earlier = reading.recipe.trials.get("unit") if reading.recipe else None
    own, rate = unit_used(recording, reading), keys.sample_rate or recording.rate
    scale = ms_per(own, recording.path, rate)
    stated = _unit(table, roles["onset"], earlier or keys.time_unit, reading)
    if (stated or "ms") != (own or "ms") and not (stated and own):
        silent, key = (table.path, "trial_unit") if own else (recording.path, "time_unit")
        summary.warn(
            f"states no unit, so its times are read as {own or 'ms'}; task.{key} changes that",
            silent,
        )
    unit = stated or own
    times = {
        role: table.numbers(n)
        * ms_per(_unit(table, n, unit, reading), table.path, rate, "trial_unit")
        for role, n in roles.items()
        if role != "label"
    }
    labels = table.labels(roles["label"]) if "label" in roles else None
    labels = labels if labels and labels.names != [""] else None
    gaps = [(roles[role], np.isnan(each)) for role, each in times.items()]
    complete = table.complete_rows(
        gaps + ([(roles["label"], labels.among({""}))] if labels else [])
    )
    onsets, start = times["onset"], keys.start or 0
    ends = times.get("end", np.full(table.rows, keys.stop))
    if "end" in roles and "duration" not in table.names[roles["end"]].casefold():
        ends = ends - onsets
    if (empty := complete & (ends <= start)).any():
        raise table.refusal(empty, roles["end"], "the trial ends before it starts; see task.end")
    rows = np.flatnonzero(complete)
    windows = (onsets[:, None] + np.column_stack([np.full(table.rows, start), ends]))[rows]
    spikes = _spikes_between(recording.times, (windows + [-_SLACK, _SLACK]) / scale, recording.path)
    silent = np.mean(
        [not len(recording.times[each][:1]) for each in spikes[:: len(rows) // 200 + 1]]
    )
    crowded = len(rows) > 3 and np.ptp(windows[:, 0]) < np.ptp(windows, axis=1).min()
    if silent > 0.5 or crowded:
        summary.warn(
            f"{'the trials all overlap' if crowded else 'most trials hold no spike'}. Are they on "
            "the recording's clock? See task.trial_unit and task.time_unit",
            table.path,
        )
    summary.keys_applied |= {"trial_unit", *["sample_rate"] * (unit == "samples")}
    summary.read_as["trials"] = f"{table.path}, in {unit or 'ms (assumed; task.trial_unit)'}"
    summary.read_as |= {
        role.replace("label", "class"): f"column {table.title(n)}" for role, n in roles.items()
    }
    kept = {role: table.names[n] for role, n in roles.items()} | ({"unit": unit} if unit else {})
    if table.path != summary.path and table.path.parent.resolve() == summary.path.parent.resolve():
        kept |= {"file": table.path.name, "beside": summary.path.name}
    classes = labels.listed(rows) if labels else [None] * len(rows)
    each_trial = zip(rows.tolist(), classes, spikes, strict=True)
    return [
        Pattern(str(n + 1), c, recording, s, onsets[n], ends[n]) for n, c, s in each_trial
    ], kept
