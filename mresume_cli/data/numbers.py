"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

Decimal: TypeAlias = Literal["point", "comma"]

MISSING_WORDS = {"", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "?", "<NA>"}  # also among labels
MISSING = {*MISSING_WORDS, "None", "n/a", "-", "--", "."}
_MISSING = {mark.lower() for mark in MISSING}


def _grammar(mark: str, groupers: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{groupers} '’\u00a0\u202f][0-9]{{3}})+"  # noqa: RUF001
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )


_GRAMMAR = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


@lru_cache(maxsize=4096)
def to_number(cell: str, decimal: Decimal) -> float | None:
    """The finite number in `cell`, or None."""
    cell = cell.replace("\u2212", "-")
    if not _GRAMMAR[decimal].fullmatch(cell):
        return None
    if decimal == "comma":
        cell = cell.replace(".", "").replace(",", ".")
    try:
        value = float(cell)
    except ValueError:
        value = float(re.sub(r"[^0-9eE.+-]", "", cell))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return to_number(cell, "point") is not None or to_number(cell, "comma") is not None


def is_fraction(cell: str) -> bool:
    return bool((to_number(cell.replace(",", "."), "point") or 0) % 1)


def label_key(label: str) -> float | str:
    """What makes `0` and `0.000e+00` one class. With a leading zero, as in `007`, it is a code."""
    value = to_number(label.replace(",", "."), "point")
    return label if value is None or re.match(r"0\d|\d{16}", label) else value


def key_across_formats(value: str) -> float | str:
    """What a class or category is known by when the same table is saved in another format.

    MATLAB stores True as 1, a spreadsheet writes it as TRUE, and pandas turns 1 into 1.0.
    """
    truth = {"false": 0.0, "true": 1.0}.get(value.casefold())
    return label_key(unicodedata.normalize("NFC", value)) if truth is None else truth
