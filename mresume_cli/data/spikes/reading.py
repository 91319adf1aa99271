"""A set of patterns for a network, with the recipe by which it was read."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.data.keys import Reading, SpikeKeys, SpikeReading, SpikeRecipe
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.spikes.coverage import (
    warn_of_absent_units,
    warn_of_unobserved_time,
    warn_of_unread_intervals,
)
from mresume_cli.data.spikes.events import common_unit, to_events
from mresume_cli.data.spikes.numbering import described, fullest, new_numbering
from mresume_cli.data.spikes.odd_times import warn_of_stray_spike, warn_of_times
from mresume_cli.data.spikes.recording import Events as Events
from mresume_cli.data.spikes.recording import Pattern, Recording
from mresume_cli.data.spikes.sources import find_patterns
from mresume_cli.data.spikes.target_files import read_targets
from mresume_cli.data.spikes.target_neurons import split_by_neuron, with_targets
from mresume_cli.data.spikes.trial_sources import find_trials
from mresume_cli.data.spikes.trials import cut
from mresume_cli.data.summary import ReadSummary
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
        return with_targets(recipe, reading.summary.path)
    return recipe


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
    summary = ReadSummary(path, "spikes")
    reading = Reading(keys, trained, summary)
    patterns = _patterns(path, reading)
    recordings = list(dict.fromkeys(each.recording for each in patterns))
    unit = common_unit(recordings, reading)
    recipe = trained or _new_recipe(recordings, reading, unit)
    warn_of_unobserved_time([each for each in recordings if not each.trials], reading)
    warn_of_unread_intervals(reading)
    warn_of_absent_units(recordings, recipe, reading)
    if keys.target_neurons != recipe.keys.target_neurons:
        raise InputError("task.target_neurons: the model's inputs and outputs cannot be changed")
    outputs, labels = recipe.targets, [each.label for each in patterns if each.label] or None
    if keys.target_neurons:
        (inputs, targets), labels = split_by_neuron(patterns, recipe, reading), None
    else:
        inputs, targets = to_events(patterns, recipe, reading), None
    if paths := [each.target for each in patterns if each.target]:
        targets, outputs = read_targets(paths, recipe, reading, unit)
        recipe = trained or recipe.model_copy(update={"targets": outputs})
    if targets and outputs:
        summary.outputs = outputs.inputs
        summary.target_spikes, summary.first_target_ms, summary.last_target_ms = _extent(targets)
    if not trained:
        recipe = recipe.model_copy(update={"overruled_units": sorted(summary.overruled_units)})
    summary.samples, summary.inputs = len(inputs), recipe.inputs
    summary.count_classes(labels)
    summary.spikes, summary.first_spike_ms, summary.last_spike_ms = _extent(inputs)
    if not warn_of_stray_spike(patterns, inputs, reading):
        warn_of_times(inputs, unit, any(each.unit for each in recordings), summary)
    test_part = [n for n, each in enumerate(patterns) if each.for_testing]
    _add_notes(recipe, recordings[0].has_ids, len(test_part), reading)
    if len(test_part) == len(inputs):
        test_part = []
    names, groups = [each.name for each in patterns], _groups(patterns, reading)
    return SpikeSet(
        names, inputs, labels, targets, summary.outputs, recipe, summary, test_part, groups
    )
