"""MATLAB's files of versions 5 to 7: variables, or the fields of a struct, as named arrays."""

import io
import math
import struct
import zlib
from pathlib import Path

import numpy as np

from mresume_cli.data import files
from mresume_cli.errors import InputError

# Types of element and classes of array, from MathWorks' "MAT-File Format".
_MATRIX, _COMPRESSED, _VALUE_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OF_VALUES, _IS_COMPLEX = 1, 2, {4, *range(6, 16)}, 0x800


def _elements(data: memoryview, order: str) -> list[tuple[int, memoryview]]:
    found, at = [], 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + size + -size % 8 * (kind != _COMPRESSED)
        if kind >> 16:  # a small element is packed into its tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(end, len(data)) or kind not in {_MATRIX, _COMPRESSED, *_VALUE_TYPES}:
            raise ValueError("an element has a wrong size or type")
        found.append((kind, data[start : start + size]))
        at = end
    return found


def _check_matrix(path: Path, data: memoryview, order: str) -> None:
    """SciPy trusts the sizes and types that a file states, and crashes on wrong ones."""
    (_, flags), *parts = _elements(data, order)
    flag, _ = struct.unpack(f"{order}II", flags)
    inner = [part for kind, part in parts if kind == _MATRIX]
    if flag & 0xFF not in {_CELL, _STRUCT, *_OF_VALUES} or flag & _IS_COMPLEX:
        raise InputError(
            f"{path}: holds an object, such as a table or a string, or a sparse or complex array. "
            "Save plain vectors and cell arrays, as table2struct and cellstr give them"
        )
    fits = flag & 0xFF not in _OF_VALUES or (len(parts) == 3 and not inner)
    cells = math.prod(np.frombuffer(parts[0][1], f"{order}u4").tolist())
    if not fits or cells > len(data) or _COMPRESSED in dict(parts):
        raise ValueError("an array differs from its stated size")
    for part in filter(len, inner):
        _check_matrix(path, part, order)


def read_arrays(path: Path, content: bytes) -> dict[str, np.ndarray]:
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: MATLAB's version 7.3 is not read; save it with the option -v7")
    order, size, arrays = "<" if content[126:128] == b"IM" else ">", 0, {}
    with files.decoding(path, "a MATLAB file"):
        for kind, data in _elements(memoryview(content)[128:], order):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(data, files.MAX_DATA_BYTES + 1)
                files.check_size(path, size := size + len(unpacked))
                ((_, data),) = _elements(memoryview(unpacked), order)
            _check_matrix(path, data, order)
        for name, array in loadmat(io.BytesIO(content)).items():
            for field in getattr(array, "dtype", np.dtype(float)).names or ():
                arrays[field] = array[field].item() if array.size == 1 else array[field]
            if not name.startswith("__") and not array.dtype.names:
                arrays[name] = array
    return arrays
