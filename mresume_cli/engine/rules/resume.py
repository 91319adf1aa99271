"""Multilayer ReSuMe (Sporea & Grüning, section 3). Numbers are the paper's equations.

For each output neuron o, every layer changes by one product, (16) and (27):

    dw[i, k, j] = timing[i, k] * credit[j]

    timing[i, k] = sum over the target spikes t_o of  (a + sum over the spikes t_i of W(s))
                 - the same over the actual spikes t_o,               s = t_o - (t_i + d_k)
    W(s)         = +A+ exp(-s / tau+) for s > 0,    -A- exp(s / tau-) for s <= 0          (15)
    credit[j]    = [j is o] / (m n)                                in the output layer    (29)
    credit[j]    = sum_{l, q} credit[q] |w[j, l, q]| / (m n)       in a hidden layer      (31)

    i, j, q   a neuron of the layer below, of this layer, and of the layer above
    k, l      sub-connections, m in each connection, with the delays d_k
    n         the number of neurons in the layer below
    a, W      `rule.a` and `rule.window`
"""

from typing import Literal, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, output_spikes
from mresume_cli.engine.compiled.kernels import implements, inline
from mresume_cli.engine.compiled.synapses import (
    add_arrivals,
    add_outer_product,
    add_scaled,
    before,
    clear,
    of_layer,
    per_input,
    per_neuron,
    per_step,
    set_inputs,
    sum_backwards,
    tabulated,
)
from mresume_cli.engine.exponential import exp
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import LearningRule, learn
from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import NEURON, STEP


class ReSuMeConstants(NamedTuple):
    a: float
    window: np.ndarray
    rate: float
    hidden_rate: float
    absolute: bool
    a_once: bool
    a_needs_spike: bool
    nearest_only: bool
    windows: np.ndarray  # the sum of +-W(s), for a spike that arrives at each step
    timing: np.ndarray
    credit: np.ndarray  # for each output


class ReSuMe(LearningRule):
    """The paper's rule.

    >>> ReSuMe(a_plus=2).window(np.array([5.0])).round(3)  # 2 / e
    array([0.736])
    """

    rule: Literal["resume"] = setting("resume", "Multilayer ReSuMe.")
    a_plus: float = setting(1.2, "Amplitude of the window, pre before post.", symbol="A+", ge=0)
    a_minus: float = setting(0.5, "Amplitude of the window, post before pre.", symbol="A-", ge=0)
    tau_plus: float = setting(5.0, "Decay of the A+ side.", unit="ms", symbol="τ+", gt=0)
    tau_minus: float = setting(5.0, "Decay of the A- side.", unit="ms", symbol="τ-", gt=0)
    non_hebbian: float = setting(0.05, "Change per missing or extra spike.", symbol="a", ge=0)
    rate: float = setting(1.0, "Multiplies every change.", symbol="η", ge=0)
    hidden_rate: float = setting(
        1.0, "Multiplies the changes of hidden layers as well; 0 switches them off.", ge=0
    )
    backpropagate: Literal["absolute", "signed"] = setting(
        "absolute", "The weights in the backpropagated error; the paper takes absolute values."
    )
    coincidence: Literal["depress", "potentiate", "ignore"] = setting(
        "depress", "The side of the window for s = 0; the paper's is -A-."
    )
    non_hebbian_count: Literal["each", "once"] = setting(
        "each", "Apply a for each missing or extra spike, as in the paper, or once for any number."
    )
    non_hebbian_synapses: Literal["all", "active"] = setting(
        "all", "Apply a to all synapses, as in the paper, or to those whose sender fired."
    )
    pairing: Literal["all", "nearest"] = setting(
        "all",
        "Pair an arrival with all target and output spikes, as in the paper, or with the nearest "
        "of each.",
    )

    has_relative_hidden_rate = True

    def window(self, s: np.ndarray) -> np.ndarray:
        """W(s), with s in ms."""
        tie = {"depress": -self.a_minus, "potentiate": self.a_plus, "ignore": 0.0}[self.coincidence]
        potentiation = self.a_plus * exp(-np.abs(s) / self.tau_plus)
        depression = -self.a_minus * exp(-np.abs(s) / self.tau_minus)
        return np.where(s > 0, potentiation, np.where(s < 0, depression, tie))

    def constants(self, net: Circuit, neuron: NeuronModel) -> ReSuMeConstants:
        return ReSuMeConstants(
            a=self.non_hebbian,
            window=tabulated(net, self.window),
            rate=self.rate,
            hidden_rate=self.hidden_rate,
            absolute=self.backpropagate == "absolute",
            a_once=self.non_hebbian_count == "once",
            a_needs_spike=self.non_hebbian_synapses == "active",
            nearest_only=self.pairing == "nearest",
            windows=per_step(net),
            timing=per_input(net),
            credit=per_neuron(net, net.size[-1]),
        )


@inline
def _add_windows(
    rule: ReSuMeConstants, net: Circuit, o: int, spikes: np.ndarray, sign: float
) -> float:
    """Add sign * W before and after each spike of o; return sign * the number of spikes."""
    count, start = 0.0, 0
    for spike in range(len(spikes)):
        if spikes[spike, NEURON] == o:
            t_o, stop = spikes[spike, STEP], len(rule.windows)
            for later in range(spike + 1, len(spikes) if rule.nearest_only else 0):
                if spikes[later, NEURON] == o:
                    stop = (t_o + spikes[later, STEP]) // 2 + 1
                    break
            add_scaled(rule.windows[start:stop], sign, before(net, rule.window, t_o - start))
            count, start = count + sign, stop if rule.nearest_only else 0
    return count


@implements(learn, ReSuMeConstants)
def _learn(rule: ReSuMeConstants, net: Circuit, target: np.ndarray, step_size: float) -> None:
    last, m = len(net.size) - 1, len(net.delays)
    for o in range(net.size[last]):  # all credit first: it uses the weights as they were
        credit = rule.credit[o]
        of_layer(net, credit, last)[o] = 1 / (m * net.size[last - 1])  # (29)
        for layer in range(last - 1, 0, -1):
            own, above = of_layer(net, credit, layer), of_layer(net, credit, layer + 1)
            n = net.size[layer - 1]
            sum_backwards(net, layer + 1, own, 1 / (m * n), above, rule.absolute)  # (31)

    for o in range(net.size[last]):
        clear(rule.windows)
        missing = _add_windows(rule, net, o, target, 1.0)
        missing += _add_windows(rule, net, o, output_spikes(net), -1.0)
        a = rule.a * ((missing > 0) - (missing < 0) if rule.a_once else missing)
        for layer in range(1, last + 1):
            rate = step_size * rule.rate * (1.0 if layer == last else rule.hidden_rate)
            timing, credit = rule.timing, of_layer(net, rule.credit[o], layer)
            set_inputs(net, layer, timing, a, 0.0 if rule.a_needs_spike else a)
            add_arrivals(net, layer, timing, rule.windows)
            add_outer_product(net, layer, rate, timing, credit)  # (16), (27)
