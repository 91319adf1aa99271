"""FILT (Gardner & Grüning 2016), with an error of its own for each hidden neuron.

    e_o(t)      = sum over the target spikes t_o <= t of exp(-(t - t_o) / tau_q)
                - the same over the actual spikes                             at an output     (1)
    e_i(t_i)    = sum_{k, j} w[i, k, j] (g_j - kappa g_j')(t_i + d_k)         at a hidden spike (2)
    g_j(t)      = sum over s > t of e_j(s) eps(s - t)                                          (3)
    G[i, k, j]  = sum over the spikes t_i of g_j(t_i + d_k) / sqrt(1 + q_i)                    (4)
    dw[i, k, j] = rate * size * centred(G[i, k, j]) / sqrt(v_j)                                (5)

    i, j, k   a neuron of the layer below, one of this layer, and a sub-connection with delay d_k
    eps       the SRM's PSP; g_j(t) is what a spike that arrives at t is worth to neuron j
    q_i       a running mean of the squared number of spikes of i, so that busy inputs do not rule
    centred   less `centring` times the mean over the weights into j
    v_j       a running mean of centred(G)^2 over the same weights
    size      the root mean square of the layer's initial weights

A stronger input gives a hidden spike more effect, which is worth g, and brings it forward, which is
worth -g'. Between its spikes a hidden neuron has no error.

(1), (3) and the sum in (4) are FILT. Credit at a hidden neuron's own spikes, through signed
weights, is the idea of Gardner, Sporea & Grüning (2015), and (5) is RMSprop (Tieleman & Hinton
2012) with one v for each neuron. The form of (2), q, the centring and the combination are ours.
"""

import math
from typing import Any, Literal

import numpy as np

from mresume_cli.engine.compiled import circuit, synapses
from mresume_cli.engine.compiled.circuit import NEURON, STEP, Circuit, first_spike_of, spikes_of
from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.compiled.lanes import load, narrow_zeros, sqrt, store
from mresume_cli.engine.compiled.processor import NARROW
from mresume_cli.engine.compiled.synapses import fill, of_layer, per_neuron, row, set_row
from mresume_cli.engine.conditions import NO_HIDDEN_LAYER, NO_HIDDEN_LEARNING
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import HIDDEN_RATE, LearningRule
from mresume_cli.engine.settings import setting

_MEMORY = 0.99  # of q and v, from one presentation to the next
_LEAST_V = 1e-12  # so that an error that has all but died away is not scaled up to a whole step


class Filt(LearningRule):
    """A rule for precise spike trains, at any depth. Its step shrinks as a spike nears its target.

    >>> net = Network.random([3, 5, 1], sub_connections=12)
    >>> net.train([[[0], [6], [0]]], [[[16]]], learning=Filt()).converged
    True
    """

    rule: Literal["filt"] = setting("filt", "FILT, with errors for hidden neurons.")
    rate: float = setting(
        0.05, "The size of a step, as a share of the initial weights' size.", ge=0
    )
    hidden_rate: float = setting(0.3, HIDDEN_RATE, ge=0, unused_if=NO_HIDDEN_LAYER)
    tau_q: float = setting(
        5.0,
        "Time constant of the filter that smooths the error, which is the target train less the "
        "actual train.",
        unit="ms",
        symbol="τ_q",
        gt=0,
    )
    tau_psp: float | None = setting(
        None,
        "Time to the peak of the PSP that the rule assumes. With null it is that of the neuron's "
        "PSP, or `tau_q` if the neuron has none.",
        unit="ms",
        gt=0,
    )
    kappa: float = setting(
        3.0,
        "A stronger input gives a hidden spike more effect, and also brings it forward. This is "
        "how much the second counts in the hidden neuron's error.",
        unit="ms",
        symbol="κ",
        ge=0,
        unused_if=NO_HIDDEN_LEARNING,
    )
    centring: float = setting(
        0.95,
        "The weights into a neuron tend to rise and fall together. This share of their mean "
        "change is taken off each change.",
        ge=0,
        le=1,
    )

    scratch = ("g", "G", "hidden_errors", "gain")

    def constants(self, net: Circuit, neuron: NeuronModel) -> dict[str, Any]:
        weights = circuit.weight_views(net)
        size = [math.sqrt(np.square(w).ravel().mean() or 1 / len(w)) for w in weights]
        peak = neuron.psp_peak_time()
        tau_psp = self.tau_psp or (peak if peak < math.inf else self.tau_q)
        return {
            "tau_psp": tau_psp,  # never None, which would be compiled separately
            "error_decay": math.exp(-net.dt / self.tau_q),
            "psp_decay": math.exp(-net.dt / tau_psp),
            "size": np.array([0.0, *size]),  # for each layer
            "g": synapses.per_step(net, NARROW),  # e and then g, of one block of neurons
            "G": synapses.per_input(net, NARROW),  # of the same block
            "hidden_errors": np.zeros(len(net.spikes)),  # one for each of `net.spikes`
            "q": per_neuron(net),
            "gain": per_neuron(net),  # 1 / sqrt(1 + q)
            "v": per_neuron(net),
            "filled": np.zeros(1),  # how far q and v have come from their start at 0
        }

    def learn(self, net: Circuit, target: np.ndarray, step_size: float) -> None:
        last = len(net.size) - 1
        lowest = 1 if self.hidden_rate else last
        self.filled[0] = _MEMORY * self.filled[0] + (1 - _MEMORY)
        for layer in range(last, lowest - 1, -1):
            rate = step_size * self.rate * (1.0 if layer == last else self.hidden_rate)
            below = self.hidden_errors[net.first_spike[layer - 1] :][: net.spike_count[layer - 1]]
            _set_gain(self, net, layer - 1)
            if layer > lowest:
                circuit.sort_layer(net, layer - 1, NEURON)
                fill(below, 0.0)
            for first in range(0, net.size[layer], NARROW):
                _set_error(self, net, layer, first, target)  # (1), or (2) from the layer above
                _correlate_with_psp(net, self.g, self.psp_decay)  # (3)
                if layer > lowest:
                    synapses.send_back(net, layer, first, below, self.g, self.kappa / net.dt)  # (2)
                synapses.add_block_arrivals(net, layer, self.G, self.g)  # (4)
                _step(self, net, layer, first, rate)  # (5)


@inline
def _set_error(rule: Filt, net: Circuit, layer: int, first: int, target: np.ndarray) -> None:
    """Put e of one block into `rule.g`."""
    e, spikes, is_output = rule.g, spikes_of(net, layer), layer == len(net.size) - 1
    errors = rule.hidden_errors[net.first_spike[layer] :]
    synapses.clear(e)
    for n in range(first_spike_of(spikes, first), first_spike_of(spikes, first + NARROW)):
        e[spikes[n, STEP], spikes[n, NEURON] - first] = -1.0 if is_output else errors[n]
    if is_output:
        for n in range(first_spike_of(target, first), first_spike_of(target, first + NARROW)):
            e[target[n, STEP], target[n, NEURON] - first] += 1.0
        trace = narrow_zeros()
        for t in range(net.steps):
            trace = trace * rule.error_decay + row(e, t)
            set_row(e, t, trace)


@inline
def _correlate_with_psp(net: Circuit, x: np.ndarray, decay: float) -> None:
    """x[t] = sum over s > t of x[s] (s - t) decay^(s - t - 1): the SRM's recurrences, backwards"""
    current, psp = narrow_zeros(), narrow_zeros()
    for t in range(net.steps - 1, -1, -1):
        psp = psp * decay + current
        current = current * decay + row(x, t)
        set_row(x, t, psp)


@inline
def _set_gain(rule: Filt, net: Circuit, layer: int) -> None:
    q, gain = of_layer(net, rule.q, layer), of_layer(net, rule.gain, layer)
    spikes = spikes_of(net, layer)
    fill(gain, 0.0)
    for spike in range(len(spikes)):
        gain[spikes[spike, NEURON]] += 1
    for i in range(net.size[layer]):
        q[i] = _MEMORY * q[i] + (1 - _MEMORY) * gain[i] * gain[i]
        gain[i] = 1 / math.sqrt(1 + q[i] / rule.filled[0])


@inline
def _step(rule: Filt, net: Circuit, layer: int, first: int, rate: float) -> None:
    """Scale and centre `rule.G`, add it to one block's weights as in (5), and clear it."""
    zeros, m, gain = narrow_zeros(), len(net.delays), of_layer(net, rule.gain, layer - 1)
    mean, square, count = zeros, zeros, net.size[layer - 1] * m
    for i in range(net.size[layer - 1]):
        for synapse in range(i * m, (i + 1) * m):
            G = row(rule.G, synapse) * gain[i]
            set_row(rule.G, synapse, G)
            mean, square = mean + G, square + G * G
    mean, square = mean * (1 / count), square * (1 / count)
    shift = rule.centring * mean
    centred_square = square - shift * (2 * mean - shift)

    neurons = net.first_neuron[layer] + first
    v = _MEMORY * load(rule.v, neurons, zeros) + (1 - _MEMORY) * centred_square
    store(rule.v, neurons, v)
    step = rate * rule.size[layer] / sqrt(v / rule.filled[0] + 1e-12 * square + _LEAST_V)

    weights = circuit.weights_into(net, layer)
    for synapse in range(count):
        at = synapse * net.stride[layer] + first
        store(weights, at, load(weights, at, zeros) + step * (row(rule.G, synapse) - shift))
        set_row(rule.G, synapse, zeros)
