"""The rows of a text table, parsed by pandas as `text` described them."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mresume_cli.data.formats.text import Row, Text, decimal_in_table, split_rows
from mresume_cli.data.keys import FileFormat, Reading
from mresume_cli.data.numbers import MISSING, is_number
from mresume_cli.data.table import Table, trimmed
from mresume_cli.errors import InputError

_PLAIN_NUMBER = re.compile(r"-?(?!0\d)\d*+[.,]?\d*+([eE][-+]?\d+)?")
_EXACT_UP_TO = 2**21  # bytes; beyond, pandas' faster parser may be off in the last of 17 digits


class DelimitedTable(Table):
    def __init__(self, text: Text, reading: Reading) -> None:
        if text.doubt:
            raise InputError(f"{text.path}: {text.doubt}")
        self._text, self.summary = text, reading.summary
        self._start = sum(map(len, islice(io.BytesIO(text.content), text.rows[0].line - 1)))
        self._content, self.decimal = self._data_alone(), decimal_in_table(text, reading)
        pandas_can = self.decimal == "point" or (self.decimal and text.delimiter != ",")
        self._numeric = {n: MISSING for n in text.places if pandas_can and self._looks_numeric(n)}
        super().__init__(text.path, reading, zip(text.names, self._parse(), strict=True))
        self.units = [text.units.cell(n) if text.units else "" for n in text.places]
        self.remarks = [" ".join(row.filled) for row in text.titles]
        for row, title in zip(text.titles, self.remarks, strict=True):
            if title.startswith("#"):
                self.summary.leave_out(
                    "comment lines", int(row.line != getattr(text.header, "line", 0))
                )
            else:
                self.summary.leave_out(f"the title in row {row.line} ({title[:40]!r})")
        if text.units:
            self.summary.leave_out(f"the units in row {text.units.line}")
        found = {
            "decimal": self.decimal or "point",
            "header": "present" if text.header else "absent",
        }
        self.summary.details |= {"delimiter": text.delimiter, **found}
        if self.decimal != "comma" and text.delimiter != ";":
            del found["decimal"]  # nothing suggests that the next file is in doubt
        self.found = FileFormat.of(reading.keys).model_copy(update=found)

    def _looks_numeric(self, place: int) -> bool:
        cells = (row.cell(place) for row in self._text.rows[:30])
        return all(cell in MISSING or _PLAIN_NUMBER.fullmatch(cell) for cell in cells)

    def _data_alone(self) -> bytes:
        """The content, with a blank line for each comment, empty row and repeated header."""
        text, delimiter = self._text, re.escape(self._text.delimiter.encode())
        forms = [b"#.*", rb'(?:[ \t"%s]|\xc2\xa0)++' % delimiter]
        first_bytes = rb'# \t"\xc2\xef' + delimiter  # of such lines, and far quicker to look for
        for row in filter(None, (text.header, text.units)):
            line = next(islice(io.BytesIO(text.content), row.line - 1, None))
            start = re.escape(line.rstrip(b"\n")[:1000])  # a longer pattern is slow to compile
            rest = b".*" if len(line) > 1000 else b""
            forms.append(rb"(?:\xef\xbb\xbf)?" + start + rest)
            first_bytes += re.escape(line[:1])

        def blank(line: re.Match[bytes]) -> bytes:
            if line[1] is None or line.start() < self._start:
                return line[0]
            row = next(split_rows(line[1], text.delimiter), None)
            if row and row.cells[0].startswith("#"):
                as_wide = len(row.cells) == len(text.rows[0].cells)
                if not row.is_comment or (as_wide and any(map(is_number, row.cells))):
                    return line[0]
            self.summary.leave_out("comments and repeated headers", int(bool(row)))
            return b"\n"

        lines = rb"\n(%s)(?=\n|\Z)" % b"|".join(forms)
        suspect = re.compile(rb"\n[%s]" % first_bytes).search(text.content, self._start)
        if not (suspect and re.compile(lines).search(text.content, suspect.start())):
            return text.content
        # A quoted cell is matched only to pass over the lines inside it.
        return re.sub(lines + rb'|"(?<![^\n %s]")(?:[^"]++|"")*+"' % delimiter, blank, text.content)

    def _read_csv(self, width: int, **options: Any) -> Any:
        import pandas as pd

        file = io.BytesIO(self._content)
        file.seek(self._start)
        with warnings.catch_warnings(action="ignore"):  # of mixed columns, which are read again
            return pd.read_csv(
                file,
                sep=r"\s+" if self._text.delimiter == " " else self._text.delimiter,
                names=range(width),
                index_col=False,
                skipinitialspace=True,
                keep_default_na=False,
                decimal="," if self.decimal == "comma" else ".",
                float_precision="round_trip" if len(self._content) < _EXACT_UP_TO else None,
                **options,
            )

    def _parse(self) -> list[Any]:
        text, places = self._text, set(self._text.places)
        # One column more than the table has, to catch any cell that spills over.
        self._width = max(text.places[-1] + 1, *(len(row.cells) for row in text.rows)) + 1
        for _ in range(2):
            others = (place for place in range(self._width) if place not in self._numeric)
            kinds = {place: object if place in places else "category" for place in others}
            try:
                frame = self._read_csv(self._width, dtype=kinds, na_values=self._numeric)
            except (ValueError, OverflowError):  # a row further down may end in more delimiters
                self._width = max(self._width, self._widest_row())
                continue
            spare = (frame[place].cat.categories for place in set(frame.columns) - places)
            if any(trimmed(str(cell)) for cells in spare for cell in cells):
                self._widest_row()
            return [frame[place].to_numpy() for place in text.places]
        last = max((row.line for row in self._rows()), default=1)
        raise InputError(f"{text.path}: a quote is left open near row {last}")

    def _widest_row(self) -> int:
        """The most cells in any row. A row with a value outside the table is refused."""
        widest, places = 0, set(self._text.places)
        for row in self._rows():
            if any(cell and n not in places for n, cell in enumerate(row.cells)):
                raise InputError(
                    f"{self._text.path}: row {row.line} has {row.width} cells where the table has "
                    f"{len(places)}; is there an unquoted {self._text.delimiter!r} in a value? "
                    "See also task.delimiter"
                )
            widest = max(widest, len(row.cells))
        return widest

    def _rows(self) -> Iterator[Row]:
        """The rows, split cell by cell. That is slow, so it is only done to word an error."""
        return split_rows(self._content, self._text.delimiter, self._text.rows[0].line)

    def row_number(self, row: int) -> int:
        return next(islice(self._rows(), row, None), Row(0, [])).line

    def _as_written(self, column: int) -> Any:
        """A column as the file spells it. Fractions have many spellings, so they are read again."""
        place = self._text.places[column]
        if self.columns[column].dtype.kind in "iu" or place not in self._numeric:
            return self.columns[column]
        width, as_text = max(place + 1, len(self._text.rows[0].cells)), {place: object}
        try:
            return self._read_csv(width, dtype=as_text, usecols=[place])[place].to_numpy()
        except ValueError:  # `usecols` fails on rows that lack their last cells
            return self._read_csv(self._width, dtype=as_text)[place].to_numpy()
