"""The task `spikes`, which becomes one of two once its data are read."""

from functools import cache
from typing import Any

from pydantic import create_model

from mresume_cli.data.loading import load_spikes
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.tasks.labelled_spikes import LabelledSpikes
from mresume_cli.tasks.parts.spike_data import SpikeData
from mresume_cli.tasks.spike_targets import SpikeTargets


class OwnSpikes(SpikeData):
    """With labels alone, each class has an output, which should fire most, or first, for it."""

    @classmethod
    def lacks(cls) -> list[str]:
        return []  # the task that it becomes has the methods

    def loaded(self) -> SpikeData:
        return self.holding(load_spikes(self.file, self))

    def holding(self, data: SpikeSet) -> SpikeData:
        """In place of `loaded`, for patterns that are already in memory."""
        kind = SpikeTargets if data.targets else LabelledSpikes
        task: SpikeData = _as_kind(type(self), kind)(**dict(self))
        task._data = data
        return task


@cache
def _as_kind(task: Any, kind: Any) -> Any:
    """A plug-in that extends `OwnSpikes` keeps its fields and methods in either task."""
    if task is OwnSpikes:
        return kind
    return create_model(task.__name__, __base__=(task, kind), __module__=task.__module__)
