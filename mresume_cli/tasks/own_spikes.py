"""A user's own spike trains, with class labels or target trains."""

import hashlib
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import PrivateAttr

from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.loading import load_spikes
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Measure, Trial, TrialData
from mresume_cli.tasks.parts.classification import (
    Classification,
    class_problems,
    number_classes,
    warn_of_short_times,
    window_for_margin,
)
from mresume_cli.tasks.parts.coding import (
    SpikeCoding,
    no_targets,
    on_grid,
    one_output_per_class,
    trains_of,
)
from mresume_cli.tasks.parts.precise_timing import (
    HELD_OUT,
    TIME_AFTER_LAST_SPIKE,
    TIMING_MEASURES,
    Load,
)
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

_LAG_PER_LAYER = 2.5  # ms
_USUAL_SPAN = 100  # ms: what the times in the defaults are written for
_ROUND_NUMBERS = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_SAMPLED_PATTERNS = 1000
TRAIN_ERROR = Measure("train_error", "Error per training pattern", False)


def _content(events: Events) -> bytes:
    order = np.lexsort((events.neurons, events.times))
    return events.neurons[order].astype(np.int64).tobytes() + events.times[order].tobytes()


def _latest(patterns: list[Events]) -> float:
    return float(np.concatenate([events.times for events in patterns]).max(initial=0))


def _extent(patterns: list[Events]) -> tuple[float, float]:
    """How long a pattern lasts and when it ends, in round numbers that no stray spike moves."""
    sample = [each for each in patterns if len(each.times)]
    times = np.concatenate([each.times for each in sample[:: len(sample) // _SAMPLED_PATTERNS + 1]])
    first, last = map(float, np.quantile(times, [0.005, 0.995]))
    length = max(last - first, last / 1000) or _USUAL_SPAN
    candidates = _ROUND_NUMBERS * 10.0 ** math.floor(math.log10(length))
    span = float(candidates[np.abs(candidates - length).argmin()])
    return span, round(last / span * 4) * span / 4


class OwnSpikes(SpikeKeys, Classification):
    """With labels alone, each class has an output, which should be the first to fire for it."""

    name: Literal["spikes"] = setting("spikes", "Your own spike trains.")
    file: str = setting(
        ..., "A folder, a list of files or a table of spikes, relative to the config that names it."
    )
    target_spikes: int = setting(
        8,
        "With labels and fixed targets: spikes that a class's output should spread over a pattern.",
        ge=1,
        le=1000,
    )

    defaults_from: ClassVar[str | None] = "spikes"
    _data: SpikeSet = PrivateAttr()

    def loaded(self) -> Self:
        self._data = load_spikes(self.file, self)
        return self

    def holding(self, data: SpikeSet) -> Self:
        """In place of `loaded`, for patterns that are already in memory."""
        self._data = data
        return self

    def data(self) -> SpikeSet:
        return self._data

    def test_part(self) -> list[int] | None:
        return self._data.test_part

    def defaults_for_data(self) -> str | None:
        return "spike_targets" if self._data.targets else self.defaults_from

    def data_digest(self) -> str:
        digest = hashlib.sha256(json.dumps([self._data.labels, self.sizes()]).encode())
        for events in self._data.inputs + (self._data.targets or []):
            digest.update(hashlib.sha256(_content(events)).digest())
        digest.update(np.array(self._data.test_part or [], np.int64).tobytes())
        return digest.hexdigest()

    def _labels(self) -> list[str]:
        """Without labels, each distinct target is a class, named after its first file."""
        if self._data.labels is not None:
            return self._data.labels
        names: dict[bytes, str] = {}
        folder = Path(self.file).parent
        return [
            names.setdefault(_content(events), events.source.removeprefix(f"{folder}/"))
            for events in self._data.targets or []
        ]

    def classes(self) -> list[str]:
        return number_classes(self._labels())[0]

    def sizes(self) -> tuple[int, int]:
        return self._data.recipe.inputs, self._data.target_neurons or len(self.classes())

    def time_scale(self) -> float:
        """Target trains are judged to the ms, however long they are."""
        return 1 if self._data.targets else _extent(self._data.inputs)[0] / _USUAL_SPAN

    def sized_defaults(self, defaults: dict[str, Any]) -> dict[str, Any]:
        inputs, targets = self._data.inputs, self._data.targets
        if not targets:
            return {}
        spikes = (sum(len(each.times) for each in part) / len(part) for part in (inputs, targets))
        span = max(_latest(inputs + targets), 1)
        return Load(len(inputs), self._data.target_neurons, span, *spikes).sized(defaults)

    def supports_margin_targets(self) -> bool:
        return not self._data.targets

    def natural_duration(self, settings: TrialSettings) -> float:
        latest = _latest(self._data.inputs + (self._data.targets or []))
        if settings.training.margin:
            usual = window_for_margin(_extent(self._data.inputs)[1], settings)
            return max(usual, latest + 2 * settings.network.dt)
        return float(math.ceil(latest) + TIME_AFTER_LAST_SPIKE)

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        data, shape = self._data, settings.network
        yield from self.split_problems(len(data.inputs))
        if settings.training.margin:
            warn_of_short_times(_extent(data.inputs)[1], settings)
        if data.targets is None:
            yield from class_problems("task.file", self.file, self._labels())
        elif data.labels is not None:
            first: dict[str, Events] = {}
            for label, target in zip(data.labels, data.targets, strict=True):
                if _content(first.setdefault(label, target)) != _content(target):
                    yield "task.file", f"class {label!r} has two targets; {target.source} differs"
        if not shape.holds(_latest(everything := data.inputs + (data.targets or []))):
            latest = max(everything, key=lambda each: _latest([each]))
            yield (
                "network.duration",
                (
                    f"{latest.source} has a spike at {_latest([latest]):g} ms, "
                    "later than the window; see also task.time_unit and task.stop"
                ),
            )

    def _targets_for_labels(self, classes: int, settings: TrialSettings) -> list[np.ndarray]:
        if settings.training.margin:
            return no_targets(classes)
        shape = settings.network
        times = np.concatenate([events.times for events in self._data.inputs])
        # Targets follow the input spikes, as the rule can learn only from what came just before.
        shares = np.arange(1, self.target_spikes + 1) / (self.target_spikes + 0.5)
        lag = _LAG_PER_LAYER * (len(shape.hidden) + 1)
        own = np.minimum(np.quantile(times, shares) + lag, (shape.steps - 1) * shape.dt)
        return one_output_per_class(classes, list(own), [], shape.dt, shape.steps)

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        shape, inputs = settings.network, self._data.inputs
        classes, labels = number_classes(self._labels())
        if self._data.targets:
            given = [self._data.targets[n] for n in np.unique(labels, return_index=True)[1]]
            targets = on_grid(given, shape.dt, shape.steps)
            trains = [trains_of(events, self._data.target_neurons) for events in given]
        else:
            targets, trains = self._targets_for_labels(len(classes), settings), None
        patterns = Patterns.of(on_grid(inputs, shape.dt, shape.steps), targets, labels)
        training, testing = self.split(labels, streams)
        held_out = patterns.subset(testing) if len(testing) else None
        coding = SpikeCoding.of(self._data.recipe)
        return TrialData(patterns.subset(training), held_out, coding, trains, classes)

    def has_baseline(self) -> bool:
        return not self._data.targets

    def has_classes(self) -> bool:
        """Targets without labels make classes only if patterns share them, two each on average."""
        classes = len(self.classes())
        return classes > 1 and (bool(self._data.labels) or 2 * classes <= len(self._data.inputs))

    def own_measures(self) -> list[Measure]:
        timing = TIMING_MEASURES + [HELD_OUT] * bool(self.test_fraction)
        accuracies = super().own_measures()
        if not self.has_classes():
            accuracies = [each._replace(heading="") for each in accuracies]
        return [*accuracies, TRAIN_ERROR, *(timing if self._data.targets else [])]

    def measure(self, trial: Trial) -> dict[str, float]:
        return {TRAIN_ERROR.name: trial.record["mean_error"]} | super().measure(trial)
