"""One sheet of an Excel workbook, as text: a sheet leaves as much to guess as a CSV."""

import csv
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.summary import abridged, logger

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')


def _opened(path: Path, content: bytes) -> tuple[Any, zipfile.ZipFile]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(content))
    check_size(path, sum(part.file_size for part in archive.infolist()))
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True), archive


def sheet_names(path: Path, content: bytes) -> list[str]:
    with decoding(path, "a spreadsheet", "excel"):
        return [sheet.title for sheet in _opened(path, content)[0].worksheets]


def as_text(path: Path, content: bytes, title: str = "", of_trials: str | None = None) -> bytes:
    """The sheet with this `title`; or else the first, but for the sheet `of_trials`."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    with decoding(path, "a spreadsheet", "excel"):
        import openpyxl

        book, archive = _opened(path, content)
        free = [each for each in book.worksheets if each.title != of_trials] or book.worksheets
        sheet, *others = [book[title]] if title else free
        sheet.reset_dimensions()  # some programs state them wrongly
        # A cell merged downwards holds for each row. Read-only sheets do not list such cells.
        merged: dict[int, list[tuple[int, int]]] = {}
        for letters, top, bottom in _MERGED.findall(archive.read(sheet._worksheet_path)):
            column = openpyxl.utils.column_index_from_string(letters.decode()) - 1
            merged.setdefault(int(top), []).append((column, int(bottom)))
        held, width = dict[int, tuple[int, object]](), 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = dict(enumerate(row))
            held |= {column: (last, cells.get(column)) for column, last in merged.get(number, [])}
            cells |= {column: value for column, (last, value) in held.items() if number <= last}
            width = max(width, max(cells, default=-1) + 1)  # a sheet stores no empty last cells
            writer.writerow(map(cells.get, range(width)))
            check_size(path, max(text.tell(), number * 128))  # a sheet has 2**20 rows at most
    if others:
        unread = abridged(repr(each.title) for each in others)
        logger.warning(f"{path}: only the first sheet, {sheet.title!r}, is read; not {unread}.")
    return text.getvalue().encode()
