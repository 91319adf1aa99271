"""Initial weights: uniform draws, scaled by a rule or by the activity that they cause."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from mresume_cli.engine.conditions import NO_HIDDEN_LAYER, Conditions, other_than
from mresume_cli.engine.settings import Settings, setting

_LARGEST = 10**9  # far beyond any use, and far from overflow

Divisor = Literal["sub_connections", "fan_in", "activity", "potential", "fluctuation"]

# These divisors also shift and stretch the draws, so `low` and `high` have no effect.
_SHIFTING: tuple[Divisor, ...] = ("potential", "fluctuation")


def _not_divided_by(*divisors: Divisor) -> Conditions:
    return other_than("weights.divide_by", *divisors)


def _range_is_lost(settings: Any) -> bool:
    return settings.weights.divide_by in _SHIFTING and not settings.task.uses_drawn_weights


class InitialWeights(Settings):
    """The initial weights: each is drawn uniformly, scaled, and multiplied by its layer's gain.

    >>> Network.random([1, 1], 2, InitialWeights(low=1, high=1)).weights[0].ravel()
    array([0.5, 0.5])
    """

    low: float = setting(
        -0.2,
        "Lower end of the range from which the initial weights are drawn.",
        ge=-_LARGEST,
        unused_if={"weights.divide_by": _range_is_lost},
    )
    high: float = setting(
        0.8,
        "Upper end of the range from which the initial weights are drawn.",
        le=_LARGEST,
        unused_if={"weights.divide_by": _range_is_lost},
    )
    drawn_per: Literal["sub_connection", "connection"] = setting(
        "sub_connection",
        "Draw each sub-connection's weight on its own, or, as the paper's configs do, draw one "
        "weight for a connection and give it to all of its sub-connections.",
        unused_if={"network.sub_connections": 1},
    )
    divide_by: Divisor = setting(
        "sub_connections",
        "How the drawn weights are scaled. `sub_connections` divides them by the number of "
        "sub-connections, and `fan_in` by the number of weights into the neuron. `activity` "
        "scales them until each neuron fires as often as wanted on the training patterns. "
        "`potential` scales and shifts them to give each potential a set latency and spread, and "
        "`fluctuation` to give it a set mean and spread.",
    )
    hidden_gain: float = setting(
        1.0,
        "A factor on the initial weights into the hidden layers.",
        gt=0,
        le=_LARGEST,
        unused_if=NO_HIDDEN_LAYER,
    )
    output_gain: float = setting(
        1.0, "A factor on the initial weights into the output layer.", gt=0, le=_LARGEST
    )
    hidden_spikes: float = setting(
        1.0,
        "With `divide_by: activity`, how often a hidden neuron should fire for a pattern, on "
        "average. An output should fire as often as its targets do.",
        unit="spikes",
        gt=0,
        unused_if=NO_HIDDEN_LAYER | _not_divided_by("activity"),
    )
    hidden_latency: float = setting(
        7.0,
        "With `divide_by: potential`, a hidden neuron's mean potential is at threshold this long "
        "after the mean time of its input.",
        unit="ms",
        gt=0,
        unused_if=NO_HIDDEN_LAYER | _not_divided_by("potential"),
    )
    hidden_mean: float = setting(
        0,
        "With `divide_by: fluctuation`, a hidden neuron's mean potential over time.",
        unit="thresholds",
        ge=-_LARGEST,
        le=_LARGEST,
        unused_if=NO_HIDDEN_LAYER | _not_divided_by("fluctuation"),
    )
    hidden_spread: float = setting(
        0.5,
        "The standard deviation of a hidden neuron's potential: over the patterns with "
        "`divide_by: potential`, and over time with `fluctuation`.",
        unit="thresholds",
        ge=0,
        le=_LARGEST,
        unused_if=NO_HIDDEN_LAYER | _not_divided_by(*_SHIFTING),
    )
    output_latency: float = setting(
        7.0,
        "With `divide_by: potential`, an output's mean potential is at threshold this long after "
        "the mean time of its input.",
        unit="ms",
        gt=0,
        unused_if=_not_divided_by("potential"),
    )
    output_mean: float = setting(
        0.6,
        "With `divide_by: fluctuation`, an output's mean potential over time.",
        unit="thresholds",
        ge=-_LARGEST,
        le=_LARGEST,
        unused_if=_not_divided_by("fluctuation"),
    )
    output_spread: float = setting(
        0.02,
        "The standard deviation of an output's potential: over the patterns with `divide_by: "
        "potential`, and over time with `fluctuation`.",
        unit="thresholds",
        ge=0,
        le=_LARGEST,
        unused_if=_not_divided_by(*_SHIFTING),
    )

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"high ({self.high:g}) is below low ({self.low:g})")
        return self

    @property
    def needs_calibration(self) -> bool:
        return self.divide_by not in ("sub_connections", "fan_in")

    def draw(
        self, sizes: Sequence[int], sub_connections: int, stream: np.random.Generator
    ) -> list[np.ndarray]:
        """Weights for layers of `sizes`, input first. `calibrate` may come next."""
        draws = sub_connections if self.drawn_per == "sub_connection" else 1
        weights = []
        for layer, (pre, post) in enumerate(pairwise(sizes), start=1):
            fan_in = pre * sub_connections
            divisor = sub_connections if self.divide_by == "sub_connections" else fan_in
            gain = self.output_gain if layer == len(sizes) - 1 else self.hidden_gain
            drawn = stream.uniform(self.low, self.high, (pre, draws, post))
            drawn = np.repeat(drawn, sub_connections // draws, axis=1)
            weights.append(drawn * (gain / divisor))
        return weights
