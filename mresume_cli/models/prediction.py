"""A saved model's answers to a file of samples."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from mresume_cli.data.account import some
from mresume_cli.data.features import FeatureTable
from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.loading import load_as_trained
from mresume_cli.data.numbers import label_key
from mresume_cli.data.spike_sets import SpikeSet
from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.spikes import to_spikes, to_trains
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import TEXT_KEYS
from mresume_cli.experiment.values import parse_set
from mresume_cli.models.model_file import Model
from mresume_cli.tasks.parts.coding import FeatureCoding, on_grid, trains_of

logger = logging.getLogger("mresume")


class Predictions(NamedTuple):
    samples: list[str]
    predicted: list[str | None]  # None: equally near to several targets
    outputs: list[list[np.ndarray]]  # [sample][output neuron] spike times
    actual: list[str] | None
    classes: list[str]
    targets: list[list[np.ndarray]] | None  # as `outputs`, if the data have them
    untrained_correlation: float | None  # on the training data


def _reading_keys(sets: Sequence[str]) -> dict[str, Any]:
    problems: list[str] = []
    keys = {}
    for argument in sets:
        for key, node in parse_set(argument, problems).items():
            if (name := key.removeprefix("task.")) in SpikeKeys.model_fields:
                keys[name] = node.plain(as_text=key in TEXT_KEYS)
            else:
                known = ", ".join(f"task.{name}" for name in SpikeKeys.model_fields)
                problems.append(f"--set: {key}: predict takes only {known}")
    try:
        SpikeKeys.model_validate(keys)
    except ValidationError as error:
        problems += [f"--set: task.{each['loc'][0]}: {each['msg']}" for each in error.errors()]
    if problems:
        raise InputError("\n".join(problems))
    return keys


def _warn_of_range(table: FeatureTable, coding: FeatureCoding) -> None:
    """A few held-out samples always lie outside the training range; many mean other data."""
    low, high = np.array(coding.low) / 2, np.array(coding.high) / 2  # halved: no overflow
    beyond = np.maximum(low - table.values / 2, table.values / 2 - high)
    many, far = (beyond > (high - low) / 20).mean(axis=0) > 0.25, (beyond > high - low).any(axis=0)
    odd = [
        f"{table.names[n]!r} is {table.values[:, n].min():g} to {table.values[:, n].max():g}, "
        f"not {coding.low[n]:g} to {coding.high[n]:g}"
        for n in np.flatnonzero(many | (far & (high > low)))
    ]
    if odd:
        logger.warning(
            f"{table.account.path}: values lie well outside the range of the training data, and "
            f"are clipped to it. Are the units the same? {some(odd, 3)}."
        )


def _as_classes(labels: list[str], classes: list[str], data: Path) -> list[str]:
    """A spreadsheet turns the class 1.0 into 1, and pandas turns it back."""
    known = {label_key(name): name for name in classes}
    same = {name: known.get(label_key(name), name) for name in set(labels) - set(classes)}
    if unseen := sorted(set(same.values()) - set(classes)):
        logger.warning(
            f"{data}: the model never saw the classes {unseen[:10]}; they count as wrong."
        )
    return [same.get(label, label) for label in labels]


def _targets_in(found: FeatureTable | SpikeSet, outputs: int) -> list[list[np.ndarray]] | None:
    if isinstance(found, FeatureTable) or not found.targets:
        return None
    if found.target_neurons != outputs:
        logger.warning(
            f"The targets have {found.target_neurons} neurons and the model has {outputs} outputs, "
            "so their timing is not compared."
        )
        return None
    return [trains_of(events, outputs) for events in found.targets]


def predict(model: Model, data: Path, sets: Sequence[str] = ()) -> Predictions:
    """`sets` are `task.KEY=VALUE`, where the file is not to be read as in training."""
    network = model.network
    found = load_as_trained(data, model.recipe, _reading_keys(sets), model.classes)
    if isinstance(found, FeatureTable):
        assert isinstance(model.encoding, FeatureCoding)
        _warn_of_range(found, model.encoding)
        samples, inputs = [*map(str, found.rows)], model.encoding.encode(found.values, network.dt)
    else:
        samples, inputs = found.names, on_grid(found.inputs, network.dt, network.steps)
    outputs, dt = network.sizes[-1], network.dt
    targets = [to_spikes(target, outputs, dt, network.steps, "target") for target in model.targets]
    answers, spikes = network.answer(inputs, targets, model.distance)
    return Predictions(
        samples,
        [None if answer == UNCLASSIFIED else model.classes[answer] for answer in answers],
        [to_trains(each, outputs, dt) for each in spikes],
        _as_classes(found.labels, model.classes, data) if found.labels else None,
        model.classes,
        _targets_in(found, outputs),
        model.untrained_correlation,
    )
