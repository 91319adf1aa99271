"""What `train` would make of some data, short of training."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.errors import InputError
from mresume_cli.models.source import load_for_training

logger = logging.getLogger("mresume")


class Inspection(NamedTuple):
    data: FeatureTable | SpikeSet
    warnings: list[str]


def inspect_data(source: str, sets: Sequence[str]) -> Inspection:
    """`source` is data, or a config that names some."""
    warnings: dict[str, None] = {}

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            warnings[record.getMessage()] = None
        return True

    logger.addFilter(collect)
    try:
        task = load_for_training(source, sets, None).points[0].config.task
    finally:
        logger.removeFilter(collect)
    if not (data := task.data()):
        raise InputError(f"{source}: the task {task.name} reads no data of yours")
    return Inspection(data, list(warnings))
