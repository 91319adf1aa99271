"""Spikes as a file gives them, and the unit of their times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.keys import Columns, FileFormat, Layout, SpikeReading
from mresume_cli.data.summary import ReadSummary
from mresume_cli.data.vocabulary import MS_PER, speaks_of_spike_times, unit_in_prose
from mresume_cli.errors import InputError

ALL = slice(None)
WITH_IDS = ("events", "numbered")  # layouts; in the others a neuron is known by its line


@dataclass(eq=False)
class Recording:
    """The spikes of one file, in its own terms."""

    path: Path
    ids: list[Any]  # numbers, names or lines; None for a neuron that is left out
    neurons: np.ndarray  # places among `ids`
    times: np.ndarray
    place: Callable[[int], str]  # of a spike, for a message
    unit: str | None = None  # if the file states it; `?` if that is not understood
    layout: Layout = "events"
    rate: float | None = None  # of samples, in Hz, if the file states it
    lists_neurons: bool = False  # so that an id between them is no silent neuron
    lines_are_ids: bool = False  # so that a file of trains is matched by its line numbers
    skipped: int = 0  # the spikes of neurons that are left out
    columns: dict[str, Columns] = field(default_factory=dict)
    trials: dict[str, str] = field(default_factory=dict)  # how a table of trials cut it
    found: FileFormat = field(default_factory=FileFormat)
    # Rows of (start, stop) in the unit of `times`, if the file gives them:
    observed: list[tuple[int, np.ndarray]] = field(default_factory=list)  # after a place in `ids`
    invalid: np.ndarray | None = None

    @property
    def has_ids(self) -> bool:
        return self.lines_are_ids or self.layout in WITH_IDS

    def leave_out(self, place: int, spikes: int, why: str, summary: ReadSummary) -> None:
        """Takes the neuron at this `place` among the ids out of the inputs."""
        self.ids[place] = None
        self.skipped += spikes
        summary.leave_out(f"spikes of {why}", spikes)
        if not spikes:
            summary.leave_out(f"silent {why}", 1)


class Pattern(NamedTuple):
    """The part of a recording that is one sample."""

    name: str
    label: str | None
    recording: Recording
    spikes: slice | np.ndarray = ALL
    onset: float = 0  # ms
    end: float = np.inf  # ms after the onset, unless task.stop says
    target: Path | None = None
    for_testing: bool = False
    group: str | None = None


class Events(NamedTuple):
    """The spikes of one pattern."""

    source: str
    neurons: np.ndarray  # numbered from 0
    times: np.ndarray  # ms


def stated_unit(path: Path, unit: str | None, remarks: Sequence[str], reading: SpikeReading) -> Any:
    """The `unit` of a header, checked against the key; or else one that a remark gives."""
    key = reading.keys.time_unit
    if key and unit not in (None, "?", key):
        raise InputError(f"{path}: the header gives times in {unit}, but task.time_unit is {key}")
    if unit:
        return unit
    unit = unit_in_prose(remarks)
    if key or (reading.recipe and unit in reading.recipe.overruled_units):
        reading.summary.overruled_units |= {unit or "?"} - {"?", key}
        return None
    if unit in ("s", "us") and not speaks_of_spike_times(remarks):
        if reading.recipe and reading.recipe.keys.time_unit:
            return None
        reading.summary.warn(f"times are read in {unit}, going by a comment; see task.time_unit")
    return unit


def unit_used(recording: Recording, reading: SpikeReading) -> str | None:
    """The unit of a recording's times; None if nothing gives one, so that ms are assumed."""
    keys, recipe = reading.keys, reading.recipe
    if recording.unit == "?":
        return keys.time_unit or (recipe and recipe.keys.time_unit) or "?"
    usual = (recipe and recipe.time_unit) or ("samples" if keys.sample_rate else None)
    return recording.unit or keys.time_unit or usual


def ms_per(unit: str | None, path: Path, rate: float | None, key: str = "time_unit") -> float:
    if unit == "?":
        raise InputError(
            f"{path}: the unit that it gives for times is not understood; set task.{key} to ms, "
            "s, us or samples"
        )
    if unit == "samples" and not rate:
        raise InputError(
            f"{path}: the times are counted in samples, steps or bins; set task.sample_rate in "
            "Hz, such as 10000 for NEST's steps of 0.1 ms"
        )
    return 1000 / (rate or 1) if unit == "samples" else MS_PER[unit or "ms"]
