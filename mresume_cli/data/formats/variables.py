"""The variables of a NumPy, MATLAB or HDF5 file, and which of them belong to which table.

A variable's name has those of its structs or groups before it, as in `spikes/times`. Each one is
chosen for a table, named as left out, or refused by name. Choosing loads none of them.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from mresume_cli.data.formats.arrays import shown_shape
from mresume_cli.data.keys import Reading, SpikeKeys, SpikeReading
from mresume_cli.data.summary import abridged
from mresume_cli.data.vocabulary import named, names_events
from mresume_cli.errors import InputError

_PART = re.compile(r"(?i)(train|test)(ing)?")


class Variable(NamedTuple):
    shape: tuple[int, ...]  # without the axes of length 1
    load: Callable[[], np.ndarray]
    has_cells: bool = False
    unit: str = ""  # if the file states one
    fault: str = ""  # why it cannot be loaded

    @classmethod
    def of(cls, array: np.ndarray) -> "Variable":
        unit = "ms" if array.dtype.kind == "m" else ""
        return cls(squeezed(array.shape), lambda: array, array.dtype.kind == "O", unit)

    @classmethod
    def unreadable(cls, fault: str) -> "Variable":
        return cls((), lambda: np.empty(0), fault=fault)

    @property
    def rows(self) -> int:
        return self.shape[0] if self.shape else 1

    @property
    def is_single(self) -> bool:
        return not self.fault and math.prod(self.shape) <= 1


Variables: TypeAlias = dict[str, Variable]


def squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return (0,) if 0 in shape else tuple(size for size in shape if size != 1)


def fields_of(name: str, array: np.ndarray) -> Iterator[tuple[str, Variable]]:
    """The array; or each field, if it is structured."""
    if not array.dtype.names:
        yield name, Variable.of(array)
    for field in array.dtype.names or ():
        yield from fields_of(f"{name}/{field}".lstrip("/"), array[field])


def last_name(name: str) -> str:
    return name.rpartition("/")[2]


def group_of(name: str) -> str:
    return name.rpartition("/")[0]


def is_called(name: str, wanted: str) -> bool:
    """Whether `wanted` is the end of the full `name`, with slashes or with MATLAB's dots."""
    own, other = (f"/{each.strip('/')}".replace(".", "/").casefold() for each in (name, wanted))
    return own.endswith(other)


def lies_in(name: str, wanted: str) -> bool:
    """Whether the variable, or a group that holds it, is called `wanted`."""
    return bool(name) and (is_called(name, wanted) or lies_in(group_of(name), wanted))


def groups_in(variables: Iterable[str]) -> list[str]:
    return [group for group in dict.fromkeys(map(group_of, variables)) if group]


def with_role(role: str, names: Iterable[str], stated: Sequence[str] = ()) -> list[str]:
    """The variables that are `stated`, or else those whose names suggest the role."""
    names = list(names)
    called = [name for name in names if any(is_called(name, each) for each in stated)]
    return called or [names[n] for n in named(role, [*map(last_name, names)])]


def _in_group(variables: Variables, group: str) -> Variables:
    return {name: each for name, each in variables.items() if group_of(name) == group}


def _holds_events(variables: Variables, group: str) -> bool:
    return names_events([*map(last_name, _in_group(variables, group))])


def spike_times(variables: Variables, reading: Reading) -> str | None:
    """The variable that holds spike times, if one is named so."""

    def is_stray(name: str) -> bool:
        """Whether it is one number beside longer arrays, such as a workspace's `t = 0`."""
        beside = _in_group(variables, group_of(name)).values()
        alone = variables[name].is_single and not variables[name].has_cells
        return alone and any(each.rows > 1 for each in beside)

    if not isinstance(reading.keys, SpikeKeys):
        return None
    found = with_role("time", variables, reading.names_for("time"))
    if not reading.keys.time:  # the name in training may be that of a signal's times here
        found += with_role("time", variables)
    found = [name for name in found if not is_stray(name)]
    found.sort(key=lambda name: not _holds_events(variables, group_of(name)))
    return found[0] if found else None


def _described(variables: Variables) -> str:
    """The lengths, each once, so that a single odd variable is not lost among many."""
    by_rows: dict[int, list[str]] = {}
    for name, each in variables.items():
        by_rows.setdefault(each.rows, []).append(repr(name))
    parts = [
        f"{abridged(names, 4)} {'has' if len(names) == 1 else 'have'} {rows:,}"
        for rows, names in by_rows.items()
    ]
    return "; ".join(parts[:12])


def refuse_unusable(path: Path, name: str, variable: Variable) -> None:
    if variable.fault:
        raise InputError(f"{path}: {name!r} {variable.fault}, or list it in task.ignore")
    if len(variable.shape) > 2:
        raise InputError(
            f"{path}: {name!r} is no column, but an array of shape {shown_shape(variable.shape)}. "
            "If it counts spikes in bins, save the trial, neuron and bin of each as columns, as "
            "numpy.nonzero gives them, and set task.sample_rate. Otherwise list it in task.ignore"
        )


def require_one_length(path: Path, variables: Variables) -> None:
    if len({each.rows for each in variables.values()}) == 1:
        return
    if not variables:
        raise InputError(f"{path}: there are no variables to read")
    advice = "List the other arrays in task.ignore"
    if onsets := with_role("onset", variables):
        table = group_of(onsets[0]) or path.name
        advice += f"; if some describe trials, set task.trial_table={table}"
    raise InputError(f"{path}: columns need one length, but {_described(variables)}. {advice}")


def _refuse_rivals(path: Path, one: str, other: str) -> None:
    groups = [group_of(name) or name for name in (one, other)]
    while all(map(group_of, groups)) and len({*map(group_of, groups)}) > 1:
        groups = [*map(group_of, groups)]  # all of `train`, and not only `train/spikes`
    raise InputError(
        f"{path}: there are both {one!r} and {other!r}, and only one can be read. List "
        f"{groups[0]!r} or {groups[1]!r} in task.ignore"
    )


def _refuse_two_parts(path: Path, variables: Variables) -> None:
    """Refuse two data sets in one file, as in `train.X` and `test.X`, or `X_train` and `X_test`."""
    seen: dict[str, str] = {}
    has_matrix = any(len(each.shape) == 2 for each in variables.values())
    for name in variables:
        bare = last_name(name)
        if has_matrix and not _PART.fullmatch(bare):
            bare = _PART.sub("*", bare)
        if seen.setdefault(bare, name) != name:
            _refuse_rivals(path, seen[bare], name)


def _holds_other_spikes(name: str, time: str, variables: Variables) -> bool:
    """Whether a variable holds further spikes, as of a second probe, and not a signal's times."""
    if group_of(name) == group_of(time) or not with_role("time", [name]):
        return False
    return variables[name].has_cells or _holds_events(variables, group_of(name))


def _is_unrelated(name: str, time: str, variables: Variables, reading: SpikeReading) -> bool:
    """Whether a variable outside the group of the spike times has no place in their table."""
    variable, own = variables[name], variables[time]
    if group_of(name) == group_of(time):
        return False
    if not variable.fault and len(variable.shape) < 2 and variable.rows in (own.shape or [1]):
        return False
    if reading.keys.trial_table or (reading.recipe and reading.recipe.trials):
        return True
    # Without other trials, classes or onsets of another length must be explained.
    return not any(with_role(r, [name], reading.keys.columns(r)) for r in ("label", "onset"))


def for_table(path: Path, variables: Variables, time: str | None, reading: Reading) -> Variables:
    """The variables that make the table of features, or of the spikes whose `time` is known."""
    if time is None:
        singles_count = all(each.is_single or each.fault for each in variables.values())
    else:
        singles_count = variables[time].rows == 1
    chosen: Variables = {}
    for name, variable in variables.items():
        as_empty = time is not None and variable.rows == variables[time].rows == 0
        if variable.is_single and not (as_empty or (singles_count and variable.rows)):
            reading.summary.leave_out(f"the single value {name!r}")
            continue
        if time and _holds_other_spikes(name, time, variables):
            _refuse_rivals(path, time, name)
        if time and _is_unrelated(name, time, variables, reading):
            reading.summary.leave_out(f"the variable {name!r}")
            continue
        refuse_unusable(path, name, variable)
        chosen[name] = variable
    if time is None:
        _refuse_two_parts(path, chosen)
    return chosen


def trial_variables(
    path: Path, variables: Variables, table: str, reading: SpikeReading
) -> Variables:
    """The variables in the struct or group `table`; if that is "", those as long as the onsets."""
    recipe, is_own = reading.recipe, reading.own_trials is not None
    found = {name: each for name, each in variables.items() if not table or lies_in(name, table)}
    trained = [recipe.trials["onset"]] if recipe and "onset" in recipe.trials else []
    onsets = with_role("onset", found, reading.keys.columns("onset") or trained)
    onsets = sorted(onsets, key=lambda name: found[name].is_single)
    if not onsets and is_own and not table:
        inside = f"; or a table in task.trial_table: {abridged(groups_in(variables), 20)}"
        raise InputError(
            f"{path}: which variable is a trial's onset? Name it in task.onset"
            f"{inside if groups_in(variables) else ''}"
        )
    if not onsets:
        return {name: each for name, each in found.items() if not each.is_single} or found
    onset = onsets[0]
    for other in onsets[1:]:
        if last_name(other) == last_name(onset):
            raise InputError(
                f"{path}: {onset!r} and {other!r} may each be the onsets of trials. Name one table "
                f"in task.trial_table: {abridged(groups_in(found), 20)}"
            )
    rows = found[onset].rows
    found = {n: v for n, v in found.items() if v.rows == rows and len(v.shape) < 3 and not v.fault}
    if is_own and not table:  # there may be as many units as trials
        time = spike_times({n: v for n, v in variables.items() if n != onset}, reading)
        of_spikes = {time, *with_role("neuron", found, reading.names_for("neuron"))}
        of_trials = with_role("label", found, reading.keys.columns("label"))
        of_trials += with_role("pattern group", found, reading.keys.columns("group"))
        found = {
            name: each
            for name, each in found.items()
            if name not in of_spikes and (group_of(name) == group_of(onset) or name in of_trials)
        }
    return found
