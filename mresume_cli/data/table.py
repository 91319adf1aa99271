"""Named columns from a file of any format, as numbers, words or trains."""

import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.keys import FileFormat, Reading
from mresume_cli.data.numbers import (
    MISSING,
    MISSING_WORDS,
    Decimal,
    is_missing,
    is_number,
    label_key,
    to_number,
)
from mresume_cli.data.summary import counted
from mresume_cli.errors import InputError


class Words(NamedTuple):
    """A column as its distinct `names`, in order of appearance, and each row's place among them."""

    codes: np.ndarray
    names: list[str]

    @classmethod
    def of(cls, values: np.ndarray) -> "Words":
        import pandas as pd

        codes, names = pd.factorize(values, size_hint=1024, use_na_sentinel=False)
        if names.dtype.kind == "f":  # MATLAB stores whole numbers so
            names = np.array([str(name).removesuffix(".0") for name in names])
        return cls(codes.astype(np.int32), [str(name) for name in names.tolist()])

    def renamed(self, names: Iterable[str]) -> "Words":
        """The column with these `names` for its words. Words that get the same name merge."""
        places: dict[str, int] = {}
        new = np.array([places.setdefault(name, len(places)) for name in names], np.int32)
        return Words(self.codes if len(places) == len(new) else new[self.codes], list(places))

    def among(self, names: set[str]) -> np.ndarray:
        found = np.array([name in names for name in self.names], bool)
        return found[self.codes] if found.any() else np.zeros(len(self.codes), bool)

    def listed(self, rows: Any = slice(None)) -> list[str]:
        return np.array(self.names, object)[self.codes[rows]].tolist()  # type: ignore[no-any-return]


class Trains(NamedTuple):
    """A column whose cells are lists: of times, or of the neurons that go with times."""

    values: np.ndarray  # end to end
    counts: np.ndarray  # in each row


class Flags(NamedTuple):
    """A column that is True and False as words, and 1 and 0 as numbers."""

    values: np.ndarray  # with NaN where one is missing


class Nested(NamedTuple):
    """A column that can only be left out, as its cells hold more than a value or a list."""

    rows: int
    holds: str


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff")


def _as_in_text(cell: str) -> str:
    """A word from any format, trimmed and normalised as those of text files are."""
    return trimmed(cell if cell.isascii() else unicodedata.normalize("NFC", cell))


class Table:
    """Columns and rows count from 0. A refusal points at the cell."""

    decimal: Decimal | None = "point"  # None if the file leaves it open
    found = FileFormat(header="present")  # for a model's recipe
    remarks: Sequence[str] = ()  # titles and comments
    declared_label: int | None = None
    declared_time: int | None = None  # if the file's very shape says that it holds trials
    names_are_free = False  # so that `stimulus` need not be the class, as among NWB's trials
    observed: Sequence[np.ndarray] = ()  # for each row of units, when it was recorded
    invalid: np.ndarray | None = None  # intervals that the file marks so

    def __init__(self, path: Path, reading: Reading, columns: Iterable[tuple[str, Any]]) -> None:
        """A column is an array, `Words`, `Trains`, `Flags` or `Nested`."""
        self.path, self.keys, self.summary = path, reading.keys, reading.summary
        columns = list(columns)
        if not columns:
            raise InputError(f"{path}: there are no columns")
        self.names = [unicodedata.normalize("NFC", name) for name, _ in columns]
        self.columns = [values for _, values in columns]
        self.full_names: dict[int, str] = {}  # to show, of variables in another group or struct
        self.units = [""] * len(self.names)  # from a row below the header, or a column's type
        self.declared_values: dict[int, list[str]] = {}  # of categories
        self.rows, self._words = length(self.columns[0]), dict[int, Words]()
        self._places: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            self.answer_to(name, column)
        self.summary.keys_applied |= {"missing"}

    def add(self, name: str, values: Any) -> None:
        self.answer_to(name, len(self.names))
        self.names.append(name)
        self.columns.append(values)
        self.units.append("")

    def answer_to(self, name: str, column: int) -> None:
        """Lets keys find the `column` by this `name`."""
        alike = self._places.setdefault(name.lstrip("# ").casefold(), [])
        if column not in alike:
            alike.append(column)

    @property
    def has_header(self) -> bool:
        return self.found.header == "present"

    def title(self, column: int) -> str:
        is_named = self.has_header and self.names[column]
        name = self.full_names.get(column, self.names[column])
        return repr(name) if is_named else str(column + 1)

    def sample(self, column: int) -> list[str]:
        """The first cells, as text."""
        values = self.parsed(column)
        words = self.words(column) if values is None else Words.of(values[:100])
        return words.listed(slice(100))

    def row_number(self, row: int) -> int:
        return row + 1

    def place(self, row: int, column: int) -> str:
        name = f" ({self.names[column]!r})" if self.has_header else ""
        return f"{self.path}: row {self.row_number(int(row))}, column {column + 1}{name}"

    def refusal(self, rows: np.ndarray, column: int, cause: str) -> InputError:
        """An error about the first row in the mask. `{cell}` in `cause` stands for its cell."""
        row = int(rows.argmax())
        (cell,) = self.words(column).listed([row])
        return InputError(f"{self.place(row, column)}: {cause.replace('{cell}', repr(cell[:60]))}")

    def lookup(self, wanted: str) -> int | None:
        """A column by its name, exactly or in another case."""
        alike = self._places.get(wanted.lstrip("# ").casefold(), [])
        if len(matches := [n for n in alike if self.names[n] == wanted] or alike) > 1:
            raise InputError(f"{self.path}: several columns are named {wanted!r}; use a number")
        return matches[0] if matches else None

    def find(self, wanted: str, key: str, by_number: bool = True) -> int:
        """A column by name, or by number counting from 1."""
        if (column := self.lookup(wanted)) is not None:
            return column
        if (
            by_number
            and wanted.isdecimal()
            and len(wanted) < 9
            and 1 <= int(wanted) <= len(self.names)
        ):
            return int(wanted) - 1
        hint = ", ".join(get_close_matches(wanted, self.names, 1) or self.names[:20])
        raise InputError(f"{self.path}: no column {wanted!r} ({key}); did you mean: {hint}?")

    def any_of(self, names: Iterable[str]) -> list[int]:
        """The columns that these names or numbers stand for; it is no error if one is lacking."""
        found = []
        for name in names:
            with suppress(InputError):
                found.append(self.find(name, ""))
        return found

    def stated(self, role: str) -> list[int]:
        """The columns that the key `role` names."""
        self.summary.keys_applied.add(role)
        return [self.find(name, f"task.{role}") for name in self.keys.columns(role)]

    def parsed(self, column: int) -> np.ndarray | None:
        """The column, if it is stored as numbers."""
        values = self.columns[column]
        if isinstance(values, Flags):
            return values.values
        return values if isinstance(values, np.ndarray) and values.dtype.kind in "iuf" else None

    def holds_values(self, column: int) -> bool:
        """Whether each cell of a column holds one value, and no list."""
        return not isinstance(self.columns[column], Trains | Nested)

    def require_values(self, column: int) -> None:
        """Refuse a column of lists. A list of one item, as in NWB's tags, becomes that item."""
        stored = self.columns[column]
        if isinstance(stored, Trains) and stored.counts.max(initial=0) <= 1:
            items = Words.of(stored.values)
            codes = np.full(self.rows, len(items.names), np.int32)
            codes[stored.counts == 1] = items.codes
            names, used = [*items.names, ""], Words.of(codes)
            self.columns[column] = used.renamed(names[int(code)] for code in used.names)
            self._words.pop(column, None)
        elif not self.holds_values(column):
            holds = stored.holds if isinstance(stored, Nested) else "lists"
            raise InputError(
                f"{self.path}: column {self.title(column)} holds {holds}, where each row needs one "
                "value; name another column, or list this one in task.ignore"
            )

    def _as_written(self, column: int) -> Any:
        values = self.columns[column]
        if isinstance(values, Flags):
            words = Words.of(values.values)
            return words.renamed({"0": "False", "1": "True"}.get(name, "") for name in words.names)
        if not self.holds_values(column):
            shown = "[...]" if isinstance(values, Trains) else "{...}"
            return Words(np.broadcast_to(np.int32(0), self.rows), [shown])
        return values

    def words(self, column: int) -> Words:
        if column not in self._words:
            values = self._as_written(column)
            words = values if isinstance(values, Words) else Words.of(values)
            self._words[column] = words.renamed(map(_as_in_text, words.names))
        return self._words[column]

    def gaps(self, column: int) -> np.ndarray:
        values = self.parsed(column)
        return self.words(column).among(MISSING) if values is None else np.isnan(values)

    def labels(self, column: int) -> Words:
        """Words, where a missing one is empty and the spellings of one number are merged."""
        self.require_values(column)
        words, spellings = self.words(column), dict[float | str, str]()
        key = str if self.keys.label_type == "text" else label_key
        self.summary.keys_applied.add("label_type")
        for name in sorted(words.names, key=len):
            if (shortest := spellings.setdefault(key(name), name)) != name:
                self.summary.warn(
                    f"in column {self.title(column)}, {shortest!r} and {name!r} are taken as one "
                    "number; task.label_type=text keeps them apart"
                )
        return words.renamed("" if n in MISSING_WORDS else spellings[key(n)] for n in words.names)

    def numbers(self, column: int, advice: str = "") -> np.ndarray:
        """A column's numbers, with NaN where one is missing. Any other text is refused."""
        self.require_values(column)
        if (values := self.parsed(column)) is None:
            codes, names = self.words(column)
            values = np.array([_value(name, self.decimal) for name in names])[codes]
        if (wrong := np.isinf(values)).any():
            cause = f"{{cell}} is not a finite number{advice}"
            if is_number(self.words(column).listed([wrong.argmax()])[0]):
                cause = f"{{cell}} lacks the decimal {self.decimal} that the rest has"
                if not self.decimal:
                    cause = "the mark in {cell} may be a decimal or a thousands separator"
                cause += "; set task.decimal to point or comma"
            raise self.refusal(wrong, column, cause)
        return values.astype(float, copy=False)

    def complete_rows(self, gaps: Iterable[tuple[int, np.ndarray]]) -> np.ndarray:
        """A mask, given where each column lacks a value; or a refusal, by `task.missing`."""
        incomplete, firsts = np.zeros(self.rows, bool), []
        for column, missing in gaps:
            if missing.any():
                incomplete |= missing
                firsts.append((int(missing.argmax()), column))
        count = int(np.count_nonzero(incomplete))
        if count and (self.keys.missing == "refuse" or count == self.rows):
            raise self.refusal(
                incomplete,
                min(firsts)[1],
                f"the value is missing ({{cell}}). That makes {counted(count, 'incomplete row')} "
                f"of {self.rows:,}; task.missing=skip leaves out such rows, task.ignore a column",
            )
        self.summary.leave_out("rows with a missing value", count)
        return ~incomplete


def length(column: Any) -> int:
    if isinstance(column, Trains):
        return len(column.counts)
    if isinstance(column, Nested):
        return column.rows
    if isinstance(column, Flags):
        return len(column.values)
    return len(column.codes if isinstance(column, Words) else column)


def _value(cell: str, decimal: Decimal | None) -> float:
    """A cell's number: NaN if it is missing, and infinite if it is no number or reads two ways."""
    value = to_number(cell, decimal or "point")
    if value is None or (not decimal and value != to_number(cell, "comma")):
        return np.nan if is_missing(cell) else np.inf
    return value
