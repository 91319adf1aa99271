"""The one step that guesses how text is laid out: delimiter, titles, header, units and decimals."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mresume_cli.data.keys import Reading, SpikeKeys, SpikeRecipe, TableRecipe
from mresume_cli.data.numbers import Decimal, is_fraction, is_missing, is_number, to_number
from mresume_cli.data.table import trimmed
from mresume_cli.data.vocabulary import LABEL_NAMES, joined_names, named, names_events, unit_named
from mresume_cli.errors import InputError

_DELIMITERS = "\t;|,"  # in order of preference; failing these, any run of blanks
_ROWS_SAMPLED, _ROWS_JUDGED, _CELLS_JUDGED = 100, 30, 200
_OF_SENTENCES = {"of", "the", "are", "not", "over", "for", "with", "each", "from"}


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def width(self) -> int:
        return next(n for n in range(len(self.cells), 0, -1) if self.cells[n - 1])

    @property
    def is_comment(self) -> bool:
        """Whether the row is a comment, and not a row of data whose first cell is `#1`."""
        if not self.cells[0].startswith("#"):
            return False
        return not any(map(is_number, self.cells[1:2])) or not _OF_SENTENCES.isdisjoint(self.cells)


class Text(NamedTuple):
    """A text file and its description."""

    path: Path
    content: bytes
    delimiter: str
    sampled: list[Row]  # the first rows, as they are
    titles: list[Row]  # and comments
    header: Row | None
    units: Row | None
    rows: list[Row]  # the first of the data
    places: list[int]  # of the columns among a row's cells, without empty margins
    names: list[str]  # "1", "2", ... without a header
    doubt: str  # why it cannot be read as a table without a key

    @property
    def header_in_comment(self) -> bool:
        comments = [row.line for row in self.sampled if row.cells[0].startswith("#")]
        return bool(self.header and self.header.line in comments)

    def sample(self, column: int) -> list[str]:
        return [row.cell(self.places[column]) for row in self.rows]


def split_rows(content: bytes, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that are not blank, lazily."""
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))  # a cell may hold a train
    lines = (line.decode() for line in islice(io.BytesIO(content), first_line - 1, None))
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), first_line
    for cells in reader:
        cells = [trimmed(cell) for cell in cells]
        if any(cells):
            yield Row(line, cells)
        line = first_line + reader.line_num


def _sample(content: bytes, delimiter: str) -> list[Row]:
    rows, wanted, cells = [], _ROWS_SAMPLED, 0
    for row in split_rows(content, delimiter):
        rows.append(row)
        cells += len(row.cells)
        if not row.cells[0].startswith("#"):
            wanted -= 1
        if wanted == 0 or (cells > _ROWS_SAMPLED * 2000 and len(rows) > 3):
            break
    return rows


def _delimiter(content: bytes, first_choice: str) -> str:
    """Guess the delimiter.

    It is the first that splits most rows, unless another gives rows as even and more numbers.
    """
    best, best_score = "", (0, 0)
    for delimiter in dict.fromkeys(first_choice + _DELIMITERS + " "):
        if delimiter.encode() not in content[: 2**20] or (best and delimiter == " "):
            continue
        rows = [row.cells for row in _sample(content, delimiter) if not row.is_comment]
        if sum(len(row) > 1 for row in rows) > len(rows) / 2:
            numbers = "".join(cell for row in rows[-9:] for cell in row[:20] if is_number(cell))
            score = max(Counter(map(len, rows)).values()), sum(map(str.isdecimal, numbers))
            if not best or (score > best_score and score[1] >= best_score[1]):
                best, best_score = delimiter, score
    return best or ","


def _without_doubled_tabs(content: bytes) -> bytes:
    """The text with each run of tabs made one, if only that gives all its rows one length."""

    def ragged(text: bytes) -> bool:
        lines = filter(bytes.strip, islice(io.BytesIO(text), top, None))
        return len({line.rstrip().count(b"\t") for line in lines if line[:1] != b"#"}) > 1

    rows = _sample(content, "\t")
    top = rows[min(_table_start(rows)[0], len(rows) - 1)].line - 1 if rows else 0
    single = re.sub(rb"\t\t+", b"\t", content) if ragged(content) else content
    return content if ragged(single) else single


def _above_numbers(row: Row, below: list[Row]) -> list[str]:
    """The cells of `row` in the columns that hold numbers."""

    def numeric(column: int) -> bool:
        cells = (other.cell(column) for other in below[:_ROWS_JUDGED])
        present = [cell for cell in cells if not is_missing(cell)]
        return sum(map(is_number, present)) >= len(present) / 2 > 0

    return [cell for column, cell in enumerate(row.cells[:_CELLS_JUDGED]) if numeric(column)]


def _starts_with_words(rows: list[Row]) -> bool:
    """Whether the first row has words, and no number, where the rows below have numbers."""
    if not rows or any(map(is_number, rows[0].cells)):
        return False
    cells = _above_numbers(rows[0], rows[1:])
    words = sum(not is_missing(cell) for cell in cells)
    # A row of data with gaps has its class, and perhaps a name where the others have a number.
    return words > 0 and (2 * words >= len(cells) or len(rows[0].filled) == sum(map(bool, cells)))


def _has_a_class(rows: list[Row]) -> bool:
    """Whether a word in the first row recurs below it, as a class does and a column's name not."""
    first, *others = rows
    words = [n for n, cell in enumerate(first.cells) if cell.casefold() not in ("", *LABEL_NAMES)]
    data = [row for row in others if any(map(is_number, row.cells[:_CELLS_JUDGED]))]
    return any(row.cell(n) == first.cells[n] for n in words[:_CELLS_JUDGED] for row in data)


def _gives_units(cells: list[str], names_above: int) -> bool:
    """Whether a row under the header holds units.

    Unlike names, units repeat, stand in brackets, are units of time, or leave columns empty.
    """
    filled = [cell for cell in cells if cell]
    marked = all(cell[0] in "([-" or unit_named(cell) for cell in filled)
    columns = len(cells) if cells[0] else len(cells) - 1  # an index has no name either
    return len(cells) == names_above and (marked or len(set(filled)) < columns)


def _table_start(rows: list[Row]) -> tuple[int, bool]:
    """The first row that is no title, and whether a row of units follows it."""
    plain = [row for row in rows if not row.is_comment] or [Row(0, [])]
    width = Counter(len(row.cells) for row in plain).most_common(1)[0][0]
    usual = Counter(len(row.filled) for row in plain).most_common(1)[0][0]
    for index, row in enumerate(rows):
        if row.cells[0].startswith("#") and (row.is_comment or len(row.filled) != usual):
            continue
        # R writes no name above its row names; pandas writes an empty one.
        spans = max(usual - 1, min(usual, 2)) <= len(row.filled) <= width
        numbers, below = sum(map(is_number, row.filled)), rows[index + 1 : index + 40]
        if not _starts_with_words(below):
            incomplete = len(row.cells) == width and any(row.cells[1:])
            if numbers > len(row.filled) / 2 or spans or incomplete:
                return index, False
        elif spans and not numbers and _gives_units(below[0].cells, len(row.filled)):
            return index, True
        elif spans and (len(below[0].filled) < usual - 1 if numbers else _has_a_class(below)):
            return index, False
    return len(rows), False


def _are_known_names(cells: list[str], reading: Reading) -> bool:
    """Whether a row holds usual column names, those that a key gives, or those of a model."""
    keys, recipe = reading.keys, reading.recipe
    roles = ("label", "ignore", "keep", "pattern", "neuron", "time", "onset", "group")
    expected = [*LABEL_NAMES, *(name for role in roles for name in keys.columns(role))]
    if isinstance(recipe, TableRecipe) and recipe.found.header == "present":
        if tuple(cells) == recipe.columns:
            return True
        expected += recipe.columns
    if isinstance(recipe, SpikeRecipe):
        expected += recipe.keys.columns("time") + recipe.keys.columns("neuron")
        of_spikes = {name for role in ("neuron", "time") for name in recipe.columns.get(role, [""])}
        of_trials = {recipe.trials.get(role, "") for role in ("onset", "label")}
        has_them = any(names <= set(cells) - {""} for names in (of_spikes, of_trials))
        if has_them and recipe.keys.header == "present":
            return True
    words = [cell for cell in cells if cell and not is_number(cell)]
    usual = isinstance(keys, SpikeKeys) and (names_events(words) or named("input", words))
    return bool(usual or {*map(str.casefold, words)} & {*map(str.casefold, expected)})


def _is_header(rows: list[Row], reading: Reading) -> bool | None:
    """Whether the first row names the columns; None if it may as well be data."""
    first, known = rows[0], _are_known_names(rows[0].cells, reading)
    if all(map(is_number, first.cells)) and first.cells[:2] != ["0", "1"] and not known:
        return False
    numeric = _above_numbers(first, rows[1:])
    words = [cell for cell in numeric if not is_number(cell) and not is_missing(cell)]
    if _starts_with_words(rows) or len(words) > len(numeric) / 2:
        return True
    if not numeric and len(rows) > 4 and not any(map(is_number, first.cells)):  # categories recur
        recur = [any(row.cell(n) == cell for row in rows[1:]) for n, cell in enumerate(first.cells)]
        if known:
            return sum(recur) <= len(recur) / 2
        return not reading.recipe and sum(recur) < len(recur) / 2
    names = set(first.filled) - set(numeric)
    if known and all(names.isdisjoint(row.cells) for row in rows[1:]):  # a class may be "target"
        return True
    counting = [str(n) for n in range(len(numeric) + 1)]
    if words or (len(numeric) > 2 and [c for c in numeric if c] in (counting[:-1], counting[:-2])):
        return {"present": known, "absent": False}.get(reading.usual.header)
    return False


def _header_in_comment(
    comment: Row, rows: list[Row], delimiter: str, reading: Reading
) -> Row | None:
    """The names of the columns if a comment holds them, as `numpy.savetxt` writes it."""
    cells = [comment.cells[0].lstrip("# "), *comment.cells[1:]]
    split_alike = delimiter != " " and len(cells) == len(rows[0].cells)
    words = re.split(r"[,;\s]+", joined_names(" ".join(cells).strip()))
    names = Row(comment.line, cells if split_alike else words)
    if not comment.cells[0].startswith("#") or len(names.filled) != len(rows[0].filled):
        return None
    is_sentence = not split_alike and any(w in _OF_SENTENCES or is_number(w) for w in words)
    if is_sentence or _starts_with_words(rows) or _are_known_names(rows[0].cells, reading):
        return None
    fits = delimiter != " " and len(cells) == len(names.cells)
    stated = reading.keys.header == "present" or _are_known_names(names.cells, reading)
    return names if fits or stated else None


def _columns(header: Row | None, rows: list[Row]) -> tuple[list[int], list[str]]:
    width = Counter([row.width for row in rows] or [0]).most_common(1)[0][0]
    names = header.cells[: max(header.width, width)] if header else [""] * width
    firsts = {row.cells[0] for row in rows if header and not is_fraction(row.cells[0])}
    if len(names) == width - 1 and len(firsts) == len(rows):
        names = ["", *names]  # R's row names
    places = [n for n, name in enumerate(names) if name or any(row.cell(n) for row in rows)]
    return places, [names[n] if header else str(k + 1) for k, n in enumerate(places)]


def describe(path: Path, content: bytes, reading: Reading) -> Text:
    """Find a text's delimiter, titles, header and columns.

    The keys decide first, then the text itself, and then the file that a model was trained on.
    """
    keys = reading.keys
    declared = re.match(rb'"?sep=([ -~\t])"?[^\w\n]*\n', content)  # Excel's hint
    delimiter = keys.delimiter or (declared[1].decode() if declared else None)
    delimiter = delimiter or _delimiter(content, reading.usual.delimiter or "")
    if delimiter == "\t" and b"\t\t" in content and not getattr(keys, "transpose", False):
        content = _without_doubled_tabs(content)
    rows = _sample(content, delimiter)
    if declared:
        rows = rows[1:]
    if delimiter == " ":  # a name in the header may be several words
        for n, row in enumerate(rows[:9]):
            if not row.is_comment and not any(is_number(c) or " " in c or not c for c in row.cells):
                rows[n] = Row(row.line, joined_names(" ".join(row.cells)).split())
    start, has_units = _table_start(rows)
    sampled, titles, rows = rows, rows[:start], rows[start:]
    header, units, doubt = None, None, ""
    rows[1:] = [r for r in rows[1:] if not r.is_comment or len(r.cells) == len(rows[0].filled)]
    if not rows:
        doubt = "found no table; see task.delimiter" if titles else "the file is empty"
    elif keys.header != "absent":
        units = rows.pop(1) if has_units else None
        header = _header_in_comment(titles[-1], rows, delimiter, reading) if titles else None
        if is_header := not header and (keys.header == "present" or _is_header(rows, reading)):
            header, rows = rows[0], [row for row in rows[1:] if row.cells != rows[0].cells]
            doubt = "" if rows else "there are column names but no data"
        elif is_header is None:
            doubt = (
                f"row {rows[0].line} may be column names or data ({', '.join(rows[0].cells[:3])}); "
                "set task.header to present or absent"
            )
    places, names = _columns(header, rows)
    return Text(
        path, content, delimiter, sampled, titles, header, units, rows, places, names, doubt
    )


def decimal_in_table(text: Text, reading: Reading) -> Decimal | None:
    """The decimal mark of a table, by the majority of the first cells that show it.

    It is None if all of them read both ways, as 1,234 does.
    """
    usual, content = reading.usual.decimal, text.content
    commas_likely = text.delimiter == ";" or (text.delimiter != "," and usual == "comma")
    marks = [content.find(mark) for mark in (b".", b'"' if text.delimiter == "," else b",")]
    if reading.keys.decimal or max(marks) < 0:
        return reading.keys.decimal or "point"
    start = max(text.rows[0].line, content.count(b"\n", 0, min(n for n in marks if n >= 0)) + 1)
    points, commas, ambiguous = set[str](), set[str](), False  # a repeated label counts once
    for count, row in enumerate(islice(split_rows(content, text.delimiter, start), 10**5)):
        for cell in row.cells:
            if "." not in cell and "," not in cell:
                continue
            with_point, with_comma = to_number(cell, "point"), to_number(cell, "comma")
            if (with_point is None) != (with_comma is None):
                (commas if with_point is None else points).add(cell)
            ambiguous |= with_point != with_comma and ("," in cell or commas_likely)
        if count >= _ROWS_JUDGED and (points or commas or not (ambiguous or commas_likely)):
            break
    if points or commas:
        if len(commas) == len(points):
            return "comma" if commas_likely else "point"
        return "comma" if len(commas) > len(points) else "point"
    return usual if ambiguous else "point"


def decimal_among_numbers(path: Path, body: bytes, reading: Reading, named: bool) -> Decimal | None:
    """The decimal mark in lines of numbers. A comma separates them, unless something else does."""
    keys, usual = reading.keys, reading.usual
    delimiter = keys.delimiter or usual.delimiter
    if keys.decimal or b"." in body or not (comma := re.search(rb",(?<=\d,)\d", body)):
        return keys.decimal or ("point" if b"." in body else None)
    if delimiter == "," or re.search(rb",\d+,", body):
        return "point"
    if delimiter or re.search(rb';|\||\d[ \t]+\d|"\d+,\d', body):
        return "comma"
    if named or usual.decimal or re.search(rb",.*,|[a-df-zA-DF-Z\[]", body):
        return "point" if named else usual.decimal or "point"
    number = body.count(b"\n", 0, comma.start())
    line = body.split(b"\n")[number].decode().strip()
    raise InputError(
        f"{path}: line {number + 1}: {line!r} may be one number or two; set task.decimal to comma "
        "or point"
    )
