"""Which column of a table of spikes is the trial, the neuron, the time and the class."""

import re
from collections.abc import Sequence

import numpy as np

from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.numbers import MISSING, is_missing, is_number, to_number
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table, Words
from mresume_cli.data.vocabulary import named, unit_named, unit_of, words_of
from mresume_cli.errors import InputError

Roles = dict[str, list[int]]

_MOST_LEVELS = 64  # a column of more distinct numbers is likelier a measurement than a name


def columns_for(table: Table, role: str, earlier: Sequence[str], usual: list[int]) -> list[int]:
    """The columns with a role: by the key; or by their names in training; or the first `usual`."""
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
    """The unit of a column of times: by its `name`, the row of units, or a column of units."""
    below = words_of(table.units[column])
    unit = unit_of(name) if is_missing(below) else unit_named(below) or "?"
    for other, title in enumerate(table.names):
        if not unit and re.fullmatch("(time )?units?", words_of(title)):
            stated = {unit_named(word) for word in table.words(other).names if word}
            if len(stated - {None}) > 1:
                unit = "?"
            elif len(stated) == 1:
                unit = stated.pop()
    return unit


def free_columns(table: Table, roles: Roles) -> list[int]:
    return sorted(set(range(len(table.names))).difference(*roles.values()))


def find_roles(table: Table, reading: SpikeReading, has_trials: bool) -> Roles:
    """The columns for each role. The pattern may have none, as when each row is a sample."""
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
        free = (
            {*free_columns(table, roles), *roles["pattern"]}
            if role == "label"
            else free_columns(table, roles)
        )
        usual = [column for column in named(role, table.names) if column in free]
        if role == "label":
            usual = [column for column in usual if column not in grouping]
        roles[role] = roles[role] or columns_for(table, role, (), usual)
    if not table.has_header and not has_trials:  # an id or a name, and a time, beside any text
        numeric = [n for n in free_columns(table, roles) if any(map(is_number, table.sample(n)))]
        for role, left in (("time", 2 - len(roles["neuron"])), ("neuron", 1)):
            roles[role] = roles[role] or ([numeric.pop()] if 0 < len(numeric) <= left else [])
        if not roles["neuron"] and len(free_columns(table, roles)) == 1:
            roles["neuron"] = free_columns(table, roles)
    for role in ("time", "neuron"):
        if not roles[role]:
            raise lacking_role(table, role, has_trials)
    return {"pattern": [], "label": []} | roles


def lacking_role(table: Table, role: str, has_trials: bool) -> InputError:
    other = "For a table of features, set task.name=table" if has_trials else "See task.layout"
    return InputError(
        f"{table.path}: which column is the {role}? Name it in task.{role}; there "
        f"are {abridged(map(table.title, range(len(table.names))), 20)}. {other}"
    )


def names_in(table: Table, columns: list[int]) -> Words:
    """Each row's name from these columns, such as `3/1`; empty if any part is missing.

    `3.0` is the same name as `3`.
    """

    def plain(name: str) -> str:
        value = None if name.isdecimal() else to_number(name, table.decimal or "point")
        if name in MISSING:
            return ""
        return name if value is None or value % 1 else str(int(value))

    if not columns:
        return Words(np.zeros(table.rows, np.int32), ["all"])
    table.require_values(columns[-1])
    last = table.words(columns[-1])
    last = last.renamed(map(plain, last.names))
    if len(columns) == 1:
        return last
    first = names_in(table, columns[:-1])
    pairs = Words.of(first.codes.astype(np.int64) * len(last.names) + last.codes)
    places = (divmod(int(pair), len(last.names)) for pair in pairs.names)
    parts = ((first.names[a], last.names[b]) for a, b in places)
    return pairs.renamed("/".join(each) if all(each) else "" for each in parts)


def _varies_within(table: Table, group: list[int], column: int) -> bool:
    groups, values = names_in(table, group), table.words(column)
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
    trains = names_in(table, roles["pattern"] + roles["neuron"]).codes[:10_000]
    return bool(len(trains) > 0.9 * len(ticks) * (trains.max() + 1))


def place_the_rest(table: Table, roles: Roles, reading: SpikeReading) -> None:
    """A further column joins the trial's or the neuron's name, changes nothing, or is refused."""
    warn, sampled = table.summary.warn, _is_sampled(table, roles)
    for role in ("pattern", "neuron"):
        in_use = tuple(table.names[column] for column in roles[role])
        trained = reading.recipe and reading.recipe.keys.columns(role)
        is_stated = table.keys.columns(role) or (trained and reading.names_for(role) == in_use)
        for column in named(f"{role} group", table.names):
            free = column in free_columns(table, roles) and roles[role] and not is_stated
            if free and _varies_within(table, roles[role], column):
                roles[role].insert(len(roles[role]) - 1, column)
                both = " and ".join(map(table.title, roles[role]))
                warn(f"{both} together are taken to name a {role}; task.{role} changes that")
    for column in filter(table.holds_values, free_columns(table, roles)):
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
