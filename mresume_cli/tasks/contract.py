"""What a task provides: its patterns, and what to measure on them."""

from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from mresume_cli.data.features import FeatureTable
from mresume_cli.data.spike_sets import SpikeSet
from mresume_cli.engine.network import Network
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.parts.trial_settings import NetworkShape, Problem, TrialSettings

MAX_PATTERNS = 100_000


class Measure(NamedTuple):
    """A column of the results. The paper averages over the successful trials only."""

    name: str
    heading: str
    successful_only: bool = True


class TrialData(NamedTuple):
    """The patterns of one trial."""

    train: Patterns
    test: Patterns | None = None
    coding: Settings | None = None  # how raw data became spikes, for a model that is saved
    target_trains: list[list[np.ndarray]] | None = None  # [class][output], if timing is the goal


class Task(Settings):
    name: str

    # The bundled config whose values apply wherever a config for this task is silent.
    defaults_from: ClassVar[str | None] = None

    def loaded(self) -> Self:
        """The task with any files read, so that workers need no disk."""
        return self

    def data(self) -> FeatureTable | SpikeSet | None:
        """The user's data, once loaded, with the recipe and the account of their reading."""
        return None

    def defaults_for_data(self) -> str | None:
        """`defaults_from`, or a better choice now that the data are known."""
        return self.defaults_from

    def time_scale(self) -> float:
        """By how much the times in those defaults are stretched, to suit the data."""
        return 1

    def sized_defaults(self, defaults: dict[str, Any]) -> dict[str, Any]:
        """Those of the `defaults`, by dotted key, that follow from the data's sizes and rates."""
        return {}

    def data_digest(self) -> str:
        """Changes when the content of those files does."""
        return ""

    def sizes(self) -> tuple[int, int]:
        """The number of input and of output neurons."""
        raise NotImplementedError

    def natural_duration(self, settings: TrialSettings) -> float | None:
        """The window to use when `network.duration` is null."""
        return None

    def supports_margin_targets(self) -> bool:
        """Whether each class has an output, and the data give no targets of their own."""
        return False

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        """What would stop this task from running with `settings`."""
        yield from ()

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        raise NotImplementedError

    def has_classes(self) -> bool:
        """Whether a confusion matrix means anything."""
        return False

    def class_names(self, trial_data: TrialData) -> list[str]:
        return [str(label) for label in range(len(trial_data.train.targets.start) - 1)]

    def measures(self) -> list[Measure]:
        return []

    def measure_untrained(
        self, network: Network, trial_data: TrialData, settings: TrialSettings, streams: Streams
    ) -> dict[str, float]:
        return {}

    def measure(
        self, network: Network, trial_data: TrialData, settings: TrialSettings, streams: Streams
    ) -> dict[str, float]:
        return {}


def late_spike(key: str, latest: float, shape: NetworkShape) -> Iterator[Problem]:
    if not shape.holds(latest):
        yield (
            key,
            (
                f"a spike at {latest:g} ms is later than the window "
                f"(network.duration is {shape.window:g} ms, and its end is not included)"
            ),
        )
