"""From a file's own terms to a network's: times in ms within a window, and numbered neurons."""

from itertools import groupby
from typing import Any

import numpy as np

from mresume_cli.data.keys import Numbering, SpikeKeys, SpikeReading
from mresume_cli.data.spikes.numbering import LEFT_OUT, UNKNOWN, described, inputs_of
from mresume_cli.data.spikes.recording import (
    ALL,
    WITH_IDS,
    Events,
    Pattern,
    Recording,
    ms_per,
    unit_used,
)
from mresume_cli.errors import InputError


def _in_window(pattern: Pattern, scale: float, keys: SpikeKeys) -> tuple[np.ndarray, Any]:
    """The times in ms from the window's start, and which of them lie within it."""
    recording, start = pattern.recording, keys.start or 0
    decimals = 6 if recording.trials else 9  # a clock that ran for hours has fewer exact ones
    times = np.multiply(recording.times[pattern.spikes], scale, dtype=float)
    times -= pattern.onset + start
    times.round(decimals, out=times)
    if not np.isfinite([earliest := times.min(initial=0), latest := times.max(initial=0)]).all():
        raise InputError(f"{recording.path}: a spike time is too large")
    if earliest < 0 and keys.start is None and not recording.trials:
        raise InputError(
            f"{recording.path}: a spike at {earliest:g} ms is before time 0. Set task.start=0 to "
            f"leave out such spikes, or task.start={np.floor(earliest):g} to count time from there"
        )
    length = round(float(pattern.end if keys.stop is None else keys.stop) - start, decimals)
    return times, True if earliest == 0 and latest < length else (times >= 0) & (times < length)


def to_events(patterns: list[Pattern], recipe: Numbering, reading: SpikeReading) -> list[Events]:
    keys, summary, found = reading.keys, reading.summary, []
    for recording, group in groupby(patterns, lambda each: each.recording):
        unit = unit_used(recording, reading) if len(recording.times) else None
        scale = ms_per(unit, recording.path, keys.sample_rate or recording.rate)
        inputs, used = inputs_of(recording, recipe), np.zeros(len(recording.times), bool)
        for pattern in group:
            times, inside = _in_window(pattern, scale, keys)
            own = recording.neurons[pattern.spikes]
            neurons = inputs.take(own)
            if inside is True and neurons.min(initial=0) == 0:
                used[pattern.spikes] = True
            else:
                used[pattern.spikes] |= inside & (neurons != LEFT_OUT)
                unknown, kept = own[inside & (neurons == UNKNOWN)], inside & (neurons >= 0)
                if len(unknown) and keys.unknown_neurons == "refuse":
                    raise InputError(
                        f"{recording.path}: neuron {recording.ids[unknown[0]]} is not among the "
                        f"network's ({described(recipe)}); task.unknown_neurons=skip "
                        "leaves out its spikes"
                    )
                summary.leave_out("spikes of neurons that the model lacks", len(unknown))
                neurons, times = neurons[kept], times[kept]
            part = "" if pattern.spikes is ALL else f", pattern {pattern.name}"
            found.append(Events(f"{recording.path}{part}", neurons, times))
        window = "the trials" if recording.trials else "task.start and task.stop"
        outside = len(used) - int(np.count_nonzero(used)) - recording.skipped
        summary.leave_out(f"spikes outside {window}", outside)
    lined = (each.recording for each in patterns if each.recording.layout not in WITH_IDS)
    if odd := next((each for each in lined if len(each.ids) != recipe.inputs), None):
        summary.warn(
            f"lists {len(odd.ids)} trains, not {recipe.inputs}. Those missing at the end of a file "
            "are taken as silent; any other silent neuron needs its blank line",
            odd.path,
        )
    return found


def common_unit(
    recordings: list[Recording], reading: SpikeReading, role: str = "times in"
) -> str | None:
    """The unit of time of the files, which is also put in the summary; None if any lacks one."""
    units = {unit_used(each, reading): each for each in recordings if len(each.times)}
    if None in units and (other := next((u for u in units if u not in (None, "ms", "?")), None)):
        said = f"{units[other].path} gives its times in {other}"
        raise InputError(f"{said}, but {units[None].path} gives no unit; set task.time_unit")
    rate = reading.keys.sample_rate or recordings[0].rate
    for unit, each in units.items():
        ms_per(unit, each.path, rate)
    shown = [f"samples at {rate:g} Hz" if unit == "samples" else unit for unit in units if unit]
    reading.summary.read_as[role] = " and ".join(shown) or "ms (assumed; task.time_unit)"
    reading.summary.keys_applied.add("time_unit")
    if "samples" in units:
        reading.summary.keys_applied.add("sample_rate")
    return None if None in units else next(iter(units), None)
