"""NumPy's archive of named arrays. Nothing in it is unpickled."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.formats.arrays import ignored
from mresume_cli.data.keys import Reading
from mresume_cli.data.reuse import read_once
from mresume_cli.errors import InputError


def read_arrays(path: Path, content: bytes, reading: Reading) -> dict[str, np.ndarray]:
    return read_once(_arrays, path, content, ignored(reading))


def _arrays(path: Path, content: bytes, unread: tuple[str, ...]) -> dict[str, np.ndarray]:
    arrays: dict[str, Any] = {}
    with decoding(path, "an npz archive"), np.load(io.BytesIO(content), allow_pickle=False) as file:
        check_size(path, sum(part.file_size for part in file.zip.infolist()))
        for name in file.files:
            try:
                array: Any = np.empty(0) if name in unread else file[name]
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                raise InputError(
                    f"{path}: {name!r} holds pickled objects, which could run code. Save it as "
                    "numbers or with astype(str), or list it in task.ignore"
                ) from None
            check_size(path, array.size)  # items may have no size
            fields = {field: array[field] for field in array.dtype.names or ()}
            arrays |= fields or {name: array}
    return arrays
