"""What it costs a network to answer: its spikes and synaptic events."""

from typing import NamedTuple

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import Patterns

_AT_ONCE = 64  # patterns whose spikes are in memory


class Activity(NamedTuple):
    spikes: np.ndarray  # [pattern, layer], the input first
    synaptic_events: np.ndarray  # [pattern]


def layer_names(count: int) -> list[str]:
    """The names of `count` layers, from the input to the output."""
    hidden = ["hidden"] if count == 3 else [f"hidden {n}" for n in range(1, count - 1)]
    return ["input", *hidden, "output"]


def activity_of(network: Network, patterns: Patterns) -> Activity:
    """Count the spikes of each layer, and the synaptic events, in answer to each pattern.

    A spike makes one event in each sub-connection to each neuron of the next layer, whatever the
    weight, and even if the delay takes it past the end of the window.
    """
    counts = []
    total = len(patterns.labels)
    for first in range(0, total, _AT_ONCE):
        inputs = [patterns.inputs.at(n) for n in range(first, min(first + _AT_ONCE, total))]
        for given, layers in zip(inputs, network.propagate(inputs), strict=True):
            counts.append([len(spikes) for spikes in (given, *layers)])
    spikes = np.array(counts, np.int64)
    synapses_of_a_neuron = np.array([weights[0].size for weights in network.weights])
    return Activity(spikes, spikes[:, :-1] @ synapses_of_a_neuron)
