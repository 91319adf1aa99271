"""Operations on a timeline x[t, lane]: a signal for each of a block of neurons, at every step.

The block is the `NARROW` neurons from `first` on. A rule that takes one block at a time stays in
the processor's cache, and costs about as much as a forward pass whatever the layer's size.
"""

import numpy as np
from numpy import uint64

from mresume_cli.engine.compiled.circuit import NEURON, STEP, Circuit, spikes_of, weights_into
from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.compiled.lanes import Lanes, aligned_zeros, load, narrow_zeros, store, total
from mresume_cli.engine.compiled.processor import NARROW


def timeline(net: Circuit, lanes: int = NARROW) -> np.ndarray:
    """It reaches one step beyond the last at which a spike can arrive."""
    return aligned_zeros((net.steps + int(net.delays.max()) + 1) * lanes).reshape(-1, lanes)


@inline
def row(x: np.ndarray, index: int) -> Lanes:
    return load(x, index * NARROW, narrow_zeros())


@inline
def set_row(x: np.ndarray, index: int, values: Lanes) -> None:
    store(x, index * NARROW, values)


@inline
def clear_rows(x: np.ndarray, rows: int) -> None:
    for index in range(rows):
        set_row(x, index, narrow_zeros())


@inline
def filter_exponentially(net: Circuit, x: np.ndarray, decay: float) -> None:
    """x[t] = sum over s <= t of x[s] decay^(t - s), within the window"""
    trace = narrow_zeros()
    for t in range(net.steps):
        trace = trace * decay + row(x, t)
        set_row(x, t, trace)


@inline
def correlate_with_psp(net: Circuit, x: np.ndarray, decay: float) -> None:
    """x[t] = sum over s > t of x[s] (s - t) decay^(s - t - 1): the SRM's recurrences, backwards"""
    current, psp = narrow_zeros(), narrow_zeros()
    for t in range(net.steps - 1, -1, -1):
        psp = psp * decay + current
        current = current * decay + row(x, t)
        set_row(x, t, psp)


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
        x[uint64(spike)] += total(paths)
