"""A set of patterns for a network: times in ms within the window, and neurons as its inputs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.formats.nwb import is_hdf5
from mresume_cli.data.keys import Reading, SpikeKeys, SpikeReading, SpikeRecipe
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.spikes.files import read_spike_files
from mresume_cli.data.spikes.recording import Pattern, Recording, ms_per, unit_used
from mresume_cli.data.spikes.sources import find_patterns
from mresume_cli.data.spikes.trials import cut, open_trials
from mresume_cli.data.summary import ReadSummary, abridged
from mresume_cli.data.vocabulary import natural_order
from mresume_cli.errors import InputError

_ALWAYS_DENSE = 32  # ids are sparse if they span more, and fewer than a quarter of them occur
_UNKNOWN, _LEFT_OUT = -1, -2  # in place of an input


class Events(NamedTuple):
    """The spikes of one pattern."""

    source: str
    neurons: np.ndarray  # numbered from 0
    times: np.ndarray  # ms


class SpikeSet(NamedTuple):
    names: list[str]
    inputs: list[Events]
    labels: list[str] | None
    targets: list[Events] | None
    target_neurons: int
    recipe: SpikeRecipe
    summary: ReadSummary
    test_part: list[int] | None = None  # the patterns that the data set aside for testing


def _new_recipe(recordings: Sequence[Recording], keys: SpikeKeys) -> SpikeRecipe:
    first = max(recordings, key=lambda each: len(each.ids))
    settled: dict[str, Any] = {"inputs": len(first.ids)}
    if first.has_ids:
        ids = {name for each in recordings for name in each.ids} - {None}
        numbered = all(isinstance(name, int) for name in ids)
        if keys.ids == "range" and not numbered:
            raise InputError(f"{first.path}: task.ids=range needs neurons with whole numbers")
        span = max(ids) - min(ids) + 1 if numbered and ids else 0
        dense = span <= (len(ids) if first.lists_neurons else max(4 * len(ids), _ALWAYS_DENSE))
        if numbered and (keys.ids == "range" or (keys.ids == "detect" and dense)):
            settled = {"inputs": span, "first_id": min(ids, default=0)}
        else:
            settled = {
                "inputs": len({*map(str, ids)}),
                "ids": sorted({*map(str, ids)}, key=natural_order),
            }
    keys = keys.model_copy(update={"trial_table": None})  # a model holds no path
    return SpikeRecipe(
        keys=keys, found=first.found, columns=first.columns, layout=first.layout, **settled
    )


def _described_inputs(recipe: SpikeRecipe) -> str:
    return abridged(recipe.ids or [f"{recipe.first_id} to {recipe.first_id + recipe.inputs - 1}"])


def _input_of_each_id(recording: Recording, recipe: SpikeRecipe) -> np.ndarray:
    named, first = (
        {name: n for n, name in enumerate(recipe.ids or ())},
        recipe.first_id * recording.has_ids,
    )

    def place(name: Any) -> int:
        if named and recording.has_ids:
            return named.get(str(name), _UNKNOWN)
        return (
            name - first
            if isinstance(name, int) and 0 <= name - first < min(recipe.inputs, 2**31)
            else _UNKNOWN
        )

    return np.array(
        [_LEFT_OUT if name is None else place(name) for name in recording.ids], np.int32
    )


def _to_events(
    patterns: list[Pattern], recipe: SpikeRecipe, reading: SpikeReading, is_cut: bool = False
) -> list[Events]:
    keys, summary, found = reading.keys, reading.summary, []
    start, recordings = keys.start or 0, dict.fromkeys(each.recording for each in patterns)
    scales = {
        r: ms_per(unit_used(r, reading), r.path, keys.sample_rate or r.rate) for r in recordings
    }
    inputs = {each: _input_of_each_id(each, recipe) for each in recordings}
    used = {each: np.zeros(len(each.times), bool) for each in recordings}
    for name, _, recording, spikes, onset, end, *_ in patterns:
        neurons = inputs[recording].take(recording.neurons[spikes])
        times = recording.times[spikes] * scales[recording]
        times -= onset + start
        times.round(6 if is_cut else 9, out=times)  # a clock that ran for hours has fewer decimals
        length = round((end if keys.stop is None else keys.stop) - start, 6 if is_cut else 9)
        if not np.isfinite(times).all():
            raise InputError(f"{recording.path}: a spike time is missing or too large")
        if keys.start is None and not is_cut and (earliest := times.min(initial=0)) < 0:
            raise InputError(
                f"{recording.path}: a spike at {earliest:g} ms is before time 0. Set task.start=0 to "
                f"leave out such spikes, or task.start={np.floor(earliest):g} to count time from there"
            )
        kept = (times >= 0) & (times < length) & (neurons != _LEFT_OUT)
        used[recording][spikes] |= kept
        if (unknown := kept & (neurons == _UNKNOWN)).any():
            if keys.unknown_neurons == "refuse":
                raise InputError(
                    f"{recording.path}: neuron {recording.ids[recording.neurons[spikes][unknown][0]]} is "
                    f"not among the network's ({_described_inputs(recipe)}); "
                    "task.unknown_neurons=skip leaves out its spikes"
                )
            summary.leave_out("spikes of neurons that the model lacks", int(unknown.sum()))
            kept &= ~unknown
        source = str(recording.path) + f", pattern {name}" * (len(recordings) < len(patterns))
        found.append(
            Events(source, neurons, times)
            if kept.all()
            else Events(source, neurons[kept], times[kept])
        )
    outside = sum(len(mask) - np.count_nonzero(mask) - each.skipped for each, mask in used.items())
    summary.leave_out(
        f"spikes outside {'the trials' if is_cut else 'task.start and task.stop'}", outside
    )
    for each in [
        each for each in recordings if not each.has_ids and len(each.ids) != recipe.inputs
    ][:1]:
        summary.warn(
            f"lists {len(each.ids)} trains, not {recipe.inputs}. Those missing at the end of a file "
            "are taken as silent; any other silent neuron needs its blank line",
            each.path,
        )
    return found


def _common_unit(recordings: list[Recording], reading: SpikeReading) -> str | None:
    """None unless something other than a guess gave one to every file."""
    units = {unit_used(each, reading): each for each in recordings if len(each.times)}
    if None in units and (other := next((u for u in units if u not in (None, "ms", "?")), None)):
        raise InputError(
            f"{units[other].path} gives its times in {other}, but {units[None].path} gives no unit; "
            "set task.time_unit"
        )
    rate = reading.keys.sample_rate or recordings[0].rate
    for unit, each in units.items():
        ms_per(unit, each.path, rate)
    shown = [f"samples at {rate:g} Hz" if unit == "samples" else unit for unit in units if unit]
    reading.summary.read_as["times in"] = " and ".join(shown) or "ms (assumed; task.time_unit)"
    reading.summary.keys_applied |= {"time_unit", *["sample_rate"] * ("samples" in units)}
    return None if None in units else next(iter(units), None)


def _warn_of_times(
    patterns: list[Pattern], inputs: list[Events], unit: str | None, reading: SpikeReading
) -> None:
    """A stray time, one clock for all the patterns, or times that suggest another unit."""
    warn, latest, start = (
        reading.summary.warn,
        reading.summary.last_spike_ms,
        reading.keys.start or 0,
    )
    if not latest or not (
        active := [each for each in inputs[:: len(inputs) // 1000 + 1] if len(each.times)]
    ):
        return
    spans = np.array(sorted((each.times.min(), each.times.max()) for each in active))
    if (
        len(spans) > 3
        and (spans[1:, 0] > spans[:-1, 1]).all()
        and (spans[:, 1] > spans[:, 0]).all()
    ):
        warn(
            "each pattern begins after another has ended, as on one clock for a whole session, so "
            "time alone may tell the class. task.onset names a column to subtract"
        )
    sample = np.concatenate([each.times[:: len(each.times) // 100 + 1] for each in active])
    if len(sample) >= 20 and latest > (bound := 10 * np.quantile(sample, 0.95, method="lower")) > 0:
        usual = max(each.times.max(initial=0, where=each.times <= bound) for each in inputs)
        pattern = patterns[np.argmax([each.times.max(initial=0) for each in inputs])]
        spikes = np.arange(len(pattern.recording.times))[pattern.spikes]
        place = pattern.recording.place(spikes[pattern.recording.times[spikes].argmax()])
        stop = np.floor(usual + start) + 1
        return warn(
            f"a spike at {latest:.10g} ms is far later than the rest, and stretches the window until "
            f"little can be learnt; task.stop={stop:.10g} leaves it out",
            place,
        )
    if any(each.recording.unit for each in patterns):
        return
    busiest = max(np.unique(each.neurons, return_counts=True)[1].max() for each in active[:100])
    if latest > 5000 and 1000 * busiest / latest < 1 and unit in ("s", None):
        other = "ms, set task.time_unit to ms" if unit else "us or samples, set task.time_unit"
        warn(
            f"read as {unit or 'ms'}, patterns last {latest / 1000:g} s at under 1 spike/s. If the times are in {other}"
        )
    elif unit in ("ms", None) and (latest < 2 or busiest > latest):
        warn(
            f"read as ms, all spikes fall within {latest:g} ms. If the times are in seconds, set task.time_unit to s"
        )


def _patterns(path: Path, reading: SpikeReading) -> tuple[list[Pattern], dict[str, str]]:
    """And how they were cut, if a table of trials did that."""
    keys, was_cut = reading.keys, bool(reading.recipe and reading.recipe.trials)
    found = find_patterns(path, reading, was_cut or is_hdf5(path))
    if not isinstance(found, Recording):
        if keys.trial_table:
            raise InputError(f"{path}: task.trial_table cuts one recording, not a folder of files")
        return found, {}
    if table := open_trials(reading):
        return cut(found, table, reading)
    if was_cut and "trial_table" not in keys.model_fields_set:
        raise InputError(
            f"{path}: the model was trained on trials cut from a recording. Give this one's table of "
            "trials as task.trial_table=FILE, or set task.trial_table=null if it is a single trial"
        )
    return [Pattern(path.name, None, found)], {}


@sharing_reads()
@np.errstate(over="ignore", invalid="ignore")  # times that overflow are refused
def read_spike_set(path: Path, keys: SpikeKeys, trained: SpikeRecipe | None = None) -> SpikeSet:
    """With the recipe of a `trained` model, the inputs are that model's."""
    if keys.stop is not None and keys.stop <= (keys.start or 0):
        raise InputError(f"{path}: task.stop must be later than task.start, or than 0")
    reading = Reading(keys, trained, summary := ReadSummary(path, "spikes"))
    patterns, trials = _patterns(path, reading)
    recordings = list(dict.fromkeys(each.recording for each in patterns))
    unit = _common_unit(recordings, reading)
    recipe = trained or _new_recipe(recordings, keys).model_copy(
        update={"time_unit": unit, "trials": trials}
    )
    inputs, targets, outputs = _to_events(patterns, recipe, reading, bool(trials)), None, 0
    if paths := [each.target for each in patterns if each.target]:
        wanted = read_spike_files(paths, Reading(keys, recipe, summary).without("label", "ignore"))
        of_targets = _new_recipe(wanted, keys)
        targets = _to_events(
            [Pattern("", None, each) for each in wanted], of_targets, Reading(keys, None, summary)
        )
        outputs = of_targets.inputs
    labels = [each.label for each in patterns if each.label] or None
    summary.samples, summary.inputs = len(inputs), recipe.inputs
    summary.count_classes(labels)
    if active := [each.times for each in inputs if len(each.times)]:
        summary.spikes = sum(map(len, active))
        summary.first_spike_ms = float(min(map(np.min, active)))
        summary.last_spike_ms = float(max(map(np.max, active)))
    _warn_of_times(patterns, inputs, unit, reading)
    test_part = [n for n, each in enumerate(patterns) if each.for_testing]
    notes = {
        "counted from": keys.start and f"{keys.start:g} ms",
        "ids": recordings[0].has_ids and recipe.inputs and _described_inputs(recipe),
        "silent neurons": (n := summary.tally["silent lines"])
        and f"{n} blank lines (task.blank_lines)",
        "test part": test_part and f"{len(test_part)} patterns, as given",
    }
    summary.read_as |= {role: str(note) for role, note in notes.items() if note}
    summary.keys_applied |= {"start", "stop", "unknown_neurons", *["ids"] * recordings[0].has_ids}
    test_part = test_part * (len(test_part) < len(patterns))
    return SpikeSet(
        [each.name for each in patterns],
        inputs,
        labels,
        targets,
        outputs,
        recipe,
        summary,
        test_part,
    )
