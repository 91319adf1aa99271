"""Text as lines of numbers of any length, as spike files hold them."""

import io
import re
import warnings
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mresume_cli.data.formats.text import decimal_among_numbers
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.numbers import Decimal
from mresume_cli.data.vocabulary import MS_PER, unit_named
from mresume_cli.errors import InputError

_SEPARATORS = b'\t;|"[]'
_COMMENT = b"\x01"  # stands in for a line of comment, which unlike a blank line is no neuron
_UNIT_AFTER_TIME = re.compile(rb"(?<=[\d.\]]) ?\*? ?((?:m|u|\xc2\xb5|\xce\xbc)?s(?:ec|econds?)?)\b")
_NOT_A_NUMBER = re.compile(rb"(?i)(?<![^\s,;|\"\[])(?:nan|na|null|none|#n/a)(?![^\s,;|\"\]])")


class Lines(NamedTuple):
    path: Path
    values: np.ndarray  # end to end
    counts: np.ndarray  # on each line that is no comment
    numbers: np.ndarray  # of those lines in the file
    unit: str | None  # if the file states it
    decimal: Decimal | None
    ends_line: bool
    indexed: bool = False  # each line starts with pandas' index
    time_first: bool | None = None  # if the file says that its lines are events,
    by_remark: bool = False  # in what may be mere prose

    @property
    def widths(self) -> np.ndarray:
        return self.counts if self.counts.all() else self.counts[self.counts > 0]

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.widths) - self.widths  # type: ignore[no-any-return]

    def table(self) -> np.ndarray:
        """The numbers as a matrix, which is empty unless all lines have one length."""
        widths = self.widths
        even = len(widths) > 0 and widths.min() == widths.max()
        return self.values.reshape(len(widths), -1) if even else np.empty((0, 0))

    def pairs(self) -> np.ndarray:
        """The lines that hold two numbers."""
        is_pair = self.counts == 2
        chosen = self.values if is_pair.all() else self.values[np.repeat(is_pair, self.counts)]
        return chosen.reshape(-1, 2)

    def place(self, index: int | np.integer) -> str:
        """Where `values[index]` is."""
        ends = np.cumsum(self.counts)
        line = int(np.searchsorted(ends, index, "right"))
        column = index - ends[line] + self.counts[line] + 1
        return f"{self.path}: line {self.numbers[line]}, value {column}"


def numbers_in(cells: list[str]) -> list[str]:
    """The cells of a row as `read_lines` would split them, without units or a comment."""
    line = _UNIT_AFTER_TIME.sub(b"", " ".join(cells).partition("#")[0][:2000].encode())
    return re.findall(r'[^\s,;|"\[\]]+', line.decode())[:20]


def _without_units(body: bytes) -> tuple[bytes, str | None]:
    """The text without the units after its times, as in Neo's `3.0 ms`, and their unit.

    If the trains have different units, all times are converted to ms.
    """
    units = {unit_named(word.decode()) for word in set(_UNIT_AFTER_TIME.findall(body))}
    if len(units) < 2:
        return _UNIT_AFTER_TIME.sub(b"", body), next(iter(units), None)

    def in_ms(time: re.Match[bytes]) -> bytes:
        return b"%r" % (float(time[1]) * MS_PER[unit_named(time[2].decode()) or "ms"])

    return re.sub(rb"(\d++\.?\d*(?:e[-+]?\d+)?)" + _UNIT_AFTER_TIME.pattern, in_ms, body), "ms"


def _transposed(body: bytes, delimiters: bytes, indexed: bool) -> bytes:
    between = next((bytes([each]) for each in delimiters if each in body), None)
    rows = [line.split(between) for line in body.split(b"\n") if line.strip(b" " + _COMMENT)]
    columns = islice(zip_longest(*rows, fillvalue=b""), indexed, None)
    return b"".join(b" ".join(column) + b"\n" for column in columns)


def read_lines(
    path: Path,
    content: bytes,
    skip: int,
    reading: SpikeReading,
    named: bool = False,
    indexed: bool = False,
) -> Lines:
    """The first `skip` lines are not data. `named` if a header says that they hold pairs."""
    ends_line = content.endswith(b"\n") or not content
    body = content if ends_line else content + b"\n"
    body = (_COMMENT + b"\n") * skip + body.split(b"\n", skip)[-1]
    if b"#" in body:  # a spreadsheet's error, such as #DIV/0!, is no comment
        body = re.sub(rb"#(?!N/A|[A-Z/0]+[!?]).*", _COMMENT, body)
    if not body.isascii():
        body = re.sub("\u00a0|\u202f|\u200b|\ufeff".encode(), b" ", body)
        body = body.replace("\u2212".encode(), b"-")
    body, unit = _without_units(body) if b"s" in body else (body, None)
    if b"n" in body or b"N" in body:
        body = _NOT_A_NUMBER.sub(b"nan", body)
    decimal = decimal_among_numbers(path, body, reading, named)
    if decimal == "comma":
        body = body.replace(b'","', b" ").translate(bytes.maketrans(b",.", b".,"))
    own = (reading.keys.delimiter or reading.usual.delimiter or "").encode().strip(b" ,")
    own += b"," if decimal != "comma" else b""
    if reading.keys.transpose:
        body, indexed = _transposed(body, b"\t;|" + own, indexed), False
    body = body.translate(bytes.maketrans(_SEPARATORS + own, b" " * len(_SEPARATORS + own)))
    text = np.frombuffer(body, np.uint8)
    ends, filled = np.flatnonzero(text == ord("\n")), text > ord(" ")
    counts = np.diff(np.searchsorted(np.flatnonzero(filled[:-1] > filled[1:]), ends), prepend=0)
    is_data = (counts > 0) | (text[ends - 1] != ord(_COMMENT))
    numbers = np.flatnonzero(is_data).astype(np.int32) + 1
    lines = Lines(path, np.empty(0), counts[is_data], numbers, unit, decimal, ends_line, indexed)
    return lines._replace(values=_values(lines, body.replace(_COMMENT, b" ")))


def _values(lines: Lines, body: bytes) -> np.ndarray:
    # Older NumPy only warns of a bad number.
    with suppress(ValueError, DeprecationWarning), warnings.catch_warnings(action="error"):
        if not len(widths := lines.widths):
            return lines.values
        even = widths.min() == widths.max()  # loadtxt is the quicker, but takes no ragged lines
        values = (
            np.loadtxt(io.BytesIO(body), comments=None) if even else np.fromstring(body, sep=" ")
        )
        if values.size == widths.sum() and not np.isinf(values).any():
            return values.ravel()
    for index, cell in enumerate(re.finditer(rb"[^\x00- ]+", body)):
        if not re.fullmatch(rb"[-+]?(\d++\.?\d*|\.\d+)([eE][-+]?\d\d?)?|nan", cell[0]):
            raise InputError(
                f"{lines.place(index)}: {cell[0].decode()[:40]!r} is not a number. Comments "
                "start with #; see also task.delimiter and task.decimal"
            )
    raise InputError(f"{lines.path}: not all of it is numbers")
