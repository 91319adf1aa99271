"""A user's own spike trains, each with target trains."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mresume_cli.data.spikes.reading import Events
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Measure, TrialData
from mresume_cli.tasks.parts.classification import number_classes
from mresume_cli.tasks.parts.coding import on_grid, trains_of
from mresume_cli.tasks.parts.needs import Extent, Load, Need, window_after
from mresume_cli.tasks.parts.precise_timing import HELD_OUT_MEASURES, TIMING_MEASURES
from mresume_cli.tasks.parts.spike_data import SpikeData, content_of, latest_of
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings
from mresume_cli.tasks.parts.unreachable import unreachable_targets

logger = logging.getLogger("mresume")

_ENOUGH_TO_TEST = 20  # patterns


def _mean_spikes(patterns: list[Events]) -> float:
    return sum(len(each.times) for each in patterns) / len(patterns)


class SpikeTargets(SpikeData):
    """The outputs should fire the given trains, to the ms."""

    @classmethod
    def needs(cls) -> Need:
        return "target trains"

    def _targets(self) -> list[Events]:
        return self._data.targets or []

    def labels(self) -> list[str]:
        """Without labels, each distinct target is a class, named after its first file."""
        if self._data.labels is not None:
            return self._data.labels
        names: dict[bytes, str] = {}
        folder = Path(self.file).parent
        return [
            names.setdefault(content_of(events), events.source.removeprefix(f"{folder}/"))
            for events in self._targets()
        ]

    def sizes(self) -> tuple[int, int]:
        return self._data.recipe.inputs, self._data.target_neurons

    def _inputs_and_targets(self) -> tuple[list[Events], list[Events]]:
        return self.without_test_part(self._data.inputs), self.without_test_part(self._targets())

    def extent(self) -> Extent:
        """The load alone. No time is stretched, as trains of any length are judged to the ms."""
        inputs, targets = self._inputs_and_targets()
        span = max(latest_of(inputs + targets), 1)
        spikes = _mean_spikes(inputs), _mean_spikes(targets)
        return Extent(load=Load(len(inputs), self._data.target_neurons, span, *spikes))

    def natural_duration(self, settings: TrialSettings) -> float:
        inputs, targets = self._inputs_and_targets()
        return window_after(latest_of(inputs + targets))

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        yield from self.split_problems(len(self._data.inputs))
        first: dict[str, Events] = {}
        for label, target in zip(self._data.labels or (), self._targets(), strict=False):
            if content_of(first.setdefault(label, target)) != content_of(target):
                yield "task.file", f"class {label!r} has two targets; {target.source} differs"
        yield from self.window_problems(settings, self._data.inputs, self._targets())
        for cause in unreachable_targets(*self._inputs_and_targets(), settings):
            logger.warning(f"{self.file}: {cause}")
        if len(self._data.inputs) >= _ENOUGH_TO_TEST and not (
            self.test_fraction or self.generalise
        ):
            logger.info(
                "Nothing is held out, and even random targets can be memorised. To see what "
                "carries over to new patterns, set task.test_fraction=0.25."
            )

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        _, labels = number_classes(self.labels())
        of_classes = [self._targets()[n] for n in np.unique(labels, return_index=True)[1]]
        targets = on_grid(of_classes, settings.network.dt, settings.network.steps)
        trains = [trains_of(events, self._data.target_neurons) for events in of_classes]
        return self.split_data(targets, settings, streams)._replace(target_trains=trains)

    def has_baseline(self) -> bool:
        return False

    def has_classes(self) -> bool:
        """Targets without labels make classes only if patterns share them, two each on average."""
        classes = len(self.classes())
        return classes > 1 and (bool(self._data.labels) or 2 * classes <= len(self._data.inputs))

    def own_measures(self) -> list[Measure]:
        measures = [*super().own_measures(), *TIMING_MEASURES]
        return [*measures, *HELD_OUT_MEASURES] if self.test_fraction else measures
