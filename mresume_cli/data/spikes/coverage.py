"""Time that was not recorded, or is marked invalid. As silence, it can give the class away."""

import re

import numpy as np

from mresume_cli.data.keys import SpikeReading, SpikeRecipe
from mresume_cli.data.spikes.numbering import inputs_of
from mresume_cli.data.spikes.recording import Recording, ms_per, unit_used
from mresume_cli.data.summary import abridged, counted
from mresume_cli.errors import InputError

_SLACK = 1e-3  # ms by which two intervals may miss or overlap through rounding alone
_NEVER_SILENT = 20  # if a usual trial has as many spikes, one without any is no matter of chance


def _joined(intervals: np.ndarray) -> np.ndarray:
    """The intervals in order of time, with those that touch or overlap made one."""
    intervals = intervals[~np.isnan(intervals).any(axis=1)]
    starts, stops = intervals[np.argsort(intervals[:, 0])].T
    stops = np.maximum.accumulate(stops)
    begins = np.ones(len(starts), bool)
    begins[1:] = starts[1:] > stops[:-1] + _SLACK
    return np.column_stack([starts[begins], stops[np.roll(begins, -1)]])


def _lie_within(windows: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    starts, stops = _joined(intervals).T
    begun = np.searchsorted(starts, windows[:, 0] + _SLACK)
    return windows[:, 1] <= np.append(-np.inf, stops)[begun] + _SLACK  # type: ignore[no-any-return]


def _overlap(windows: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    starts, stops = _joined(intervals).T
    begun = np.searchsorted(starts, windows[:, 1] - _SLACK)
    return np.append(-np.inf, stops)[begun] > windows[:, 0] + _SLACK  # type: ignore[no-any-return]


def _unobserved(recording: Recording, windows: np.ndarray, scale: float) -> dict[int, np.ndarray]:
    """For each unit that was not observed throughout, a mask of the windows that it missed."""
    missed: dict[int, np.ndarray] = {}
    for place, intervals in recording.observed:  # units that are joined share a place
        if recording.ids[place] is not None:
            missed[place] = missed.get(place, False) | ~_lie_within(windows, intervals * scale)
    return {place: mask for place, mask in missed.items() if mask.any()}


def _names(recording: Recording, places: dict[int, np.ndarray]) -> str:
    names = abridged(str(recording.ids[place]) for place in places)
    return f"{counted(len(places), 'unit')} ({names})"


def _skip_units(recording: Recording, places: list[int], reading: SpikeReading) -> None:
    for place in places:
        spikes = int(np.count_nonzero(recording.neurons == place))
        why = "units that were not observed in every trial (task.unobserved)"
        recording.leave_out(place, spikes, why, reading.summary)


def observed_trials(
    recording: Recording,
    windows: np.ndarray,
    spikes: list[slice | np.ndarray],
    numbers: np.ndarray,
    scale: float,
    reading: SpikeReading,
) -> np.ndarray:
    """A mask of the trials to use, by `task.unobserved`. Any doubtful one that stays is warned of.

    `windows` are in ms, which are `scale` times the recording's unit. `spikes` are those in each
    window, and `numbers` name the trials.
    """
    choice, summary = reading.keys.unobserved, reading.summary
    summary.keys_applied.add("unobserved")
    doubts: dict[str, np.ndarray] = {}  # what is wrong with the trials in each mask
    if recording.invalid is not None:
        invalid = _overlap(windows, recording.invalid * scale)
        doubts["time that is marked invalid (invalid_times)"] = invalid
    missed = _unobserved(recording, windows, scale)
    if missed and choice == "skip_units":
        _skip_units(recording, list(missed), reading)
    elif missed:
        what = f"time that was not observed (obs_intervals) for {_names(recording, missed)}"
        doubts[what] = np.any([*missed.values()], axis=0)
    if len(recording.times) and not recording.observed:
        counts = np.array([e.stop - e.start if isinstance(e, slice) else len(e) for e in spikes])
        first, last = float(recording.times.min()) * scale, float(recording.times.max()) * scale
        outside = (windows[:, 1] < first) | (windows[:, 0] > last + _SLACK)
        doubts["time outside the recording, before its first spike or after its last"] = outside
        if counts.any() and np.median(counts[counts > 0]) >= _NEVER_SILENT:
            doubts["no spike at all, as in a pause of the recording"] = (counts == 0) & ~outside
    kept = np.ones(len(windows), bool)
    for what, trials in doubts.items():
        if choice == "skip_trials":
            summary.leave_out(f"trials with {what}", np.count_nonzero(trials & kept))
            kept &= ~trials
        elif trials.any():
            units = ", and skip_units such units" if "obs_intervals" in what else ""
            summary.warn(
                f"there is {what}, in {np.count_nonzero(trials):,} of "
                f"{counted(len(trials), 'trial')} ({abridged(map(str, numbers[trials]))}). "
                "Taken as it is, this can give the class away; task.unobserved=skip_trials leaves "
                f"out such trials{units}"
            )
    if not kept.any():
        raise InputError(
            f"{recording.path}: task.unobserved=skip_trials leaves no trial; try skip_units or keep"
        )
    return kept


def warn_of_unobserved_time(recordings: list[Recording], reading: SpikeReading) -> None:
    """Warn of invalid or unobserved time in recordings that are each one pattern."""
    keys = reading.keys
    for recording in recordings:
        if not len(recording.times) or (recording.invalid is None and not recording.observed):
            continue
        scale = ms_per(unit_used(recording, reading), recording.path, keys.sample_rate)
        stop = recording.times.max() * scale if keys.stop is None else keys.stop
        window = np.array([[keys.start or 0, stop]])
        if recording.invalid is not None and _overlap(window, recording.invalid * scale).any():
            reading.summary.warn(
                "some of its time is marked invalid (invalid_times)", recording.path
            )
        if missed := _unobserved(recording, window, scale):
            reading.summary.warn(
                f"time that was not observed (obs_intervals) counts as silence, for "
                f"{_names(recording, missed)}",
                recording.path,
            )


def warn_of_unread_intervals(reading: SpikeReading) -> None:
    """Warn if NWB's tables of unrecorded time are found in a file of another format."""
    for name in ("obs_intervals", "invalid_times"):
        is_left_out = any(re.search(f"['/]{name}", what) for what in reading.summary.left_out)
        if is_left_out and name not in reading.names_for("ignore"):
            reading.summary.warn(
                f"{name!r} is read only from NWB files, so time that was not recorded counts as "
                f"silence. Take such trials or units out; task.ignore={name} ends this warning"
            )


def warn_of_absent_units(
    recordings: list[Recording], recipe: SpikeRecipe, reading: SpikeReading
) -> None:
    """Warn if a file that lists its units lacks some of the inputs, as it did not record them."""
    for recording in recordings:
        if not recording.lists_neurons or reading.keys.ids == "range":
            continue
        places = inputs_of(recording, recipe)
        if absent := recipe.inputs - len(np.unique(places[places >= 0])):
            reading.summary.warn(
                f"lacks {absent:,} of the network's {counted(recipe.inputs, 'input')}, or leaves "
                "them out; they count as silent",
                recording.path,
            )
            return
