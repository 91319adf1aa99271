"""What the two tasks on a user's spike trains share: the keys, the data and their split."""

import hashlib
import json
import logging
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import PrivateAttr

from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.engine.conditions import WITH_A_MARGIN
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Measure, Trial, TrialData
from mresume_cli.tasks.parts.classification import Classification, number_classes
from mresume_cli.tasks.parts.coding import SpikeCoding, on_grid
from mresume_cli.tasks.parts.needs import Need
from mresume_cli.tasks.parts.precise_timing import GENERALISE
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

logger = logging.getLogger("mresume")

TRAIN_ERROR = Measure("train_error", "Error per training pattern", False)
_NO_TARGETS_TO_SPREAD = WITH_A_MARGIN | {
    "task.file": lambda settings: not settings.task.supports_margin_targets()
}


def content_of(events: Events) -> bytes:
    """A key that is equal for patterns with the same spikes, in whatever order."""
    order = np.lexsort((events.neurons, events.times))
    return events.neurons[order].astype(np.int64).tobytes() + events.times[order].tobytes()


def latest_of(patterns: list[Events]) -> float:
    return float(np.concatenate([events.times for events in patterns]).max(initial=0))


class SpikeData(SpikeKeys, Classification):
    name: Literal["spikes"] = setting("spikes", "Your own spike trains.")
    file: str = setting(
        ...,
        "A folder, a list of files or a table of spikes. In a config, the path is relative to "
        "that config.",
    )
    target_spikes: int = setting(
        8,
        "With labels and no margin, the number of spikes that an output should spread over a "
        "pattern of its own class.",
        ge=1,
        le=1000,
        unused_if=_NO_TARGETS_TO_SPREAD,
    )
    target_spread: Literal["as_input", "even"] = setting(
        "as_input",
        "Those spikes are densest where the input's are, or evenly spaced, so that the end of a "
        "long pattern counts as much as its start.",
        unused_if=_NO_TARGETS_TO_SPREAD | {"task.target_spikes": 1},
    )
    generalise: bool = setting(
        False,
        GENERALISE,
        unused_if={"task.file": lambda settings: settings.task.supports_margin_targets()},
    )

    _data: SpikeSet = PrivateAttr()

    @classmethod
    def needs(cls) -> Need:
        """The need of labelled spikes, which holds unless the data turn out to have targets."""
        return "labelled spikes"

    def data(self) -> SpikeSet:
        return self._data

    def test_part(self) -> list[int] | None:
        return self._data.test_part

    def groups(self) -> list[str] | None:
        return self._data.groups

    def data_digest(self) -> str:
        digest = hashlib.sha256(json.dumps([self._data.labels, self.sizes()]).encode())
        for events in self._data.inputs + (self._data.targets or []):
            digest.update(hashlib.sha256(content_of(events)).digest())
        digest.update(np.array(self._data.test_part or [], np.int64).tobytes())
        if self._data.groups:
            digest.update(json.dumps(self._data.groups).encode())
        return digest.hexdigest()

    def labels(self) -> list[str]:
        """The name of each pattern's class."""
        raise NotImplementedError

    def classes(self) -> list[str]:
        return number_classes(self.labels())[0]

    def without_test_part(self, patterns: list[Events]) -> list[Events]:
        """All that may decide a setting. A random split differs by trial, so it removes none."""
        held_out = set(self.given_test_part() or ())
        return [each for n, each in enumerate(patterns) if n not in held_out]

    def window_problems(self, settings: TrialSettings, *sides: list[Events]) -> Iterator[Problem]:
        """Late spikes in `sides`, the inputs and any targets. A given test part may have some."""

        def late_spike(patterns: list[Events]) -> str | None:
            if settings.network.holds(time := latest_of(patterns)):
                return None
            source = max(patterns, key=lambda each: latest_of([each])).source
            return f"{source} has a spike at {time:g} ms, later than the window"

        if late := late_spike([each for side in sides for each in self.without_test_part(side)]):
            yield "network.duration", f"{late}; see also task.time_unit and task.stop"
        elif late := late_spike([each for side in sides for each in side]):
            logger.warning(
                f"In the test part, {late} of {settings.network.window:g} ms. The network runs "
                "no longer than that, unless you raise network.duration."
            )

    def split_data(
        self, targets: list[np.ndarray], settings: TrialSettings, streams: Streams
    ) -> TrialData:
        """The patterns of a trial in which each class has one of `targets`."""
        inputs = on_grid(self._data.inputs, settings.network.dt, settings.network.steps)
        classes, labels = number_classes(self.labels())
        patterns = Patterns.of(inputs, targets, labels)
        training, testing = self.split(labels, streams)
        held_out = patterns.subset(testing) if len(testing) else None
        coding = SpikeCoding.of(self._data.recipe)
        groups = self.groups_of(training)
        return TrialData(
            patterns.subset(training), held_out, coding, classes=classes, groups=groups
        )

    def own_measures(self) -> list[Measure]:
        accuracies = super().own_measures()
        if not self.has_classes():
            accuracies = [each._replace(heading="") for each in accuracies]
        return [*accuracies, TRAIN_ERROR]

    def measure(self, trial: Trial) -> dict[str, float]:
        return {TRAIN_ERROR.name: trial.record["mean_error"]} | super().measure(trial)
