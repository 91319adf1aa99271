"""Spikes in columns: which is the trial, the neuron, the time and the class."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.numbers import MISSING, is_missing, is_number, to_number
from mresume_cli.data.spikes.lists import SpikeRows, lists_neurons, trains_in
from mresume_cli.data.spikes.quality import quality_column, skip_marked
from mresume_cli.data.spikes.recording import Pattern, Recording, ms_per, stated_unit, unit_used
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table, Trains, Words
from mresume_cli.data.vocabulary import named, unit_named, unit_of, without_trial_words, words_of
from mresume_cli.errors import InputError

Roles = dict[str, list[int]]

_MOST_LEVELS = 64  # a column of more distinct numbers is likelier a measurement than a name


def columns_for(table: Table, role: str, earlier: Sequence[str], usual: list[int]) -> list[int]:
    """By the key; or else by their names in training; or else the first of the `usual` ones."""
    known = [column for column in map(table.lookup, earlier) if column is not None]
    if len(known) < len(earlier) and role != "ignore":
        known = []
    if chosen := table.stated(role) or known:
        return chosen
    rivals = [n for n in usual[1:] if n not in named("pattern", table.names)]
    if rivals and role in ("time", "label", "onset"):
        taken = f"column {table.title(usual[0])} is taken as the {role}"
        table.summary.warn(f"{taken}, not {table.title(rivals[0])}; task.{role} changes that")
    return usual[:1]


def unit_of_column(table: Table, column: int, name: str) -> str | None:
    """By its `name`, the row of units, or a column of units."""
    below = words_of(table.units[column])
    unit = unit_of(name) if is_missing(below) else unit_named(below) or "?"
    for other, title in enumerate(table.names):
        if not unit and re.fullmatch("(time )?units?", words_of(title)):
            stated = {unit_named(word) for word in table.words(other).names if word}
            unit = "?" if len(stated - {None}) > 1 else stated.pop() if len(stated) == 1 else None
    return unit


def _free(table: Table, roles: Roles) -> list[int]:
    return sorted(set(range(len(table.names))).difference(*roles.values()))


def _roles(table: Table, reading: SpikeReading, has_trials: bool) -> Roles:
    """The pattern may be lacking, as it is where each row is a sample."""
    earlier = reading.recipe.columns if reading.recipe else {}
    guessed, optional = ["time", "neuron"], ["ignore", "count", "onset"]
    if has_trials:
        guessed += ["pattern"] if reading.keys.target_neurons else ["pattern", "label"]
    grouping = table.any_of(reading.names_for("group"))
    roles = {
        role: columns_for(table, role, earlier.get(role, ()), []) for role in optional + guessed
    }
    if table.declared_time is not None:
        roles["time"] = roles["time"] or [table.declared_time]
    for role in guessed:
        free = {*_free(table, roles), *roles["pattern"]} if role == "label" else _free(table, roles)
        usual = [column for column in named(role, table.names) if column in free]
        if role == "label":
            usual = [column for column in usual if column not in grouping]
        roles[role] = roles[role] or columns_for(table, role, (), usual)
    if not table.has_header and not has_trials:  # an id or a name, and a time, beside any text
        numeric = [n for n in _free(table, roles) if any(map(is_number, table.sample(n)))]
        for role, left in (("time", 2 - len(roles["neuron"])), ("neuron", 1)):
            roles[role] = roles[role] or ([numeric.pop()] if 0 < len(numeric) <= left else [])
        if not roles["neuron"] and len(_free(table, roles)) == 1:
            roles["neuron"] = _free(table, roles)
    for role in ("time", "neuron"):
        if not roles[role]:
            raise _lacking(table, role, has_trials)
    return {"pattern": [], "label": []} | roles


def _lacking(table: Table, role: str, has_trials: bool) -> InputError:
    other = "For a table of features, set task.name=table" if has_trials else "See task.layout"
    return InputError(
        f"{table.path}: which column is the {role}? Name it in task.{role}; there "
        f"are {abridged(map(table.title, range(len(table.names))), 20)}. {other}"
    )


def _names(table: Table, columns: list[int]) -> Words:
    """Such as `3/1`, and empty if any part is missing. `3.0` is the same as `3`."""

    def plain(name: str) -> str:
        value = None if name.isdecimal() else to_number(name, table.decimal or "point")
        return "" if name in MISSING else name if value is None or value % 1 else str(int(value))

    if not columns:
        return Words(np.zeros(table.rows, np.int32), ["all"])
    table.require_values(columns[-1])
    last = table.words(columns[-1])
    last = last.renamed(map(plain, last.names))
    if len(columns) == 1:
        return last
    first = _names(table, columns[:-1])
    pairs = Words.of(first.codes.astype(np.int64) * len(last.names) + last.codes)
    places = (divmod(int(pair), len(last.names)) for pair in pairs.names)
    parts = ((first.names[a], last.names[b]) for a, b in places)
    return pairs.renamed("/".join(each) if all(each) else "" for each in parts)


def _varies_within(table: Table, group: list[int], column: int) -> bool:
    groups, values = _names(table, group), table.words(column)
    filled = ~(values.among(MISSING) | groups.among({""}))
    any_one = np.zeros(len(groups.names), np.int32)
    any_one[groups.codes[filled]] = values.codes[filled]
    return bool(((any_one[groups.codes] != values.codes) & filled).any())


def _is_sampled(table: Table, roles: Roles) -> bool:
    """Whether each neuron has a row at every tick of a clock."""
    times = table.parsed(roles["time"][0])
    ticks = np.unique([] if times is None else times[:10_000])
    if len(ticks) < 5 or roles["count"] or not np.allclose(np.diff(ticks), ticks[1] - ticks[0]):
        return False
    trains = _names(table, roles["pattern"] + roles["neuron"]).codes[:10_000]
    return bool(len(trains) > 0.9 * len(ticks) * (trains.max() + 1))


def _place_the_rest(table: Table, roles: Roles, reading: SpikeReading) -> None:
    """A further column joins the trial's or the neuron's name, changes nothing, or is refused."""
    warn, sampled = table.summary.warn, _is_sampled(table, roles)
    for role in ("pattern", "neuron"):
        in_use = tuple(table.names[column] for column in roles[role])
        trained = reading.recipe and reading.recipe.keys.columns(role)
        is_stated = table.keys.columns(role) or (trained and reading.names_for(role) == in_use)
        for column in named(f"{role} group", table.names):
            free = column in _free(table, roles) and roles[role] and not is_stated
            if free and _varies_within(table, roles[role], column):
                roles[role].insert(len(roles[role]) - 1, column)
                both = " and ".join(map(table.title, roles[role]))
                warn(f"{both} together are taken to name a {role}; task.{role} changes that")
    for column in filter(table.holds_values, _free(table, roles)):
        _check_unused(table, roles, column, sampled)
    if sampled:
        warn("each neuron has a row at every tick, as if binned; task.count names the counts")


def _check_unused(table: Table, roles: Roles, column: int, sampled: bool) -> None:
    name, title, values = [table.names[column]], table.title(column), table.parsed(column)
    naming, warn = roles["pattern"] + roles["neuron"], table.summary.warn
    may_count = named("count", name) or (sampled and values is not None)
    if named("voltage", name) or (may_count and _varies_within(table, naming, column)):
        raise InputError(
            f"{table.path}: column {title} suggests binned counts, or a quantity sampled at each "
            f"time, as from a multimeter. task.count={name[0]} reads counts as spikes in their "
            "bins. Only if each row is one spike, list it in task.ignore"
        )
    if named("onset", name) and not roles["onset"]:
        warn(f"column {title} is not subtracted from the times; see task.onset and task.ignore")
    head = (table.words(column).codes if values is None else values)[:100_000]
    levels = len(np.unique(head))
    measured = levels > max(len(head) / 2, 2) or (levels > _MOST_LEVELS and (head % 1 > 0).any())
    if measured or named("measurement", name):
        return
    if all(_varies_within(table, roles[role], column) for role in ("pattern", "neuron")):
        same = " and ".join(map(table.title, naming))
        doubt = f"column {title} tells apart rows with the same {same}. "
        if values is not None and not roles["count"]:
            doubt += f"If it holds binned counts, set task.count={name[0]}. Otherwise: "
        either = " or task.pattern" if roles["pattern"] else ""
        doubt += f"Add it to task.neuron{either}, or list it in task.ignore"
        if levels <= _MOST_LEVELS:
            raise InputError(f"{table.path}: {doubt}")
        warn(doubt)


def _warn_of_odd_names(table: Table, role: str, names: list[str]) -> None:
    """A cell such as `#REF!` among numbers would make a trial or a neuron of its own."""
    odd = [name for name in names if name and not re.fullmatch(r"[-\d./]+", name)]
    if 0 < len(odd) <= len(names) / 4:
        table.summary.warn(f"{odd[0]!r} is no number, unlike most, but is taken to name a {role}")


def _neuron_ids(table: Table, neurons: Words, column: int, used: np.ndarray) -> list[Any]:
    """Numbers if all are, and otherwise names. None for one whose rows are all left out."""
    present = set(neurons.names)
    if not used.all():
        present = {neurons.names[code] for code in np.flatnonzero(np.bincount(neurons.codes[used]))}
    numbered = table.keys.ids != "distinct" and all(is_number(n) and len(n) < 19 for n in present)
    if numbered and (odd := {name for name in present if not name.isdecimal()}):
        cause = "a neuron id is a whole number, 0 or more, not {cell}; see task.neuron and task.ids"
        raise table.refusal(neurons.among(odd), column, cause)
    return [(int(n) if numbered else n) if n in present else None for n in neurons.names]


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


def _counts(table: Table, column: int) -> np.ndarray:
    counts = np.nan_to_num(table.numbers(column))
    if (odd := (counts < 0) | (counts % 1 > 0)).any():
        raise table.refusal(odd, column, "{cell} is not a count; see task.count")
    check_size(table.path, 8 * counts.sum())
    return counts.astype(int)


def _warn_of_merged_trains(table: Table, roles: Roles) -> None:
    """Where a row holds a whole train, two rows for one neuron are likelier two neurons."""
    naming = roles["pattern"] + roles["neuron"]
    trains = _names(table, naming)
    counts = np.bincount(trains.codes, minlength=len(trains.names))
    if twice := [
        name for name, rows in zip(trains.names, counts, strict=True) if name and rows > 1
    ]:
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
    """In the unit of the spike times, whichever their own column states."""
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
    """`codes` give each spike's place among the `names` of the patterns."""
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
    """What a table of units says beside their trains: their marks, and when they were observed."""
    codes = _names(table, roles["neuron"]).codes
    recording.invalid = table.invalid
    for place, intervals, spikes in zip(codes, table.observed, trains.counts, strict=False):
        # A unit that fired was observed, even if it does not say when.
        if len(intervals) or not spikes:
            recording.observed[int(place)] = intervals
    if roles["quality"]:
        marks = np.empty(len(recording.ids), object)
        marks[codes] = table.labels(roles["quality"][0]).listed()
        counts = np.bincount(codes, trains.counts, len(marks)).astype(int)
        skip_marked(recording, marks.tolist(), counts.tolist(), reading)


def _one_spike_a_row(
    table: Table, roles: Roles, times: Trains, reading: SpikeReading, has_trials: bool
) -> Table:
    """Of a table whose rows list times and their neurons. Each row is a sample by default."""
    if not has_trials and table.rows > 1 and not reading.keys.trial_table:
        raise InputError(
            f"{table.path}: holds {table.rows:,} samples, one in each row, where one is expected. "
            "Read such a file on its own, not in a folder or a list"
        )
    repeated = {column for role in roles if role != "ignore" for column in roles[role]}
    repeated.update(table.any_of(reading.keys.columns("group")))
    samples = len(_names(table, roles["pattern"]).names)
    if samples < table.rows and (roles["pattern"] or not has_trials):
        # The rows of one sample may differ in a column that names a neuron, such as the probe.
        repeated |= set(filter(table.holds_values, _free(table, roles)))
    spikes = SpikeRows(table, reading, roles["time"][0], times, repeated)
    if has_trials and not roles["pattern"]:
        roles["row"] = [spikes.add_sample_numbers()]
        roles["pattern"] = roles["row"]
    return spikes


def _note_roles(recording: Recording, table: Table, roles: Roles, has_classes: bool) -> None:
    """For the summary, and for a model's recipe."""
    for column in sorted(_free(table, roles) + roles["ignore"]):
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
    """A row holds a spike, a train, the count of a bin, or all the spikes of a sample."""
    rate, roles = reading.keys.sample_rate or 0, _roles(table, reading, has_trials)
    (time,), (trains, unit) = roles["time"], trains_in(table, roles["time"][0])
    unit = unit_of_column(table, time, table.names[time]) or unit
    unit = stated_unit(table.path, unit, table.remarks, reading)
    if trains and lists_neurons(table, roles["neuron"], trains):
        table, trains = _one_spike_a_row(table, roles, trains, reading, has_trials), None
    if has_trials and not roles["pattern"]:
        raise _lacking(table, "pattern", has_trials)
    # NEST counts a spike's offset, in ms, back from its step.
    offset = table.lookup("time_offset") if unit == "samples" and rate else None
    roles["offset"] = [] if offset is None else [offset]
    is_of_units = isinstance(table.columns[time], Trains)
    roles["quality"] = quality_column(table, _free(table, roles), reading) if is_of_units else []
    times = trains.values if trains else table.numbers(time)
    if trains and not np.isfinite(times).all():
        row = np.searchsorted(np.cumsum(trains.counts), np.isfinite(times).argmin(), "right")
        raise InputError(
            f"{table.path}: a train in column {table.title(time)} has a missing time, in row "
            f"{table.row_number(int(row))}"
        )
    _place_the_rest(table, roles, reading)
    # Only now, as the group is also a further column, and may help to name the trial.
    roles["group"] = table.stated("group") if has_trials else []
    neurons, patterns = _names(table, roles["neuron"]), _names(table, roles["pattern"])
    _warn_of_odd_names(table, "neuron", neurons.names)
    _warn_of_odd_names(table, "pattern", patterns.names)
    if trains:
        _warn_of_merged_trains(table, roles)
    # A row with neither a neuron nor a time stands for a pattern without spikes.
    silent = neurons.among({""}) & (trains.counts == 0 if trains else np.isnan(times))
    gaps = _gaps(table, roles, silent, None if trains else times)
    described = {
        role: _of_each_pattern(table, patterns, roles, role) for role in ("label", "group")
    }
    for role, values in described.items():
        if values:
            gaps.append((roles[role][0], Words(patterns.codes, values).among({""})))
    classes, groups = described.values()
    used = table.complete_rows(gaps) & ~silent
    counts = used  # of the spikes in each row
    if trains or roles["count"]:
        counts = used * (trains.counts if trains else _counts(table, roles["count"][0]))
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
