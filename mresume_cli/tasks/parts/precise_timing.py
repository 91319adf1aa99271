"""What the tasks with precise target trains share: their measures, and sizes that suit the data."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

from mresume_cli.engine.correlation import Response, TimingScores, timing_scores
from mresume_cli.engine.network import Network
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_trains
from mresume_cli.tasks.contract import Measure, Task, TrialData
from mresume_cli.tasks.parts.trial_settings import TrialSettings

UNTRAINED = Measure("untrained_correlation", "C untrained", False)
HELD_OUT = Measure("test_correlation", "C on the testing set", False)
TIMING_MEASURES = [
    Measure("correlation", "Correlation C", False),
    UNTRAINED,
    Measure("hit_pct", "Target spikes hit [%]", False),
    Measure("extra_pct", "Extra spikes [%]", False),
    Measure("timing_error_ms", "Timing error [ms]", False),
]

TIME_AFTER_LAST_SPIKE = 20  # ms
_AT_ONCE = 64  # patterns whose hidden spikes are in memory
_SPIKES_PER_LAYER = 150  # target spikes of one output that the default hidden layer holds
_MOST_HIDDEN = 8  # times the default
_SPIKES_IN_REACH = 8  # input spikes that the delays should span, on average
_MOST_DELAYS = 16
_FEWEST_ITERATIONS = 50
_WORK = 2e10  # synaptic events and neuron steps of all iterations: at most about 20 s


def responses_to(network: Network, patterns: Patterns, trial_data: TrialData) -> Iterator[Response]:
    assert trial_data.target_trains is not None
    for first in range(0, len(patterns.labels), _AT_ONCE):
        labels = patterns.labels[first : first + _AT_ONCE]
        passes = network.propagate([patterns.inputs.at(first + n) for n in range(len(labels))])
        for label, layers in zip(labels, passes, strict=True):
            fired = to_trains(layers[-1], network.sizes[-1], network.dt)
            yield fired, trial_data.target_trains[label]


def scores_of(network: Network, patterns: Patterns, trial_data: TrialData) -> TimingScores:
    return timing_scores(responses_to(network, patterns, trial_data))


class Load(NamedTuple):
    """What there is to learn. Spikes are the mean of one pattern, over all its neurons."""

    patterns: int
    outputs: int
    span: float  # ms
    input_spikes: float
    target_spikes: float

    def sized(self, defaults: dict[str, Any]) -> dict[str, Any]:
        """The defaults that follow from it."""
        held = self.patterns * self.target_spikes / self.outputs / _SPIKES_PER_LAYER
        hidden = 32 * round(defaults["network.hidden"] * min(max(held, 1), _MOST_HIDDEN) / 32)
        reach = _SPIKES_IN_REACH * self.span / max(self.input_spikes, _SPIKES_IN_REACH)
        needed = min(math.ceil(reach / defaults["network.delay_step"]), _MOST_DELAYS)
        delays = max(defaults["network.sub_connections"], needed)

        steps, hidden_spikes = self.span / defaults["network.dt"], hidden * self.span / 50
        events = delays * (self.input_spikes * hidden + hidden_spikes * max(self.outputs, 8))
        affordable = round(_WORK / self.patterns / (events + steps * (hidden + self.outputs)), -1)
        share = min(max(affordable, _FEWEST_ITERATIONS) / defaults["training.max_iterations"], 1)
        return {
            "network.hidden": hidden,
            "network.sub_connections": delays,
            "training.max_iterations": round(share * defaults["training.max_iterations"]),
            "training.decay": round(share * defaults["training.decay"], 6),
            "training.max_error": round(defaults["training.max_error"] * self.target_spikes, 6),
        }


class TimingTask(Task):
    """A task that generates its target trains. It has the defaults of users' data with targets."""

    span: float = setting(200, "Input and target spikes fall before this.", unit="ms", gt=0)

    defaults_from: ClassVar[str | None] = "spike_targets"

    def natural_duration(self, settings: TrialSettings) -> float:
        return self.span + TIME_AFTER_LAST_SPIKE

    def measures(self) -> list[Measure]:
        return TIMING_MEASURES
