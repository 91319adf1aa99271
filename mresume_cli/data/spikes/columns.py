"""From a table whose columns have their roles to a recording and its patterns."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.numbers import is_number
from mresume_cli.data.spikes.lists import SpikeRows, lists_neurons, trains_in
from mresume_cli.data.spikes.quality import quality_column, skip_marked
from mresume_cli.data.spikes.recording import Pattern, Recording, ms_per, stated_unit, unit_used
from mresume_cli.data.spikes.roles import (
    Roles,
    find_roles,
    free_columns,
    lacking_role,
    names_in,
    place_the_rest,
    unit_of_column,
)
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table, Trains, Words
from mresume_cli.data.vocabulary import without_trial_words
from mresume_cli.errors import InputError


def _warn_of_odd_names(table: Table, role: str, names: list[str]) -> None:
    """Warn of a cell such as `#REF!` among numbers, which makes a trial or neuron of its own."""
    odd = [name for name in names if name and not re.fullmatch(r"[-\d./]+", name)]
    if 0 < len(odd) <= len(names) / 4:
        table.summary.warn(f"{odd[0]!r} is no number, unlike most, but is taken to name a {role}")


def _neuron_ids(table: Table, neurons: Words, column: int, used: np.ndarray) -> list[Any]:
    """The neurons' ids: numbers if all are, or else names. None for a neuron with no row in use."""
    present = set(neurons.names)
    if not used.all():
        present = {neurons.names[code] for code in np.flatnonzero(np.bincount(neurons.codes[used]))}
    numbered = table.keys.ids != "distinct" and all(is_number(n) and len(n) < 19 for n in present)
    if numbered and (odd := {name for name in present if not name.isdecimal()}):
        cause = "a neuron id is a whole number, 0 or more, not {cell}; see task.neuron and task.ids"
        raise table.refusal(neurons.among(odd), column, cause)
    ids = {name: int(name) if numbered else name for name in present}
    return [ids.get(name) for name in neurons.names]


def _of_each_pattern(table: Table, patterns: Words, roles: Roles, role: str) -> list[str] | None:
    """Each pattern's class or group, which need be given in only one of its rows."""
    if not roles[role] or (values := table.labels(roles[role][0])).names == [""]:
        return None
    given = ~(values.among({""}) | patterns.among({""}))
    # Only the first of a run of like rows counts, which spares a list of them all.
    starts = given.copy()
    starts[1:] &= ~given[:-1] | (patterns.codes[1:] != patterns.codes[:-1])
    first, rows = np.full(len(patterns.names), -1), np.flatnonzero(starts)[::-1]
    first[patterns.codes[rows]] = rows
    found: list[str] = np.where(first < 0, "", np.array(values.listed(first), object)).tolist()
    if (odd := given & (values.codes[first][patterns.codes] != values.codes)).any():
        pattern, noun = patterns.codes[odd.argmax()], role.replace("label", "class")
        both = ",".join(table.names[n] for n in roles[role] + roles["pattern"])
        cause = (
            f"this pattern has the {noun} {found[pattern]!r} in row "
            f"{table.row_number(first[pattern])}. If each {noun} numbers its own, set "
            f"task.pattern=[{both}]; see task.{role}"
        )
        raise table.refusal(odd, roles[role][0], cause)
    return found


def _finite_times(table: Table, column: int, trains: Trains) -> np.ndarray:
    if not (finite := np.isfinite(trains.values)).all():
        row = int(np.searchsorted(np.cumsum(trains.counts), finite.argmin(), "right"))
        raise InputError(
            f"{table.path}: a train in column {table.title(column)} has a missing time, in row "
            f"{table.row_number(row)}"
        )
    return trains.values


def _counts(table: Table, column: int) -> np.ndarray:
    counts = np.nan_to_num(table.numbers(column))
    if (odd := (counts < 0) | (counts % 1 > 0)).any():
        raise table.refusal(odd, column, "{cell} is not a count; see task.count")
    check_size(table.path, 8 * counts.sum())
    return counts.astype(int)


def _warn_of_merged_trains(table: Table, roles: Roles) -> None:
    """Warn if two rows give a whole train for one neuron, as they are likelier two neurons."""
    naming = roles["pattern"] + roles["neuron"]
    trains = names_in(table, naming)
    counts = np.bincount(trains.codes, minlength=len(trains.names))
    twice = [name for name, rows in zip(trains.names, counts, strict=True) if name and rows > 1]
    if twice:
        table.summary.warn(
            f"rows with the same {' and '.join(map(table.title, naming))} are joined into one "
            f"train ({abridged(twice, 3)}). If they are different neurons, give each an id of its "
            "own, or add the column that tells them apart to task.neuron"
        )


def _gaps(
    table: Table, roles: Roles, silent: np.ndarray, times: np.ndarray | None
) -> list[tuple[int, np.ndarray]]:
    """Where each column that has a role lacks a value. A `silent` row needs only its pattern."""
    numbers = {n: table.numbers(n) for n in roles["onset"] + roles["offset"] + roles["count"]}
    if times is not None:
        numbers[roles["time"][0]] = times
    gaps = [(n, np.isnan(values) & ~silent) for n, values in numbers.items()]
    gaps += [(n, table.gaps(n) & ~silent) for n in roles["neuron"]]
    return gaps + [(n, table.gaps(n)) for n in roles["pattern"]]


def _onsets(table: Table, column: int, recording: Recording, reading: SpikeReading) -> np.ndarray:
    """The onsets in the unit of the spike times, whichever unit their own column states."""
    stated = unit_of_column(table, column, without_trial_words(table.names[column]))
    own, rate = unit_used(recording, reading), reading.keys.sample_rate
    if stated in (None, "?", own):
        return table.numbers(column)
    if own is None:
        if stated != "ms":
            table.summary.warn(
                f"column {table.title(column)} is in {stated}, but the spike times state no unit, "
                "so both are taken as ms; see task.time_unit"
            )
        return table.numbers(column)
    return table.numbers(column) * ms_per(stated, table.path, rate) / ms_per(own, table.path, rate)


def _patterns_of(
    recording: Recording,
    names: list[str],
    codes: np.ndarray,
    classes: list[str] | None,
    groups: list[str] | None,
) -> list[Pattern]:
    """Split a recording into patterns. `codes` give each spike's place among their `names`."""
    order = np.argsort(codes, kind="stable") if (codes[1:] < codes[:-1]).any() else None
    ends = np.cumsum([0, *np.bincount(codes, minlength=len(names))])
    parts = [slice(a, b) if order is None else order[a:b] for a, b in pairwise(ends)]
    found = []
    for n, name in enumerate(names):
        label, group = classes[n] if classes else None, groups[n] if groups else None
        if "" not in (name, label, group):
            found.append(Pattern(name, label, recording, parts[n], group=group))
    return found


def _note_units(
    recording: Recording, table: Table, roles: Roles, trains: Trains, reading: SpikeReading
) -> None:
    """Record what a table of units says beside their trains: marks, and times of observation."""
    codes = names_in(table, roles["neuron"]).codes
    recording.invalid = table.invalid
    for place, intervals, spikes in zip(codes, table.observed, trains.counts, strict=False):
        # A unit that fired was observed, even if it does not say when.
        if len(intervals) or not spikes:
            recording.observed.append((int(place), intervals))
    if roles["quality"]:
        marks = np.empty(len(recording.ids), object)
        marks[codes] = table.labels(roles["quality"][0]).listed()
        counts = np.bincount(codes, trains.counts, len(marks)).astype(int)
        skip_marked(recording, marks.tolist(), counts.tolist(), reading)


def _one_spike_a_row(
    table: Table, roles: Roles, times: Trains, reading: SpikeReading, has_trials: bool
) -> Table:
    """Unfold a table whose rows list times and their neurons. By default each row is a sample."""
    is_cut = reading.keys.trial_table or (reading.recipe and reading.recipe.trials)
    if not (has_trials or is_cut) and table.rows > 1:
        raise InputError(
            f"{table.path}: holds {table.rows:,} samples, one in each row, where one is expected. "
            "Read such a file on its own, not in a folder or a list"
        )
    repeated = {column for role in roles if role != "ignore" for column in roles[role]}
    repeated.update(table.any_of(reading.keys.columns("group")))
    samples = len(names_in(table, roles["pattern"]).names)
    if samples < table.rows and (roles["pattern"] or not has_trials):
        # The rows of one sample may differ in a column that names a neuron, such as the probe.
        repeated |= set(filter(table.holds_values, free_columns(table, roles)))
    spikes = SpikeRows(table, reading, roles["time"][0], times, repeated)
    if has_trials and not roles["pattern"]:
        roles["row"] = [spikes.add_sample_numbers()]
        roles["pattern"] = roles["row"]
    return spikes


def _note_roles(recording: Recording, table: Table, roles: Roles, has_classes: bool) -> None:
    """Record the role of each column, for the summary and for a model's recipe."""
    for column in sorted(free_columns(table, roles) + roles["ignore"]):
        table.summary.leave_out(f"column {table.title(column)}")
    if roles.pop("row", None):
        table.summary.read_as["pattern"] = "each row"
        del roles["pattern"]
    for role in filter(roles.get, roles):
        recording.columns[role] = tuple(table.names[n] for n in roles[role])
        if role != "ignore" and (role != "label" or has_classes):
            shown = " + ".join(map(table.title, roles[role]))
            table.summary.read_as[role.replace("label", "class")] = f"column {shown}"


def read_columns(table: Table, reading: SpikeReading, has_trials: bool) -> list[Pattern]:
    """The patterns in a table. A row holds a spike, a train, a bin's count, or a whole sample."""
    rate, roles = reading.keys.sample_rate or 0, find_roles(table, reading, has_trials)
    (time,), (trains, unit) = roles["time"], trains_in(table, roles["time"][0])
    unit = unit_of_column(table, time, table.names[time]) or unit
    unit = stated_unit(table.path, unit, table.remarks, reading)
    if trains and lists_neurons(table, roles["neuron"], trains):
        table, trains = _one_spike_a_row(table, roles, trains, reading, has_trials), None
    if has_trials and not roles["pattern"]:
        raise lacking_role(table, "pattern", has_trials)
    # NEST counts a spike's offset, in ms, back from its step.
    offset = table.lookup("time_offset") if unit == "samples" and rate else None
    roles["offset"] = [] if offset is None else [offset]
    is_of_units = isinstance(table.columns[time], Trains)
    roles["quality"] = (
        quality_column(table, free_columns(table, roles), reading) if is_of_units else []
    )
    times = _finite_times(table, time, trains) if trains else table.numbers(time)
    place_the_rest(table, roles, reading)
    # Only now, as the group is also a further column, and may help to name the trial.
    roles["group"] = table.stated("group") if has_trials else []
    neurons, patterns = names_in(table, roles["neuron"]), names_in(table, roles["pattern"])
    _warn_of_odd_names(table, "neuron", neurons.names)
    _warn_of_odd_names(table, "pattern", patterns.names)
    if trains:
        _warn_of_merged_trains(table, roles)
    # A row with neither a neuron nor a time stands for a pattern without spikes.
    silent = neurons.among({""}) & (trains.counts == 0 if trains else np.isnan(times))
    classes = _of_each_pattern(table, patterns, roles, "label")
    groups = _of_each_pattern(table, patterns, roles, "group")
    gaps = _gaps(table, roles, silent, None if trains else times)
    for role, values in (("label", classes), ("group", groups)):
        if values:
            gaps.append((roles[role][0], Words(patterns.codes, values).among({""})))
    used = table.complete_rows(gaps) & ~silent
    # The number of spikes in each row
    if trains:
        counts = np.where(used, trains.counts, 0)
    elif roles["count"]:
        counts = np.where(used, _counts(table, roles["count"][0]), 0)
    else:
        counts = used  # 0 or 1, in an eighth of the memory of integers
    one_spike_each = not (trains or roles["count"]) and used.all()

    def of_spikes(values: np.ndarray) -> np.ndarray:
        return values if one_spike_each else np.repeat(values, counts)

    def place(spike: int) -> str:
        return table.place(int(np.searchsorted(np.cumsum(counts), spike, "right")), time)

    if not trains:
        times = of_spikes(times)
    elif not used.all():
        times = times[np.repeat(used, trains.counts)]
    ids = _neuron_ids(table, neurons, roles["neuron"][0], used)
    codes = neurons.codes.astype(np.min_scalar_type(len(ids)))
    recording = Recording(table.path, ids, of_spikes(codes), times, place, unit)
    recording.found, recording.lists_neurons = table.found, bool(trains)
    for column in roles["onset"]:
        recording.times = times - of_spikes(_onsets(table, column, recording, reading))
    for column in roles["offset"]:
        recording.times = recording.times - of_spikes(table.numbers(column)) * (rate / 1000)
    _note_roles(recording, table, dict(roles), bool(classes))
    if trains and is_of_units:
        _note_units(recording, table, roles, Trains(times, counts), reading)
    if not has_trials:
        return [Pattern(table.path.name, None, recording)]
    return _patterns_of(recording, patterns.names, of_spikes(patterns.codes), classes, groups)
