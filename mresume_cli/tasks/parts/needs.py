"""What a task says about itself, so that a preset can be chosen for it and fitted to its data."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

Need: TypeAlias = Literal["features", "labelled spikes", "target trains"]

TIME_AFTER_LAST_SPIKE = 20  # ms
_SPIKES_PER_LAYER = 150  # target spikes of one output that the preset's hidden layer holds
_MS_PER_LAYER = 4000  # of one pattern, in which that layer can keep the output quiet between them
_MOST_HIDDEN = 8  # times the preset's
_SPIKES_IN_REACH = 8  # input spikes that the delays should span, on average
_MOST_DELAYS = 16
_FEWEST_ITERATIONS = 50
_LONG = 2000  # ms
_SPARSE_SAVING = 3  # how much cheaper the sparse, frozen layer for longer patterns is
_WORK = 2e10  # synaptic events and neuron steps of all iterations: at most about 20 s
_MOST_HIDDEN_WEIGHTS = 800_000  # that learn by counts, where each changes at every presentation
_FEWEST_HIDDEN = 128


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
        growth = max(held, self.span / _MS_PER_LAYER, 1)
        return 32 * round(hidden * min(growth, _MOST_HIDDEN) / 32), max(delays, needed)

    def _for_long_patterns(self, preset: dict[str, Any]) -> dict[str, Any]:
        is_for_resume = "learning.tau_plus" in preset
        if self.span <= _LONG or not is_for_resume:
            return {}
        return {
            # ReSuMe sums its change over a whole pattern, and gives nearly the same one to all
            # hidden neurons. That of a long pattern saturates them together.
            "learning.hidden_rate": 0,
            # With sparser firing, fewer moments of the pattern share a neuron.
            "weights.hidden_mean": preset["weights.hidden_mean"] - 1,
            # The step is divided among more neurons, of which fewer fire.
            "learning.rate": round(preset["learning.rate"] * math.sqrt(self.span / _LONG), 3),
        }

    def sized(self, preset: dict[str, Any], trainings: int = 1) -> dict[str, Any]:
        """The values, by dotted key, that suit this load in place of the preset's."""
        layers, delays = self._shape(preset)
        hidden = (sum(layers) or self.outputs) if isinstance(layers, list) else layers
        steps, hidden_spikes = self.span / preset["network.dt"], hidden * self.span / 50
        events = delays * (self.input_spikes * hidden + hidden_spikes * max(self.outputs, 8))
        work = self.patterns * (events + steps * (hidden + self.outputs))
        if for_long_patterns := self._for_long_patterns(preset):
            work /= _SPARSE_SAVING
        affordable = round(_WORK / trainings / work, -1)
        share = min(max(affordable, _FEWEST_ITERATIONS) / preset["training.max_iterations"], 1)
        return for_long_patterns | {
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
    inputs: int = 0  # of labelled spikes; a hidden layer that learns from many is narrower
    is_sparse: bool = False  # whether labelled patterns have too few spikes to be told by counts

    def sized(self, preset: dict[str, Any]) -> dict[str, Any]:
        """The values, by dotted key, that suit these data in place of the preset's."""
        if self.load:
            return self.load.sized(preset, self.trainings)
        is_by_counts = preset.get("training.error") == "spike_count"
        if self.inputs and is_by_counts and preset.get("learning.hidden_rate") != 0:
            affordable = _MOST_HIDDEN_WEIGHTS / self.inputs / preset["network.sub_connections"]
            widest = max(32 * round(affordable / 32), _FEWEST_HIDDEN)
            return {"network.hidden": min(preset["network.hidden"], widest)}
        return {}
