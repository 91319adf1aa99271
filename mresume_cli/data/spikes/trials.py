"""Cutting one long recording by a table that has a row for each trial."""

from collections.abc import Sequence

import numpy as np

from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.spikes.coverage import observed_trials
from mresume_cli.data.spikes.recording import Pattern, Recording, ms_per, unit_used
from mresume_cli.data.spikes.roles import columns_for, unit_of_column
from mresume_cli.data.spikes.windows import spikes_between
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, unit_in_prose, without_trial_words
from mresume_cli.errors import InputError

_SLACK = 1e-6  # ms around a window, within which rounding decides later


def _timing_columns(table: Table, reading: SpikeReading) -> dict[str, int]:
    roles: dict[str, int] = {}
    for role in ["onset", "end"] if reading.keys.stop is None else ["onset"]:
        usual = named(role, table.names)
        if role == "onset" and not usual:
            usual = named("time", table.names)
        if not (found := columns_for(table, role, _as_trained(role, reading), usual)):
            otherwise = ", or set task.stop" if role == "end" else ""
            raise InputError(
                f"{table.path}: which column is a trial's {role}? Name it in task.{role}"
                f"{otherwise}; there are {abridged(table.names, 20)}"
            )
        roles[role] = found[0]
    return roles


def _as_trained(role: str, reading: SpikeReading) -> list[str]:
    return [reading.recipe.trials[role]] if reading.recipe and role in reading.recipe.trials else []


def _label_column(table: Table, taken: list[int], reading: SpikeReading) -> list[int]:
    """The column of the trials' classes: by its name, or else the only one of few values."""
    usual = [] if table.names_are_free else named("label", table.names)
    usual = [column for column in usual if column not in taken]
    if reading.keys.target_neurons:
        return []
    if reading.keys.label:
        return table.stated("label")
    if reading.recipe:
        usual = usual or [n for n in map(table.lookup, ("label", "class")) if n is not None]
        return columns_for(table, "label", _as_trained("label", reading), usual)
    others = set(range(len(table.names))).difference(taken, usual, named("id", table.names))
    few = [n for n in sorted(others) if 1 < len(table.words(n).names) <= max(table.rows / 2, 2)]
    few = [n for n in few if n not in named("end", table.names)]
    if not usual and len(few) != 1:
        raise InputError(
            f"{table.path}: which column of the trials is the class? Name it in task.label; there "
            f"are {abridged(map(table.title, few or range(len(table.names))), 20)}"
        )
    return columns_for(table, "label", (), usual + few)


def _unit(table: Table, column: int, reading: SpikeReading) -> str | None:
    """The unit of a column of the trials: its own, or the table's, or that of the key."""
    key, name = reading.keys.trial_unit, without_trial_words(table.names[column])
    unit = unit_of_column(table, column, name) or unit_in_prose(table.remarks)
    if key and unit not in (None, "?", key):
        raise InputError(f"{table.path}: gives times in {unit}, but task.trial_unit is {key}")
    if unit == "?" and reading.recipe:
        unit = reading.recipe.keys.trial_unit or unit
    return key or unit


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


def _unit_of_trials(
    recording: Recording, table: Table, onset: int, reading: SpikeReading
) -> str | None:
    """Warns if only one of the two files has a unit, as the other's is then a guess."""
    own = unit_used(recording, reading)
    unit = _unit(table, onset, reading)
    unit = unit or next(iter(_as_trained("unit", reading)), reading.keys.time_unit)
    if not unit and reading.recipe:
        unit = reading.recipe.keys.time_unit
    if bool(unit) != bool(own):
        silent, key = (table.path, "trial_unit") if own else (recording.path, "time_unit")
        reading.summary.warn(
            f"states no unit, so {own or 'ms'} are assumed; see task.{key}", silent
        )
    return unit or own


def _lengths(
    table: Table, column: int, times: dict[str, np.ndarray], used: np.ndarray, reading: SpikeReading
) -> np.ndarray:
    """Each trial's end in ms from its onset, by the `column` of ends or durations."""
    kind = reading.keys.ends
    if kind == "detect":
        kind = "durations" if "duration" in table.names[column].casefold() else "times"
    reading.summary.keys_applied.add("ends")
    lengths = times["end"] if kind == "durations" else times["end"] - times["onset"]
    if (empty := used & (lengths <= (reading.keys.start or 0))).any():
        cause = "the trial ends before it starts; see task.end"
        if kind == "times":
            cause += ". If this column holds durations, set task.ends=durations"
        raise table.refusal(empty, column, cause)
    return lengths


def _note_columns(
    recording: Recording, table: Table, roles: dict[str, int], reading: SpikeReading
) -> None:
    """Record the role of each column, for the summary and for a model's recipe."""
    for role, column in roles.items():
        reading.summary.read_as[role.replace("label", "class")] = f"column {table.title(column)}"
        recording.trials[role] = table.names[column]
    for column in range(len(table.names)):
        if column not in roles.values() and not named("id", [table.names[column]]):
            reading.summary.leave_out(f"column {table.title(column)} of the trials")


def cut(recording: Recording, table: Table, title: str, reading: SpikeReading) -> list[Pattern]:
    """A pattern for each row of the `table`, which the summary knows by its `title`."""
    keys, summary, roles = reading.keys, reading.summary, _timing_columns(table, reading)
    rate, unit = (
        keys.sample_rate or recording.rate,
        _unit_of_trials(recording, table, roles["onset"], reading),
    )
    times = {}
    for role, column in roles.items():
        its_unit = _unit(table, column, reading) or unit
        times[role] = table.numbers(column) * ms_per(its_unit, table.path, rate, "trial_unit")
    gaps, labels = [(roles[role], np.isnan(times[role])) for role in times], None
    groups: Sequence[str | None] = [None] * table.rows
    for column in table.stated("group"):
        roles["group"], groups = column, table.labels(column).listed()
        gaps.append((column, table.labels(column).among({""})))
    for column in _label_column(table, [*roles.values()], reading):
        if table.labels(column).names != [""]:
            roles["label"], labels = column, table.labels(column)
            gaps.append((column, labels.among({""})))
    complete, onsets = table.complete_rows(gaps), times["onset"]
    ends = np.full(table.rows, keys.stop)
    if "end" in roles:
        ends = _lengths(table, roles["end"], times, complete, reading)
    rows = np.flatnonzero(complete)
    windows = np.column_stack([onsets + (keys.start or 0), onsets + ends])[rows]
    scale = ms_per(unit_used(recording, reading), recording.path, rate)
    _warn_of_clocks(windows, recording, scale, table)
    summary.keys_applied |= {"trial_table", "trial_unit"}
    if unit == "samples":
        summary.keys_applied.add("sample_rate")
    summary.read_as["trials"] = f"{title}, in {unit or 'ms (assumed; task.trial_unit)'}"
    _note_columns(recording, table, roles, reading)
    if unit:
        recording.trials["unit"] = unit
    bounds = np.add(windows, [-_SLACK, _SLACK]) / scale
    spikes = spikes_between(recording.times, bounds, recording.path)
    kept = observed_trials(recording, windows, spikes, rows + 1, scale, reading)
    classes = labels.listed() if labels else [None] * table.rows
    return [
        Pattern(str(n + 1), classes[n], recording, each, onsets[n], ends[n], group=groups[n])
        for n, each, is_kept in zip(rows.tolist(), spikes, kept, strict=True)
        if is_kept
    ]
