"""The operations that learning rules are written in.

With them a rule need not know how weights lie in memory, which `circuit.py` describes.

`w[i, k, j]` is the weight from neuron i, through sub-connection k, to neuron j of `layer`. A spike
of i at step t *arrives* at step t + d_k. Arrays are made by the first three functions:

    per neuron   x[j], for every layer; `of_layer` picks one layer's part
    per input    x[i, k], for one layer at a time
    per step     x[t], for every step at which a spike can arrive

The last two may hold a block of `NARROW` neurons side by side, as x[t, lane]. A rule that takes one
block at a time stays in the processor's cache, whatever the layer's size.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy import uint64

from mresume_cli.engine.compiled import lanes
from mresume_cli.engine.compiled.circuit import NEURON, STEP, Circuit, spikes_of, weights_into
from mresume_cli.engine.compiled.kernels import inline, view
from mresume_cli.engine.compiled.lanes import Lanes, aligned_zeros, load, narrow_zeros, store, where
from mresume_cli.engine.compiled.processor import NARROW


def per_neuron(net: Circuit, *shape: int) -> np.ndarray:
    return aligned_zeros(math.prod(shape) * net.first_neuron[-1]).reshape(*shape, -1)


def per_input(net: Circuit, *block: int) -> np.ndarray:
    synapses = net.size[:-1].max() * len(net.delays)
    return aligned_zeros(synapses * math.prod(block)).reshape(synapses, *block)


def per_step(net: Circuit, *block: int, beyond: int = 0) -> np.ndarray:
    """Zeros up to `beyond` steps after the last possible arrival, and on to a whole cache line."""
    steps = ((net.steps + int(net.delays.max()) + beyond) // NARROW + 1) * NARROW
    return aligned_zeros(steps * math.prod(block)).reshape(steps, *block)


def tabulated(
    net: Circuit, function: Callable[[np.ndarray], np.ndarray], beyond: int = 0
) -> np.ndarray:
    """A function of the lag s = t_post - t_arrival in ms, for `before`. A lag of 0 is exact."""
    arrivals = len(per_step(net, beyond=beyond))
    return function((net.steps - np.arange(net.steps + arrivals)) * net.dt)


@view
def before(net: Circuit, table: np.ndarray, t_post: int) -> np.ndarray:
    """A `tabulated` function f as the per-step array x[t] = f(t_post - t)."""
    return table[net.steps - t_post :]


@view
def of_layer(net: Circuit, values: np.ndarray, layer: int) -> np.ndarray:
    return values[net.first_neuron[layer] : net.first_neuron[layer + 1]]


@inline
def fill(values: np.ndarray, value: float) -> None:
    for index in range(len(values)):
        values[index] = value


@inline
def row(x: np.ndarray, index: int) -> Lanes:
    return load(x, index * NARROW, narrow_zeros())


@inline
def set_row(x: np.ndarray, index: int, values: Lanes) -> None:
    store(x, index * NARROW, values)


@inline
def clear(values: np.ndarray) -> None:
    """A quicker `fill` with 0, for the long per-step arrays."""
    for index in range(values.size // NARROW):
        set_row(values, index, narrow_zeros())


@inline
def add_scaled(values: np.ndarray, factor: float, other: np.ndarray) -> None:
    """values += factor * other[: len(values)]"""
    zeros, whole = narrow_zeros(), len(values) - len(values) % NARROW
    for at in range(0, whole, NARROW):
        store(values, at, load(values, at, zeros) + factor * load(other, at, zeros))
    for at in range(whole, len(values)):
        values[uint64(at)] += factor * other[uint64(at)]


@inline
def _weight(net: Circuit, layer: int, i: int, k: int, j: int) -> uint64:
    """The place of w[i, k, j] in `net.weights`."""
    return uint64(net.first_weight[layer] + (i * len(net.delays) + k) * net.stride[layer] + j)


@inline
def set_inputs(net: Circuit, layer: int, x: np.ndarray, fired: float, silent: float) -> None:
    """x[i, k] = `fired` if i fired, else `silent`"""
    incoming, m = spikes_of(net, layer - 1), len(net.delays)
    fill(x[: net.size[layer - 1] * m], silent)
    if fired != silent:
        for spike in range(len(incoming)):
            for k in range(m):
                x[uint64(incoming[spike, NEURON] * m + k)] = fired


@inline
def add_arrivals(net: Circuit, layer: int, x: np.ndarray, by_step: np.ndarray) -> None:
    """x[i, k] += sum over the spikes t of i of by_step[t + d_k]"""
    incoming, m = spikes_of(net, layer - 1), len(net.delays)
    for k in range(m):
        delay = net.delays[k]
        for spike in range(len(incoming)):
            arrival = uint64(incoming[spike, STEP] + delay)
            x[uint64(incoming[spike, NEURON] * m + k)] += by_step[arrival]


@inline
def add_block_arrivals(net: Circuit, layer: int, x: np.ndarray, signal: np.ndarray) -> None:
    """x[(i, k), lane] += sum over the spikes t of i of signal[t + d_k, lane]"""
    incoming, m = spikes_of(net, layer - 1), len(net.delays)
    for k in range(m):
        delay = net.delays[k]
        for spike in range(len(incoming)):
            synapse, arrival = incoming[spike, NEURON] * m + k, incoming[spike, STEP] + delay
            set_row(x, synapse, row(x, synapse) + row(signal, arrival))


@inline
def add_product(
    net: Circuit, layer: int, rate: float, x: np.ndarray, y: np.ndarray, start: int, stop: int
) -> None:
    """w[i, k, j] += rate * sum over o of x[(i, k), o] * y[o, j], for start <= j < stop

    Each y[o] is a per-neuron array.
    """
    zeros, weights, stride = narrow_zeros(), weights_into(net, layer), net.stride[layer]
    rows, own = net.size[layer - 1] * len(net.delays), net.first_neuron[layer]
    if stride == NARROW:
        for o in range(len(y)):
            changes = load(y[o], own, zeros) * rate
            for synapse in range(rows):
                change = changes * x[uint64(synapse), uint64(o)]
                set_row(weights, synapse, row(weights, synapse) + change)
        return
    for synapse in range(rows):
        for o in range(len(y)):
            factor, y_o = rate * x[uint64(synapse), uint64(o)], y[uint64(o)]
            if factor != 0:
                for j in range(start, stop, NARROW):
                    at = synapse * stride + j
                    change = factor * load(y_o, own + j, zeros)
                    store(weights, at, load(weights, at, zeros) + change)


@inline
def sum_backwards(
    net: Circuit,
    layer: int,
    x: np.ndarray,
    factor: float,
    y: np.ndarray,
    absolute: bool,
    start: int,
    stop: int,
) -> None:
    """x[i] = factor * sum over k and start <= j < stop of y[j] * w[i, k, j], or y[j] * |w|"""
    fill(x[: net.size[layer - 1]], 0.0)
    add_backwards(net, layer, x, factor, y, absolute, (start, stop), (0, len(net.delays)))


@inline
def add_backwards(
    net: Circuit,
    layer: int,
    x: np.ndarray,
    factor: float,
    y: np.ndarray,
    absolute: bool,
    neurons: tuple[int, int],
    sub_connections: tuple[int, int],
) -> None:
    """x[i] += factor * sum over j and k of y[j] * w[i, k, j], or of y[j] * |w[i, k, j]|

    `neurons` and `sub_connections` are the ranges of j and k, each as (start, stop).
    """
    zeros, m, stride = narrow_zeros(), len(net.delays), net.stride[layer]
    weights, sign = weights_into(net, layer), -1.0 if absolute else 1.0
    for i in range(net.size[layer - 1]):
        paths = zeros
        for k in range(sub_connections[0], sub_connections[1]):
            for j in range(neurons[0], neurons[1], NARROW):
                w = load(weights, (i * m + k) * stride + j, zeros)
                paths = paths + where(w < 0, w * sign, w) * load(y, j, zeros)
        x[i] += lanes.total(paths) * factor


@inline
def send_back(
    net: Circuit, layer: int, first: int, x: np.ndarray, signal: np.ndarray, lead: float
) -> None:
    """x[spike] += sum over k, j of w[i, k, j] * (signal - lead * its slope)[t + d_k, j]

    That is for each spike (t, i) of the layer below. The slope is the rise to the next step.
    """
    incoming, weights, m = spikes_of(net, layer - 1), weights_into(net, layer), len(net.delays)
    zeros, stride = narrow_zeros(), net.stride[layer]
    for spike in range(len(incoming)):
        paths = zeros
        for k in range(m):
            arrival = incoming[spike, STEP] + net.delays[k]
            now, then = row(signal, arrival), row(signal, arrival + 1)
            w = load(weights, (incoming[spike, NEURON] * m + k) * stride + first, zeros)
            paths = paths + w * (now - lead * (then - now))
        x[uint64(spike)] += lanes.total(paths)


@inline
def weighted_arrivals(
    net: Circuit, layer: int, i: int, t_i: int, j: int, by_step: np.ndarray
) -> float:
    """The sum over k of w[i, k, j] * by_step[t_i + d_k]"""
    result = 0.0
    for k in range(len(net.delays)):
        result += net.weights[_weight(net, layer, i, k, j)] * by_step[uint64(t_i + net.delays[k])]
    return result


@inline
def add_to_neuron(net: Circuit, layer: int, j: int, rate: float, by_step: np.ndarray) -> None:
    """w[i, k, j] += rate * sum over the spikes t of i of by_step[t + d_k], for one j"""
    incoming = spikes_of(net, layer - 1)
    for spike in range(len(incoming)):
        for k in range(len(net.delays)):
            change = rate * by_step[uint64(incoming[spike, STEP] + net.delays[k])]
            net.weights[_weight(net, layer, incoming[spike, NEURON], k, j)] += change


@inline
def scale_by_sign(net: Circuit, layer: int, gain: np.ndarray) -> None:
    """w[i, k, j] *= gain[j] where it is positive, and /= gain[j] where it is not"""
    zeros, weights = narrow_zeros(), weights_into(net, layer)
    for j in range(0, net.size[layer], NARROW):
        gains = load(gain, j, zeros)
        if lanes.bits((gains < 1) | (gains > 1)):
            inverses = 1.0 / gains
            for at in range(j, len(weights), net.stride[layer]):
                w = load(weights, at, zeros)
                store(weights, at, w * where(w > 0, gains, inverses))


@inline
def centre(net: Circuit, layer: int, share: float) -> None:
    """w[i, k, j] -= share * the mean over i and k of w[i, k, j]"""
    zeros, weights, stride = narrow_zeros(), weights_into(net, layer), net.stride[layer]
    for j in range(0, net.size[layer], NARROW):
        shift = zeros
        for at in range(j, len(weights), stride):
            shift = shift + load(weights, at, zeros)
        shift = shift * (share / (len(weights) // stride))
        for at in range(j, len(weights), stride):
            store(weights, at, load(weights, at, zeros) - shift)
