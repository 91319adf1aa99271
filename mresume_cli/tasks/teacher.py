"""Random patterns whose targets come from a random teacher network (sections 5.4 and 5.5).

Capacity (Tables 7a and 7b) and learning under jitter (Table 8) differ only in their settings.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError
from mresume_cli.tasks.contract import MAX_PATTERNS, Measure, Task, Trial, TrialData
from mresume_cli.tasks.parts.jitter import jitter_measure
from mresume_cli.tasks.parts.poisson import (
    poisson_raster,
    raster_problems,
    raster_spikes,
    redraw_until,
    spread_raster,
    steps_in,
)
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

_DRAWS_PER_PATTERN = 20  # a teacher that needs more on average is replaced
_TEACHERS = 100


class Teacher(Task):
    """Each pattern is a class of its own. The teacher is drawn like the network that learns."""

    name: Literal["teacher"] = setting("teacher", "Random trains, with a random teacher's targets.")
    patterns: int = setting(
        10, "The number of input patterns, each with its target.", ge=1, le=MAX_PATTERNS
    )
    inputs: int = setting(100, "The number of input neurons.", symbol="n_i", ge=1)
    span: float = setting(100, "Input spikes fall before this time.", unit="ms", gt=0)
    input_rate: float = setting(
        0.05,
        "The firing rate of each input.",
        unit="1/ms",
        symbol="r",
        gt=0,
        unused_if={"task.input_counts": "uniform"},
    )
    min_interval: float = setting(
        0, "The least gap between two spikes of an input.", unit="ms", ge=0
    )
    min_input_spikes: int = setting(1, "The fewest spikes that an input train may have.", ge=0)
    max_input_spikes: int | None = setting(
        None, "The most spikes that an input train may have; null sets no bound.", ge=1
    )
    input_counts: Literal["redraw", "uniform"] = setting(
        "redraw",
        "How an input train is kept between `min_input_spikes` and `max_input_spikes`. `redraw` "
        "draws it again until it fits. `uniform` draws a count between the two and spreads that "
        "many spikes over the span, whatever `input_rate` is.",
    )
    min_target_spikes: int = setting(2, "The fewest spikes that a target may have.", ge=0)
    max_target_spikes: int = setting(4, "The most spikes that a target may have.", ge=1)
    test_patterns: int = setting(
        500,
        "The number of noisy patterns that are tested at each of `test_jitters`.",
        ge=1,
        le=MAX_PATTERNS,
        unused_if={"task.test_jitters": ()},
    )

    uses_drawn_weights = True

    def sizes(self) -> tuple[int, int]:
        return self.inputs, 1

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        shape, most = settings.network, self.max_input_spikes
        needed = (most or 0) if self.input_counts == "uniform" else self.min_input_spikes
        spikes = self.patterns * self.inputs * max(needed, self.input_rate * self.span)
        rates = {"input_rate": self.input_rate}
        yield from raster_problems(self.inputs, self.span, rates, shape, spikes)
        if self.min_target_spikes > self.max_target_spikes:
            yield "task.min_target_spikes", "is above task.max_target_spikes"
        if most is not None and self.min_input_spikes > most:
            yield "task.min_input_spikes", "is above task.max_input_spikes"
        if most is None and self.input_counts == "uniform":
            yield "task.input_counts", "uniform needs task.max_input_spikes"
        if self.span <= shape.window and (needed - 1) * self._gap(shape.dt) >= steps_in(
            self.span, shape.dt
        ):
            yield "task.min_interval", f"leaves no room for {needed} input spikes in task.span"
        if settings.weights.divide_by == "activity":
            yield "weights.divide_by", "activity needs targets, and the teacher makes them"

    def _gap(self, dt: float) -> int:
        return max(steps_in(min(self.min_interval, self.span), dt), 1)

    def draw_input(self, dt: float, stream: np.random.Generator) -> np.ndarray:
        steps, gap = steps_in(self.span, dt), self._gap(dt)
        fewest, most = self.min_input_spikes, self.max_input_spikes or steps
        if self.input_counts == "uniform":
            counts = stream.integers(fewest, most, self.inputs, endpoint=True)
            return raster_spikes(spread_raster(counts, steps, gap, stream))
        raster = redraw_until(
            lambda count: poisson_raster(count, steps, self.input_rate * dt, gap, stream),
            lambda trains: (fewest <= (counts := trains.sum(axis=1))) & (counts <= most),
            self.inputs,
            f"input train with {fewest} to {most} spikes "
            "(see task.input_rate, task.min_interval and task.input_counts)",
        )
        return raster_spikes(raster)

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        """Keep the inputs whose target has a legal count; replace a teacher that gives too few."""
        seen: set[int] = set()
        for _ in range(_TEACHERS):
            teacher = settings.random_network(self.inputs, 1, streams.patterns)
            inputs: list[np.ndarray] = []
            targets: list[np.ndarray] = []
            draws = 0
            while draws < _DRAWS_PER_PATTERN * (len(inputs) + 1):
                draws += 1
                pattern = self.draw_input(settings.network.dt, streams.patterns)
                target = teacher.propagate([pattern])[0][-1]
                seen.add(len(target))
                if self.min_target_spikes <= len(target) <= self.max_target_spikes:
                    inputs.append(pattern)
                    targets.append(target)
                if len(inputs) == self.patterns:
                    return TrialData(Patterns.of(inputs, targets, range(self.patterns)))
        raise InputError(
            f"none of {_TEACHERS} teachers gave targets of {self.min_target_spikes} to "
            f"{self.max_target_spikes} spikes (task.min_target_spikes, task.max_target_spikes) "
            f"often enough: they fired {min(seen)} to {max(seen)}. "
            "See weights.hidden_gain and weights.output_gain."
        )

    def measures(self) -> list[Measure]:
        return [
            Measure("untrained_accuracy", "Accuracy before training [%]", successful_only=False),
            *(
                Measure(jitter_measure(jitter), f"Accuracy at {jitter:g} ms [%]")
                for jitter in dict.fromkeys(self.test_jitters)
            ),
        ]

    def measure_untrained(self, trial: Trial) -> dict[str, float]:
        """Accuracy on the same test as the stopping rule's."""
        training = trial.settings.training
        jitter = training.input_jitter if training.noisy_patterns else 0
        return {"untrained_accuracy": _accuracy(trial, jitter, training.noisy_patterns or None)}

    def measure(self, trial: Trial) -> dict[str, float]:
        return {
            jitter_measure(jitter): _accuracy(trial, jitter, self.test_patterns)
            for jitter in self.test_jitters
        }


def _accuracy(trial: Trial, jitter: float, copies: int | None) -> float:
    patterns, noise = trial.trial_data.train, trial.streams.measurement
    return trial.evaluate(patterns, jitter=jitter, copies=copies, noise=noise).accuracy
