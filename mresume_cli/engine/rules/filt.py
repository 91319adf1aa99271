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
from typing import Literal, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import (
    NEURON,
    STEP,
    Circuit,
    first_spike_of,
    sort_layer,
    spikes_of,
    weight_views,
    weights_into,
)
from mresume_cli.engine.compiled.kernels import implements, inline
from mresume_cli.engine.compiled.lanes import load, narrow_zeros, sqrt, store
from mresume_cli.engine.compiled.processor import NARROW
from mresume_cli.engine.compiled.synapses import fill, of_layer, per_input, per_neuron
from mresume_cli.engine.compiled.timelines import (
    add_block_arrivals,
    clear_rows,
    correlate_with_psp,
    filter_exponentially,
    row,
    send_back,
    set_row,
    timeline,
)
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import LearningRule, learn
from mresume_cli.engine.settings import setting

_MEMORY = 0.99  # of q and v, from one presentation to the next
_LEAST_V = 1e-12  # so that an error that has all but died away is not scaled up to a whole step


class FiltConstants(NamedTuple):
    rate: float
    hidden_rate: float
    centring: float
    kappa: float  # in steps
    error_decay: float
    psp_decay: float
    size: np.ndarray  # for each layer
    g: np.ndarray  # e and then g, of one block of neurons
    G: np.ndarray  # of the same block
    hidden_errors: np.ndarray  # one for each of `net.spikes`
    q: np.ndarray
    gain: np.ndarray  # 1 / sqrt(1 + q)
    v: np.ndarray
    filled: np.ndarray  # one number: how far q and v have come from their start at 0


class Filt(LearningRule):
    """For precise spike trains, at any depth. Its step shrinks as a spike nears its target.

    >>> net = Network.random([3, 5, 1], sub_connections=12)
    >>> net.train([[[0], [6], [0]]], [[[16]]], learning=Filt()).converged
    True
    """

    rule: Literal["filt"] = setting("filt", "FILT, with errors for hidden neurons.")
    rate: float = setting(0.05, "The step, as a share of the initial weights' size.", ge=0)
    hidden_rate: float = setting(
        0.3, "Multiplies the changes of hidden layers as well; 0 switches them off.", ge=0
    )
    tau_q: float = setting(5.0, "Decay of the filtered error.", unit="ms", symbol="τ_q", gt=0)
    tau_psp: float | None = setting(
        None,
        "Time to the peak of the rule's PSP; null for the neuron's, or `tau_q` if it has none.",
        unit="ms",
        gt=0,
    )
    kappa: float = setting(
        3.0,
        "How much a hidden spike's time counts in its error, beside its effect.",
        unit="ms",
        symbol="κ",
        ge=0,
    )
    centring: float = setting(
        0.95, "How much of what a neuron's changes share is removed.", ge=0, le=1
    )

    def constants(self, net: Circuit, neuron: NeuronModel) -> FiltConstants:
        size = [math.sqrt(np.square(w).ravel().mean() or 1 / len(w)) for w in weight_views(net)]
        peak = neuron.psp_peak_time()
        tau_psp = self.tau_psp or (peak if peak < math.inf else self.tau_q)
        return FiltConstants(
            rate=self.rate,
            hidden_rate=self.hidden_rate,
            centring=self.centring,
            kappa=self.kappa / net.dt,
            error_decay=math.exp(-net.dt / self.tau_q),
            psp_decay=math.exp(-net.dt / tau_psp),
            size=np.array([0.0, *size]),
            g=timeline(net),
            G=per_input(net, NARROW),
            hidden_errors=np.zeros(len(net.spikes)),
            q=per_neuron(net),
            gain=per_neuron(net),
            v=per_neuron(net),
            filled=np.zeros(1),
        )


@inline
def _set_error(
    rule: FiltConstants, net: Circuit, layer: int, first: int, target: np.ndarray
) -> None:
    """Put e of one block into `rule.g`."""
    e, spikes, is_output = rule.g, spikes_of(net, layer), layer == len(net.size) - 1
    errors = rule.hidden_errors[net.first_spike[layer] :]
    clear_rows(e, net.steps)
    for n in range(first_spike_of(spikes, first), first_spike_of(spikes, first + NARROW)):
        e[spikes[n, STEP], spikes[n, NEURON] - first] = -1.0 if is_output else errors[n]
    if is_output:
        for n in range(first_spike_of(target, first), first_spike_of(target, first + NARROW)):
            e[target[n, STEP], target[n, NEURON] - first] += 1.0
        filter_exponentially(net, e, rule.error_decay)


@inline
def _set_gain(rule: FiltConstants, net: Circuit, layer: int) -> None:
    q, gain = of_layer(net, rule.q, layer), of_layer(net, rule.gain, layer)
    spikes = spikes_of(net, layer)
    fill(gain, 0.0)
    for spike in range(len(spikes)):
        gain[spikes[spike, NEURON]] += 1
    for i in range(net.size[layer]):
        q[i] = _MEMORY * q[i] + (1 - _MEMORY) * gain[i] * gain[i]
        gain[i] = 1 / math.sqrt(1 + q[i] / rule.filled[0])


@inline
def _step(rule: FiltConstants, net: Circuit, layer: int, first: int, rate: float) -> None:
    """Scale and centre `rule.G`, add it to one block's weights as in (5), and clear it."""
    zeros, m, gain = narrow_zeros(), len(net.delays), of_layer(net, rule.gain, layer - 1)
    mean, square, synapses = zeros, zeros, net.size[layer - 1] * m
    for i in range(net.size[layer - 1]):
        for synapse in range(i * m, (i + 1) * m):
            G = row(rule.G, synapse) * gain[i]
            set_row(rule.G, synapse, G)
            mean, square = mean + G, square + G * G
    mean, square = mean * (1 / synapses), square * (1 / synapses)
    shift = rule.centring * mean
    centred_square = square - shift * (2 * mean - shift)

    neurons = net.first_neuron[layer] + first
    v = _MEMORY * load(rule.v, neurons, zeros) + (1 - _MEMORY) * centred_square
    store(rule.v, neurons, v)
    step = rate * rule.size[layer] / sqrt(v / rule.filled[0] + 1e-12 * square + _LEAST_V)

    weights = weights_into(net, layer)
    for synapse in range(synapses):
        at = synapse * net.stride[layer] + first
        store(weights, at, load(weights, at, zeros) + step * (row(rule.G, synapse) - shift))
        set_row(rule.G, synapse, zeros)


@implements(learn, FiltConstants)
def _learn(rule: FiltConstants, net: Circuit, target: np.ndarray, step_size: float) -> None:
    last = len(net.size) - 1
    lowest = 1 if rule.hidden_rate else last
    rule.filled[0] = _MEMORY * rule.filled[0] + (1 - _MEMORY)
    for layer in range(last, lowest - 1, -1):
        rate = step_size * rule.rate * (1.0 if layer == last else rule.hidden_rate)
        below = rule.hidden_errors[net.first_spike[layer - 1] :][: net.spike_count[layer - 1]]
        _set_gain(rule, net, layer - 1)
        if layer > lowest:
            sort_layer(net, layer - 1, NEURON)
            fill(below, 0.0)
        for first in range(0, net.size[layer], NARROW):
            _set_error(rule, net, layer, first, target)  # (1), or (2) from the layer above
            correlate_with_psp(net, rule.g, rule.psp_decay)  # (3)
            if layer > lowest:
                send_back(net, layer, first, below, rule.g, rule.kappa)  # (2)
            add_block_arrivals(net, layer, rule.G, rule.g)  # (4)
            _step(rule, net, layer, first, rate)  # (5)
