"""Classification by spike counts, in which the potentials break a tie: `training.break_ties`.

Counts are whole numbers, and on a pattern unlike those that were learnt all outputs may be silent,
so ties are common. Of the classes whose target counts are equally near, the answer has the highest

    sum over the outputs o of  n_o * (sum over t of u_o(t))

where n_o is the class's number of target spikes for o. If each class has one output that should
fire, that is the output with the most spikes, and then the highest mean potential.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.compiled.forward import traced_pass
from mresume_cli.engine.compiled.kernels import implements, inline
from mresume_cli.engine.compiled.synapses import of_layer
from mresume_cli.engine.distance import UNCLASSIFIED, Distance, answer_of, error_of
from mresume_cli.engine.spikes import NEURON, SpikeSets, member


class Counts(NamedTuple):
    distance: Distance  # by counts
    potentials: np.ndarray  # room for those of one pass


@implements(error_of, Counts)
def _count_error(counts: Counts, net: Circuit, target: np.ndarray, label: int) -> float:
    error: float = error_of(counts.distance, net, target, label)
    return error


@inline
def _support(counts: Counts, net: Circuit, target: np.ndarray) -> float:
    total = 0.0
    for step in range(net.steps):
        u = of_layer(net, counts.potentials[step], len(net.size) - 1)
        for spike in range(len(target)):
            total += u[target[spike, NEURON]]
    return total


@implements(answer_of, Counts)
def _nearest_count(counts: Counts, net: Circuit, neuron: Any, targets: SpikeSets) -> int:
    """`UNCLASSIFIED` only if the potentials tie too, as they do without any input."""
    answer: int = answer_of(counts.distance, net, neuron, targets)
    if answer != UNCLASSIFIED:
        return answer
    traced_pass(net, neuron, counts.potentials)
    least, highest = math.inf, -math.inf
    for label in range(len(targets.start) - 1):
        target = member(targets, label)
        error = error_of(counts.distance, net, target, label)
        support = _support(counts, net, target)
        if error < least or (error == least and support > highest):
            answer, least, highest = label, error, support
        elif error == least and support == highest:
            answer = UNCLASSIFIED
    return answer
