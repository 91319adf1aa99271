"""SpikeProp (Bohte, Kok & La Poutré 2002): gradient descent on E = sum (t_o - t_target)^2 / 2.

A neuron j first fires at t_j, where its potential meets the threshold. Differentiating
u_j(t_j) = threshold gives, with s = t_j - (t_i + d_k) and sums over the spikes t_i,

    slope_j     = sum_{i, k} w[i, k, j] eps'(s)
    delta_j     = -(dE/dt_j) / slope_j
    dE/dt_i     = -sum_{j, k} delta_j w[i, k, j] eps'(s)
    dw[i, k, j] = -learning_rate * delta_j * eps(s)

    i, j, k       a neuron of the layer below, one of this layer, and a sub-connection
    eps, eps'     the PSP, equation (39) of Sporea & Grüning: `rule.eps` and `rule.eps_slope`
    t_j, dE/dt_j  `rule.fired_at` and `rule.dE_dt`

The rule is meant for neurons that fire once. Later spikes count as input, but their times are
taken as fixed. Here weights may have either sign, a silent neuron passes no error (synaptic
scaling can revive it), and the slope has a floor, as the gradient diverges where it is flat.
`silent_output: late` and `optimiser: rmsprop` are additions to Bohte's rule.
"""

from typing import Any, Literal

import numpy as np

from mresume_cli.engine.compiled import synapses
from mresume_cli.engine.compiled.circuit import Circuit, sort_layer, spikes_of, train_of
from mresume_cli.engine.compiled.kernels import Constants, inline
from mresume_cli.engine.compiled.synapses import before, fill, of_layer, per_neuron, tabulated
from mresume_cli.engine.conditions import NO_HIDDEN_LAYER
from mresume_cli.engine.distance import first_step
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import HIDDEN_RATE, LearningRule
from mresume_cli.engine.rules.rmsprop import rmsprop_state, step_if_due
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import NEURON, STEP

_SILENT = -1


class SpikeProp(LearningRule):
    """Bohte's SpikeProp. It needs the SRM, and matches each output's first spike only.

    >>> Network([[[[1.0]]]], refractory=30).train([[[0]]], [[[5]]], learning=SpikeProp()).converged
    True
    """

    rule: Literal["spikeprop"] = setting("spikeprop", "SpikeProp.")
    learning_rate: float = setting(
        0.001, "The size of a step of the gradient descent.", symbol="η", ge=0
    )
    min_slope: float = setting(
        0.1,
        "The gradient divides by the slope of the potential at a spike. A smaller slope than this "
        "is raised to it.",
        unit="1/ms",
        gt=0,
    )
    hidden_rate: float = setting(1.0, HIDDEN_RATE, ge=0, unused_if=NO_HIDDEN_LAYER)
    silent_output: Literal["ignored", "late"] = setting(
        "ignored",
        "With `ignored`, an output that does not fire passes no error back. With `late`, it "
        "counts as firing when the simulation ends.",
    )
    optimiser: Literal["plain", "rmsprop"] = setting(
        "plain",
        "With `plain`, a step is the gradient times `learning_rate`. With `rmsprop`, each "
        "weight's step is scaled by its recent gradients, and `learning_rate` is a share of the "
        "initial weights' size.",
    )
    batch: int = setting(
        8,
        "With `optimiser: rmsprop`, the gradients of this many patterns make one step.",
        unit="patterns",
        ge=1,
        le=10**6,
        unused_if={"learning.optimiser": "plain"},
    )
    centring: float = setting(
        0.85,
        "The weights into a neuron tend to rise and fall together. With `optimiser: rmsprop`, "
        "this share of their mean change is taken off each change.",
        ge=0,
        le=1,
        unused_if={"learning.optimiser": "plain"},
    )

    scratch = ("eps", "eps_slope", "fired_at", "dE_dt")

    def check_neuron(self, neuron: NeuronModel) -> None:
        neuron.require_psp("spikeprop")

    def constants(self, net: Circuit, neuron: NeuronModel) -> dict[str, Any]:
        lag = net.spike_lag * net.dt  # the threshold was met that much before the spike
        plain = self.optimiser == "plain"
        return {
            "silent_is_late": self.silent_output == "late",
            "rmsprop": None if plain else rmsprop_state(net, self.batch, self.centring),
            "eps": tabulated(net, lambda s: neuron.psp(s - lag)),
            "eps_slope": tabulated(net, lambda s: neuron.psp_slope(s - lag)),
            "fired_at": per_neuron(net).astype(np.int64),
            "dE_dt": per_neuron(net),
        }

    def learn(self, net: Circuit, target: np.ndarray, step_size: float) -> None:
        _find_first_spikes(self, net)
        fill(self.dE_dt, 0.0)
        last = len(net.size) - 1
        for layer in range(1, last):
            sort_layer(net, layer, STEP)
        fired_at, dE_dt = of_layer(net, self.fired_at, last), of_layer(net, self.dE_dt, last)
        for o in range(net.size[last]):
            # A silent target means "no sooner than the end".
            wanted = first_step(train_of(target, o), net.steps)
            if fired_at[o] == _SILENT and self.silent_is_late:
                fired_at[o] = net.steps
            dE_dt[o] = (fired_at[o] - wanted) * net.dt
        _step(self.rmsprop, self, net, step_size * self.learning_rate)


@inline
def _find_first_spikes(rule: SpikeProp, net: Circuit) -> None:
    fill(rule.fired_at, _SILENT)
    for layer in range(1, len(net.size)):
        spikes, fired_at = spikes_of(net, layer), of_layer(net, rule.fired_at, layer)
        for spike in range(len(spikes) - 1, -1, -1):
            fired_at[spikes[spike, NEURON]] = spikes[spike, STEP]


@inline
def _descend(
    rule: SpikeProp, net: Circuit, layer: int, j: int, rate: float, changed: Circuit
) -> None:
    """Pass neuron j's error back through its weights, then add their change to `changed`."""
    incoming, t_j = spikes_of(net, layer - 1), of_layer(net, rule.fired_at, layer)[j]
    eps, eps_slope = before(net, rule.eps, t_j), before(net, rule.eps_slope, t_j)
    slope = 0.0
    for spike in range(len(incoming)):
        i, t_i = incoming[spike, NEURON], incoming[spike, STEP]
        slope += synapses.weighted_arrivals(net, layer, i, t_i, j, eps_slope)
    delta = -of_layer(net, rule.dE_dt, layer)[j] / max(slope, rule.min_slope)

    if layer > 1:  # the inputs have no error
        fired_at = of_layer(net, rule.fired_at, layer - 1)
        dE_dt = of_layer(net, rule.dE_dt, layer - 1)
        for spike in range(len(incoming)):
            i, t_i = incoming[spike, NEURON], incoming[spike, STEP]
            if t_i == fired_at[i]:
                dE_dt[i] -= delta * synapses.weighted_arrivals(net, layer, i, t_i, j, eps_slope)
    synapses.add_to_neuron(changed, layer, j, -rate * delta, eps)


@inline
def _descend_all(
    rule: SpikeProp, net: Circuit, rate: float, hidden_rate: float, changed: Circuit
) -> None:
    """Add every weight's change to `changed`: the network itself, or RMSprop's sum over a batch."""
    last = len(net.size) - 1
    lowest = 1 if rule.hidden_rate else last
    for layer in range(last, lowest - 1, -1):
        fired_at, dE_dt = of_layer(net, rule.fired_at, layer), of_layer(net, rule.dE_dt, layer)
        for j in range(net.size[layer]):
            if fired_at[j] != _SILENT and dE_dt[j] != 0:
                _descend(rule, net, layer, j, rate if layer == last else hidden_rate, changed)


@inline
def _step(rmsprop: Constants | None, rule: SpikeProp, net: Circuit, rate: float) -> None:
    if rmsprop is None:
        _descend_all(rule, net, rate, rate * rule.hidden_rate, net)
    else:
        _descend_all(rule, net, 1.0, 1.0, rmsprop.g)
        step_if_due(rmsprop, net, rate, rule.hidden_rate)
