"""The capacity test of Gardner & Grüning (2016): a class is told by the time of a single spike."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, in_time_order, to_times
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import MAX_PATTERNS, Measure, Trial, TrialData
from mresume_cli.tasks.parts.needs import Extent, Load
from mresume_cli.tasks.parts.poisson import raster_problems, spread_raster, steps_in
from mresume_cli.tasks.parts.precise_timing import TimingTask, responses_to
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

ON_TIME = Measure("on_time_pct", "Patterns right [%]", False)


class TimedClasses(TimingTask):
    """Each input fires once, at random. The patterns are dealt to the classes in turn."""

    name: Literal["timed_classes"] = setting("timed_classes", "Classes told by one spike's time.")
    patterns: int = setting(
        28, "The number of input patterns, each with its target.", ge=1, le=MAX_PATTERNS
    )
    inputs: int = setting(200, "The number of input neurons.", symbol="n_i", ge=1)
    classes: int = setting(5, "The number of classes. Each has one target spike.", ge=1)
    first_target: float = setting(40, "No target spike is earlier than this.", unit="ms", ge=0)
    target_interval: float = setting(
        7, "The least gap between the target spikes of two classes.", unit="ms", gt=0
    )
    precision: float = setting(
        1,
        "A response is right if the output fires once, at most this far from its target.",
        unit="ms",
        ge=0,
    )

    def sizes(self) -> tuple[int, int]:
        return self.inputs, 1

    def extent(self) -> Extent:
        return Extent(load=Load(self.patterns, 1, self.span, self.inputs, 1))

    def _room(self, dt: float) -> tuple[int, int]:
        """The steps that a target may take, and the least gap between two."""
        steps = steps_in(self.span, dt) - steps_in(min(self.first_target, self.span), dt)
        return steps, max(steps_in(min(self.target_interval, self.span), dt), 1)

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        yield from raster_problems(1, self.span, {}, settings.network, self.patterns * self.inputs)
        steps, gap = self._room(settings.network.dt)
        if (self.classes - 1) * gap >= steps:
            yield "task.classes", "their targets do not fit between task.first_target and task.span"

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        dt, stream = settings.network.dt, streams.patterns
        fired = stream.integers(steps_in(self.span, dt), size=(self.patterns, self.inputs))
        inputs = [in_time_order(np.column_stack([row, np.arange(self.inputs)])) for row in fired]
        raster = spread_raster(np.array([self.classes]), *self._room(dt), stream)
        steps = steps_in(self.first_target, dt) + np.flatnonzero(raster)
        targets = [np.array([[step, 0]], np.int32) for step in steps]
        patterns = Patterns.of(inputs, targets, np.arange(self.patterns) % self.classes)
        return TrialData(patterns, target_trains=[[t] for t in to_times(steps, dt)[:, None]])

    def measures(self) -> list[Measure]:
        return [*super().measures(), ON_TIME]

    def measure(self, trial: Trial) -> dict[str, float]:
        data = trial.trial_data
        right = [
            len(fired) == 1 and abs(fired[0] - wanted[0]) <= self.precision + 1e-9
            for (fired,), (wanted,) in responses_to(trial.network, data.train, data)
        ]
        return {ON_TIME.name: 100 * sum(right) / len(right)}
