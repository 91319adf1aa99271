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

    def sized(self, preset: dict[str, Any]) -> dict[str, Any]:
        """The values, by dotted key, that suit this load in place of the preset's."""
        held = self.patterns * self.target_spikes / self.outputs / _SPIKES_PER_LAYER
        hidden = 32 * round(preset["network.hidden"] * min(max(held, 1), _MOST_HIDDEN) / 32)
        reach = _SPIKES_IN_REACH * self.span / max(self.input_spikes, _SPIKES_IN_REACH)
        needed = min(math.ceil(reach / preset["network.delay_step"]), _MOST_DELAYS)
        delays = max(preset["network.sub_connections"], needed)

        steps, hidden_spikes = self.span / preset["network.dt"], hidden * self.span / 50
        events = delays * (self.input_spikes * hidden + hidden_spikes * max(self.outputs, 8))
        affordable = round(_WORK / self.patterns / (events + steps * (hidden + self.outputs)), -1)
        share = min(max(affordable, _FEWEST_ITERATIONS) / preset["training.max_iterations"], 1)
        return {
            "network.hidden": hidden,
            "network.sub_connections": delays,
            "training.max_iterations": round(share * preset["training.max_iterations"]),
            "training.decay": round(share * preset["training.decay"], 6),
            "training.max_error": round(preset["training.max_error"] * self.target_spikes, 6),
        }


class Extent(NamedTuple):
    """How long and how large a task's data are."""

    time_scale: float = 1  # the preset's times are stretched by this
    load: Load | None = None  # the preset's sizes follow from this
