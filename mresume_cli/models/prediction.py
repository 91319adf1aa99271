"""A model's answers to samples, which are in a file or already in memory."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.loading import load_as_trained
from mresume_cli.data.numbers import key_across_formats
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.data.summary import abridged
from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import to_spikes, to_trains
from mresume_cli.errors import InputError
from mresume_cli.models.source import reading_keys
from mresume_cli.tasks.parts.coding import FeatureCoding, on_grid, trains_of

if TYPE_CHECKING:  # a model's own `predict` calls this module
    from mresume_cli.models.model_file import Model

logger = logging.getLogger("mresume")


class Predictions(NamedTuple):
    samples: list[str]
    predicted: list[str | None]  # None: equally near to several targets
    outputs: list[list[np.ndarray]]  # [sample][output neuron] spike times
    actual: list[str] | None
    classes: list[str]
    targets: list[list[np.ndarray]] | None  # as `outputs`, if the data have them
    untrained_correlation: float | None  # on the training data


def keys_of_sets(sets: Sequence[str]) -> dict[str, Any]:
    """The reading keys in the arguments `task.KEY=VALUE`, without `task.`."""
    problems: list[str] = []
    keys = reading_keys(sets, SpikeKeys, problems)
    try:
        SpikeKeys.model_validate(keys)
    except ValidationError as error:
        problems += [f"--set: task.{each['loc'][0]}: {each['msg']}" for each in error.errors()]
    if problems:
        raise InputError("\n".join(problems))
    return keys


def read_for(model: "Model", path: Path, keys: dict[str, Any]) -> FeatureTable | SpikeSet:
    """The data at `path`, read as the model's training data were, unless the `keys` differ."""
    known = type(model.recipe.keys).model_fields
    for key in keys.keys() - known.keys():
        logger.warning(f"task.{key} is for spikes, and has no effect on this model.")
    changes = {key: value for key, value in keys.items() if key in known}
    data = load_as_trained(path, model.recipe, changes, model.classes)
    if isinstance(data, SpikeSet) and (late := late_spike(data.inputs, model.network)):
        start = changes.get("start", data.recipe.keys.start) or 0
        stop = float(start) + (model.network.steps - 0.6) * model.network.dt
        raise InputError(f"{late}; task.stop={stop:.10g} leaves out such spikes")
    return data


def range_warning(values: np.ndarray, coding: FeatureCoding, names: Sequence[str]) -> str:
    """A warning if many values, or any by far, lie outside the training range; or else ""."""
    low, high = np.array(coding.low) / 2, np.array(coding.high) / 2  # halved: no overflow
    beyond = np.maximum(low - values / 2, values / 2 - high)
    many, far = (beyond > (high - low) / 20).mean(axis=0) > 0.25, (beyond > high - low).any(axis=0)
    odd = [
        f"{names[n]!r} is {values[:, n].min():g} to {values[:, n].max():g}, "
        f"not {coding.low[n]:g} to {coding.high[n]:g}"
        for n in np.setdiff1d(np.flatnonzero(many | (far & (high > low))), coding.indicators)
    ]
    if not odd:
        return ""
    return (
        "values lie well outside the range of the training data, and are clipped to it. Are the "
        f"units the same? {abridged(odd, 3)}."
    )


def late_spike(patterns: list[Events], network: Network) -> str:
    """A sentence on the latest spike, if it is beyond the network's last step; or else nothing."""
    latest = max(patterns, key=lambda each: each.times.max(initial=0))
    time, last_step = latest.times.max(initial=0), (network.steps - 0.5 - 1e-9) * network.dt
    if time < last_step:
        return ""
    window = f"the window of the model, {network.duration:g} ms"
    return f"{latest.source}: a spike at {time:g} ms is later than {window}"


def _as_classes(labels: list[str], classes: list[str], data: Path) -> list[str]:
    """The labels as the model spells its classes, which another format may not do."""
    known = {key_across_formats(name): name for name in classes}
    same = {name: known.get(key_across_formats(name), name) for name in set(labels) - set(classes)}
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


def answer(model: "Model", data: FeatureTable | SpikeSet) -> Predictions:
    """The model's answers to `data`, from `read_for` or `as_spike_set`."""
    network, source = model.network, data.summary.path
    outputs, dt = network.sizes[-1], network.dt
    if isinstance(data, FeatureTable):
        assert isinstance(model.encoding, FeatureCoding)
        names = [name for name, _ in data.recipe.named_inputs()]
        if warning := range_warning(data.values, model.encoding, names):
            logger.warning(f"{source}: {warning}")
        samples, inputs = [*map(str, data.rows)], model.encoding.encode(data.values, dt)
    else:
        if late := late_spike(data.inputs, network):
            raise InputError(late)
        samples, inputs = data.names, on_grid(data.inputs, dt, network.steps)
    targets = [to_spikes(target, outputs, dt, network.steps, "target") for target in model.targets]
    answers, spikes = network.answer(inputs, targets, model.distance)
    return Predictions(
        samples,
        [None if each == UNCLASSIFIED else model.classes[each] for each in answers],
        [to_trains(each, outputs, dt) for each in spikes],
        _as_classes(data.labels, model.classes, source) if data.labels else None,
        model.classes,
        _targets_in(data, outputs),
        model.untrained_correlation,
    )


def predict(model: "Model", data: Path, sets: Sequence[str] = ()) -> Predictions:
    """`sets` are `task.KEY=VALUE`, where the file is not to be read as in training."""
    return answer(model, read_for(model, data, keys_of_sets(sets)))
