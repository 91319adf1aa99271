"""What the rows of a sweep take from the first, with `same_network: true`."""

from collections.abc import Container

from mresume_cli.experiment.python_values import as_nodes
from mresume_cli.experiment.schema import Config, flat_values
from mresume_cli.experiment.values import Values, choice_in

_SHARED = ("network.", "weights.", "training.max_iterations")
# How features become spikes decides the size of the input layer.
_CODING = ("task.coding", "task.fields", "task.deviations", "task.reference", "task.outputs")


def network_of(first: Config, stated: Values, varied: Container[str]) -> Values:
    """The values of the `first` row that a row with the `stated` keys shares."""
    prefixes = list(_SHARED)
    if choice_in(stated, "neuron") == first.neuron.model:  # another's threshold has another scale
        prefixes.append("neuron.")
    if choice_in(stated, "task") == first.task.name:
        prefixes += _CODING
    shared = {
        key: value
        for key, value in flat_values(first).items()
        if key.startswith(tuple(prefixes)) and key not in varied
    }
    return as_nodes(shared, "same_network", "first row")
