"""MATLAB's files of versions 5 to 7, by SciPy: each variable, and each field of a struct."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from mresume_cli.data import files
from mresume_cli.data.formats.variables import Variable, Variables, lies_in
from mresume_cli.errors import InputError

# Types of element and classes of array, from MathWorks' "MAT-File Format".
_MATRIX, _COMPRESSED, _VALUE_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE, _OPAQUE, _OF_VALUES = 1, 2, 5, 17, {4, *range(6, 16)}
_IS_COMPLEX = 0x800
_HEADER_BYTES = 128
_NAME_WITHIN = 1024  # bytes from the start of a variable
_BYTES_A_CELL = 128  # what each takes once it is loaded, however little it holds


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + size
        if kind >> 16:  # a small element is packed into its tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        elif kind != _COMPRESSED:
            end += -size % 8
        if start + size > min(end, len(data)) or kind not in {_MATRIX, _COMPRESSED, *_VALUE_TYPES}:
            raise ValueError("an element has a wrong size or type")
        yield kind, data[start : start + size]
        at = end


def _name(matrix: memoryview, order: str) -> str:
    """A variable's name. It follows the flags and the shape, though an object has no shape."""
    parts = _elements(matrix, order)
    flag, _ = struct.unpack(f"{order}II", next(parts)[1])
    if flag & 0xFF != _OPAQUE:
        next(parts)
    return bytes(next(parts)[1]).decode("latin-1")


def _element(kind: int, data: bytes | memoryview, order: str) -> bytes:
    return b"".join([struct.pack(f"{order}II", kind, len(data)), data, bytes(-len(data) % 8)])


class _Checker:
    """SciPy trusts the sizes and types that a file states, and crashes on wrong ones."""

    def __init__(self, path: Path, order: str) -> None:
        self.path, self.order, self.cells = path, order, 0

    def fault(self, matrix: memoryview) -> str:
        """Why SciPy is not given this array, if it is sound but of a kind that is not read."""
        parts = _elements(matrix, self.order)
        flag, _ = struct.unpack(f"{self.order}II", next(parts)[1])
        if flag & _IS_COMPLEX:
            return "holds complex numbers. Save real ones"
        if flag & 0xFF == _SPARSE:
            return "holds a sparse matrix. Save the vectors that find gives for it"
        if flag & 0xFF not in {_CELL, _STRUCT, *_OF_VALUES}:
            return (
                "holds an object, such as a table or a string. Save plain vectors and cell arrays, "
                "as table2struct and cellstr give them"
            )
        size = math.prod(np.frombuffer(next(parts)[1], f"{self.order}u4").tolist())
        if flag & 0xFF in _OF_VALUES:
            kinds = [kind for kind, _ in parts]
            if size > len(matrix) or len(kinds) != 2 or not _VALUE_TYPES.issuperset(kinds):
                raise ValueError("an array differs from its stated size")
            return ""
        if size > len(matrix):
            raise ValueError("an array differs from its stated size")
        files.check_size(self.path, _BYTES_A_CELL * size)
        for kind, part in parts:
            if kind == _COMPRESSED:
                raise ValueError("an element has a wrong size or type")
            self.cells += 1
            files.check_size(self.path, _BYTES_A_CELL * self.cells)
            if kind == _MATRIX and len(part) and (fault := self.fault(part)):
                return fault
        return ""

    def readable(self, name: str, matrix: memoryview, faults: dict[str, str]) -> memoryview:
        """The array, less each field of a struct that is not read; empty if it is itself not.

        `faults` gets the cause for each, by its full name.
        """
        if not len(matrix) or not (fault := self.fault(matrix)):
            return matrix
        parts = list(_elements(matrix, self.order))
        flag, _ = struct.unpack(f"{self.order}II", parts[0][1])
        if flag & _IS_COMPLEX or flag & 0xFF != _STRUCT:
            faults[name] = fault
            return memoryview(b"")
        # After the flags, shape and name come the width of the fields' names, and those names.
        head, values = parts[:5], parts[5:]
        (width,), names = struct.unpack(f"{self.order}i", head[3][1]), bytes(head[4][1])
        fields = [names[n : n + width].split(b"\0")[0] for n in range(0, len(names), width)]
        for n, (field, (kind, value)) in enumerate(zip(cycle(fields), values)):
            if kind != _MATRIX:
                raise ValueError("an element has a wrong size or type")
            values[n] = kind, self.readable(f"{name}/{field.decode('latin-1')}", value, faults)
        return memoryview(b"".join(_element(*part, self.order) for part in head + values))


def _as_grid(cells: np.ndarray) -> np.ndarray:
    """`spikes{trial}{neuron}` as `spikes{trial, neuron}`."""
    if cells.dtype.kind != "O" or cells.size < 2 or cells.size not in cells.shape:
        return cells
    inner = [np.asarray(cell) for cell in cells.flat]
    size = inner[0].size
    if not all(e.dtype.kind == "O" and e.size == size and size in e.shape for e in inner):
        return cells
    grid = np.stack([each.ravel() for each in inner])
    has_words = any(np.asarray(cell).dtype.kind == "U" for cell in grid.flat)
    return cells if has_words or not size else grid


def _fields(name: str, array: np.ndarray) -> Iterator[tuple[str, Variable]]:
    """The array, or each of its fields. In an array of structs a field is a vector of cells."""
    if not array.dtype.names:
        yield name, Variable.of(_as_grid(array))
    for field in array.dtype.names or ():
        values = np.asarray(array[field].item()) if array.size == 1 else array[field]
        yield from _fields(f"{name}/{field}", values)


def read_variables(path: Path, content: bytes, ignored: tuple[str, ...]) -> Variables:
    """What is `ignored` is not unpacked, and does not count towards the limit."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: MATLAB's version 7.3 is not read; save it with the option -v7")
    order = "<" if content[126:128] == b"IM" else ">"
    checker, size, variables = _Checker(path, order), 0, Variables()
    with files.decoding(path, "a MATLAB file"):
        for kind, data in _elements(memoryview(content)[_HEADER_BYTES:], order):
            start, declared = data, len(data)
            if kind == _COMPRESSED:
                start = memoryview(zlib.decompressobj().decompress(data, _NAME_WITHIN))
                start, declared = start[8:], struct.unpack_from(f"{order}I", start, 4)[0]
            if not (name := _name(start, order)):
                continue  # MATLAB's own store of the objects
            if any(lies_in(name, each) for each in ignored):
                variables[name] = Variable.unreadable("is ignored")
                continue
            size += declared
            files.check_size(path, size)
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(data, declared + 16)
                ((_, data),) = _elements(memoryview(unpacked), order)
            faults: dict[str, str] = {}
            if data := checker.readable(name, data, faults):
                tag = struct.pack(f"{order}II", _MATRIX, len(data))
                alone = io.BytesIO(b"".join([content[:_HEADER_BYTES], tag, data]))
                variables |= _fields(name, loadmat(alone)[name])
            variables |= {each: Variable.unreadable(fault) for each, fault in faults.items()}
    return variables
