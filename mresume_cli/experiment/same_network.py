"""What the rows of a sweep take from the first, with `same_network: true`."""

from collections.abc import Container, Sequence
from typing import Any

from mresume_cli.experiment.python_values import as_nodes
from mresume_cli.experiment.schema import Config, flat_values
from mresume_cli.experiment.values import Values, choice_in

_SHARED = ("network.", "weights.", "training.max_iterations")
# How features become spikes decides the size of the input layer.
_CODING = ("task.coding", "task.fields", "task.deviations", "task.reference", "task.outputs")

ADVICE = (
    "same_network: every row has the first row's network and window. Put the row with the longest "
    "patterns first, or set network.duration."
)
NOT_WITH_A_CHOICE = (
    "same_network: task.generalise chooses a network in each trial, so the rows cannot share one. "
    "Set the keys that they should share; those hold in every network that it tries."
)


def _values_of(config: Config, prefixes: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key, value in flat_values(config).items() if key.startswith(prefixes)}


def shared_network(earlier: Sequence[Config], stated: Values, varied: Container[str]) -> Values:
    """What a row with the `stated` keys takes from the `earlier` rows."""
    first = earlier[0]
    shared = _values_of(first, _SHARED)
    if choice_in(stated, "task") == first.task.name:
        shared |= _values_of(first, _CODING)
    # Another model's keys mean other things, so each model follows the first row that has it.
    model = choice_in(stated, "neuron")
    if alike := next((config for config in earlier if config.neuron.model == model), None):
        shared |= _values_of(alike, ("neuron.",))
    shared = {key: value for key, value in shared.items() if key not in varied}
    return as_nodes(shared, "same_network", "first row")
