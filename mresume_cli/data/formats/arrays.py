"""One array, as NumPy, MATLAB or HDF5 saves it, as a column of a table."""

from typing import Any

import numpy as np

from mresume_cli.data.table import Nested, Trains


def plain(array: np.ndarray) -> np.ndarray:
    """Numbers in this machine's byte order and a type that pandas takes, or text."""
    kind = array.dtype.kind
    if kind == "S":
        return np.char.decode(array, errors="backslashreplace")
    if kind == "b":
        return array.view(np.uint8)
    if kind == "m":
        return array / np.timedelta64(1, "ms")  # type: ignore[no-any-return]
    if kind == "M":
        return array.astype(str)
    if kind == "f" and array.itemsize not in (4, 8):
        return array.astype(float)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def shown_shape(shape: tuple[int, ...]) -> str:
    return " x ".join(f"{size:,}" for size in shape)


def _cell(item: Any) -> np.ndarray:
    """A cell array of words, inside a cell, becomes a vector of them."""
    cell = np.asarray(item)
    if cell.dtype.kind == "O" and all(np.size(each) == 1 for each in cell.flat):
        words = [np.asarray(each).item() for each in cell.flat]
        if all(isinstance(word, str | bytes) for word in words):
            return np.array(words).reshape(cell.shape)
    return cell


def column_of_cells(items: Any) -> Any:
    """Words, or `Trains` if the cells hold vectors; `Nested` if they hold anything else."""
    cells = [_cell(item) for item in items]
    filled = [cell for cell in cells if cell.size]
    for cell in filled:
        if cell.size not in (1, *cell.shape):
            return Nested(len(cells), f"matrices, such as one of {shown_shape(cell.shape)}")
        if cell.dtype.kind not in "iufbSU":
            return Nested(len(cells), "cells or structs")
    are_words = {cell.dtype.kind in "SU" for cell in filled}
    if len(are_words) > 1:
        return Nested(len(cells), "both numbers and text")
    if are_words == {True} and all(cell.size == 1 for cell in filled):
        return np.array([plain(cell).item() if cell.size else "" for cell in cells], object)
    # Without the empty cells, whose type would turn large whole numbers into floats.
    values = np.concatenate([cell.ravel() for cell in filled] or [np.empty(0)])
    return Trains(plain(values), np.array([cell.size for cell in cells], np.int64))


def as_column(array: np.ndarray) -> Any:
    """A vector, or a matrix with a row for each of the table's. Cells of one number are numbers."""
    if array.dtype.kind == "O" and array.ndim == 1:
        column = column_of_cells(array)
        if isinstance(column, Trains) and (column.counts == 1).all():
            return column.values
        return column
    if array.dtype.kind in "iufbSUmM":
        return plain(array)
    holds = {"O": "a matrix of cells", "c": "complex numbers"}.get(array.dtype.kind, "records")
    return Nested(len(array), holds)
