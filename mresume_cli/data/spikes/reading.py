"""A set of patterns for a network: times in ms within the window, and neurons as its inputs."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.keys import Numbering, Reading, SpikeKeys, SpikeReading, SpikeRecipe
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.spikes import target_neurons
from mresume_cli.data.spikes.coverage import warn_of_absent_units, warn_of_unobserved_time
from mresume_cli.data.spikes.files import read_spike_files
from mresume_cli.data.spikes.numbering import (
    LEFT_OUT,
    UNKNOWN,
    described,
    fullest,
    inputs_of,
    new_numbering,
)
from mresume_cli.data.spikes.recording import ALL, WITH_IDS, Pattern, Recording, ms_per, unit_used
from mresume_cli.data.spikes.recording import Events as Events
from mresume_cli.data.spikes.sources import find_patterns
from mresume_cli.data.spikes.trial_sources import find_trials
from mresume_cli.data.spikes.trials import cut
from mresume_cli.data.summary import ReadSummary, abridged
from mresume_cli.errors import InputError


class SpikeSet(NamedTuple):
    names: list[str]
    inputs: list[Events]
    labels: list[str] | None
    targets: list[Events] | None
    target_neurons: int
    recipe: SpikeRecipe
    summary: ReadSummary
    test_part: list[int] | None = None  # the patterns that the data set aside for testing
    groups: list[str] | None = None  # of each pattern, by task.group


def _new_recipe(recordings: list[Recording], reading: SpikeReading, unit: Any) -> SpikeRecipe:
    first = fullest(recordings)
    settled = new_numbering(recordings, reading.keys, unit).model_dump()
    settled |= {key: getattr(first, key) for key in ("found", "columns", "layout", "trials")}
    keys = reading.keys.model_copy(update={"trial_table": None})  # a model holds no path
    recipe = SpikeRecipe.model_validate({"keys": keys, **settled})
    if keys.target_neurons:
        return target_neurons.with_targets(recipe, reading.summary.path)
    return recipe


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


def _to_events(patterns: list[Pattern], recipe: Numbering, reading: SpikeReading) -> list[Events]:
    keys, summary, found = reading.keys, reading.summary, []
    for recording, group in groupby(patterns, lambda each: each.recording):
        unit = unit_used(recording, reading) if len(recording.times) else None
        scale = ms_per(unit, recording.path, keys.sample_rate or recording.rate)
        inputs, used = inputs_of(recording, recipe), np.zeros(len(recording.times), bool)
        for pattern in group:
            times, inside = _in_window(pattern, scale, keys)
            neurons = inputs.take(own := recording.neurons[pattern.spikes])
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


def _common_unit(
    recordings: list[Recording], reading: SpikeReading, role: str = "times in"
) -> str | None:
    """None unless something other than a guess gave one to every file."""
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


def _stray_spike(patterns: list[Pattern], inputs: list[Events], reading: SpikeReading) -> bool:
    """Warns of one that is far later than nearly all the others."""
    some = inputs[:: len(inputs) // 200 + 1]
    sample = np.concatenate([each.times[:: len(each.times) // 100 + 1] for each in some])
    bound = 10 * np.quantile(sample, 0.95, method="lower") if len(sample) >= 20 else 0
    if not 0 < bound < (latest := reading.summary.last_spike_ms or 0):
        return False
    usual = max(each.times.max(initial=0, where=each.times <= bound) for each in inputs)
    _, _, recording, spikes, *_ = patterns[np.argmax([e.times.max(initial=0) for e in inputs])]
    spike = np.arange(len(recording.times))[spikes][recording.times[spikes].argmax()]
    stop = np.floor(usual + (reading.keys.start or 0)) + 1
    reading.summary.warn(
        f"a spike at {latest:.10g} ms is far later than the rest, and stretches the window until "
        f"little can be learnt; task.stop={stop:.10g} leaves it out",
        recording.place(spike),
    )
    return True


def _warn_of_times(
    inputs: list[Events], unit: str | None, in_file: bool, summary: ReadSummary
) -> None:
    """One clock for all the patterns, or times that suggest another unit."""
    active, latest = [each for each in inputs[:1000] if len(each.times)], summary.last_spike_ms
    spans = np.array(sorted((each.times.min(), each.times.max()) for each in active))
    if len(spans) > 3 and (spans[1:, 0] > spans[:-1, 1]).all() and np.ptp(spans, axis=1).all():
        summary.warn(
            "each pattern begins after another has ended, as on one clock for a whole session, so "
            "time alone may tell the class. task.onset names a column to subtract"
        )
    if in_file or not active or not latest:
        return
    busiest = max(np.unique(each.neurons, return_counts=True)[1].max() for each in active[:100])
    if latest > 5000 and 1000 * busiest / latest < 1 and unit in ("s", None):
        seen = f"read as {unit or 'ms'}, patterns last {latest / 1000:g} s at under 1 spike/s"
        other = "ms, set task.time_unit to ms" if unit else "us or samples, set task.time_unit"
        summary.warn(f"{seen}. If the times are in {other}")
    elif unit in ("ms", None) and (latest < 2 or busiest > latest):
        seen = f"read as ms, all spikes fall within {latest:g} ms"
        summary.warn(f"{seen}. If the times are in seconds, set task.time_unit to s")


def _patterns(path: Path, reading: SpikeReading) -> list[Pattern]:
    keys, source = reading.keys, find_trials(reading)
    if source and source.path == path:
        reading = replace(reading, own_trials=source.table)
    found = find_patterns(path, reading, to_cut=source is not None)
    if not isinstance(found, Recording):
        if keys.trial_table:
            raise InputError(f"{path}: task.trial_table cuts one recording, not a folder of files")
        return found
    if source:
        found.trials |= source.for_recipe(reading)
        return cut(found, source.open(reading), source.title, reading)
    if reading.recipe and reading.recipe.trials and "trial_table" not in keys.model_fields_set:
        raise InputError(
            f"{path}: the model was trained on trials cut from a recording. Give this one's "
            "table as task.trial_table=FILE, or set task.trial_table=null if it is a single trial"
        )
    return [Pattern(path.name, None, found)]


def _reading_of_targets(reading: SpikeReading, recipe: SpikeRecipe) -> SpikeReading:
    """Files of targets are laid out as the inputs are, but have a unit of their own."""
    keys, trained = reading.keys, reading.recipe
    stated = recipe.keys.target_unit or recipe.keys.time_unit
    usual = recipe.targets.time_unit if recipe.targets else stated
    if trained and recipe.keys.target_unit and not keys.target_unit:
        keys = keys.model_copy(update={"time_unit": None})  # which is then for the inputs alone
    keys = keys.model_copy(update={"time_unit": keys.target_unit or keys.time_unit})
    with_unit = recipe.keys.model_copy(update={"time_unit": stated})
    recipe = recipe.model_copy(update={"time_unit": usual, "keys": with_unit})
    return Reading(keys, recipe, reading.summary).without("label", "ignore")


def _targets(
    paths: list[Path], recipe: SpikeRecipe, reading: SpikeReading, input_unit: str | None
) -> tuple[list[Events], Numbering]:
    """The target trains in these files, and which neuron is which output."""
    reading, summary = _reading_of_targets(reading, recipe), reading.summary
    roles = dict(summary.read_as)
    wanted = read_spike_files(paths, reading)
    summary.read_as |= roles  # where the two differ, it is the inputs that these describe
    unit = _common_unit(wanted, reading, "targets in")
    summary.keys_applied.add("target_unit")
    if input_unit and not unit and not recipe.targets:
        summary.warn(
            f"the inputs are in {input_unit}, but the targets state no unit, so ms are assumed. "
            "task.target_unit gives theirs, or task.time_unit that of both"
        )
    if unit and not input_unit and not recipe.targets:
        summary.warn(
            f"the targets are in {unit}, but the inputs state no unit, so ms are assumed; see "
            "task.time_unit"
        )
    outputs = recipe.targets
    known = outputs and all(e.has_ids and UNKNOWN not in inputs_of(e, outputs) for e in wanted)
    if not (outputs and known):
        outputs = new_numbering(wanted, reading.keys, unit)
    warn_of_unobserved_time(wanted, reading)
    return _to_events([Pattern("", None, each) for each in wanted], outputs, reading), outputs


def _split_by_neuron(
    patterns: list[Pattern], recipe: SpikeRecipe, reading: SpikeReading
) -> tuple[list[Events], list[Events] | None]:
    """The inputs; and the trains of `task.target_neurons`, unless a new recording has none."""
    summary, wanted = reading.summary, set(recipe.keys.target_neurons)
    if any(each.target for each in patterns):
        raise InputError(f"{summary.path}: names files of targets, so task.target_neurons cannot")
    recordings = {each.recording for each in patterns}
    for recording in recordings:
        recording.lines_are_ids = recipe.layout not in WITH_IDS
    everything = _to_events(patterns, target_neurons.inputs_then_outputs(recipe), reading)
    inputs, targets = target_neurons.split(everything, recipe.inputs)
    summary.read_as.pop("class", None)
    summary.keys_applied.add("target_neurons")
    if not any(str(name) in wanted for each in recordings for name in each.ids):
        return inputs, None
    summary.read_as["targets"] = f"neurons {abridged(recipe.keys.target_neurons)}"
    summary.read_as["targets in"] = summary.read_as["times in"]
    return inputs, targets


def _groups(patterns: list[Pattern], reading: SpikeReading) -> list[str] | None:
    if reading.keys.group is None:
        return None
    if any(each.group is None for each in patterns):
        raise InputError(
            f"{reading.summary.path}: task.group names a column of the samples or trials, but "
            "these data have no such table. A list of the files can have one"
        )
    return [str(each.group) for each in patterns]


def _extent(patterns: list[Events]) -> tuple[int, float | None, float | None]:
    """The number of spikes, the first and the last."""
    if not (active := [each.times for each in patterns if len(each.times)]):
        return 0, None, None
    return sum(map(len, active)), float(min(map(np.min, active))), float(max(map(np.max, active)))


def _add_notes(recipe: SpikeRecipe, has_ids: bool, held_out: int, reading: SpikeReading) -> None:
    summary, start = reading.summary, reading.keys.start
    if start:
        summary.read_as["counted from"] = f"{start:g} ms"
    if has_ids and recipe.inputs:
        summary.read_as["ids"] = described(recipe)
    if blank := summary.tally["silent lines"]:
        summary.read_as["silent neurons"] = f"{blank} blank lines (task.blank_lines)"
    if held_out:
        summary.read_as["test part"] = f"{held_out} patterns, as given"
    summary.keys_applied |= {"start", "stop", "unknown_neurons"}
    if has_ids:
        summary.keys_applied.add("ids")


@sharing_reads()
@np.errstate(over="ignore", invalid="ignore")  # times that overflow are refused
def read_spike_set(path: Path, keys: SpikeKeys, trained: SpikeRecipe | None = None) -> SpikeSet:
    """With the recipe of a `trained` model, the inputs and outputs are that model's."""
    if keys.stop is not None and keys.stop <= (keys.start or 0):
        raise InputError(f"{path}: task.stop must be later than task.start, or than 0")
    reading = Reading(keys, trained, summary := ReadSummary(path, "spikes"))
    patterns = _patterns(path, reading)
    recordings = list(dict.fromkeys(each.recording for each in patterns))
    unit = _common_unit(recordings, reading)
    recipe = trained or _new_recipe(recordings, reading, unit)
    warn_of_unobserved_time([each for each in recordings if not each.trials], reading)
    warn_of_absent_units(recordings, recipe, reading)
    if keys.target_neurons != recipe.keys.target_neurons:
        raise InputError("task.target_neurons: the model's inputs and outputs cannot be changed")
    outputs, labels = recipe.targets, [each.label for each in patterns if each.label] or None
    if keys.target_neurons:
        (inputs, targets), labels = _split_by_neuron(patterns, recipe, reading), None
    else:
        inputs, targets = _to_events(patterns, recipe, reading), None
    if paths := [each.target for each in patterns if each.target]:
        targets, outputs = _targets(paths, recipe, reading, unit)
        recipe = trained or recipe.model_copy(update={"targets": outputs})
    if targets and outputs:
        summary.outputs = outputs.inputs
        summary.target_spikes, summary.first_target_ms, summary.last_target_ms = _extent(targets)
    if not trained:
        recipe = recipe.model_copy(update={"overruled_units": sorted(summary.overruled_units)})
    summary.samples, summary.inputs = len(inputs), recipe.inputs
    summary.count_classes(labels)
    summary.spikes, summary.first_spike_ms, summary.last_spike_ms = _extent(inputs)
    if not _stray_spike(patterns, inputs, reading):
        _warn_of_times(inputs, unit, any(each.unit for each in recordings), summary)
    test_part = [n for n, each in enumerate(patterns) if each.for_testing]
    _add_notes(recipe, recordings[0].has_ids, len(test_part), reading)
    if len(test_part) == len(inputs):
        test_part = []
    names, groups = [each.name for each in patterns], _groups(patterns, reading)
    return SpikeSet(
        names, inputs, labels, targets, summary.outputs, recipe, summary, test_part, groups
    )
