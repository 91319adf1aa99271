"""A user's own spike trains, each with a class label."""

import math
from collections.abc import Iterator

import numpy as np

from mresume_cli.data.spikes.reading import Events
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError
from mresume_cli.tasks.contract import TrialData
from mresume_cli.tasks.parts.classification import (
    class_problems,
    warn_of_confined_classes,
    warn_of_short_times,
    window_for_margin,
)
from mresume_cli.tasks.parts.coding import no_targets, one_output_per_class
from mresume_cli.tasks.parts.needs import TIME_AFTER_LAST_SPIKE, Extent, window_after
from mresume_cli.tasks.parts.spike_data import SpikeData, latest_of
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

_LAG_PER_LAYER = 2.5  # ms
_RISE = 0.1  # of a pattern, which the potentials get to rise in before evenly spaced targets begin
# In a pattern, on average. Spikes that are far apart give the same counts in any order.
_FEWEST_SPIKES_TO_COUNT = 4
_USUAL_SPAN = 100  # ms: what the times in the presets are written for
_ROUND_NUMBERS = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_SAMPLED_PATTERNS = 1000


class LabelledSpikes(SpikeData):
    """Each class has an output, which should fire most, or first, for it."""

    def labels(self) -> list[str]:
        return self._data.labels or []

    def sizes(self) -> tuple[int, int]:
        return self._data.recipe.inputs, len(self.classes())

    def supports_margin_targets(self) -> bool:
        return True

    def _inputs(self) -> list[Events]:
        return self.without_test_part(self._data.inputs)

    def _span_and_end(self) -> tuple[float, float]:
        """How long a pattern lasts and when it ends, in round numbers that no stray spike moves."""
        if not (patterns := [each for each in self._inputs() if len(each.times)]):
            raise InputError(f"{self.file}: only the test part holds any spike")
        sample = patterns[:: len(patterns) // _SAMPLED_PATTERNS + 1]
        times = np.concatenate([each.times for each in sample])
        first, last = map(float, np.quantile(times, [0.005, 0.995]))
        length = max(last - first, last / 1000) or _USUAL_SPAN
        candidates = _ROUND_NUMBERS * 10.0 ** math.floor(math.log10(length))
        span = float(candidates[np.abs(candidates - length).argmin()])
        return span, round(last / span * 4) * span / 4

    def extent(self) -> Extent:
        span, _ = self._span_and_end()
        spikes = [len(pattern.times) for pattern in self._inputs()]
        is_sparse = sum(spikes) < _FEWEST_SPIKES_TO_COUNT * len(spikes)
        return Extent(time_scale=span / _USUAL_SPAN, inputs=self.sizes()[0], is_sparse=is_sparse)

    def natural_duration(self, settings: TrialSettings) -> float:
        latest, dt = latest_of(self._inputs()), settings.network.dt
        span, end = self._span_and_end()
        if settings.training.margin:
            return max(window_for_margin(end, settings), latest + 2 * dt)
        if settings.training.error == "spike_count":  # these presets' times are stretched
            after = max(TIME_AFTER_LAST_SPIKE * span / _USUAL_SPAN, 2 * dt)
            return round(math.ceil((latest + after) / dt) * dt, 9)
        return window_after(latest)

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        yield from self.split_problems(len(self._data.inputs))
        if settings.training.margin:
            _, end = self._span_and_end()
            warn_of_short_times(end, settings)
        yield from class_problems("task.file", self.file, self.labels())
        warn_of_confined_classes(self.labels(), self.groups())
        yield from self.window_problems(settings, self._data.inputs)

    def _targets(self, settings: TrialSettings) -> list[np.ndarray]:
        classes, shape = len(self.classes()), settings.network
        if settings.training.margin:
            return no_targets(classes)
        times = np.concatenate([events.times for events in self._inputs()])
        # Targets follow the input spikes, as the rule can learn only from what came just before.
        shares = np.arange(1, self.target_spikes + 1) / (self.target_spikes + 0.5)
        lag = _LAG_PER_LAYER * (len(shape.hidden) + 1)
        own = np.minimum(np.quantile(times, shares) + lag, (shape.steps - 1) * shape.dt)
        if self.target_spread == "even":
            own = np.linspace(own[0] + _RISE * (own[-1] - own[0]), own[-1], len(own))
        return one_output_per_class(classes, list(own), [], shape.dt, shape.steps)

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        return self.split_data(self._targets(settings), settings, streams)
