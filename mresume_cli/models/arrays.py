"""Data that a Python caller holds in memory, checked and made ready for a task."""

import os
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import TableRecipe
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.data.summary import ReadSummary, abridged
from mresume_cli.engine.arguments import as_list, is_series
from mresume_cli.errors import InputError
from mresume_cli.models.model_file import ClassType, Model
from mresume_cli.models.trains import as_spike_set
from mresume_cli.tasks.parts.coding import FeatureCoding
from mresume_cli.tasks.parts.features import Samples

Source: TypeAlias = str | Samples | SpikeSet  # a path or the name of a config, or data in memory

_CLASS_TYPES: dict[type, ClassType] = {int: "int", float: "float", bool: "bool"}


def _is_frame(X: Any) -> bool:
    return hasattr(X, "columns") and hasattr(X, "iloc")


def _holds_features(X: Any) -> bool:
    """Whether `X[0][0]` is a number, and not a train."""
    if _is_frame(X):
        return not X.size or np.ndim(X.iloc[0, 0]) == 0
    if isinstance(X, np.ndarray) and not X.dtype.hasobject:
        return X.ndim < 3
    first = X[0] if isinstance(X, list | tuple | np.ndarray) and len(X) else None
    if not isinstance(first, list | tuple | np.ndarray) or not np.iterable(first):
        return False
    return len(first) > 0 and np.isscalar(first[0])


def _numbers(name: str, given: Any) -> np.ndarray:
    try:
        if np.ma.is_masked(given):
            given = given.astype(float).filled(np.nan)  # np.asarray would drop the mask
        array = np.asarray(given)
        if array.dtype.kind in "biuf" or (
            array.dtype.hasobject and not any(isinstance(cell, str) for cell in array.flat)
        ):
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name}: features must be numbers, as many for each sample. Categories are read from a "
        "file, or as columns of 0 and 1"
    )


def _column(frame: Any, name: str) -> Any:
    places = [place for place, own in enumerate(frame.columns) if str(own) == name]
    if len(places) != 1:
        amount = "more than one" if places else "no"
        known = abridged([repr(str(own)) for own in frame.columns], 10)
        raise InputError(f"X: there is {amount} column {name!r}; it has {known}")
    return frame.iloc[:, places[0]]


def _columns_by_name(frame: Any, recipe: TableRecipe) -> list[np.ndarray]:
    """A column for each of the recipe's inputs; that for a value of a category is 0 or 1."""
    columns = []
    for name, value in recipe.named_inputs():
        if value is None:
            columns.append(_numbers(f"X: column {name!r}", _column(frame, name)))
            continue
        words = np.array([str(cell) for cell in _column(frame, name)])
        if unknown := sorted(set(words.tolist()) - set(recipe.categories[name])):
            raise InputError(f"X: column {name!r}: the model never saw the value {unknown[0]!r}")
        columns.append((words == value).astype(float))
    return columns


def _feature_names(X: Any) -> tuple[str, ...] | None:
    has_names = _is_frame(X) and all(isinstance(name, str) for name in X.columns)
    return tuple(X.columns) if has_names else None


def _feature_values(X: Any, model: Model | None) -> np.ndarray:
    """[sample, feature]. A DataFrame's columns go by name, if the model knows their names."""
    coding, names = model.encoding if model else None, _feature_names(X)
    if model and isinstance(model.recipe, TableRecipe) and names and getattr(coding, "names", None):
        values = np.column_stack(_columns_by_name(X, model.recipe))
    elif names:
        values = np.column_stack([_numbers(f"X: column {n!r}", _column(X, n)) for n in names])
    else:
        values = _numbers("X", X)
    if values.ndim != 2 or not values.size:
        raise InputError(f"X must be features [sample, feature], but has the shape {values.shape}")
    if isinstance(coding, FeatureCoding) and values.shape[1] != len(coding.low):
        raise InputError(f"X has {values.shape[1]} features, but the model has {len(coding.low)}")
    if not np.isfinite(values).all():
        sample, feature = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"X: sample {sample}, feature {feature}: is {values[sample, feature]}")
    return np.ascontiguousarray(values)


def as_feature_table(X: Any, model: Model) -> FeatureTable:
    """Unlabelled samples for a model of features."""
    assert isinstance(model.recipe, TableRecipe)
    values, summary = _feature_values(X, model), ReadSummary(Path("X"), "features")
    return FeatureTable(values, [], np.arange(1, len(values) + 1), model.recipe, summary)


def class_type_of(labels: list[Any]) -> ClassType:
    kinds = {type(label.item() if isinstance(label, np.generic) else label) for label in labels}
    if kinds == {int, float}:
        return "float"
    return _CLASS_TYPES.get(kinds.pop(), "str") if len(kinds) == 1 else "str"


def _as_labels(
    given: Any, samples: int, name: str = "labels", kind: str = "class"
) -> tuple[list[str], ClassType]:
    """The labels as text, and the type that they had. Each names a `kind` of samples."""
    import pandas as pd

    labels = as_list(name, given, "names, one for each sample")
    if len(labels) != samples:
        raise InputError(f"X has {samples} samples, but there are {len(labels)} {name}")
    for place, label in enumerate(labels):
        if not pd.api.types.is_scalar(label) or pd.isna(label) or not str(label).strip():
            raise InputError(f"{name}[{place}] must be one {kind}, got {label!r:.60}")
    class_type = class_type_of(labels)
    texts = [str(float(each) if class_type == "float" else each) for each in labels]
    first_with_text: dict[str, Any] = {}
    for text, label in zip(texts, labels, strict=True):
        if (first := first_with_text.setdefault(text, label)) != label:
            raise InputError(f"{name}: {first!r} and {label!r} would be one {kind}")
    return texts, class_type


def _as_samples(X: Any, labels: Any, model: Model | None) -> tuple[Samples, ClassType]:
    values = _feature_values(X, model)
    classes, class_type = _as_labels(labels, len(values))
    names = None if model else _feature_names(X)  # a model's coding has them already
    label_name = str(getattr(labels, "name", None) or "label")
    if label_name in (names or ()):
        raise InputError(f"X: its column {label_name!r} has the labels' name; leave it out of X")
    return Samples(values, classes, names, label_name, values.shape[1]), class_type


def _as_spikes(
    X: Any, labels: Any, targets: Any, model: Model | None
) -> tuple[SpikeSet, ClassType]:
    inputs, outputs = (model.network.sizes[0], model.network.sizes[-1]) if model else (0, 0)
    data = as_spike_set(X, inputs, targets, outputs)
    for name, patterns in (("X holds", data.inputs), ("targets hold", data.targets)):
        if patterns and not any(len(each.times) for each in patterns):
            raise InputError(f"{name} no spike at all")
    if labels is None:
        return data, "str"
    classes, class_type = _as_labels(labels, len(data.inputs))
    return data._replace(labels=classes), class_type


def _with_groups(data: Samples | SpikeSet, groups: Any) -> Samples | SpikeSet:
    if groups is None:
        return data
    samples = len(data.values) if isinstance(data, Samples) else len(data.inputs)
    names, _ = _as_labels(groups, samples, "groups", "group")
    return data._replace(groups=names)


def source_of(
    X: Any, labels: Any, targets: Any, model: Model | None = None, groups: Any = None
) -> tuple[Source, ClassType]:
    """What to train on, and the type of its labels. `model` is one that the data must fit."""
    if isinstance(X, str | os.PathLike):
        if any(given is not None for given in (labels, targets, groups)):
            raise InputError(
                "labels, targets and groups are for data in memory; a file or a config has its "
                "own, and the settings task.label and task.group name their columns"
            )
        return os.fspath(X), "str"
    if labels is None and targets is None:
        raise InputError(
            "give a path or the name of a config; or data in memory, with labels=y or targets=Y"
        )
    if isinstance(labels, str) and _is_frame(X):
        X, labels = X.drop(columns=_column(X, labels).name), _column(X, labels)
    if isinstance(groups, str) and _is_frame(X):
        X, groups = X.drop(columns=_column(X, groups).name), _column(X, groups)
    elif is_series(groups) and _is_frame(X) and groups.name in X.columns:
        raise InputError(f"X: its column {groups.name!r} has the groups' name; leave it out of X")
    for name, paired in (("labels", labels), ("targets", targets), ("groups", groups)):
        has_index = (_is_frame(X) or is_series(X)) and (_is_frame(paired) or is_series(paired))
        if has_index and not X.index.equals(paired.index):
            raise InputError(f"X: its index differs from that of the {name}")
    is_table = isinstance(model.encoding, FeatureCoding) if model else _holds_features(X)
    if is_table and targets is not None:
        cause = (
            "the model takes features" if model else "X[sample][neuron] is a number, not a train"
        )
        raise InputError(f"targets need spike trains as inputs, but {cause}")
    data, class_type = (
        _as_samples(X, labels, model) if is_table else _as_spikes(X, labels, targets, model)
    )
    return _with_groups(data, groups), class_type
