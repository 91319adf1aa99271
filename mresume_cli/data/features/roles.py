"""Which column is the class, which are features, and which only name the rows."""

import re
from collections.abc import Callable

import numpy as np

from mresume_cli.data.numbers import is_missing, is_number
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import LABEL_NAMES, named, words_of
from mresume_cli.errors import InputError

_FEW_CLASSES, _MOST_VALUES = 20, 1000
_LIKE_A_NUMBER = re.compile(r"[-+.,\u2212<>$€£]*\d").match  # `5 cm` is refused, not left out
_ID_ENDING = re.compile(
    r".* (id|idx|code number)|(sample|subject|patient|case|record|trial) ?(id|no|nr|number)?"
)


def _share(table: Table, column: int, test: Callable[[str], object]) -> float:
    """Of the cells that are not missing, those that pass a `test` for numbers; NaN if none."""
    if (values := table.parsed(column)) is not None:
        return np.nan if np.isnan(values).all() else 1
    codes, names = table.words(column)
    counts = zip(names[:_MOST_VALUES], np.bincount(codes).tolist(), strict=False)
    present = [(count, test(name)) for name, count in counts if not is_missing(name)]
    return sum(n for n, passed in present if passed) / (sum(n for n, _ in present) or np.nan)


def _distinct(table: Table, column: int) -> int:
    values = table.parsed(column)
    return len(table.words(column).names if values is None else np.unique(values))


def _names_rows(table: Table, column: int) -> bool:
    return _distinct(table, column) >= min(table.rows, max(int(0.8 * table.rows), 20) + 1)


def _is_a_scale(table: Table, column: int) -> bool:
    """Whether a column holds the steps of a scale, such as 2, 4 and `more`, or `30-39`.

    It has few distinct values, and too many words for those to be typing errors.
    """
    few = _distinct(table, column) <= min(_FEW_CLASSES, table.rows / 4)
    return few and _share(table, column, is_number) < 0.9


def _called_id(name: str) -> bool:
    return bool(named("id", [name]) or _ID_ENDING.fullmatch(words_of(name)))


def is_id(table: Table, column: int) -> bool:
    """Whether a column only names the rows. In a table sorted by class, it gives the class away."""
    name, values = table.names[column], table.parsed(column)
    may_count = column == 0 and values is not None and len(values) >= 10 and values[0] in (0, 1)
    if may_count and (np.diff(table.numbers(0)) == 1).all():
        return True
    # Further in, a bare `no` or `sample` may be a measurement, and is only warned of.
    if not _called_id(name) or (column and re.fullmatch("(?i)(?!id|index)[a-z]+(?<!id)", name)):
        return False
    if values is not None and (values % 1).any():
        return column == 0 and bool(named("id", [name])) and _distinct(table, 0) == table.rows
    return _names_rows(table, column)


def _label_column(table: Table, candidates: list[int], kept: list[int]) -> int:
    """The class column: by its name; or as the file declares; or the only text; or the last."""
    last, declared = candidates[-1], table.declared_label
    usual = [n for n in map(table.lookup, LABEL_NAMES) if n is not None and n in candidates]
    if declared in candidates and (not usual or words_of(table.names[usual[0]]) == "category"):
        return declared  # type: ignore[return-value]
    wordy = [n for n in candidates if n not in kept and _share(table, n, is_number) < 0.5]
    wordy = [n for n in wordy if table.words(n).among({""}).mean() < 0.5]
    repeating = [n for n in wordy if not _names_rows(table, n)]
    wordy = repeating if repeating or table.rows > 20 else wordy
    if not usual and len(wordy) > 1 and any(_share(table, n, is_number) > 0.5 for n in candidates):
        raise InputError(
            f"{table.path}: columns {abridged(map(table.title, wordy), 20)} all hold text; name "
            "the class column in task.label"
        )
    if not usual and len(wordy) != 1:
        table.summary.warn(
            f"taking the last column ({table.title(last)}) as the class; set task.label if it is "
            "another"
        )
        return last
    label = (usual or wordy)[0]
    like_classes = _distinct(table, last) <= min(_FEW_CLASSES, table.rows / 2)
    if label != last and (declared == last or (like_classes and not usual)):
        table.summary.warn(
            f"column {table.title(label)} is taken as the class, not the last, "
            f"{table.title(last)}; task.label changes that"
        )
    return label


def choose_columns(table: Table) -> tuple[int, list[int], list[int]]:
    """The columns of the class, of the features, and of those features that are categories."""
    stated, kept = table.stated("label"), table.stated("keep")
    reasons = dict.fromkeys(table.stated("ignore"), "task.ignore")
    group = table.stated("group")
    reasons |= dict.fromkeys(group, "task.group")
    if group and group == stated:
        raise InputError(f"{table.path}: task.group and task.label name the same column")
    for column in range(len(table.names)):
        if column not in reasons and column not in kept + stated and is_id(table, column):
            reasons[column] = "an id; task.keep keeps it"
    columns = [column for column in range(len(table.names)) if column not in reasons]
    if len(columns) < 2:
        raise InputError(
            f"{table.path}: a class and at least one feature are needed, but there is "
            f"{len(columns)} column to use; see task.delimiter, task.ignore and task.keep"
        )
    label = stated[0] if stated else _label_column(table, columns, kept)
    columns = [column for column in columns if column != label]
    if not any(map(table.holds_values, columns)):
        raise InputError(
            f"{table.path}: column {table.title(columns[0])} holds lists or records, where each "
            "row needs one value. Save a column for each feature; or for spikes, a list of times "
            "beside a list of units"
        )
    declared = table.declared_values.keys() & set(columns)
    text = {n for n in columns if n not in declared and not _share(table, n, _LIKE_A_NUMBER) >= 0.5}
    worded = {n for n in columns if n in kept and _share(table, n, is_number) < 1}
    others = set(columns) - text - worded - declared
    if text and all(_is_a_scale(table, n) for n in others):  # no column holds numbers
        worded |= {
            n for n in text | others if _distinct(table, n) > 1 and not _names_rows(table, n)
        }
    categories = declared | {n for n in worded if _distinct(table, n) <= _MOST_VALUES}
    if unused := sorted(text - categories - set(kept)):
        reasons |= dict.fromkeys(unused, "not numbers; task.keep takes it as a category")
        table.summary.warn(
            f"left out for holding no number: column {abridged(map(table.title, unused))}. "
            "task.keep takes such a column as a category"
        )
    if not (features := [n for n in columns if n not in reasons]):
        raise InputError(f"{table.path}: no column but the class holds numbers; see task.delimiter")
    for column in sorted(reasons.keys() - {label, *group}):
        table.summary.leave_out(f"column {table.title(column)} ({reasons[column]})")
    return label, features, sorted(categories)


def warn_of_id(table: Table, column: int, values: np.ndarray, classes: np.ndarray) -> None:
    """Warn of a feature that may name the rows, or groups of them, and measure nothing."""
    if len(values) < 10 or ((values[:100] % 1).any() and not named("time", [table.names[column]])):
        return
    steps = np.diff(values)
    runs = np.count_nonzero(steps) + 1
    advice = "List it in task.ignore, or in task.keep if it is a feature"
    if runs > 0.8 * len(values):
        serial = column == 0 and values.min() > 1000 and _names_rows(table, column)
        suspect = bool(serial or (steps >= 0).all() or (steps <= 0).all())
    else:
        one_class_each = not np.diff(classes)[steps == 0].any()
        suspect = one_class_each and 2 * (classes.max() + 1) <= runs == len(np.unique(values))
        advice += "; if each row is a spike, set task.name=spikes"
    if suspect or _called_id(table.names[column]):
        table.summary.warn(
            f"column {table.title(column)} looks like an id, which can give the class away, but is "
            f"used as a feature. {advice}"
        )
