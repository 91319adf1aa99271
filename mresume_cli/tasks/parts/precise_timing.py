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
TIMING_MEASURES = [
    Measure("correlation", "Correlation C", False),
    UNTRAINED,
    Measure("hit_pct", "Target spikes hit [%]", False),
    Measure("extra_pct", "Extra spikes [%]", False),
    Measure("timing_error_ms", "Timing error [ms]", False),
]
HELD_OUT = Measure("test_correlation", "C on the testing set", False)
HELD_OUT_UNTRAINED = Measure("test_untrained_correlation", "The same, untrained", False)
HELD_OUT_SILENT = Measure("test_silent_correlation", "The same, silent", False)
HELD_OUT_HITS = Measure("test_hit_pct", "Testing spikes hit [%]", False)
HELD_OUT_MEASURES = [HELD_OUT, HELD_OUT_UNTRAINED, HELD_OUT_SILENT, HELD_OUT_HITS]

GENERALISE = (
    "With target trains: choose the network, and when to stop, by how they do on a part of the "
    "training patterns that they have not learnt. Otherwise the defaults memorise."
)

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


def silent_correlation(patterns: Patterns, trial_data: TrialData) -> float:
    """The C of a network that never fires: the share of the target trains that are empty."""
    assert trial_data.target_trains is not None
    trains = [train for label in patterns.labels for train in trial_data.target_trains[label]]
    return sum(len(train) == 0 for train in trains) / len(trains)


def untrained_timing(network: Network, trial_data: TrialData) -> dict[str, float]:
    """The baselines, for a `network` that has learnt nothing. None without target trains."""
    if not trial_data.target_trains:
        return {}
    measured = {UNTRAINED.name: scores_of(network, trial_data.train, trial_data).correlation}
    if test := trial_data.test:
        measured[HELD_OUT_UNTRAINED.name] = scores_of(network, test, trial_data).correlation
        measured[HELD_OUT_SILENT.name] = silent_correlation(test, trial_data)
    return measured


def trained_timing(network: Network, trial_data: TrialData) -> dict[str, float]:
    if not trial_data.target_trains:
        return {}
    measured = scores_of(network, trial_data.train, trial_data)._asdict()
    if trial_data.test:
        scores = scores_of(network, trial_data.test, trial_data)
        measured |= {HELD_OUT.name: scores.correlation, HELD_OUT_HITS.name: scores.hit_pct}
    return measured


class TimingTask(Task):
    """A task that generates its target trains. It has the preset of users' data with targets."""

    span: float = setting(200, "Input and target spikes fall before this time.", unit="ms", gt=0)

    @classmethod
    def needs(cls) -> Need:
        return "target trains"

    def natural_duration(self, settings: TrialSettings) -> float:
        return self.span + TIME_AFTER_LAST_SPIKE

    def measures(self) -> list[Measure]:
        return TIMING_MEASURES
