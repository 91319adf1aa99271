"""Targets that follow from the inputs, so that a network can be right on new patterns."""

import logging
import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from mresume_cli.engine.conditions import other_than
from mresume_cli.engine.network import Network
from mresume_cli.engine.neurons.srm import SRM
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.fluctuations import set_fluctuations
from mresume_cli.tasks.contract import MAX_PATTERNS, Measure, TrialData
from mresume_cli.tasks.parts.jitter import jittered
from mresume_cli.tasks.parts.needs import Extent, Load
from mresume_cli.tasks.parts.poisson import poisson_raster, raster_problems, raster_spikes, steps_in
from mresume_cli.tasks.parts.precise_timing import GENERALISE, HELD_OUT_MEASURES, TimingTask
from mresume_cli.tasks.parts.trial_settings import NetworkShape, Problem, TrialSettings
from mresume_cli.tasks.parts.unreachable import cure_for_silence, reach_of

logger = logging.getLogger("mresume")

# The inputs, the target of each class, and each input's class.
Drawn: TypeAlias = tuple[list[np.ndarray], list[np.ndarray], np.ndarray]

_INPUT_INTERVAL = 3  # ms: the least gap between spikes of an input
_TARGET_RATE, _TARGET_INTERVAL, _FIRST_TARGET = 0.02, 10, 15  # of a template; per ms, ms and ms
_EVENT_INTERVAL = 25  # ms: the least gap between two questions of `xor`
_TEACHER_MEAN, _TEACHER_SPREAD = 0.2, 0.5  # of its potential, in thresholds
_TEACHER_REFRACTORY = 3  # ms


class Mappings(TimingTask):
    """The inputs are Poisson trains, and there is one output."""

    name: Literal["mapping"] = setting("mapping", "Target trains that follow from the inputs.")
    mapping: Literal["copy", "teacher", "templates", "xor"] = setting(
        "copy",
        "How the target follows from the inputs. With `copy` it is the first input's train, "
        "delayed. With `teacher` it is what a random SRM neuron fires. With `templates`, each "
        "pattern is a noisy copy of a template, and each template has a random target. With `xor` "
        "it has a delayed spike whenever one of the first two inputs fires without the other.",
    )
    patterns: int = setting(
        200, "The number of input patterns, each with its target.", ge=1, le=MAX_PATTERNS
    )
    inputs: int = setting(20, "The number of input neurons.", symbol="n_i", ge=2)
    input_rate: float = setting(
        0.02, "The firing rate of each input.", unit="1/ms", symbol="r", gt=0
    )
    delay: float = setting(
        10,
        "With `mapping: copy` or `xor`, the time from an input spike to the target spike that it "
        "causes.",
        unit="ms",
        ge=0,
        unused_if=other_than("task.mapping", "copy", "xor"),
    )
    templates: int = setting(
        5,
        "With `mapping: templates`, the number of templates, of which all patterns are noisy "
        "copies.",
        ge=1,
        le=MAX_PATTERNS,
        unused_if=other_than("task.mapping", "templates"),
    )
    template_jitter: float = setting(
        2,
        "Each spike in a copy of a template is moved at random, with this standard deviation.",
        unit="ms",
        ge=0,
        unused_if=other_than("task.mapping", "templates"),
    )
    test_fraction: float = setting(
        0.25,
        "The share of the samples that is held out for testing, drawn afresh in each trial.",
        ge=0,
        lt=1,
    )
    generalise: bool = setting(False, GENERALISE)

    def sizes(self) -> tuple[int, int]:
        return self.inputs, 1

    def _trained_on(self) -> int:
        return self.patterns - math.ceil(self.patterns * self.test_fraction - 1e-9)

    def _delay(self) -> float:
        return self.delay if self.mapping in ("copy", "xor") else 0

    def extent(self) -> Extent:
        spikes = self.inputs * self.input_rate * self.span, _TARGET_RATE * self.span
        return Extent(load=Load(max(self._trained_on(), 1), 1, self.span, *spikes))

    def natural_duration(self, settings: TrialSettings) -> float:
        return super().natural_duration(settings) + self._delay()

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        shape, rates = settings.network, {"input_rate": self.input_rate}
        spikes = self.patterns * self.inputs * self.input_rate * self.span
        yield from raster_problems(self.inputs, self.span, rates, shape, spikes)
        if self.input_rate * _INPUT_INTERVAL > 1:
            yield "task.input_rate", f"leaves no room for {_INPUT_INTERVAL} ms between spikes"
        if self.span <= shape.window < self.span + self._delay():
            yield "task.delay", f"puts targets later than the window of {shape.window:g} ms"
        if self._trained_on() < 1:
            yield "task.test_fraction", f"leaves none of the {self.patterns} samples for training"
        if self._delay() > reach_of(settings) and not self.generalise:  # which tries longer delays
            cure = cure_for_silence(self.delay, settings)
            logger.warning(f"task.delay: targets come {self.delay:g} ms later, and {cure}.")

    def _poisson(
        self, neurons: int, rate: float, interval: float, dt: float, stream: np.random.Generator
    ) -> np.ndarray:
        """A raster whose `rate` is the mean, dead time included."""
        gap = max(steps_in(interval, dt), 1)
        chance = 1 / max(1 / (rate * dt) - (gap - 1), 1)
        return poisson_raster(neurons, steps_in(self.span, dt), chance, gap, stream)

    def _input(self, dt: float, stream: np.random.Generator) -> np.ndarray:
        return self._poisson(self.inputs, self.input_rate, _INPUT_INTERVAL, dt, stream)

    def _delayed(self, train: np.ndarray, shape: NetworkShape) -> np.ndarray:
        """One row of a raster, as a target."""
        later = np.pad(train, (steps_in(self.delay, shape.dt), 0))
        return raster_spikes(later[None, : shape.steps])

    def _copies(self, shape: NetworkShape, stream: np.random.Generator) -> Drawn:
        inputs, targets = [], []
        for _ in range(self.patterns):
            raster = self._input(shape.dt, stream)
            inputs.append(raster_spikes(raster))
            targets.append(self._delayed(raster[0], shape))
        return inputs, targets, np.arange(self.patterns)

    def _exclusive_ors(self, shape: NetworkShape, stream: np.random.Generator) -> Drawn:
        """What excites a neuron enough alone does so twice over together, so one layer fails."""
        inputs, targets = [], []
        for _ in range(self.patterns):
            raster = self._input(shape.dt, stream)
            (events,) = self._poisson(1, _TARGET_RATE, _EVENT_INTERVAL, shape.dt, stream)
            firing = stream.integers(3, size=len(events))  # the first input, the second, or both
            raster[0], raster[1] = events & (firing != 1), events & (firing != 0)
            inputs.append(raster_spikes(raster))
            targets.append(self._delayed(raster[0] ^ raster[1], shape))
        return inputs, targets, np.arange(self.patterns)

    def _taught(self, shape: NetworkShape, stream: np.random.Generator) -> Drawn:
        """The teacher is the paper's neuron, whatever the network that learns."""
        inputs = [raster_spikes(self._input(shape.dt, stream)) for _ in range(self.patterns)]
        weights = [stream.uniform(size=(self.inputs, 1, 1))]
        teacher = Network(weights, shape.dt, shape.window, _TEACHER_REFRACTORY, neuron=SRM())
        set_fluctuations(teacher, 0, inputs, _TEACHER_MEAN, _TEACHER_SPREAD)
        targets = [layers[-1] for layers in teacher.propagate(inputs)]
        return inputs, targets, np.arange(self.patterns)

    def _noisy_templates(self, shape: NetworkShape, stream: np.random.Generator) -> Drawn:
        templates, targets = [], []
        for _ in range(min(self.templates, self.patterns)):
            templates.append(raster_spikes(self._input(shape.dt, stream)))
            target = self._poisson(1, _TARGET_RATE, _TARGET_INTERVAL, shape.dt, stream)
            target[:, : steps_in(_FIRST_TARGET, shape.dt)] = False
            targets.append(raster_spikes(target))
        labels = np.arange(self.patterns) % len(templates)
        deviation = self.template_jitter / shape.dt
        inputs = [jittered(templates[label], deviation, shape.steps, stream) for label in labels]
        return inputs, targets, labels

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        draw = {
            "copy": self._copies,
            "teacher": self._taught,
            "templates": self._noisy_templates,
            "xor": self._exclusive_ors,
        }[self.mapping]
        inputs, targets, labels = draw(settings.network, streams.patterns)
        patterns = Patterns.of(inputs, targets, labels)
        training, testing = np.split(np.arange(self.patterns), [self._trained_on()])
        return TrialData(
            patterns.subset(training),
            patterns.subset(testing) if len(testing) else None,
            target_trains=[to_trains(target, 1, settings.network.dt) for target in targets],
        )

    def measures(self) -> list[Measure]:
        held_out = HELD_OUT_MEASURES if self.test_fraction else []
        return [*super().measures(), *held_out]
