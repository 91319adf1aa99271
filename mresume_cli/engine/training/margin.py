"""Classification by a margin: each class has an output, and the first to fire is the answer.

The right output should lead by a margin M. With t_c its first spike, t_r the earliest of any
rival, and silence counted as a spike at the end of the window, a lead t_r - t_c < M gives

    target of the right output = t_r - M
    target of that rival       = t_c + M,   or silence if the window has ended by then

and every other spike is its own target. This only chooses targets, so it serves any rule.
Targets relative to the actual spikes are the idea of Kheradpisheh & Masquelier (2020).
"""

from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, output_spikes, train_of
from mresume_cli.engine.compiled.forward import traced_pass
from mresume_cli.engine.compiled.kernels import inline, kernel
from mresume_cli.engine.compiled.synapses import fill, of_layer, per_neuron
from mresume_cli.engine.spikes import NEURON, STEP, to_steps


class Margin(NamedTuple):
    lead: int  # M, in steps
    fired_at: np.ndarray  # each output's first spike
    target: np.ndarray  # room for one
    potentials: np.ndarray

    @classmethod
    def of(cls, net: Circuit, margin: float) -> "Margin":
        steps = int(to_steps(min(margin, net.steps * net.dt), net.dt))
        room = net.first_spike[-1] - net.first_spike[-2]
        return cls(
            max(steps, 1),
            np.empty(net.size[-1], np.int64),
            np.empty((room, 2), np.int32),
            per_neuron(net, net.steps),
        )


@kernel
def _finish(margin: Margin, net: Circuit, label: int) -> tuple[int, int]:
    """Fill `margin.fired_at`; return t_c and t_r."""
    spikes, t_c, t_r = output_spikes(net), net.steps, net.steps
    fill(margin.fired_at, net.steps)
    for spike in range(len(spikes) - 1, -1, -1):
        o, t_o = spikes[spike, NEURON], spikes[spike, STEP]
        margin.fired_at[o] = t_o
        if o == label:
            t_c = t_o
        elif t_o < t_r:
            t_r = t_o
    return t_c, t_r


@inline
def shortfall(margin: Margin, net: Circuit, label: int) -> float:
    """(1 - lead / M)^2: 0 if the margin is kept, 1 for a tie, and 4 at most."""
    t_c, t_r = _finish(margin, net, label)
    return min(max(1 - (t_r - t_c) / margin.lead, 0.0), 2.0) ** 2


@inline
def set_targets(margin: Margin, net: Circuit, label: int) -> int:
    """Fill `margin.target`, and return its length; 0 if the margin is kept."""
    t_c, t_r = _finish(margin, net, label)
    if t_r - t_c >= margin.lead:
        return 0
    target, spikes, count = margin.target, output_spikes(net), 0
    for o in range(len(margin.fired_at)):
        t_o = margin.fired_at[o]
        wanted = t_c + margin.lead if t_o == t_r else t_o
        wanted = max(t_r - margin.lead, 0) if o == label else wanted
        if wanted < net.steps:
            target[count, STEP], target[count, NEURON] = wanted, o
            count += 1
        for later in train_of(spikes, o):
            if later > max(t_o, wanted):
                target[count, STEP], target[count, NEURON] = later, o
                count += 1
    return count


@inline
def winner(margin: Margin, net: Circuit, neuron: Any) -> int:
    """The first to fire. The highest potential decides a tie, or if none fires."""
    _, first = _finish(margin, net, np.int64(-1))
    best, tied = 0, 0
    for o in range(len(margin.fired_at) - 1, -1, -1):
        if margin.fired_at[o] == first:
            best, tied = o, tied + 1
    if tied > 1:
        traced_pass(net, neuron, margin.potentials)
        reached, highest = first - net.spike_lag, -np.inf
        for step in range(net.steps) if first == net.steps else range(reached, reached + 1):
            u = of_layer(net, margin.potentials[step], len(net.size) - 1)
            for o in range(len(margin.fired_at)):
                if margin.fired_at[o] == first and u[o] > highest:
                    best, highest = o, u[o]
    return best
