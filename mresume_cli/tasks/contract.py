"""What a task provides: its patterns, and what to measure on them."""

from collections.abc import Container, Iterator
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field, PrivateAttr

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.engine.compiled.cache import is_plugin_code
from mresume_cli.engine.network import Network, Responses
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError
from mresume_cli.tasks.parts.drawn_trains import Survey, drawn_patterns, survey_of
from mresume_cli.tasks.parts.needs import Extent, Need, window_after
from mresume_cli.tasks.parts.trial_settings import NetworkShape, Problem, TrialSettings

MAX_PATTERNS = 100_000


class Measure(NamedTuple):
    """A column of the results: its `name` in CSV, and its `heading` for people.

    With `successful_only` it is averaged over the trials that converged, as in the paper.

    >>> Measure("accuracy", "Accuracy [%]").successful_only
    True
    """

    name: str
    heading: str  # without one, it is only in CSV and JSON
    successful_only: bool = True


class TrialData(NamedTuple):
    """The patterns of one trial."""

    train: Patterns
    test: Patterns | None = None
    coding: Settings | None = None  # how raw data became spikes, for a model that is saved
    target_trains: list[list[np.ndarray]] | None = None  # [class][output]; their timing is scored
    classes: list[str] | None = None  # their names; otherwise they are numbered
    groups: np.ndarray | None = None  # of the training patterns; validation keeps each together


class Trial(NamedTuple):
    """A network, with the patterns, the settings and the random streams of its training."""

    record: dict[str, Any]  # its results, filled in after training
    network: Network
    trial_data: TrialData
    settings: TrialSettings
    streams: Streams

    def evaluate(self, patterns: Patterns, **options: Any) -> Responses:
        """`Network.evaluate`, with the error measure that training uses."""
        return self.network.evaluate(patterns, self.settings.training, **options)


class Task(Settings):
    """The base of a task: a `name`, any fields, `sizes` and `spike_trains`.

    >>> class Echo(Task):
    ...     name: str = "echo"
    ...     def sizes(self): return 1, 1
    ...     def spike_trains(self, random): return [[[0.0]]], [[[random.uniform(8, 12)]]]
    """

    name: str
    test_jitters: tuple[Annotated[float, Field(ge=0)], ...] = setting(
        (),
        "After training, test the network with its input spikes moved at random, with each of "
        "these standard deviations. This measures accuracy, and for precise target trains the "
        "correlation C.",
        unit="ms",
    )

    # Whether it makes use of weights as they are drawn, before they are fitted to the patterns.
    uses_drawn_weights: ClassVar[bool] = False

    _survey: Survey | None = PrivateAttr(None)

    @classmethod
    def lacks(cls) -> list[str]:
        lacking = ["sizes"] if cls.sizes is Task.sizes else []
        if cls.spike_trains is Task.spike_trains and cls.trial_data is Task.trial_data:
            lacking.append("spike_trains")
        return lacking

    @classmethod
    def draws_target_trains(cls) -> bool:
        """Whether its trials learn the targets that `spike_trains` returns."""
        is_by_margin = cls.supports_margin_targets is not Task.supports_margin_targets
        return cls.trial_data is Task.trial_data and not is_by_margin

    @classmethod
    def needs(cls) -> Need | None:
        """The need that chooses the task's preset. With None it gets the paper's values."""
        return "target trains" if cls.draws_target_trains() else None

    def asks_for_testing_set(self) -> bool:
        """Whether its data say what to hold out, by a test part or by groups."""
        return False

    def generalises(self) -> bool:
        """Whether it has target trains, and a key `generalise` that is set."""
        return self.needs() == "target trains" and getattr(self, "generalise", False) is True

    def survey(self) -> Survey:
        """What `spike_trains` tends to return. It is the same for every seed."""
        if self._survey is None:
            self._survey = survey_of(self.spike_trains, *self.sizes())
        return self._survey

    def extent(self) -> Extent:
        """What the preset is fitted to."""
        return Extent(load=self.survey().load) if self.draws_target_trains() else Extent()

    def loaded(self) -> "Task":
        """The task with any files read, so that workers need no disk."""
        return self

    def data(self) -> FeatureTable | SpikeSet | None:
        """The user's data, once loaded, with the recipe and the account of their reading."""
        return None

    def data_digest(self) -> str:
        """A hash of the content of the task's files, if it has any."""
        return ""

    def sizes(self) -> tuple[int, int]:
        """The number of input and of output neurons."""
        raise NotImplementedError

    def natural_duration(self, settings: TrialSettings) -> float | None:
        """The window to use when `network.duration` is null."""
        return window_after(self.survey().latest) if self.draws_target_trains() else None

    def supports_margin_targets(self) -> bool:
        """Whether each class has an output, and the data give no targets of their own."""
        return False

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        """What would stop this task from running with `settings`."""
        yield from ()

    def spike_trains(self, random: np.random.Generator) -> tuple[Any, ...]:
        """Return a trial's `inputs, targets` and perhaps `labels`, as `Network.train` takes them.

        To hold patterns out, return `{"train": (inputs, targets), "test": (inputs, targets)}`.
        Draw from `random` alone, which follows the trial's seed.
        """
        raise NotImplementedError

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        grid = settings.random_network(*self.sizes(), np.random.default_rng(0))
        train, test, trains = drawn_patterns(self.spike_trains, streams.patterns, grid)
        return TrialData(train, test, target_trains=trains if self.draws_target_trains() else None)

    def has_classes(self) -> bool:
        """Whether a confusion matrix means anything."""
        return False

    def measures(self) -> list[Measure]:
        return []

    def measure_untrained(self, trial: Trial) -> dict[str, float]:
        return {}

    def measure(self, trial: Trial) -> dict[str, float]:
        return {}

    def checked(
        self, measured: dict[str, Any], taken: Container[str], supplied: Container[str]
    ) -> dict[str, float]:
        """What the task measured, for a record that has the names `taken`.

        `supplied` are the measures that the trial takes for it. Our own methods give NaN for
        "undefined"; from a plug-in's, that is a mistake.
        """
        if not any(map(is_plugin_code, (self.measures, self.measure, self.measure_untrained))):
            return {name: value for name, value in measured.items() if not np.isnan(value)}
        listed, owner = [measure.name for measure in self.measures()], type(self).__name__
        if any(name not in supplied for name in set(measured) ^ set(listed)):
            raise InputError(f"{owner}: measured {list(measured)}, but measures() lists {listed}")
        for name, value in measured.items():
            if name in taken or name in ("row", "trial", "trouble", "trace"):
                raise InputError(f"{owner}: the measure's name {name!r} is already taken")
            if np.ndim(value) or not np.isfinite(value):
                raise InputError(f"{owner}: the measure {name} is {value}, not a finite number")
        return {name: float(value) for name, value in measured.items()}


def late_spike(key: str, latest: float, shape: NetworkShape) -> Iterator[Problem]:
    if not shape.holds(latest):
        window = f"network.duration is {shape.window:g} ms, and its end is not included"
        yield key, f"a spike at {latest:g} ms is later than the window ({window})"
