"""Which format a file has, by its first bytes rather than by its name."""

import bz2
import gzip
import io
import lzma
import re
from pathlib import Path

from mresume_cli.data.files import as_utf8, decoding, read_bytes, read_limited
from mresume_cli.data.formats import arff, arrow, excel, mat, npz, nwb
from mresume_cli.data.formats.arrays import table_of_arrays
from mresume_cli.data.formats.delimited import DelimitedTable
from mresume_cli.data.formats.text import Text, describe
from mresume_cli.data.keys import FileFormat, Reading
from mresume_cli.data.reuse import read_once
from mresume_cli.data.table import Table
from mresume_cli.errors import InputError

_ARCHIVES = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_JSON = re.compile(rb'\s*(\[\s*)*\{\s*"')


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path)
    for start, module in _ARCHIVES.items():
        if content.startswith(start):
            with decoding(path, "an archive"):
                content = read_limited(path, module.open(io.BytesIO(content)))
    return content


def open_file(path: Path, reading: Reading) -> Text | Table:
    """Text is only described, since it may hold a table or lines of numbers."""
    if nwb.is_hdf5(path):
        return nwb.read_units(path, reading)
    content = read_once(_unpacked, path)
    is_zip = content.startswith(b"PK\x03\x04")
    if is_zip and re.match(rb"(?s).{30}[^\0]{1,200}?\.npy", content):
        return table_of_arrays(path, reading, npz.read_arrays(path, content, reading))
    if content.startswith((b"MATLAB 5", b"MATLAB 7")):
        return table_of_arrays(path, reading, read_once(mat.read_arrays, path, content))
    if content.startswith((b"PAR1\x15", b"ARROW1\0", b"FEA1")):
        return arrow.read_table(path, content, reading)
    reading.summary.keys_applied |= FileFormat.model_fields.keys()
    if is_zip and b"xl/workbook.xml" in content:
        return describe(path, read_once(excel.as_text, path, content), reading)
    content = read_once(as_utf8, path, content, reading.keys.encoding, reading.usual.encoding)
    if _JSON.match(content) or (".json" in path.suffixes and re.match(rb"\s*\[\s*\[", content)):
        raise InputError(
            f"{path}: this is JSON, which is not read; save it as a table, such as CSV"
        )
    reader = arff.read_table if arff.START.match(content) else describe
    return reader(path, content, reading)


def as_table(file: Text | Table, reading: Reading) -> Table:
    return DelimitedTable(file, reading) if isinstance(file, Text) else file
