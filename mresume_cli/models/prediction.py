"""A saved model's answers to a file of samples."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.loading import load_as_trained
from mresume_cli.data.numbers import label_key
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.data.summary import abridged
from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.network import Network
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import to_spikes, to_trains
from mresume_cli.errors import InputError
from mresume_cli.models.model_file import Model
from mresume_cli.models.source import reading_keys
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


def _reading_keys(sets: Sequence[str], kind: type[Settings]) -> dict[str, Any]:
    problems: list[str] = []
    keys = reading_keys(sets, SpikeKeys, problems)
    try:
        SpikeKeys.model_validate(keys)
    except ValidationError as error:
        problems += [f"--set: task.{each['loc'][0]}: {each['msg']}" for each in error.errors()]
    if problems:
        raise InputError("\n".join(problems))
    for key in keys.keys() - kind.model_fields.keys():
        logger.warning(f"--set: task.{key} is for spikes, and has no effect on this model.")
    return {key: keys[key] for key in keys if key in kind.model_fields}


def range_warning(values: np.ndarray, coding: FeatureCoding, names: Sequence[str]) -> str:
    """A few held-out samples always lie outside the training range; many mean other data."""
    low, high = np.array(coding.low) / 2, np.array(coding.high) / 2  # halved: no overflow
    beyond = np.maximum(low - values / 2, values / 2 - high)
    many, far = (beyond > (high - low) / 20).mean(axis=0) > 0.25, (beyond > high - low).any(axis=0)
    odd = [
        f"{names[n]!r} is {values[:, n].min():g} to {values[:, n].max():g}, "
        f"not {coding.low[n]:g} to {coding.high[n]:g}"
        for n in np.setdiff1d(np.flatnonzero(many | (far & (high > low))), coding.indicators)
    ]
    return bool(odd) * (
        "values lie well outside the range of the training data, and are clipped to it. Are the "
        f"units the same? {abridged(odd, 3)}."
    )


def late_spike(patterns: list[Events], network: Network) -> str:
    """Names the latest, if it is beyond the network's last step."""
    latest = max(patterns, key=lambda each: each.times.max(initial=0))
    time, last_step = latest.times.max(initial=0), (network.steps - 0.5 - 1e-9) * network.dt
    window = f"the window of the model, {network.duration:g} ms"
    return (
        bool(time >= last_step) * f"{latest.source}: a spike at {time:g} ms is later than {window}"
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
    keys = _reading_keys(sets, type(model.recipe.keys))
    found = load_as_trained(data, model.recipe, keys, model.classes)
    if isinstance(found, FeatureTable):
        assert isinstance(model.encoding, FeatureCoding)
        names = [name for name, _ in found.recipe.named_inputs()]
        if warning := range_warning(found.values, model.encoding, names):
            logger.warning(f"{data}: {warning}")
        samples, inputs = [*map(str, found.rows)], model.encoding.encode(found.values, network.dt)
    else:
        if late := late_spike(found.inputs, network):
            start = keys.get("start", found.recipe.keys.start) or 0
            stop = float(start) + (network.steps - 0.6) * network.dt
            raise InputError(f"{late}; task.stop={stop:.10g} leaves out such spikes")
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
