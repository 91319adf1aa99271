"""What Iris and users' own tables share: features become spike times, classes target times."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.engine.conditions import WITH_A_MARGIN
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_spikes
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import TrialData, late_spike
from mresume_cli.tasks.parts.classification import (
    Classification,
    number_classes,
    warn_of_short_times,
    window_for_margin,
)
from mresume_cli.tasks.parts.coding import (
    FeatureCoding,
    Scheme,
    input_neurons,
    no_targets,
    one_output_per_class,
)
from mresume_cli.tasks.parts.needs import Extent
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

_TIME_AFTER_TARGETS = 12  # ms: as in the paper's 30 ms window, with its last target at 18 ms
_USUAL_SPAN = 8  # ms


class Samples(NamedTuple):
    """A table as a network needs it, whether it came from a file or not."""

    values: np.ndarray
    labels: list[str]
    names: tuple[str, ...] | None = None
    label_name: str = "label"
    label_position: int = 0
    indicators: tuple[int, ...] = ()  # the columns that stand for one value of a category
    groups: list[str] | None = None

    @classmethod
    def of(cls, table: FeatureTable) -> "Samples":
        recipe, inputs = table.recipe, table.recipe.named_inputs()
        names = tuple(f"{name}={value}" if value else name for name, value in inputs)
        return cls(
            table.values,
            table.labels,
            names if recipe.found.header == "present" else None,
            recipe.columns[recipe.label],
            sum(column < recipe.label for column in recipe.features),
            tuple(n for n, (_, value) in enumerate(inputs) if value is not None),
            table.groups,
        )


class FeatureTask(Classification):
    coding: Scheme = setting(
        "latency",
        "How a feature becomes spikes. With `latency` it has one input, which fires later for "
        "larger values. With `receptive_fields` it has several, each of which fires earlier the "
        "nearer the value is to the centre of its Gaussian field.",
    )
    span: float = setting(
        _USUAL_SPAN, "Input spikes fall between 0 and this time.", unit="ms", gt=0
    )
    fields: int = setting(
        12,
        "With `coding: receptive_fields`, the number of inputs for each feature.",
        ge=3,
        le=1000,
        unused_if={"task.coding": "latency"},
    )
    deviations: float | None = setting(
        None,
        "A feature's range is cut off this many standard deviations from its mean, so that "
        "outliers do not stretch it; null sets no bound.",
        gt=0,
        unused_if={"task.coding": lambda settings: settings.task.has_fixed_ranges()},
    )
    reference: bool = setting(False, "Add an input that always fires at 0 ms.")
    outputs: Literal["single", "per_class"] = setting(
        "single",
        "With `single`, the spike time of one output tells the class. With `per_class`, each "
        "class has an output, whose fixed target is early for its own class and one `target_step` "
        "later for the others.",
    )
    first_target: float = setting(
        10,
        "With fixed targets, the time of the earliest.",
        unit="ms",
        ge=0,
        unused_if=WITH_A_MARGIN,
    )
    target_step: float = setting(
        4,
        "With fixed targets, the time from one to the next.",
        unit="ms",
        gt=0,
        unused_if=WITH_A_MARGIN,
    )

    def table(self) -> Samples:
        raise NotImplementedError

    def has_fixed_ranges(self) -> bool:
        """Whether the features' ranges are known beforehand, and not taken from the samples."""
        return False

    def ranges(self, training_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        low, high = training_values.min(axis=0), training_values.max(axis=0)
        if self.deviations is None:
            return low, high
        unit = np.maximum(np.maximum(-low, high), 1e-300)  # in which no square overflows
        values = np.ascontiguousarray(training_values / unit)  # so that sums keep their order
        mean, reach = values.mean(axis=0), self.deviations * values.std(axis=0)
        low, high = np.clip(np.clip([mean - reach, mean + reach], -1, 1) * unit, low, high)
        return low, high

    def extent(self) -> Extent:
        return Extent(time_scale=self.span / _USUAL_SPAN)

    def supports_margin_targets(self) -> bool:
        return self.outputs == "per_class"

    def classes(self) -> list[str]:
        return number_classes(self.table().labels)[0]

    def sizes(self) -> tuple[int, int]:
        counts = self.table().values.shape[1], len(self.table().indicators)
        inputs = input_neurons(*counts, self.coding, self.fields, self.reference)
        return inputs, 1 if self.outputs == "single" else len(self.classes())

    def _target_times(self) -> np.ndarray:
        count = len(self.classes()) if self.outputs == "single" else 2
        return self.first_target + self.target_step * np.arange(count)

    def natural_duration(self, settings: TrialSettings) -> float:
        if settings.training.margin:
            return window_for_margin(self.span, settings)
        return max(float(self._target_times()[-1]), self.span) + _TIME_AFTER_TARGETS

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        yield from self.split_problems(len(self.table().values))
        yield from late_spike("task.span", self.span, settings.network)
        if settings.training.margin:
            warn_of_short_times(self.span, settings)
            return
        yield from late_spike("task.first_target", self._target_times()[-1], settings.network)
        if self.target_step < settings.network.dt:
            yield "task.target_step", "is shorter than network.dt, so that targets would coincide"

    def _targets(self, settings: TrialSettings) -> list[np.ndarray]:
        if settings.training.margin:
            return no_targets(len(self.classes()))
        times, grid = self._target_times(), (settings.network.dt, settings.network.steps)
        if self.outputs == "single":
            return [to_spikes([[time]], 1, *grid, "target") for time in times]
        return one_output_per_class(len(self.classes()), [times[0]], [times[1]], *grid)

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        table = self.table()
        classes, labels = number_classes(table.labels)
        training, testing = self.split(labels, streams)
        low, high = self.ranges(table.values[training])
        coding = FeatureCoding(
            coding=self.coding,
            low=tuple(low),
            high=tuple(high),
            span=self.span,
            fields=self.fields,
            reference=self.reference,
            names=table.names,
            indicators=table.indicators,
            label_name=table.label_name,
            label_position=table.label_position,
        )
        patterns = Patterns.of(
            coding.encode(table.values, settings.network.dt),
            self._targets(settings),
            labels,
        )
        held_out = patterns.subset(testing) if len(testing) else None
        groups = self.groups_of(training)
        return TrialData(
            patterns.subset(training), held_out, coding, classes=classes, groups=groups
        )
