"""Precise timing: Poisson inputs, each pattern with Poisson target trains that are unrelated."""

import logging
from collections.abc import Iterator
from typing import Literal

import numpy as np

from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import MAX_PATTERNS, TrialData
from mresume_cli.tasks.parts.needs import Extent, Load
from mresume_cli.tasks.parts.poisson import poisson_raster, raster_problems, raster_spikes, steps_in
from mresume_cli.tasks.parts.precise_timing import TimingTask
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings
from mresume_cli.tasks.parts.unreachable import cure_for_intervals

logger = logging.getLogger("mresume")


class RandomTargets(TimingTask):
    """Inputs and targets are Poisson trains. A rate is the mean, with the least gaps included."""

    name: Literal["random_targets"] = setting("random_targets", "Random trains as precise targets.")
    patterns: int = setting(
        30, "The number of input patterns, each with its target.", ge=1, le=MAX_PATTERNS
    )
    inputs: int = setting(100, "The number of input neurons.", symbol="n_i", ge=1)
    outputs: int = setting(1, "The number of output neurons.", ge=1)
    input_rate: float = setting(
        0.02, "The firing rate of each input.", unit="1/ms", symbol="r", gt=0
    )
    min_interval: float = setting(
        3, "The least gap between two spikes of an input.", unit="ms", ge=0
    )
    target_rate: float = setting(0.02, "The firing rate of each target.", unit="1/ms", gt=0)
    target_interval: float = setting(
        10, "The least gap between two spikes of a target.", unit="ms", ge=0
    )
    first_target: float = setting(15, "No target spike is earlier than this.", unit="ms", ge=0)

    def sizes(self) -> tuple[int, int]:
        return self.inputs, self.outputs

    def _spikes(self) -> tuple[float, float]:
        """The mean number of spikes in one pattern's inputs, and in its targets."""
        given, wanted = self.inputs * self.input_rate, self.outputs * self.target_rate
        return given * self.span, wanted * self.span

    def extent(self) -> Extent:
        return Extent(load=Load(self.patterns, self.outputs, self.span, *self._spikes()))

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        rates = {"input_rate": self.input_rate, "target_rate": self.target_rate}
        spikes = self.patterns * sum(self._spikes())
        yield from raster_problems(max(self.sizes()), self.span, rates, settings.network, spikes)
        if self.input_rate * self.min_interval > 1:
            yield "task.min_interval", "leaves no room for task.input_rate"
        if self.target_rate * self.target_interval > 1:
            yield "task.target_interval", "leaves no room for task.target_rate"
        if self.first_target >= self.span:
            yield "task.first_target", "must be earlier than task.span"
        shape = settings.network
        if (shortest := max(self.target_interval, shape.dt)) < shape.refractory:
            logger.warning(
                f"task.target_interval: target spikes {shortest:g} ms apart come too soon for the "
                f"output to fire again. {cure_for_intervals(shortest, shape)}."
            )

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        dt, each = settings.network.dt, range(self.patterns)

        def draw(neurons: int, rate: float, interval: float, start: float) -> np.ndarray:
            gap, first = max(steps_in(interval, dt), 1), steps_in(start, dt)
            chance = 1 / max(1 / (rate * dt) - (gap - 1), 1)
            steps = steps_in(self.span, dt) - first
            raster = poisson_raster(neurons, steps, chance, gap, streams.patterns)
            return raster_spikes(np.pad(raster, ((0, 0), (first, 0))))

        inputs = [draw(self.inputs, self.input_rate, self.min_interval, 0) for _ in each]
        wanted = self.outputs, self.target_rate, self.target_interval, self.first_target
        targets = [draw(*wanted) for _ in each]
        trains = [to_trains(target, self.outputs, dt) for target in targets]
        return TrialData(Patterns.of(inputs, targets, each), target_trains=trains)
