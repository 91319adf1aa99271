"""What the tasks with precise target trains share: their measures and their window."""

from collections.abc import Iterator

from mresume_cli.engine.correlation import Response, TimingScores, timing_scores
from mresume_cli.engine.network import Network
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_trains
from mresume_cli.tasks.contract import Measure, Task, TrialData
from mresume_cli.tasks.parts.needs import TIME_AFTER_LAST_SPIKE, Need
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

_AT_ONCE = 64  # patterns whose hidden spikes are in memory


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


def measures_of(task: Task) -> list[Measure]:
    """The task's own measures, and those of timing if its `spike_trains` give target trains."""
    own = task.measures()
    if not task.draws_target_trains():
        return own
    timing = [*TIMING_MEASURES, HELD_OUT] if task.survey().has_test_part else TIMING_MEASURES
    taken = {measure.name for measure in own}
    return [*own, *(measure for measure in timing if measure.name not in taken)]


class TimingTask(Task):
    """A task that generates its target trains. It has the preset of users' data with targets."""

    span: float = setting(200, "Input and target spikes fall before this.", unit="ms", gt=0)

    @classmethod
    def needs(cls) -> Need:
        return "target trains"

    def natural_duration(self, settings: TrialSettings) -> float:
        return self.span + TIME_AFTER_LAST_SPIKE

    def measures(self) -> list[Measure]:
        return TIMING_MEASURES
