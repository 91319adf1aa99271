"""`task.generalise`: choose a network, and when to stop, by patterns that it has not learnt.

Each candidate learns most of the trial's training patterns, and the rest judge it. The trial then
trains the best one afresh on all of them. Its testing set plays no part.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.state import TrainingState
from mresume_cli.engine.training.validation import group_split, stratified_split
from mresume_cli.errors import InputError
from mresume_cli.tasks.contract import Measure, Task, TrialData
from mresume_cli.tasks.parts.precise_timing import scores_of, silent_correlation
from mresume_cli.tasks.parts.trial_settings import TrialSettings

CHOSEN = Measure("candidate", "", False)  # its place among the row's, from 0
VALIDATED = Measure("validation_correlation", "", False)
VALIDATED_UNTRAINED = Measure("validation_untrained_correlation", "", False)
VALIDATED_SILENT = Measure("validation_silent_correlation", "", False)
CHOICE_MEASURES = [CHOSEN, VALIDATED, VALIDATED_UNTRAINED, VALIDATED_SILENT]

_SHARE = 0.25  # of the training patterns judge
_FEWEST_PATTERNS = 4
_SMOOTHED = 5  # iterations whose C is averaged, so that a lucky one is not chosen


class Score(NamedTuple):
    correlation: float
    iterations: int
    untrained: float


def _learnt_and_judged(trial_data: TrialData, streams: Streams) -> tuple[Patterns, Patterns]:
    patterns, groups = trial_data.train, trial_data.groups
    if (count := len(patterns.labels)) < _FEWEST_PATTERNS:
        raise InputError(
            f"task.generalise: needs at least {_FEWEST_PATTERNS} training patterns, to judge by "
            f"some that were not learnt; there are {count}"
        )
    if groups is not None and np.ptp(groups):
        learnt, judged = group_split(groups, _SHARE, streams.validation)
    else:
        held_out = round(_SHARE * count)
        learnt, judged = stratified_split(patterns.labels, held_out, streams.validation)
    return patterns.subset(learnt), patterns.subset(judged)


@dataclass
class Candidate:
    """A network that learns `parts.train`, and is judged on `parts.test`."""

    task: Task
    settings: TrialSettings
    parts: TrialData
    streams: Streams
    curve: list[float] = field(default_factory=list)  # its C there, after each iteration

    def score(
        self,
        tick: Callable[[int, str], object] | None = None,
        at_pause: Callable[[TrainingState], None] | None = None,
    ) -> Score:
        """Train, and find the iteration that does best. `tick` is told each one, and its C."""
        settings, parts, judged = self.settings, self.parts, self.parts.test
        assert judged is not None
        network = settings.initial_network(*self.task.sizes(), parts.train, self.streams)
        untrained = scores_of(network, judged, parts).correlation

        def judge(iteration: int) -> None:
            self.curve.append(scores_of(network, judged, parts).correlation)
            if tick:
                tick(iteration, f"validation C = {self.curve[-1]:.3f}")

        how = settings.learning, settings.scaling, settings.training
        network.fit(parts.train, *how, self.streams, judge, at_pause=at_pause)
        iterations = range(1, len(self.curve) + 1)
        smoothed = [(fmean(self.curve[max(n - _SMOOTHED, 0) : n]), n) for n in iterations]
        return Score(*max(smoothed), untrained)

    def state(self) -> dict[str, Any]:
        """What the iterations so far have added, for a checkpoint."""
        return {"curve": np.array(self.curve)}

    def restore(self, state: dict[str, Any]) -> None:
        self.curve = state["curve"].tolist()


Scorer: TypeAlias = Callable[[list[Candidate]], list[Score]]


def score_each(candidates: list[Candidate]) -> list[Score]:
    return [candidate.score() for candidate in candidates]


def choose(
    task: Task,
    settings: TrialSettings,
    trial_data: TrialData,
    streams: Streams,
    scorer: Scorer = score_each,
) -> tuple[TrialSettings, dict[str, float]]:
    """The settings of the best candidate, and the measures of the choice. `streams` stay unused."""

    def fresh() -> Streams:
        return Streams(streams.seed, streams.trial)

    learnt, judged = _learnt_and_judged(trial_data, fresh())
    parts = trial_data._replace(train=learnt, test=judged)
    candidates = [settings.changed(changes) for changes in settings.candidates()]
    scores = scorer([Candidate(task, candidate, parts, fresh()) for candidate in candidates])
    place = int(np.argmax([score.correlation for score in scores]))
    best = scores[place]
    return candidates[place].changed({"training.max_iterations": best.iterations}), {
        CHOSEN.name: float(place),
        VALIDATED.name: best.correlation,
        VALIDATED_UNTRAINED.name: best.untrained,
        VALIDATED_SILENT.name: silent_correlation(judged, trial_data),
    }
