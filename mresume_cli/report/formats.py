"""Tables as markdown, LaTeX, CSV and JSON. Users' text stays text in each."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tabulate import tabulate

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    **{character: "\\" + character for character in "&%$#_{}"},
}

_LIMITS = (0, 1, 100)  # of scores and percentages
_MAX_DECIMALS = 9
_ROUNDING_ERROR = 1e-12


class Markup(str):
    """Markdown of our own, which is not to be escaped."""


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of_columns(cls, columns: Iterable[tuple[str, Iterable[Any]]]) -> "Table":
        headings, cells = zip(*columns, strict=True)
        return cls(headings, list(zip(*cells, strict=True)))


def is_undefined(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def as_text(value: Any) -> str:
    if is_undefined(value):
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | bool) else str(value)


def one_line(value: Any) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", as_text(value))


def shortened(value: Any, length: int) -> str:
    """The text, without its middle if it is too long."""
    text, half = one_line(value), length // 2
    return text if len(text) <= length else f"{text[:half]}…{text[-half:]}"


def percent(value: float | None) -> str:
    """A percentage to one decimal, which is never 0 or 100 unless it is exactly so."""
    if value is None or is_undefined(value):
        return ""
    rounded = round(value, 1)
    return f"{value:.7g}" if rounded in (0, 100) and rounded != value else f"{rounded:g}"


def decimals_to_tell(value: float, usual: int, limits: Sequence[float] = _LIMITS) -> int:
    """`usual` decimals, or as many more as keep `value` from being rounded up or down to a limit.

    A score of 0.999 is not a perfect one, and an error of 0.001 is not none.
    """
    for decimals in range(usual, _MAX_DECIMALS):
        rounded = round(value, decimals)
        passes_for_limit = rounded in limits and (abs(value) < rounded or rounded == 0)
        if not passes_for_limit or abs(value - rounded) < _ROUNDING_ERROR:
            return decimals
    return _MAX_DECIMALS


def plus_minus(mean: float | None, sem: float | None, limits: Sequence[float] = _LIMITS) -> str:
    """`207 ± 31`, with as many decimals as the SEM warrants; less where either is undefined."""
    if mean is None or is_undefined(mean):
        return ""
    if sem is None or is_undefined(sem):
        return f"{round(mean, decimals_to_tell(mean, 2, limits)):.12g}"
    if sem >= 3:
        warranted = 0
    elif sem >= 0.3 or sem == 0:
        warranted = 1
    else:
        warranted = decimals_to_tell(sem, 2, [0])
    decimals = decimals_to_tell(mean, warranted, limits)
    return f"{mean:.{decimals}f} ± {sem:.{decimals}f}"


def correlation_text(mean: float | None, sem: float | None = None) -> str:
    """A correlation to three decimals, which is never 1 unless it is exactly so."""
    if mean is None:
        return ""
    text = f"{min(mean, 0.999) if mean < 1 - _ROUNDING_ERROR else mean:.3f}"
    return f"{text} ± {sem:.3f}" if sem else text


def measure_text(name: str, mean: float | None, sem: float | None = None) -> str:
    if name.endswith("correlation") or name.startswith("correlation_at_"):
        return correlation_text(mean, sem)
    return plus_minus(mean, sem, limits=() if name == "iterations" else _LIMITS)


def escape_markdown(value: Any) -> str:
    if isinstance(value, Markup):
        return value
    # An underscore inside a word, and a bracket that starts no link, are harmless.
    special = r"[\\`*|<>&~$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])"
    return re.sub(special, lambda match: "\\" + match[0], one_line(value))


def _escape_latex(value: Any) -> str:
    text = "".join(_LATEX.get(character, character) for character in one_line(value))
    text = re.sub(r"-(?=-)", "-{}", text)
    return "{}" + text if text.startswith(("[", "*")) else text  # or \\ would read them


def _tabulate(table: Table, style: str, escape: Any) -> str:
    rows = [[escape(cell) for cell in row] for row in table.rows]
    headings = [escape(heading) for heading in table.headings]
    return tabulate(rows, headings, tablefmt=style, disable_numparse=True) + "\n"


def to_markdown(table: Table) -> str:
    return _tabulate(table, "github", escape_markdown)


def to_latex(table: Table) -> str:
    return _tabulate(table, "latex_raw", _escape_latex)


def _csv_cell(value: Any) -> str:
    """A value for CSV. Text that starts like a formula gets an apostrophe, lest it be run."""
    text = as_text(value)
    is_formula = isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula and not re.fullmatch(r"[-+][0-9]+\.?[0-9]*", text) else text


def to_csv(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_csv_cell, headings))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return output.getvalue()


def json_rows(table: Table) -> list[dict[str, Any]]:
    return [
        {
            heading: None if is_undefined(cell) else cell
            for heading, cell in zip(table.headings, row, strict=True)
        }
        for row in table.rows
    ]


def to_json(content: Any) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def render(style: str, numbers: Table, display: Table) -> str:
    """A table in `style`: the plain `numbers` for programs, or the `display` table for people."""
    if style == "csv":
        return to_csv(*numbers)
    if style == "json":
        return to_json(json_rows(numbers))
    return to_latex(display) if style == "latex" else to_markdown(display)
