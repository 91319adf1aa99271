"""Taking some neurons of a recording as the targets, and the others as the inputs."""

from collections import Counter
from pathlib import Path

from mresume_cli.data.keys import Numbering, SpikeReading, SpikeRecipe
from mresume_cli.data.spikes.events import to_events
from mresume_cli.data.spikes.numbering import described, ids_of
from mresume_cli.data.spikes.recording import WITH_IDS, Events, Pattern
from mresume_cli.data.summary import abridged
from mresume_cli.errors import InputError


def with_targets(recipe: SpikeRecipe, path: Path) -> SpikeRecipe:
    """From the `recipe` for all recorded neurons, one whose outputs are `task.target_neurons`."""
    wanted, recorded = recipe.keys.target_neurons, ids_of(recipe)
    if twice := [name for name, count in Counter(wanted).items() if count > 1]:
        raise InputError(f"task.target_neurons: {twice[0]} is listed twice")
    if unknown := sorted(set(wanted) - set(recorded)):
        raise InputError(
            f"{path}: there is no neuron {unknown[0]} (task.target_neurons); there are "
            f"{described(recipe)}"
        )
    if len(wanted) == len(recorded):
        raise InputError(f"{path}: task.target_neurons lists every neuron, and leaves no input")
    outputs = Numbering(inputs=len(wanted), ids=wanted, time_unit=recipe.time_unit)
    chosen = set(wanted)
    others = tuple(name for name in recorded if name not in chosen)
    return recipe.model_copy(
        update={"inputs": len(others), "first_id": 0, "ids": others, "targets": outputs}
    )


def _inputs_then_outputs(recipe: SpikeRecipe) -> Numbering:
    """One numbering of all the recorded neurons, so that the spikes are gathered once."""
    ids = (*ids_of(recipe), *recipe.keys.target_neurons)
    return Numbering(inputs=len(ids), ids=ids)


def _split(patterns: list[Events], inputs: int) -> tuple[list[Events], list[Events]]:
    """Patterns that are numbered by `_inputs_then_outputs`, as their inputs and their targets."""
    given, wanted = [], []
    for source, neurons, times in patterns:
        is_input = neurons < inputs
        given.append(Events(source, neurons[is_input], times[is_input]))
        wanted.append(Events(source, neurons[~is_input] - inputs, times[~is_input]))
    return given, wanted


def split_by_neuron(
    patterns: list[Pattern], recipe: SpikeRecipe, reading: SpikeReading
) -> tuple[list[Events], list[Events] | None]:
    """The inputs; and the trains of `task.target_neurons`, unless a new recording has none."""
    summary, wanted = reading.summary, set(recipe.keys.target_neurons)
    if any(each.target for each in patterns):
        raise InputError(
            f"{summary.path}: names files of targets, and so takes no task.target_neurons"
        )
    recordings = {each.recording for each in patterns}
    for recording in recordings:
        recording.lines_are_ids = recipe.layout not in WITH_IDS
    everything = to_events(patterns, _inputs_then_outputs(recipe), reading)
    inputs, targets = _split(everything, recipe.inputs)
    summary.read_as.pop("class", None)
    summary.keys_applied.add("target_neurons")
    if not any(str(name) in wanted for each in recordings for name in each.ids):
        return inputs, None
    summary.read_as["targets"] = f"neurons {abridged(recipe.keys.target_neurons)}"
    summary.read_as["targets in"] = summary.read_as["times in"]
    return inputs, targets
