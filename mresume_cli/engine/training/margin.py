"""Classification by a margin: each class has an output, and the first to fire is the answer.

The right output should lead by a margin M. With t_c its first spike, t_r the earliest of any
rival, and silence counted as a spike at the end of the window, a lead t_r - t_c < M gives

    target of the right output = t_r - M
    target of that rival       = t_c + M,   or silence if the window has ended by then

and every other spike is its own target. This only chooses targets, so it serves any rule.
Targets relative to the actual spikes are the idea of Kheradpisheh & Masquelier (2020).
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, output_spikes, train_of
from mresume_cli.engine.compiled.forward import traced_pass
from mresume_cli.engine.compiled.kernels import implements, inline
from mresume_cli.engine.compiled.synapses import of_layer, per_neuron
from mresume_cli.engine.distance import Distance, answer_of, error_of, first_step
from mresume_cli.engine.spikes import NEURON, STEP, SpikeSets, to_steps
from mresume_cli.engine.training.counts import Counts


class Margin(NamedTuple):
    lead: int  # M, in steps
    target: np.ndarray  # room for the target of one presentation
    potentials: np.ndarray  # room for its potentials, which decide a tie

    @classmethod
    def of(cls, net: Circuit, margin: float) -> "Margin":
        steps = int(to_steps(min(margin, net.steps * net.dt), net.dt))
        room = net.first_spike[-1] - net.first_spike[-2]
        return cls(max(steps, 1), np.empty((room, 2), np.int32), per_neuron(net, net.steps))


Metric: TypeAlias = Distance | Counts | Margin


@inline
def _first_spikes(net: Circuit, label: int) -> tuple[int, int]:
    """t_c and t_r: the first spike of output `label`, and the earliest of any other."""
    spikes, t_c, t_r = output_spikes(net), net.steps, net.steps
    for spike in range(len(spikes)):
        if spikes[spike, NEURON] == label:
            t_c = min(t_c, spikes[spike, STEP])
        else:
            t_r = min(t_r, spikes[spike, STEP])
    return t_c, t_r


@implements(error_of, Margin)
def _shortfall(margin: Margin, net: Circuit, target: np.ndarray, label: int) -> float:
    """(1 - lead / M)^2: 0 if the margin is kept, 1 for a tie, and 4 at most."""
    t_c, t_r = _first_spikes(net, label)
    return min(max(1 - (t_r - t_c) / margin.lead, 0.0), 2.0) ** 2


@inline
def set_targets(margin: Margin, net: Circuit, label: int) -> int:
    """Fill `margin.target`, and return its length; 0 if the margin is kept."""
    t_c, t_r = _first_spikes(net, label)
    if t_r - t_c >= margin.lead:
        return 0
    target, count = margin.target, 0
    for o in range(net.size[-1]):
        train = train_of(output_spikes(net), o)
        t_o = first_step(train, net.steps)
        if o == label:
            wanted = max(t_r - margin.lead, 0)
        elif t_o == t_r:
            wanted = t_c + margin.lead
        else:
            wanted = t_o
        if wanted < net.steps:
            target[count, STEP], target[count, NEURON] = wanted, o
            count += 1
        for later in train:
            if later > max(t_o, wanted):
                target[count, STEP], target[count, NEURON] = later, o
                count += 1
    return count


@inline
def _earliest_spike(net: Circuit) -> int:
    """The step of the first spike of any output, or the end of the window."""
    spikes, earliest = output_spikes(net), net.steps
    for spike in range(len(spikes)):
        earliest = min(earliest, spikes[spike, STEP])
    return earliest


@implements(answer_of, Margin)
def _winner(margin: Margin, net: Circuit, neuron: Any, targets: SpikeSets) -> int:
    """The output that fires first. In a tie, or if none fires, the highest potential decides."""
    first = _earliest_spike(net)
    spikes, best, tied = output_spikes(net), 0, 0
    for o in range(net.size[-1] - 1, -1, -1):
        if first_step(train_of(spikes, o), net.steps) == first:
            best, tied = o, tied + 1
    if tied > 1:
        traced_pass(net, neuron, margin.potentials)
        if first == net.steps:  # none fired
            start, stop = 0, net.steps
        else:
            start = first - net.spike_lag  # the step that reached threshold
            stop = start + 1
        highest = -np.inf
        for step in range(start, stop):
            u = of_layer(net, margin.potentials[step], len(net.size) - 1)
            for o in range(net.size[-1]):
                if u[o] > highest and first_step(train_of(spikes, o), net.steps) == first:
                    best, highest = o, u[o]
    return best
