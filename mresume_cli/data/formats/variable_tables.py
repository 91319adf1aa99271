"""The table that the variables of a NumPy, MATLAB or HDF5 file make."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.formats.arrays import as_column, column_of_cells, plain, shown_shape
from mresume_cli.data.formats.variables import (
    Variable,
    Variables,
    for_table,
    group_of,
    last_name,
    lies_in,
    refuse_unusable,
    require_one_length,
    spike_times,
    trial_variables,
    with_role,
)
from mresume_cli.data.keys import Reading, SpikeKeys, SpikeReading
from mresume_cli.data.table import Nested, Table, Trains, length
from mresume_cli.errors import InputError

_MOST_COLUMNS = 100_000


def _loaded(variable: Variable) -> np.ndarray:
    return variable.load().reshape(variable.shape or 1)


def _as_table(
    path: Path, reading: Reading, columns: dict[str, Any], variables: Variables, home: str = ""
) -> Table:
    """The variables as one table. A matrix, such as `X` beside `y`, gives several columns.

    A column has its variable's last name, unless one in the group `home` has that name too.
    """
    uses = Counter(map(last_name, columns))
    listed: list[tuple[str, Any]] = []
    vectors: dict[int, str] = {}
    for name, column in columns.items():
        short = last_name(name) if uses[last_name(name)] == 1 or group_of(name) == home else name
        if getattr(column, "ndim", 1) == 1:
            vectors[len(listed)] = name
            listed.append((short, column))
        elif column.shape[1] > _MOST_COLUMNS:
            raise InputError(
                f"{path}: {name!r} has over {_MOST_COLUMNS:,} columns; save it with a row for each "
                "sample, or list it in task.ignore"
            )
        else:
            listed += [(f"{short}{n}", each) for n, each in enumerate(column.T, 1)]
    table = Table(path, reading, listed)
    for place, name in vectors.items():
        table.units[place] = variables[name].unit if name in variables else ""
        if "/" in name:
            table.answer_to(name, place)
            table.answer_to(name.replace("/", "."), place)
        if group_of(name) not in ("", home):
            table.full_names[place] = name
    return table


def _is_grid(variable: Variable) -> bool:
    return variable.has_cells and len(variable.shape) == 2


def _trials_lie_across(path: Path, time: str, variables: Variables, reading: SpikeReading) -> bool:
    """Whether cells are neurons x trials, by the vectors beside them, a model, or the key."""
    down, across = variables[time].shape
    keys, vectors = reading.keys, [name for name in variables if name != time]
    of_neurons = with_role("neuron", vectors, reading.names_for("neuron"))
    of_trials = with_role("label", vectors, reading.names_for("label"))
    of_trials += with_role("pattern", vectors, reading.names_for("pattern"))
    if down != across and of_trials:
        return variables[of_trials[0]].rows == across
    if down != across and (of_neurons or reading.recipe):
        neurons = variables[of_neurons[0]].rows if of_neurons else reading.recipe.inputs  # type: ignore[union-attr]
        if neurons in (down, across):
            return neurons == down
    reading.summary.keys_applied.add("transpose")
    if not keys.transpose:
        reading.summary.warn(
            f"the {down} x {across} cells of {time!r} are taken as trials x neurons; "
            "task.transpose=true swaps them",
            path,
        )
    return keys.transpose


def _table_of_grid(path: Path, time: str, variables: Variables, reading: SpikeReading) -> Table:
    """Cells of trials x neurons, with vectors along either, as a row for each cell."""
    cells = _loaded(variables[time])
    if _trials_lie_across(path, time, variables, reading):
        cells = cells.T
    trials, neurons = cells.shape
    trial, neuron = np.divmod(np.arange(cells.size), neurons)
    of_neurons = with_role("neuron", variables, reading.names_for("neuron"))
    columns = {time: column_of_cells(cells.ravel())}
    for name, variable in variables.items():
        if name == time:
            continue
        if variable.shape not in ((trials,), (neurons,)):
            raise InputError(
                f"{path}: {time!r} has {trials:,} trials of {neurons:,} neurons, but {name!r} has "
                f"the shape {shown_shape(variable.shape)}; list it in task.ignore"
            )
        is_of_trials = variable.rows == trials and (name not in of_neurons or trials != neurons)
        columns[name] = as_column(_loaded(variable)[trial if is_of_trials else neuron])
    for role, name, numbers in (("pattern", "trial", trial), ("neuron", "unit", neuron)):
        if not with_role(role, columns, reading.names_for(role)):
            columns[name] = numbers + 1  # as MATLAB counts
    reading.summary.read_as["cells"] = f"{trials:,} trials x {neurons:,} neurons"
    table = _as_table(path, reading, columns, variables, group_of(time))
    table.declared_time = 0
    return table


def _padded_lists(
    path: Path, time: str, columns: dict[str, Any], reading: SpikeReading
) -> dict[str, Trains]:
    """Padded matrices of times and of neurons, with a sample in each row, as lists."""
    shape = getattr(columns[time], "shape", ())
    alike = [name for name, each in columns.items() if getattr(each, "shape", None) == shape]
    if len(shape) != 2 or not with_role("neuron", alike, reading.names_for("neuron")):
        return {}
    if (times := columns[time]).dtype.kind not in "iuf":
        return {}
    padding = reading.keys.padding
    if padding == "detect" and ((times[:, -1] <= 0) & (times.max(axis=1) > 0)).any():
        raise InputError(
            f"{path}: rows of {time!r} end in 0 or less, which may be padding. Set task.padding to "
            "that number, or to none"
        )
    is_spike = (
        ~np.isnan(times) if isinstance(padding, str) else ~np.isnan(times) & (times != padding)
    )
    kept = np.logical_or.accumulate(is_spike[:, ::-1], axis=1)[:, ::-1]  # up to the last spike
    reading.summary.leave_out("values of padding", kept.size - np.count_nonzero(kept))
    reading.summary.keys_applied.add("padding")
    return {name: Trains(plain(columns[name][kept]), kept.sum(axis=1)) for name in alike}


def _table_of_columns(path: Path, time: str | None, chosen: Variables, reading: Reading) -> Table:
    require_one_length(path, chosen)
    columns = {name: as_column(_loaded(variable)) for name, variable in chosen.items()}
    for name, column in columns.items():
        if isinstance(column, Nested) and time in (None, name):
            raise InputError(
                f"{path}: {name!r} is no column of numbers or text, as it holds {column.holds}. "
                "Save a value or a vector in each cell, or list it in task.ignore"
            )
    if time:
        columns |= _padded_lists(path, time, columns, reading)
    first = next(iter(chosen))
    if len(chosen) == 1 and chosen[first].has_cells:  # MATLAB's spikes{unit}
        trains = column_of_cells(_loaded(chosen[first]))
        if isinstance(trains, Trains):
            columns = {first: trains, "unit": np.arange(length(trains)) + 1}
    table = _as_table(path, reading, columns, chosen, group_of(time or first))
    vectors = [name for name, column in columns.items() if getattr(column, "ndim", 1) == 1]
    if len(vectors) == 1 < len(columns):
        table.declared_label = table.lookup(vectors[0])
    return table


def read_table(path: Path, variables: Variables, reading: Reading) -> Table:
    """The features or the spikes: all but what is ignored, or is the file's own table of trials."""
    ignored = reading.keys.ignore + (reading.recipe.keys.ignore if reading.recipe else ())
    ignored = tuple(each for each in ignored if any(lies_in(name, each) for name in variables))
    trials = {}
    if reading.own_trials is not None:
        trials = trial_variables(path, variables, reading.own_trials, reading)
    free = {
        name: variable
        for name, variable in variables.items()
        if name not in trials and not any(lies_in(name, each) for each in ignored)
    }
    time = spike_times(free, reading)
    grids = [name for name, variable in free.items() if _is_grid(variable)]
    if time is None and len(grids) == 1 and isinstance(reading.keys, SpikeKeys):
        time = grids[0]
    chosen = for_table(path, free, time, reading)
    if time in grids:
        table = _table_of_grid(path, str(time), chosen, reading)
    else:
        table = _table_of_columns(path, time, chosen, reading)
    for name in dict.fromkeys(ignored):
        table.add(name, np.broadcast_to(np.nan, table.rows))  # so that the key finds its column
    return table


def read_trials(path: Path, variables: Variables, table: str, reading: SpikeReading) -> Table:
    chosen = trial_variables(path, variables, table, reading)
    if reading.own_trials is None:  # or else the recording accounts for the rest
        for name in variables:
            if name not in chosen:
                reading.summary.leave_out(f"the variable {name!r} of {path.name}")
    for name, variable in chosen.items():
        refuse_unusable(path, name, variable)
    require_one_length(path, chosen)
    columns = {name: as_column(_loaded(variable)) for name, variable in chosen.items()}
    return _as_table(path, reading, columns, chosen, group_of(next(iter(chosen))))
