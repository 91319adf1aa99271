"""Named arrays, as NumPy and MATLAB save them, as the columns of a table."""

from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.keys import Reading
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table, Trains, length
from mresume_cli.errors import InputError

_MOST_COLUMNS = 100_000


def ignored(reading: Reading) -> tuple[str, ...]:
    return reading.keys.ignore + (reading.recipe.keys.ignore if reading.recipe else ())


def _column(array: np.ndarray) -> Any:
    """Cells that hold vectors are trains. None for what a table cannot hold."""
    if array.dtype.kind == "O" and array.ndim == 1:
        cells = [np.ravel(cell) for cell in array]
        if all(cell.size <= 1 and (cell.dtype.kind == "U" or not cell.size) for cell in cells):
            return np.array(["".join(cell) for cell in cells], object)
        if all(cell.dtype.kind in "iuf" for cell in cells):
            values, counts = np.concatenate(cells), np.array([cell.size for cell in cells])
            return values if (counts == 1).all() else Trains(values.astype(float), counts)
    if array.dtype.kind == "S":
        return np.char.decode(array, errors="replace")
    if array.dtype == bool:
        return array.view(np.uint8)
    return array if array.dtype.kind in "iufU" else None


def table_of_arrays(path: Path, reading: Reading, arrays: dict[str, np.ndarray]) -> Table:
    """A matrix gives a column for each of its own, as `X` does beside the classes in `y`."""
    columns: dict[str, Any] = {}
    for name, array in arrays.items():
        if name in ignored(reading):
            continue
        if array.size <= 1 and any(other.size > 1 for other in arrays.values()):
            reading.summary.leave_out(f"the single value {name!r}")
            continue
        column = _column(array.ravel() if array.size in (1, *array.shape) else array)
        if column is None or array.squeeze().ndim > 2 or not array.size:
            raise InputError(f"{path}: {name!r} is no column of numbers or text; see task.ignore")
        columns[name] = column
    if len(lengths := set(map(length, columns.values()))) != 1:
        shown = abridged((f"{name!r} has {length(each):,}" for name, each in columns.items()), 12)
        raise InputError(
            f"{path}: columns need one length, but {shown or 'there are none'}; list the other "
            "arrays in task.ignore"
        )
    if len(columns) == 1 and isinstance(trains := next(iter(columns.values())), Trains):
        columns["unit"] = np.arange(length(trains)) + 1  # MATLAB's spikes{unit}
    named, vectors = list[tuple[str, Any]](), []
    for name, column in columns.items():
        if getattr(column, "ndim", 1) == 1:
            vectors.append(len(named))
            named.append((name, column))
        elif column.shape[1] > _MOST_COLUMNS:
            raise InputError(f"{path}: {name!r} has over {_MOST_COLUMNS:,} columns")
        else:
            named += [(f"{name}{n}", each) for n, each in enumerate(column.T, 1)]
    unread = np.broadcast_to(np.nan, lengths.pop())
    table = Table(path, reading, named + [(n, unread) for n in arrays if n in ignored(reading)])
    table.declared_label = vectors[0] if len(vectors) == 1 < len(columns) else None
    return table
