"""Target trains that a list names, in a file for each pattern."""

from pathlib import Path

from mresume_cli.data.keys import Numbering, Reading, SpikeReading, SpikeRecipe
from mresume_cli.data.spikes.coverage import warn_of_unobserved_time
from mresume_cli.data.spikes.events import common_unit, to_events
from mresume_cli.data.spikes.files import read_spike_files
from mresume_cli.data.spikes.numbering import UNKNOWN, inputs_of, new_numbering
from mresume_cli.data.spikes.recording import Events, Pattern
from mresume_cli.data.summary import ReadSummary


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


def _warn_of_one_unit(of_inputs: str | None, of_targets: str | None, summary: ReadSummary) -> None:
    if of_inputs and not of_targets:
        summary.warn(
            f"the inputs are in {of_inputs}, but the targets state no unit, so ms are assumed. "
            "task.target_unit gives theirs, or task.time_unit that of both"
        )
    if of_targets and not of_inputs:
        summary.warn(
            f"the targets are in {of_targets}, but the inputs state no unit, so ms are assumed; "
            "see task.time_unit"
        )


def read_targets(
    paths: list[Path], recipe: SpikeRecipe, reading: SpikeReading, input_unit: str | None
) -> tuple[list[Events], Numbering]:
    """The target trains in these files, and which neuron is which output."""
    reading, summary = _reading_of_targets(reading, recipe), reading.summary
    roles = dict(summary.read_as)
    wanted = read_spike_files(paths, reading)
    summary.read_as |= roles  # where the two differ, it is the inputs that these describe
    unit = common_unit(wanted, reading, "targets in")
    summary.keys_applied.add("target_unit")
    if not recipe.targets:  # or else a model has settled it
        _warn_of_one_unit(input_unit, unit, summary)
    outputs = recipe.targets
    known = outputs and all(e.has_ids and UNKNOWN not in inputs_of(e, outputs) for e in wanted)
    if not (outputs and known):
        outputs = new_numbering(wanted, reading.keys, unit)
    warn_of_unobserved_time(wanted, reading)
    return to_events([Pattern("", None, each) for each in wanted], outputs, reading), outputs
