"""Spikes in columns: which is the trial, the neuron, the time and the class."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.formats.number_lines import read_lines
from mresume_cli.data.keys import SpikeKeys, SpikeReading
from mresume_cli.data.numbers import MISSING, is_missing, is_number, to_number
from mresume_cli.data.spikes.recording import Pattern, Recording, stated_unit
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table, Trains, Words
from mresume_cli.data.vocabulary import named, unit_named, unit_of, words_of
from mresume_cli.errors import InputError

Roles = dict[str, list[int]]

_MOST_LEVELS = 64  # a column of more distinct numbers is likelier a measurement than a name


def columns_for(table: Table, role: str, earlier: Sequence[str], usual: list[int]) -> list[int]:
    """By the key; or else by their names in training; or else the first of the `usual` ones."""
    known = [column for column in map(table.lookup, earlier) if column is not None]
    if chosen := table.stated(role) or known * (len(known) == len(earlier) or role == "ignore"):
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
        if (
            not unit
            and re.fullmatch("(time )?units?", words_of(title))
            and table.parsed(other) is None
        ):
            stated = {unit_named(word) for word in table.words(other).names if word}
            unit = "?" if len(stated - {None}) > 1 else stated.pop() if len(stated) == 1 else None
    return unit


def _free(table: Table, roles: Roles) -> list[int]:
    return sorted(set(range(len(table.names))).difference(*roles.values()))


def _roles(table: Table, reading: SpikeReading, has_trials: bool) -> Roles:
    earlier = reading.recipe.columns if reading.recipe else {}
    guessed = ("time", "neuron", *("pattern", "label") * has_trials)
    roles = {
        r: columns_for(table, r, earlier.get(r, ()), [])
        for r in ("ignore", "count", "onset", *guessed)
    }
    for role in guessed:
        free = {*_free(table, roles), *roles["pattern"]} if role == "label" else _free(table, roles)
        usual = [column for column in named(role, table.names) if column in free]
        roles[role] = roles[role] or columns_for(table, role, (), usual)
    if not table.has_header and not has_trials:  # an id or a name, and a time, beside any text
        numeric = [n for n in _free(table, roles) if any(map(is_number, table.sample(n)))]
        for role, left in (("time", 2 - len(roles["neuron"])), ("neuron", 1)):
            roles[role] = roles[role] or ([numeric.pop()] if 0 < len(numeric) <= left else [])
        roles["neuron"] = roles["neuron"] or _free(table, roles) * (len(_free(table, roles)) == 1)
    if lacking := [role for role in guessed[:3] if not roles[role]]:
        other = "For a table of features, set task.name=table" if has_trials else "See task.layout"
        raise InputError(
            f"{table.path}: which column is the {lacking[0]}? Name it in task.{lacking[0]}; there "
            f"are {abridged(map(table.title, range(len(table.names))), 20)}. {other}"
        )
    return {"pattern": [], "label": []} | roles


def _names(table: Table, columns: list[int]) -> Words:
    """Such as `3/1`, and empty if any part is missing. `3.0` is the same as `3`."""

    def plain(name: str) -> str:
        value = None if name.isdecimal() else to_number(name, table.decimal or "point")
        return "" if name in MISSING else name if value is None or value % 1 else str(int(value))

    if not columns:
        return Words(np.zeros(table.rows, np.int32), ["all"])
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


def _place_the_rest(table: Table, roles: Roles) -> None:
    """A further column joins the trial's or the neuron's name, changes nothing, or is refused."""
    warn, sampled = table.summary.warn, _is_sampled(table, roles)
    for role in ("pattern", "neuron"):
        for column in named(f"{role} group", table.names):
            free = column in _free(table, roles) and roles[role] and not table.keys.columns(role)
            if free and _varies_within(table, roles[role], column):
                roles[role].insert(len(roles[role]) - 1, column)
                both = " and ".join(map(table.title, roles[role]))
                warn(f"{both} together are taken to name a {role}; task.{role} changes that")
    naming = roles["pattern"] + roles["neuron"]
    for column in _free(table, roles):
        name, title, values = [table.names[column]], table.title(column), table.parsed(column)
        counts = named("count", name) and _varies_within(table, naming, column)
        if (
            counts
            or named("voltage", name)
            or (sampled and values is not None and _varies_within(table, naming, column))
        ):
            raise InputError(
                f"{table.path}: column {title} suggests binned counts, or a quantity sampled at "
                f"each time, as from a multimeter. task.count={name[0]} reads counts as spikes in "
                "their bins. Only if each row is one spike, list it in task.ignore"
            )
        if named("onset", name) and not roles["onset"]:
            warn(
                f"column {title} is not subtracted from the times; name it in task.onset, or else in task.ignore"
            )
        head = table.words(column).codes[:100_000] if values is None else values[:100_000]
        levels = len(np.unique(head))
        measured = levels > max(len(head) / 2, 2) or (
            levels > _MOST_LEVELS and (head % 1 > 0).any()
        )
        if measured or named("measurement", name):
            continue
        if all(_varies_within(table, roles[role], column) for role in ("pattern", "neuron")):
            doubt = (
                f"column {title} tells apart rows with the same {' and '.join(map(table.title, naming))}. "
                f"Add it to task.neuron{' or task.pattern' * bool(roles['pattern'])}, or list it in task.ignore"
            )
            if levels <= _MOST_LEVELS:
                raise InputError(f"{table.path}: {doubt}")
            warn(doubt)
    if sampled:
        warn("each neuron has a row at every tick, as if binned; task.count names the counts")
    for column in sorted(_free(table, roles) + roles["ignore"]):
        table.summary.leave_out(f"column {table.title(column)}")


def _neuron_ids(table: Table, neurons: Words, column: int) -> list[int | None] | list[str | None]:
    """Numbers if all are, and otherwise names."""
    names = list(filter(None, neurons.names))
    if table.keys.ids == "distinct" or not all(
        is_number(name) and len(name) < 19 for name in names
    ):
        return [name or None for name in neurons.names]
    if odd := {name for name in names if not name.isdecimal()}:
        cause = "a neuron id is a whole number, 0 or more, not {cell}; see task.neuron, or set "
        raise table.refusal(
            neurons.among(odd), column, cause + "task.ids=distinct to take it as a name"
        )
    return [int(name) if name else None for name in neurons.names]


def _classes(table: Table, patterns: Words, roles: Roles) -> list[str] | None:
    """Each pattern's class, which need be given in only one of its rows."""
    if not roles["label"] or (labels := table.labels(roles["label"][0])).names == [""]:
        return None
    given = ~(labels.among({""}) | patterns.among({""}))
    first, rows = np.full(len(patterns.names), -1), np.flatnonzero(given)[::-1]
    first[patterns.codes[rows]] = rows
    classes = [
        name if row >= 0 else "" for row, name in zip(first, labels.listed(first), strict=True)
    ]
    if (odd := given & (labels.codes[first][patterns.codes] != labels.codes)).any():
        pattern = patterns.codes[odd.argmax()]
        both = ",".join(table.names[n] for n in roles["label"] + roles["pattern"])
        raise table.refusal(
            odd,
            roles["label"][0],
            f"this pattern has the class {classes[pattern]!r} in row {table.row_number(first[pattern])}. "
            f"If each class numbers its own, set task.pattern=[{both}]; see also task.label",
        )
    return classes


def _trains(table: Table, column: int, reading: SpikeReading) -> tuple[Trains | None, str | None]:
    """If the cells hold lists of times, in brackets or between spaces; and their unit."""
    if isinstance(trains := table.columns[column], Trains) or table.parsed(column) is not None:
        return trains if isinstance(trains, Trains) else None, None
    words = table.words(column)
    if not any(
        re.match(r"(array)?[\[(]|[\d.]+[\s,;]+\d", c) and not is_number(c) for c in words.names
    ):
        return None, None
    cells = (re.sub(r"np\.\w+|array|dtype=\w+|[\s()#]", " ", cell) for cell in words.listed())
    content = "".join("\n" if is_missing(cell) else cell + "\n" for cell in cells).encode()
    plain = SpikeKeys(decimal=reading.keys.decimal or ("point" if b"[" in content else None))
    lines = read_lines(
        f"{table.path}, column {table.title(column)}",
        content,
        0,
        replace(reading, keys=plain, recipe=None),
        False,
    )
    return Trains(lines.values, lines.counts), lines.unit


def read_columns(table: Table, reading: SpikeReading, has_trials: bool) -> list[Pattern]:
    """A row holds a spike, a train, or the count of a bin."""
    keys, roles = reading.keys, _roles(table, reading, has_trials)
    (time,) = roles["time"]
    trains, unit = _trains(table, time, reading)
    unit = unit_of_column(table, time, table.names[time]) or unit
    unit = stated_unit(table.path, unit, table.remarks, reading)
    # NEST counts a spike's offset, in ms, back from its step.
    offset = table.lookup("time_offset") if unit == "samples" and keys.sample_rate else None
    roles["offset"] = [] if offset is None else [offset]
    numeric = [time] * (not trains) + roles["onset"] + roles["offset"] + roles["count"]
    numbers = {column: table.numbers(column) for column in numeric}
    _place_the_rest(table, roles)
    neurons, patterns = _names(table, roles["neuron"]), _names(table, roles["pattern"])
    # A row with neither a neuron nor a time stands for a pattern without spikes.
    silent = neurons.among({""}) & (trains.counts == 0 if trains else np.isnan(numbers[time]))
    gaps = [(n, table.gaps(n) & ~silent) for n in roles["neuron"] + numeric]
    gaps += [(n, table.gaps(n)) for n in roles["pattern"]]
    if classes := _classes(table, patterns, roles):
        gaps.append((roles["label"][0], Words(patterns.codes, classes).among({""})))
    used = table.complete_rows(gaps) & ~silent
    counts = trains.counts * used if trains else used  # of the spikes in each row
    for column in roles["count"]:
        given = np.where(used, numbers[column], 0)
        if (odd := (given < 0) | (given % 1 > 0)).any():
            raise table.refusal(odd, column, "{cell} is not a count; see task.count")
        check_size(table.path, 8 * given.sum())
        counts = counts if trains else given.astype(int)

    def of_spikes(values: np.ndarray) -> np.ndarray:
        return values if counts is used and used.all() else np.repeat(values, counts)

    def place(spike: int) -> str:
        return table.place(int(np.searchsorted(np.cumsum(counts), spike, "right")), time)

    times = (
        of_spikes(numbers[time])
        if not trains
        else trains.values
        if used.all()
        else trains.values[np.repeat(used, trains.counts)]
    )
    for role, factor in (("onset", 1), ("offset", (keys.sample_rate or 0) / 1000)):
        for column in roles[role]:
            times = times - of_spikes(numbers[column]) * factor
    ids = _neuron_ids(table, neurons, roles["neuron"][0])
    if not used.all():  # a neuron whose rows were all left out is none
        present = np.bincount(neurons.codes[used], minlength=len(ids))
        ids = [name if rows else None for name, rows in zip(ids, present, strict=True)]
    recording = Recording(table.path, ids, of_spikes(neurons.codes), times, place, unit)
    recording.found, recording.lists_neurons = table.found, bool(trains)
    recording.columns = {
        role: tuple(table.names[n] for n in at) for role, at in roles.items() if at
    }
    for role in ("pattern", "neuron", "time", "count", "onset", *["label"] * bool(classes)):
        if shown := " + ".join(map(table.title, roles[role])):
            table.summary.read_as[role.replace("label", "class")] = f"column {shown}"
    if not has_trials:
        return [Pattern(table.path.name, None, recording)]
    codes = of_spikes(patterns.codes)
    order = np.argsort(codes, kind="stable") if (codes[1:] < codes[:-1]).any() else None
    ends = np.cumsum(np.bincount(codes, minlength=len(patterns.names))).tolist()
    parts = map(slice, [0, *ends], ends)
    return [
        Pattern(name, label, recording, part if order is None else order[part])
        for name, label, part in zip(
            patterns.names, classes or [None] * len(ends), parts, strict=True
        )
        if name and label != ""
    ]
