"""What `train` would make of some data, short of training."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import TableRecipe
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.data.summary import ReadSummary
from mresume_cli.errors import InputError
from mresume_cli.models.arrays import Source
from mresume_cli.models.source import load_for_training
from mresume_cli.tasks.parts.features import Samples

logger = logging.getLogger("mresume")


class Inspection(NamedTuple):
    data: FeatureTable | SpikeSet
    warnings: list[str]


def _extent(patterns: list[Events]) -> tuple[int, float, float]:
    """The number of spikes, the first and the last."""
    times = np.concatenate([each.times for each in patterns])
    return len(times), float(times.min()), float(times.max())


def _spikes_with_account(data: SpikeSet) -> SpikeSet:
    account = ReadSummary(Path("X"), "spikes", len(data.inputs), data.recipe.inputs)
    account.count_classes(data.labels)
    account.spikes, account.first_spike_ms, account.last_spike_ms = _extent(data.inputs)
    if data.targets:
        account.outputs = data.target_neurons
        extent = _extent(data.targets)
        account.target_spikes, account.first_target_ms, account.last_target_ms = extent
    return data._replace(summary=account)


def _features_with_account(data: Samples) -> FeatureTable:
    samples, features = data.values.shape
    account = ReadSummary(Path("X"), "features", samples, features)
    account.count_classes(data.labels)
    names = data.names or [str(place + 1) for place in range(features)]
    recipe = TableRecipe(
        columns=(*names, data.label_name), features=tuple(range(features)), label=features
    )
    return FeatureTable(data.values, data.labels, np.arange(1, samples + 1), recipe, account)


def inspect_data(
    source: Source, sets: Sequence[str] = (), settings: Mapping[str, Any] | None = None
) -> Inspection:
    """`source` is data, or a config that names some."""
    warnings: dict[str, None] = {}

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            warnings[record.getMessage()] = None
        return True

    logger.addFilter(collect)
    try:
        task = load_for_training(source, sets, settings=settings).points[0].config.task
    finally:
        logger.removeFilter(collect)
    data: FeatureTable | SpikeSet | None
    if isinstance(source, SpikeSet):  # no reader has given an account of data in memory
        data = _spikes_with_account(source)
    elif isinstance(source, Samples):
        data = _features_with_account(source)
    elif not (data := task.data()):
        raise InputError(f"{source}: the task {task.name} reads no data of yours")
    return Inspection(data, list(warnings))
