"""NumPy's .npz archives, and .npy arrays with named fields. Nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.formats.arrays import shown_shape
from mresume_cli.data.formats.variables import Variable, Variables, fields_of, lies_in
from mresume_cli.errors import InputError

NPY_START = b"\x93NUMPY"
PICKLED = "holds pickled objects, which could run code. Save it as numbers or with astype(str)"


def read_header(file: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type of a .npy file of `size` bytes, which must hold what it declares."""
    version = np.lib.format.read_magic(file)
    if version == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise ValueError(f"it declares {shown_shape(shape)} values, but has only {size:,} bytes")
    return shape, dtype


def _check_characters(array: np.ndarray) -> None:
    """Raise an error now if text holds a number that is no character.

    NumPy takes any number for a character, and Python fails on it only when it is used.
    """
    if array.dtype.kind == "U":
        encoding = "utf-32-be" if array.dtype.str[0] == ">" else "utf-32-le"
        array.tobytes().decode(encoding, errors="surrogatepass")


def _variables(name: str, open_array: Callable[[], IO[bytes]], size: int) -> Variables:
    if read_header(open_array(), size)[1].hasobject:
        return {name: Variable.unreadable(PICKLED)}
    variables = dict(fields_of(name, np.lib.format.read_array(open_array(), allow_pickle=False)))
    for variable in variables.values():
        _check_characters(variable.load())
    return variables


def read_npz(path: Path, content: bytes, ignored: tuple[str, ...]) -> Variables:
    """What is `ignored` is not unpacked, and does not count towards the limit."""
    variables: Variables = {}
    with decoding(path, "an npz archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {part.filename.removesuffix(".npy"): part for part in archive.infolist()}
        unread = {name for name in parts if any(lies_in(name, each) for each in ignored)}
        check_size(path, sum(part.file_size for name, part in parts.items() if name not in unread))
        for name, part in parts.items():
            if name in unread or name == part.filename:
                variables[name] = Variable.unreadable("is no NumPy array. Take it out")
            else:
                variables |= _variables(name, partial(archive.open, part), part.file_size)
    return variables


def read_npy(path: Path, content: bytes) -> Variables:
    with decoding(path, "a NumPy array"):
        shape, dtype = read_header(io.BytesIO(content), len(content))
        if dtype.hasobject:
            raise InputError(f"{path}: {PICKLED}")
        if not dtype.names:
            raise InputError(
                f"{path}: this is a NumPy array without column names, of shape "
                f"{shown_shape(shape) or 1}. Save it with named fields, as named arrays with "
                "numpy.savez, or as plain text, such as CSV"
            )
        return _variables("", partial(io.BytesIO, content), len(content))
