"""What a task says about itself, so that a preset can be chosen for it and fitted to its data."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

Need: TypeAlias = Literal["features", "labelled spikes", "target trains"]

TIME_AFTER_LAST_SPIKE = 20  # ms
_SPIKES_PER_LAYER = 150  # target spikes of one output that the preset's hidden layer holds
_MOST_HIDDEN = 8  # times the preset's
_SPIKES_IN_REACH = 8  # input spikes that the delays should span, on average
_MOST_DELAYS = 16
_FEWEST_ITERATIONS = 50
_LONG = 2000  # ms
_WORK = 2e10  # synaptic events and neuron steps of all iterations: at most about 20 s


def window_after(latest: float) -> float:
    """The window for patterns whose last spike, of input or target, is at `latest`."""
    return float(math.ceil(latest) + TIME_AFTER_LAST_SPIKE)


class Load(NamedTuple):
    """What there is to learn. Spikes are the mean of one pattern, over all its neurons."""

    patterns: int
    outputs: int
    span: float  # ms
    input_spikes: float
    target_spikes: float

    def _shape(self, preset: dict[str, Any]) -> tuple[Any, int]:
        """The hidden neurons and the sub-connections. A list of layers keeps both as they are."""
        hidden, delays = preset["network.hidden"], preset["network.sub_connections"]
        if isinstance(hidden, list):
            return hidden, delays
        held = self.patterns * self.target_spikes / self.outputs / _SPIKES_PER_LAYER
        reach = _SPIKES_IN_REACH * self.span / max(self.input_spikes, _SPIKES_IN_REACH)
        needed = min(math.ceil(reach / preset["network.delay_step"]), _MOST_DELAYS)
        return 32 * round(hidden * min(max(held, 1), _MOST_HIDDEN) / 32), max(delays, needed)

    def _for_long_patterns(self, preset: dict[str, Any]) -> dict[str, Any]:
        """ReSuMe sums its change over a whole pattern, so its steps grow with the length."""
        if self.span <= _LONG or "learning.tau_plus" not in preset:
            return {}
        # All hidden neurons get nearly the same change, and one large one saturates them together.
        return {"learning.hidden_rate": 0}

    def sized(self, preset: dict[str, Any], trainings: int = 1) -> dict[str, Any]:
        """The values, by dotted key, that suit this load in place of the preset's."""
        layers, delays = self._shape(preset)
        hidden = (sum(layers) or self.outputs) if isinstance(layers, list) else layers
        steps, hidden_spikes = self.span / preset["network.dt"], hidden * self.span / 50
        events = delays * (self.input_spikes * hidden + hidden_spikes * max(self.outputs, 8))
        work = self.patterns * (events + steps * (hidden + self.outputs))
        affordable = round(_WORK / trainings / work, -1)
        share = min(max(affordable, _FEWEST_ITERATIONS) / preset["training.max_iterations"], 1)
        return self._for_long_patterns(preset) | {
            "network.hidden": layers,
            "network.sub_connections": delays,
            "training.max_iterations": round(share * preset["training.max_iterations"]),
            "training.decay": round(share * preset["training.decay"], 6),
            "training.max_error": round(preset["training.max_error"] * self.target_spikes, 6),
        }


class Extent(NamedTuple):
    """How long and how large a task's data are."""

    time_scale: float = 1  # the preset's times are stretched by this
    load: Load | None = None  # the preset's sizes follow from this
    trainings: int = 1  # that share the work which a trial is allowed
