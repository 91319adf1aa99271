"""Whatever a data file comes in, as delimited UTF-8 text: an archive, a workbook, ARFF, a pipe."""

import bz2
import csv
import gzip
import io
import logging
import lzma
import re
import warnings
import zipfile
import zlib
from pathlib import Path

from mresume_cli.data.keys import FileFormat
from mresume_cli.data.reuse import read_once
from mresume_cli.data.text import MAX_DATA_BYTES, as_utf8, check_size, read_bytes, read_limited
from mresume_cli.errors import InputError

logger = logging.getLogger("mresume")

_ARCHIVES = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ARFF = re.compile(rb"(?i)(?:[ \t]*(?:%.*)?\n)*+[ \t]*@relation\b")
_ARFF_NAME = re.compile(rb"""(?im)^[ \t]*@attribute\s+(?:'(.*?)'|"(.*?)"|([^\s{]+))""")


def read_data(path: Path, keys: FileFormat, usual: FileFormat | None = None) -> bytes:
    """Lines keep their numbers, so that an error can point at one."""
    return read_once(_as_text, path, keys.encoding, (usual or keys).encoding)


def _as_text(path: Path, encoding: str | None, usual: str | None) -> bytes:
    content = as_utf8(path, _unpacked(path), encoding, "task.encoding", usual)
    return _from_arff(path, content) if _ARFF.match(content) else content


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path, MAX_DATA_BYTES)
    for start, module in _ARCHIVES.items():
        if content.startswith(start):
            try:
                content = read_limited(path, module.open(io.BytesIO(content)), MAX_DATA_BYTES)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{path}: the archive is damaged: {error}") from None
    if content.startswith(b"PK\x03\x04") and path.suffix == ".npz":
        import numpy as np
        import pandas as pd

        arrays = np.load(io.BytesIO(content), allow_pickle=False)
        return bytes(pd.DataFrame(dict(arrays)).to_csv(index=False).encode())
    is_workbook = content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content
    return _from_workbook(path, content) if is_workbook else content


def _from_workbook(path: Path, content: bytes) -> bytes:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{path}: reading a spreadsheet needs openpyxl. Save it as CSV, or install mresume "
            "with its extra: pip install '.[excel]'"
        ) from None
    text = io.StringIO()
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        check_size(path, sum(part.file_size for part in parts))
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            first, *others = book.worksheets
            first.reset_dimensions()  # some programs state them wrongly
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for row in first.iter_rows(values_only=True):
                writer.writerow(row)
                check_size(path, text.tell())
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its parsers through
        raise InputError(f"{path}: the spreadsheet is damaged: {error}") from None
    if others:
        logger.warning(f"{path}: only the first sheet, {first.title!r}, is read.")
    return text.getvalue().encode()


def _from_arff(path: Path, content: bytes) -> bytes:
    def quoted(text: bytes) -> bytes:
        return b'"' + text.replace(b"\\'", b"'").replace(b'"', b'""') + b'"'

    def plain(part: re.Match[bytes]) -> bytes:
        return b"" if part[0].startswith(b"%") else part[0] if part[1] is None else quoted(part[1])

    if not (data := re.search(rb"(?im)^[ \t]*@data\b.*", content)):
        raise InputError(f"{path}: an ARFF file needs a line @data")
    head, body = content[: data.start()], content[data.end() :]
    body = re.sub(rb"""'((?:\\.|[^'\\\n])*)'|"[^"\n]*"|%.*""", plain, body)
    if re.search(rb"\n *\{", body):
        raise InputError(f"{path}: sparse ARFF is not read; save it in the dense form")
    names = [quoted(b"".join(name)) for name in _ARFF_NAME.findall(head)]
    return b"\n" * head.count(b"\n") + (b"," if b"," in body else b" ").join(names) + body
