"""From features and recorded spikes to input patterns, and from classes to targets.

A coding is fitted to the training data alone and saved with a model.
"""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from mresume_cli.data.keys import Layout, SpikeRecipe, TimeUnit
from mresume_cli.data.spikes.reading import Events
from mresume_cli.engine.exponential import exp
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import in_time_order, to_spikes, to_steps

Scheme = Literal["latency", "receptive_fields"]

_FIELD_SHARPNESS = 1.5  # Bohte's beta
_LEAST_RESPONSE = 0.1  # a field that responds less stays silent


def receptive_fields(position: np.ndarray, fields: int) -> np.ndarray:
    """Responses in (0, 1] of Gaussian fields to positions in [0, 1], on a new last axis.

    As in Bohte, Kok & La Poutré (2002): field i of n is centred on (2i - 3) / (2 (n - 2)), so that
    one lies beyond each end, and has the width 1 / (beta (n - 2)).
    """
    centres = (2 * np.arange(1, fields + 1) - 3) / (2 * (fields - 2))
    width = 1 / (_FIELD_SHARPNESS * (fields - 2))
    return exp(-(((position[..., None] - centres) / width) ** 2) / 2)


class FeatureCoding(Settings):
    """Each feature is clipped to its `low` and `high`, and coded between 0 and `span` ms."""

    kind: Literal["features"] = "features"
    coding: Scheme
    low: tuple[float, ...]
    high: tuple[float, ...]
    span: float
    fields: int
    reference: bool  # one more neuron, which always fires at 0 ms
    indicators: tuple[int, ...] = ()  # features with one neuron, which fires at 0 ms for a 1
    names: tuple[str, ...] | None = None
    label_name: str = "label"
    label_position: int = 0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        count = len(self.low)
        if len(self.high) != count or (self.names and len(self.names) != count):
            raise ValueError("low, high and names differ in length")
        if sorted({*self.indicators} & {*range(count)}) != [*self.indicators]:
            raise ValueError("indicators must be rising places among the features")
        if self.span <= 0 or self.fields < 3 or not 0 <= self.label_position <= count:
            raise ValueError("span, fields or label_position is out of range")
        return self

    @property
    def neurons(self) -> int:
        counts = len(self.low), len(self.indicators)
        return input_neurons(*counts, self.coding, self.fields, self.reference)

    def times(self, values: np.ndarray) -> np.ndarray:
        """[sample, neuron] spike times, NaN where a neuron is silent."""
        low, high = np.array(self.low) / 2, np.array(self.high) / 2  # halved: no overflow
        position = (np.clip(values / 2, low, high) - low) / np.where(high > low, high - low, 1)
        position = np.delete(position, self.indicators, axis=1)
        if self.coding == "latency":
            times = position * self.span
        else:
            response = receptive_fields(position, self.fields).reshape(len(values), -1)
            times = np.where(response >= _LEAST_RESPONSE, (1 - response) * self.span, np.nan)
        times = np.hstack([times, np.where(values[:, self.indicators] > 0, 0, np.nan)])
        return np.pad(times, ((0, 0), (0, int(self.reference))))

    def encode(self, values: np.ndarray, dt: float) -> list[np.ndarray]:
        patterns = []
        for times in self.times(values):
            neurons = np.flatnonzero(~np.isnan(times))
            patterns.append(in_time_order(np.column_stack([to_steps(times[neurons], dt), neurons])))
        return patterns


def input_neurons(features: int, single: int, coding: Scheme, fields: int, reference: bool) -> int:
    """The size of the input layer. `single` features are indicators, with one neuron each."""
    return (
        (features - single) * (fields if coding == "receptive_fields" else 1) + single + reference
    )


class SpikeCoding(Settings):
    """Recorded spikes feed the inputs as they are. The model's recipe says which neuron which."""

    kind: Literal["spikes"] = "spikes"
    first_id: int
    neurons: int
    layout: Layout
    time_unit: TimeUnit | None = None

    @classmethod
    def of(cls, recipe: SpikeRecipe) -> Self:
        shared = recipe.model_dump(include={"first_id", "layout", "time_unit"})
        return cls(neurons=recipe.inputs, **shared)


def on_grid(patterns: Sequence[Events], dt: float, steps: int) -> list[np.ndarray]:
    """Spikes as (step, neuron) rows, less those beyond the window, which callers must report."""
    spikes = (
        np.column_stack([to_steps(each.times.clip(max=steps * dt), dt), each.neurons])
        for each in patterns
    )
    return [in_time_order(each[each[:, 0] < steps]) for each in spikes]


def trains_of(events: Events, neurons: int) -> list[np.ndarray]:
    """Each neuron's times in order, as they were given: not on the grid."""
    order = np.lexsort((events.times, events.neurons))
    return np.split(events.times[order], np.searchsorted(events.neurons[order], range(1, neurons)))


def no_targets(classes: int) -> list[np.ndarray]:
    """An empty target for each class, as a margin sets one anew at each presentation."""
    return [np.empty((0, 2), np.int32)] * classes


def one_output_per_class(
    classes: int, own: Sequence[float], others: Sequence[float], dt: float, steps: int
) -> list[np.ndarray]:
    """Targets in which a class's own neuron fires the train `own`, and the rest `others`."""
    return [
        to_spikes(
            [own if n == label else others for n in range(classes)], classes, dt, steps, "target"
        )
        for label in range(classes)
    ]
