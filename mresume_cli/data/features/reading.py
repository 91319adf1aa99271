"""A table of features with their classes, for training or as a model was trained."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mresume_cli.data.features.roles import choose_columns, is_id, warn_of_id
from mresume_cli.data.formats.opening import as_table, open_file
from mresume_cli.data.keys import Reading, TableKeys, TableRecipe
from mresume_cli.data.numbers import MISSING_WORDS, key_across_formats
from mresume_cli.data.summary import ReadSummary, abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import LABEL_NAMES, natural_order, spelt_alike
from mresume_cli.errors import InputError

_ADVICE = "; task.ignore leaves a column out, and task.keep takes it as a category"
_ROWS_JUDGED, _MOST_VALUES = 10**6, 2**27


class FeatureTable(NamedTuple):
    values: np.ndarray  # [sample, input]; 0 or 1 for each value of a category
    labels: list[str]  # empty if the table has none
    rows: np.ndarray  # each sample's number in the file, from 1
    recipe: TableRecipe
    summary: ReadSummary
    groups: list[str] | None = None  # of each sample, by task.group


def _new_recipe(table: Table, keys: TableKeys) -> TableRecipe:
    label, features, categories = choose_columns(table)
    values = {}
    for column in categories:
        name = table.names[column]
        table.lookup(name)  # refuses a name that two columns have
        present = sorted(set(table.words(column).names) - MISSING_WORDS, key=natural_order)
        if alike := [f"{one!r} and {other!r}" for one, other in spelt_alike(present)]:
            table.summary.warn(f"in column {name!r}, {abridged(alike, 3)} are different values")
        values[name] = (*dict.fromkeys(table.declared_values.get(column, []) + present),)
    settled = {"columns": table.names, "features": features, "label": label, "categories": values}
    return TableRecipe.model_validate({"keys": keys, "found": table.found, **settled})


def _by_position(table: Table, recipe: TableRecipe, classes: Sequence[str]) -> dict[int, int]:
    """Where each of the recipe's columns is, in a table that may lack the class or the unused."""
    everything, used = range(len(recipe.columns)), sorted([*recipe.features, recipe.label])
    columns = list(range(len(table.names)))
    indexed = is_id(table, 0) and not recipe.keys.keep and len(columns) > len(recipe.features)
    if indexed and (0 in used or len(columns) > len(everything)):
        del columns[0]
    shapes = [everything, used, [n for n in everything if n != recipe.label], recipe.features]
    fits = [dict(zip(s, columns, strict=True)) for s in shapes if len(s) == len(columns)]
    if not fits:
        raise InputError(
            f"{table.path}: the model takes {len(recipe.features)} features, with or without a "
            f"class, but the table has {len(columns)} columns"
        )
    if recipe.label in fits[0] and recipe.label not in fits[-1]:
        labels = {*map(key_across_formats, table.words(fits[0][recipe.label]).names)}
        are_classes = labels <= {*MISSING_WORDS, *map(key_across_formats, classes)}
        return fits[0] if are_classes else fits[-1]
    return fits[0]


def _are_numbered(names: Sequence[str]) -> bool:
    """Whether the names only count the columns, as `X1`, `X2` or pandas' 0, 1 do."""
    stem = names[0][:-1]
    return any([*names] == [f"{stem}{n + first}" for n in range(len(names))] for first in (0, 1))


def _in_order(table: Table, names: list[str], label: int | None) -> list[int]:
    """The table's features, if they or the model's have numbers in place of names; or else none."""
    columns = [n for n in range(len(table.names)) if n != label]
    own = [table.names[n] for n in columns]
    if len(own) != len(names) or len(own) < 2 or any(table.lookup(n) is not None for n in names):
        return []
    if not (_are_numbered(own) or _are_numbered(names)):
        return []
    table.summary.warn(
        f"its columns ({abridged(own, 3)}) are taken in their order as the model's features "
        f"({abridged(names, 3)})"
    )
    return columns


def _matching_columns(
    table: Table, recipe: TableRecipe, classes: Sequence[str]
) -> tuple[list[int], int | None]:
    """The model's features and any labels: by name if both tables have names, else by position."""
    names = [recipe.columns[column] for column in recipe.features]
    by_name = table.has_header and recipe.found.header == "present" and len({*names}) == len(names)
    if by_name and tuple(table.names) != recipe.columns:
        usual = map(table.lookup, [recipe.columns[recipe.label], *LABEL_NAMES])
        found = [n for n in [*table.stated("label"), *usual] if n is not None]
        label = found[0] if found else table.declared_label
        if not (features := _in_order(table, names, label)):
            features = [table.find(n, "a feature of the model", by_number=False) for n in names]
            label = next((n for n in found if n not in features), None)
    else:
        places = _by_position(table, recipe, classes)
        features, label = [places[n] for n in recipe.features], places.get(recipe.label)
    label = next(iter(table.stated("label")), label)
    label = None if label is None or table.labels(label).names == [""] else label
    for column in sorted(set(range(len(table.names))) - {*features, label, *table.stated("group")}):
        table.summary.leave_out(f"column {table.title(column)} (not in the model)")
    return features, label


def _numbers(table: Table, column: int) -> np.ndarray:
    """A column's numbers. True and False count as 1 and 0, which they become in a text file."""
    if table.parsed(column) is None:
        codes, names = table.words(column)
        if {name.casefold() for name in names if name not in MISSING_WORDS} <= {"true", "false"}:
            keys = [np.nan if n in MISSING_WORDS else key_across_formats(n) for n in names]
            return np.array(keys)[codes]  # type: ignore[no-any-return]
    return table.numbers(column, _ADVICE)


def _inputs(table: Table, column: int, values: tuple[str, ...] | None) -> np.ndarray:
    """[input, row]: the numbers, or an indicator for each of a category's `values`."""
    if values is None:
        return _numbers(table, column)[None]
    words, places = table.words(column), {value: place for place, value in enumerate(values)}
    alike = {key_across_formats(value): place for value, place in places.items()}
    for name in words.names:
        if name not in places and key_across_formats(name) in alike:
            places[name] = alike[key_across_formats(name)]
    if unseen := [name for name in words.names if name not in places and name not in MISSING_WORDS]:
        table.summary.warn(
            f"column {table.title(column)} has values that were not seen in training, for which "
            f"no input fires: {abridged(map(repr, unseen))}"
        )
    codes = np.array([places.get(name, -1) for name in words.names])[words.codes]
    return np.where(words.among(MISSING_WORDS), np.nan, codes == np.arange(len(values))[:, None])


def read_features(
    path: Path, keys: TableKeys, trained: TableRecipe | None = None, classes: Sequence[str] = ()
) -> FeatureTable:
    """Read a table of features.

    For a `trained` model, whose recipe and `classes` are given, the labels are optional.
    """
    summary = ReadSummary(path, "features")
    reading = Reading(keys, trained, summary)
    table = as_table(open_file(path, reading), reading)
    recipe = trained or _new_recipe(table, keys)
    features, label = list(recipe.features), recipe.label
    if trained:
        features, label = _matching_columns(table, trained, classes)  # type: ignore[assignment]
    if table.rows * recipe.inputs > _MOST_VALUES:
        raise InputError(f"{path}: {recipe.inputs:,} inputs are too many; see task.ignore")
    categories = [recipe.categories.get(recipe.columns[place]) for place in recipe.features]
    inputs = [_inputs(table, *each) for each in zip(features, categories, strict=True)]
    gaps = [(n, np.isnan(each).all(axis=0)) for n, each in zip(features, inputs, strict=True)]
    labels = None if label is None else table.labels(label)
    if labels:
        gaps.append((label, labels.among({""})))
    group = table.stated("group")
    gaps += [(column, table.labels(column).among({""})) for column in group]
    complete = table.complete_rows(gaps)
    values, rows = np.concatenate(inputs).T, np.flatnonzero(complete)
    judged = rows[:_ROWS_JUDGED]
    unvouched = set() if trained else set(features) - set(table.stated("keep"))
    for column, each, category in zip(features, inputs, categories, strict=True):
        if labels and column in unvouched and not category:
            warn_of_id(table, column, each[0, judged], labels.codes[judged])
    listed = labels.listed(rows) if labels else []
    summary.samples, summary.inputs = len(rows), recipe.inputs
    summary.count_classes(listed)
    titles = [
        table.title(column) + (f" ({len(category)} values)" if category else "")
        for column, category in zip(features, categories, strict=True)
    ]
    summary.read_as["features"], summary.details["features"] = abridged(titles), ", ".join(titles)
    if labels:
        summary.read_as["class"] = f"column {table.title(label)}"
    groups = None
    for column in group:
        summary.read_as["group"] = f"column {table.title(column)}"
        groups = table.labels(column).listed(rows)
    values = values if complete.all() else values[rows]
    return FeatureTable(values, listed, rows + 1, recipe, summary, groups)
