"""Multilayer ReSuMe (Sporea & Grüning, section 3). Numbers are the paper's equations.

With one hidden layer, the weights change for each output neuron o by

    dw[h, l, o] = timing(h, d_l) / (m n_h)                                          (16), (29)
    dw[i, k, h] = sum over l of  |w[h, l, o]| timing(i, d_k + d_l) / (m² n_i n_h)   (27), (30), (31)

    timing(i, d) = sum over the target spikes t_o of  (a + sum over the spikes t_i of W(s))
                 - the same over the actual spikes t_o,               s = t_o - (t_i + d)
    W(s)         = +A+ exp(-s / tau+) for s > 0,    -A- exp(s / tau-) for s <= 0     (15)

    i, h, o   an input, a hidden neuron and an output; there are n_i inputs and n_h hidden neurons
    k, l      sub-connections, m in each connection, with the delays d_k
    a, W      `non_hebbian` and `window`

That is `paths: delayed`, as the paper's configs run it: an input spike is timed by when it would
reach the output. The default, `paths: undelayed`, leaves d_l out of the second line.

For any depth, let credit[D, j] be the share of neuron j through all paths to o of total delay D:

    dw[i, k, j]  = sum over D of  timing(i, d_k + D) credit[D, j]
    credit[0, j] = [j is o] / (m n)                                       in the output layer
    credit[D, j] = sum over l, q of  credit[D - d_l, q] |w[j, l, q]| / (m n)   in a hidden layer

    i, j, q   a neuron of the layer below, which has n, of this layer, and of the layer above
"""

from typing import Any, Literal

import numpy as np

from mresume_cli.engine.compiled import synapses
from mresume_cli.engine.compiled.circuit import Circuit, output_spikes, train_of
from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.compiled.processor import NARROW
from mresume_cli.engine.compiled.synapses import before, of_layer
from mresume_cli.engine.conditions import NO_HIDDEN_LAYER, NO_HIDDEN_LEARNING
from mresume_cli.engine.exponential import exp
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.contract import HIDDEN_RATE, LearningRule
from mresume_cli.engine.rules.resume_paths import backward_paths
from mresume_cli.engine.rules.resume_readings import Readings, non_hebbian_terms, paired_steps
from mresume_cli.engine.settings import setting

_NEGLIGIBLE = 42  # time constants, after which W is below the rounding error of its peak


def _has_no_delay(settings: Any) -> bool:
    return not settings.network.delays.any()


def _reach(amplitude: float, tau: float, dt: float, most: int) -> int:
    """The number of steps, up to `most`, after which one side of W is negligible."""
    if amplitude == 0:
        return 0
    return int(min(_NEGLIGIBLE * tau / dt, most))


class PublishedKeys(LearningRule):
    rule: Literal["resume"] = setting("resume", "Multilayer ReSuMe.")
    a_plus: float = setting(
        1.2,
        "Amplitude of the learning window where the presynaptic spike comes first.",
        symbol="A+",
        ge=0,
    )
    a_minus: float = setting(
        0.5,
        "Amplitude of the learning window where the postsynaptic spike comes first.",
        symbol="A-",
        ge=0,
    )
    tau_plus: float = setting(
        5.0,
        "Time constant of the A+ side of the learning window.",
        unit="ms",
        symbol="τ+",
        gt=0,
        unused_if={"learning.a_plus": 0},
    )
    tau_minus: float = setting(
        5.0,
        "Time constant of the A- side of the learning window.",
        unit="ms",
        symbol="τ-",
        gt=0,
        unused_if={"learning.a_minus": 0},
    )
    non_hebbian: float = setting(
        0.05,
        "The non-Hebbian term: the change for each missing or extra output spike, whatever its "
        "time.",
        symbol="a",
        ge=0,
    )
    rate: float = setting(1.0, "A factor on every change of a weight.", symbol="η", ge=0)
    hidden_rate: float = setting(1.0, HIDDEN_RATE, ge=0, unused_if=NO_HIDDEN_LAYER)
    backpropagate: Literal["absolute", "signed"] = setting(
        "absolute",
        "Whether the error goes back to a hidden layer through the absolute values of the "
        "weights, as in the paper, or through the signed weights.",
        unused_if=NO_HIDDEN_LEARNING,
    )
    paths: Literal["undelayed", "delayed"] = setting(
        "undelayed",
        "With `delayed`, as in the paper's configs, the error reaches a hidden layer along each "
        "sub-connection with that sub-connection's delay. With `undelayed` it arrives at once.",
        unused_if=NO_HIDDEN_LEARNING | {"network.sub_connections": _has_no_delay},
    )
    coincidence: Literal["depress", "potentiate", "ignore"] = setting(
        "depress",
        "What the learning window gives when a spike arrives exactly at an output or target spike "
        "(s = 0): -A-, as in the paper, or A+, or nothing.",
    )


class ReSuMe(Readings, PublishedKeys):
    """The paper's rule.

    >>> ReSuMe(a_plus=2).window(np.array([5.0])).round(3)  # 2 / e
    array([0.736])
    """

    has_relative_hidden_rate = True
    scratch = ("W", "backward", "windows", "block_windows", "missing", "timing", "credit")

    def window(self, s: np.ndarray) -> np.ndarray:
        """W(s), with s in ms."""
        tie = {"depress": -self.a_minus, "potentiate": self.a_plus, "ignore": 0.0}[self.coincidence]
        potentiation = self.a_plus * exp(-np.abs(s) / self.tau_plus)
        depression = -self.a_minus * exp(-np.abs(s) / self.tau_minus)
        return np.where(s > 0, potentiation, np.where(s < 0, depression, tie))

    def constants(self, net: Circuit, neuron: NeuronModel) -> dict[str, Any]:
        outputs = int(net.size[-1])
        paths = backward_paths(net, delayed=self.paths == "delayed" and self.hidden_rate > 0)
        longest = int(paths.delay.max())
        windows = synapses.per_step(net, beyond=longest)
        reach = (len(windows), len(windows))
        if outputs > 1:  # cut W short, or the cost would grow with the square of the duration
            reach = (
                _reach(self.a_plus, self.tau_plus, net.dt, len(windows)),
                _reach(self.a_minus, self.tau_minus, net.dt, len(windows)),
            )
        lanes = NARROW if outputs > 1 else 1
        return self.departures() | {
            "W": synapses.tabulated(net, self.window, beyond=longest),
            "reach": reach,  # of W, in steps before and after an output's spike
            "absolute": self.backpropagate == "absolute",
            "backward": paths,
            "windows": windows,  # one output's sum of +-W(s), for an arrival at each step
            "block_windows": synapses.per_step(net, lanes, beyond=longest),  # of several outputs
            "missing": np.zeros(lanes, np.int64),  # spikes, of each output in that block
            "timing": synapses.per_input(net, lanes),
            "credit": synapses.per_neuron(net, int(paths.groups.max()), outputs),  # [D, o, j]
        }

    def learn(self, net: Circuit, target: np.ndarray, step_size: float) -> None:
        last = len(net.size) - 1
        lowest = 1 if self.hidden_rate else last
        for o in range(net.size[last]):  # all credit first: it uses the weights as they were
            _find_credit(self, net, o, lowest)

        for first in range(0, net.size[last], NARROW):
            outputs = min(NARROW, net.size[last] - first)
            for lane in range(outputs):
                _find_windows(self, net, target, first + lane, lane)
            for layer in range(lowest, last + 1):
                rate = step_size * self.rate * (1.0 if layer == last else self.hidden_rate)
                start, stop = (first, first + NARROW) if layer == last else (0, net.size[layer])
                for group in range(self.backward.groups[layer]):
                    _find_timing(self, net, layer, outputs, self.backward.delay[layer, group])
                    credit = self.credit[group][first : first + outputs]
                    # (16), (27)
                    synapses.add_product(net, layer, rate, self.timing, credit, start, stop)


@inline
def _find_credit(rule: ReSuMe, net: Circuit, o: int, lowest: int) -> None:
    """credit[D, j] for output `o`, in each layer from the last down to `lowest`."""
    last, m, paths = len(net.size) - 1, len(net.delays), rule.backward
    of_layer(net, rule.credit[0, o], last)[o] = 1 / (m * net.size[last - 1])  # (29)
    start, stop = o - o % NARROW, o + 1  # in the output layer only `o` has credit
    together = m // paths.joins.shape[2]  # sub-connections that count as one step back
    for layer in range(last - 1, lowest - 1, -1):
        for group in range(paths.groups[layer]):
            synapses.fill(of_layer(net, rule.credit[group, o], layer), 0.0)
        factor = 1 / (m * net.size[layer - 1])  # (31)
        for group in range(paths.groups[layer + 1]):
            above = of_layer(net, rule.credit[group, o], layer + 1)
            for step in range(paths.joins.shape[2]):
                own = of_layer(net, rule.credit[paths.joins[layer + 1, group, step], o], layer)
                through = step * together, (step + 1) * together
                synapses.add_backwards(
                    net, layer + 1, own, factor, above, rule.absolute, (start, stop), through
                )
        start, stop = 0, net.size[layer]


@inline
def _add_windows(rule: ReSuMe, net: Circuit, train: np.ndarray, sign: float) -> None:
    """Add sign * W before and after each spike of `train`."""
    for spike in range(len(train)):
        t_o = train[spike]
        start, stop = max(t_o - rule.reach[0], 0), t_o + rule.reach[1] + 1
        start, stop = paired_steps(rule, train, spike, start, stop)
        synapses.add_scaled(rule.windows[start:stop], sign, before(net, rule.W, t_o - start))


@inline
def _find_windows(rule: ReSuMe, net: Circuit, target: np.ndarray, o: int, lane: int) -> None:
    """For an arrival at each step, W summed over the target spikes of `o` less its actual ones."""
    wanted, fired = train_of(target, o), train_of(output_spikes(net), o)
    rule.missing[lane] = len(wanted) - len(fired)
    synapses.clear(rule.windows)
    _add_windows(rule, net, wanted, 1.0)
    _add_windows(rule, net, fired, -1.0)
    if net.size[-1] > 1:
        for t in range(len(rule.windows)):
            rule.block_windows[t, lane] = rule.windows[t]


@inline
def _find_timing(rule: ReSuMe, net: Circuit, layer: int, outputs: int, delay: int) -> None:
    """timing(i, d_k + delay), for each of a block of outputs."""
    for lane in range(outputs):
        fired, silent = non_hebbian_terms(rule, rule.missing[lane])
        synapses.set_inputs(net, layer, rule.timing[:, lane], fired, silent)
    if net.size[-1] == 1:
        synapses.add_arrivals(net, layer, rule.timing[:, 0], rule.windows[delay:])
    else:
        synapses.add_block_arrivals(net, layer, rule.timing, rule.block_windows[delay:])
