"""Which format a file has, by its first bytes rather than by its name."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from mresume_cli.data.files import as_utf8, decoding, read_bytes, read_limited
from mresume_cli.data.formats import (
    arff,
    arrow,
    excel,
    hdf5,
    mat,
    numpy_files,
    nwb,
    phy,
    variable_tables,
)
from mresume_cli.data.formats.delimited import DelimitedTable
from mresume_cli.data.formats.text import Text, describe
from mresume_cli.data.formats.variables import Variables, groups_in, is_called
from mresume_cli.data.keys import FileFormat, Reading, SpikeReading
from mresume_cli.data.reuse import read_once
from mresume_cli.data.table import Table
from mresume_cli.errors import InputError

_ARCHIVES = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_JSON = re.compile(rb'\s*(\[\s*)*\{\s*"')
_ZIP = b"PK\x03\x04"


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path)
    for start, module in _ARCHIVES.items():
        if content.startswith(start):
            with decoding(path, "an archive"):
                content = read_limited(path, module.open(io.BytesIO(content)))
    return content


def _is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP) and b"xl/workbook.xml" in content


@contextmanager
def _contents(path: Path, reading: Reading) -> Iterator[hdf5.File | Variables | bytes]:
    """An open NWB file; or named variables; or the bytes of a format that holds one table."""
    content = None if hdf5.is_hdf5(path) else read_once(_unpacked, path)
    ignored = reading.keys.ignore + (reading.recipe.keys.ignore if reading.recipe else ())
    if content is None or content.startswith(hdf5.START):
        with hdf5.opened(path, content) as file:
            with decoding(path, "an HDF5 file"):
                is_nwb = nwb.is_nwb(file)
            yield file if is_nwb else file.variables()
    elif content.startswith(_ZIP) and re.match(rb"(?s).{30}[^\0]{1,200}?\.npy", content):
        yield read_once(numpy_files.read_npz, path, content, ignored)
    elif content.startswith(numpy_files.NPY_START):
        yield read_once(numpy_files.read_npy, path, content)
    elif content.startswith((b"MATLAB 5", b"MATLAB 7")):
        yield read_once(mat.read_variables, path, content, ignored)
    else:
        yield content


def _refuse_other_formats(path: Path, content: bytes) -> None:
    if re.match(rb"\x80[\x02-\x05]", content):
        cause = (
            "this is not a text file but a pickle, which could run code; save it as Parquet or CSV"
        )
    elif content.startswith(b"\xff\xff\xff\xff"):
        cause = "Arrow's stream format is not read; save the table as Feather or Parquet"
    elif path.suffix == ".mat" and b"\0\0" in content[:4] and any(content[:20]):
        cause = "MATLAB's version 4 is not read; save it with the option -v7"
    else:
        return
    raise InputError(f"{path}: {cause}")


def _one_table(path: Path, content: bytes, reading: Reading, sheet: str = "") -> Text | Table:
    if content.startswith((b"PAR1\x15", b"ARROW1\0", b"FEA1")):
        return arrow.read_table(path, content, reading)
    _refuse_other_formats(path, content)
    reading.summary.keys_applied |= FileFormat.model_fields.keys()
    if _is_workbook(content):
        text = read_once(excel.as_text, path, content, sheet, reading.own_trials)
        return describe(path, text, reading)
    content = read_once(as_utf8, path, content, reading.keys.encoding, reading.usual.encoding)
    if _JSON.match(content) or (".json" in path.suffixes and re.match(rb"\s*\[\s*\[", content)):
        raise InputError(
            f"{path}: this is JSON, which is not read; save it as a table, such as CSV"
        )
    reader = arff.read_table if arff.START.match(content) else describe
    return reader(path, content, reading)


def open_file(path: Path, reading: Reading) -> Text | Table:
    """Text is only described, since it may hold a table or lines of numbers."""
    if phy.is_part(path):
        raise InputError(f"{path}: is part of a Phy folder; give the folder, {path.parent}")
    with _contents(path, reading) as contents:
        if isinstance(contents, hdf5.File):
            return nwb.read_units(contents, reading)
        if isinstance(contents, bytes):
            return _one_table(path, contents, reading)
        return variable_tables.read_table(path, contents, reading)


def as_table(file: Text | Table, reading: Reading) -> Table:
    table = DelimitedTable(file, reading) if isinstance(file, Text) else file
    if not table.rows:
        raise InputError(f"{table.path}: there are column names but no data")
    return table


def is_nwb(path: Path, reading: Reading) -> bool:
    if path.is_dir() or not (
        hdf5.is_hdf5(path) or read_once(_unpacked, path).startswith(hdf5.START)
    ):
        return False
    with _contents(path, reading) as contents:
        return isinstance(contents, hdf5.File)


def has_variable(path: Path, name: str | None, reading: Reading) -> bool:
    if not name or path.is_dir():
        return False
    with _contents(path, reading) as contents:
        return isinstance(contents, dict) and any(is_called(each, name) for each in contents)


def tables_in(path: Path, reading: Reading) -> list[str]:
    """The names of a file's tables of intervals, its structs or groups, or its sheets."""
    if path.is_dir():
        return []
    with _contents(path, reading) as contents:
        if isinstance(contents, hdf5.File):
            return list(nwb.intervals(contents))
        if isinstance(contents, bytes):
            return excel.sheet_names(path, contents) if _is_workbook(contents) else []
        matrices = [name for name, each in contents.items() if len(each.shape) == 2]
        return groups_in(contents) + matrices


def open_trials(path: Path, table: str, reading: SpikeReading) -> Table:
    """`table` is one of `tables_in` the file, or "" for the file as a whole."""
    with _contents(path, reading) as contents:
        if isinstance(contents, hdf5.File):
            return as_table(nwb.read_intervals(contents, table, reading), reading)
        if not isinstance(contents, bytes):
            return as_table(variable_tables.read_trials(path, contents, table, reading), reading)
    # The keys for text are the recording's if that is text, and otherwise this table's.
    of_recording = {"header", "delimiter"} & reading.summary.keys_applied
    reading = reading.without(*of_recording)
    if recipe := reading.recipe:
        stated = recipe.keys.model_dump(include=FileFormat.model_fields.keys() - of_recording)
        reading = replace(reading, recipe=recipe.model_copy(update={"found": FileFormat(**stated)}))
    return as_table(_one_table(path, contents, reading, table), reading)
