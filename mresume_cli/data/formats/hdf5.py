"""HDF5 files, by h5py. Only what is asked for is loaded, and no link out of a file is followed."""

import io
import math
import os
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data import files
from mresume_cli.data.formats.variables import Variable, Variables, squeezed
from mresume_cli.errors import InputError

START = b"\x89HDF\r\n\x1a\n"
_AFTER_USER_BLOCK = (512, 1024, 2048, 4096, 8192)  # where a file with a header of its own starts
_BYTES_A_SPIKE = 16  # a time and a neuron, of the widest types
_BYTES_A_CELL = 128  # what a list or a word takes once it is loaded, however little it holds
_ELSEWHERE = "refers to other files, which are not read, or to nothing. Copy its data into this one"


def is_hdf5(path: Path) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        head = file.read(_AFTER_USER_BLOCK[-1] + len(START))
    has_start = any(head.startswith(START, place) for place in (0, *_AFTER_USER_BLOCK))
    return has_start and not head.startswith(b"MATLAB")  # whose cells are references


def as_text(value: Any) -> str:
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def _is_written(dataset: Any) -> bool:
    """Whether all of a dataset was written. HDF5 reads any part that was not as zeros."""
    if not dataset.chunks:
        return bool(dataset.id.get_storage_size())
    along_axes = np.ceil(np.divide(dataset.shape, dataset.chunks))
    return bool(dataset.id.get_num_chunks() >= along_axes.prod())


def _stated_unit(dataset: Any) -> str:
    """The unit in a dataset's attributes, or "". Some programs write each one as an array."""
    for name in ("units", "unit", "time_unit", "time_units"):
        values = np.ravel(dataset.attrs.get(name, [])).tolist()
        if len(values) == 1 and isinstance(values[0], str | bytes):
            return as_text(values[0])
    return ""


class File:
    """An open file. `members` has each group and dataset by name, or None if it is elsewhere."""

    def __init__(self, path: Path, root: Any, size: int) -> None:
        self.path, self.root, self._size, self._loaded = path, root, size, 0
        self.members: dict[str, Any] = {}
        soft: dict[str, str] = {}
        self._visit(root, "", {root.id}, soft)
        self.members |= {name: self.members.get(target) for name, target in soft.items()}

    def _visit(self, group: Any, prefix: str, seen: set[Any], soft: dict[str, str]) -> None:
        """Looks at each link before it follows it, as h5py would open any file that one names."""
        import h5py

        for name in group:
            link, full = group.get(name, getlink=True), prefix + as_text(name)
            if isinstance(link, h5py.SoftLink):
                soft[full] = posixpath.normpath(posixpath.join("/", prefix, link.path)).strip("/")
            elif not isinstance(link, h5py.HardLink):
                self.members[full] = None
            elif isinstance(member := group[name], h5py.Dataset):
                self.members[full] = None if member.is_virtual or member.external else member
            elif isinstance(member, h5py.Group):
                self.members[full] = member
                if member.id not in seen:
                    seen.add(member.id)
                    self._visit(member, f"{full}/", seen, soft)

    def member(self, name: str) -> Any:
        if self.members[name] is None:
            raise InputError(f"{self.path}: {name!r} {_ELSEWHERE}")
        return self.members[name]

    def dataset(self, name: str) -> Any:
        """The dataset, once it is known that it can be loaded within the limits."""
        import h5py

        dataset = self.member(name)
        options = dataset.id.get_create_plist()
        for code, *_, title in map(options.get_filter, range(options.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                raise InputError(
                    f"{self.path}: {name!r} is packed with the filter {as_text(title) or code}, "
                    "which h5py lacks. Save it with gzip, as h5repack -f GZIP=4 does"
                )
        values = max(dataset.size or 0, math.prod(dataset.chunks or ()))
        item = _BYTES_A_CELL if dataset.dtype.hasobject else dataset.dtype.itemsize
        self._count(name, values, values * item)
        if dataset.nbytes > self._size and not _is_written(dataset):
            raise InputError(
                f"{self.path}: {name!r} declares {dataset.size:,} values, but not all were "
                "written. Save the file again, with only the values that it has"
            )
        return dataset

    def _count(self, name: str, values: int, size: int) -> None:
        self._loaded += size
        if values > files.MAX_SPIKES or self._loaded > _BYTES_A_SPIKE * files.MAX_SPIKES:
            raise InputError(
                f"{self.path}: with {name!r}, it holds more than the limit of "
                f"{files.MAX_SPIKES:,} spikes. Save a part of it: fewer units or samples, or a "
                "shorter time. If that is not needed, list it in task.ignore"
            )

    def load(self, name: str, field: str | None = None) -> np.ndarray:
        with files.decoding(self.path, "an HDF5 file"):
            dataset = self.dataset(name)
            source = dataset.fields(field) if field else dataset
            if field and dataset.dtype.names:  # the other fields are counted when they are loaded
                of_others = dataset.dtype.itemsize - dataset.dtype[field].itemsize
                self._loaded -= dataset.size * of_others
            if not dataset.dtype.hasobject or not dataset.shape or not dataset.size:
                return np.asarray(source[()])
            # The size of a list is known only once it is loaded, but none is larger than the file.
            step = max(files.MAX_DATA_BYTES * len(dataset) // (self._size * dataset.size), 1)
            blocks, values = [], 0
            for start in range(0, len(dataset), step):
                block = source[start : start + step]
                blocks.append(block)
                lists = [np.asarray(cell) for cell in block.flat] if block.dtype.hasobject else []
                values += sum(each.size for each in lists)
                self._count(name, values, sum(each.nbytes for each in lists))
            return np.concatenate(blocks)

    def _variable(self, name: str, field: str | None) -> Variable:
        import h5py

        dataset = self.members[name]
        dtype = dataset.dtype[field] if field else dataset.dtype
        if dtype.names or h5py.check_ref_dtype(dtype):
            return Variable.unreadable("holds records or references. Save numbers or text")
        shape = (0,) if dataset.shape is None else squeezed(dataset.shape + dtype.shape)
        has_lists = dtype.hasobject and not h5py.check_string_dtype(dtype)
        unit = "" if field else _stated_unit(dataset)
        return Variable(shape, partial(self.load, name, field), has_lists, unit)

    def variables(self) -> Variables:
        """Each dataset, and each field of a compound one."""
        found: Variables = {}
        with files.decoding(self.path, "an HDF5 file"):
            for name, member in self.members.items():
                if member is None:
                    found[name] = Variable.unreadable(_ELSEWHERE)
                elif "pandas_type" in member.attrs:
                    raise InputError(
                        f"{self.path}: pandas' own HDF5 format is not read, as it may hold "
                        "pickles; save the table with to_parquet"
                    )
                elif hasattr(member, "dtype"):
                    for field in member.dtype.names or [None]:
                        found[f"{name}/{field}" if field else name] = self._variable(name, field)
        return found


@contextmanager
def opened(path: Path, unpacked: bytes | None = None) -> Iterator[File]:
    """The file at `path`, or its content if that was `unpacked` from an archive."""
    with files.decoding(path, "an HDF5 file", "hdf5"):
        import h5py

        if unpacked is None:
            root, size = h5py.File(path, "r", locking=False), path.stat().st_size
        else:
            root, size = h5py.File(io.BytesIO(unpacked), "r"), len(unpacked)
    with root:
        with files.decoding(path, "an HDF5 file"):
            file = File(path, root, size)
        yield file
