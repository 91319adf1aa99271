"""Taking some neurons of a recording as the targets, and the others as the inputs."""

from collections import Counter
from pathlib import Path

from mresume_cli.data.keys import Numbering, SpikeRecipe
from mresume_cli.data.spikes.numbering import described, ids_of
from mresume_cli.data.spikes.recording import Events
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


def inputs_then_outputs(recipe: SpikeRecipe) -> Numbering:
    """One numbering of all the recorded neurons, so that the spikes are gathered once."""
    ids = (*ids_of(recipe), *recipe.keys.target_neurons)
    return Numbering(inputs=len(ids), ids=ids)


def split(patterns: list[Events], inputs: int) -> tuple[list[Events], list[Events]]:
    """Patterns that are numbered by `inputs_then_outputs`, as their inputs and their targets."""
    given, wanted = [], []
    for source, neurons, times in patterns:
        is_input = neurons < inputs
        given.append(Events(source, neurons[is_input], times[is_input]))
        wanted.append(Events(source, neurons[~is_input] - inputs, times[~is_input]))
    return given, wanted
