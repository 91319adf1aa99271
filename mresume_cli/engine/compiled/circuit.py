"""A network as kernels see it: flat arrays, allocated once.

Layer 0 is the input. The weights into layer `l` form a matrix with one row for each
(presynaptic neuron, sub-connection) and one column per neuron, padded to whole blocks of lanes.
The forward pass, `synapses.py`, the steps of FILT and RMSprop, and the `Layout` of a checkpoint
rely on that; other code uses `weight_views`.

Spikes are rows of (step, neuron). Those of the output layer, and of a target, are in order of
neuron and then of time. In a hidden layer only each neuron's own spikes are in order: the rest
follows the processor's block width, so a sum over them must first `sort_layer`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mresume_cli.engine.compiled.kernels import inline, kernel, view
from mresume_cli.engine.compiled.lanes import aligned_zeros
from mresume_cli.engine.compiled.processor import NARROW, WIDE

STEP, NEURON = 0, 1  # the columns of a spike array
_EVERY_LANE = -1  # an integer with all its bits set


class Wiring(NamedTuple):
    """All that decides a circuit but its weights. Times other than `dt` are in steps."""

    sizes: tuple[int, ...]
    delays: tuple[int, ...]
    dt: float
    steps: int
    refractory: int
    must_cross: bool
    spike_lag: int


class Circuit(NamedTuple):
    weights: np.ndarray  # and after them, a row of zeros
    size: np.ndarray  # neurons in each layer
    stride: np.ndarray  # the same, padded: the length of a row of weights
    wide: np.ndarray  # how many of those are in wide blocks
    first_weight: np.ndarray
    first_neuron: np.ndarray  # where a layer starts in arrays with one entry per padded neuron
    delays: np.ndarray  # in steps
    dt: float
    steps: int
    refractory: int  # in steps, and at least 1
    must_cross: int  # all bits set if neurons fire only on reaching threshold from below
    spike_lag: int  # steps from reaching threshold to the time of the spike
    spikes: np.ndarray  # of the latest pass. A layer has room to fire on every step.
    packed_spikes: np.ndarray  # the same memory, a spike in one number: step + (neuron << 32)
    first_spike: np.ndarray
    spike_count: np.ndarray
    # Working space of the forward pass
    drive: np.ndarray  # [step, lane]: the summed weight that arrives at a narrow block
    arrivals: np.ndarray  # the rows of weights that arrive at a wide block, in order of time
    arrival_counts: np.ndarray  # [step]: how many those are
    arrival_starts: np.ndarray  # [step]: where they start in `arrivals`
    firings: np.ndarray  # each step at which a block fired, above one bit for each of its neurons
    odd_before: np.ndarray  # [step]: which neurons had an odd spike count a refractory period ago
    # Working space of sorting
    unsorted: np.ndarray
    tally: np.ndarray


def _starts(lengths: Sequence[int]) -> np.ndarray:
    return np.cumsum([0, *lengths], dtype=np.int64)


def _blocks(size: int) -> tuple[int, int]:
    """How many of a layer's neurons go into wide blocks, and the length of its rows of weights."""
    if size <= NARROW:
        return 0, NARROW
    wide_blocks, rest = divmod(size, WIDE)
    if rest > WIDE // 4:  # enough to be worth a wide block that is partly empty
        wide_blocks, rest = wide_blocks + 1, 0
    wide = wide_blocks * WIDE
    cache_lines = math.ceil(wide / NARROW) + math.ceil(rest / NARROW)
    # With a multiple of 4 cache lines in a row, a block's rows would compete for a few cache sets.
    if cache_lines > 4 and cache_lines % 4 == 0:
        cache_lines += 1
    return wide, cache_lines * NARROW


def build_circuit(wiring: Wiring, input_spikes: int) -> Circuit:
    """A circuit with weights of 0, and room for `input_spikes` spikes in a pattern."""
    size, steps, refractory = wiring.sizes, wiring.steps, max(wiring.refractory, 1)
    delays = np.array(wiring.delays, np.int64)
    wide, stride = zip(*map(_blocks, size), strict=True)
    layers = range(1, len(size))
    first_weight = _starts([0, *(size[n - 1] * len(delays) * stride[n] for n in layers)])
    # One spare place in each layer, which recording may write to without counting it.
    room = [input_spikes, *(size[n] * math.ceil(steps / refractory) + 1 for n in layers)]
    spikes = np.empty((sum(room), 2), np.int32)
    horizon = steps + int(delays.max())  # no spike arrives later
    most_arrivals = max((room[n - 1] for n in layers if wide[n]), default=0) * len(delays)
    padding = 2 * horizon + 3  # the rows of zeros that the forward pass lists among the arrivals
    return Circuit(
        weights=aligned_zeros(first_weight[-1] + max(stride[1:])),
        size=np.array(size, np.int64),
        stride=np.array(stride, np.int64),
        wide=np.array(wide, np.int64),
        first_weight=first_weight,
        first_neuron=_starts(stride),
        delays=delays,
        dt=wiring.dt,
        steps=steps,
        refractory=refractory,
        must_cross=_EVERY_LANE if wiring.must_cross else 0,
        spike_lag=wiring.spike_lag,
        spikes=spikes,
        packed_spikes=spikes.view(np.int64).ravel(),
        first_spike=_starts(room),
        spike_count=np.zeros(len(size), np.int64),
        drive=aligned_zeros(steps * NARROW),
        arrivals=np.empty(most_arrivals + padding, np.int32),
        arrival_counts=np.zeros(horizon, np.int32),
        arrival_starts=np.empty(horizon, np.int64),
        firings=np.empty(steps + 1, np.int64),
        odd_before=np.zeros(steps + refractory + 1, np.int64),
        unsorted=np.empty((max(room[1:]), 2), np.int32),
        tally=np.empty(max(steps, *size), np.int64),
    )


def weight_views(net: Circuit) -> list[np.ndarray]:
    """Each layer's weights as `w[pre, sub-connection, post]`, sharing the circuit's memory."""
    return [
        net.weights[net.first_weight[layer] : net.first_weight[layer + 1]].reshape(
            net.size[layer - 1], len(net.delays), net.stride[layer]
        )[:, :, : net.size[layer]]
        for layer in range(1, len(net.size))
    ]


@view
def weights_into(net: Circuit, layer: int) -> np.ndarray:
    return net.weights[net.first_weight[layer] : net.first_weight[layer + 1]]


@view
def spikes_of(net: Circuit, layer: int) -> np.ndarray:
    return net.spikes[net.first_spike[layer] : net.first_spike[layer] + net.spike_count[layer]]


@view
def output_spikes(net: Circuit) -> np.ndarray:
    return spikes_of(net, len(net.size) - 1)


@kernel
def first_spike_of(spikes: np.ndarray, neuron: int) -> int:
    """Where a neuron's spikes start, among spikes in order of neuron."""
    low, high = 0, len(spikes)
    while low < high:
        middle = (low + high) // 2
        if spikes[middle, NEURON] < neuron:
            low = middle + 1
        else:
            high = middle
    return low


@view
def train_of(spikes: np.ndarray, output: int) -> np.ndarray:
    """The steps at which `output` fires, out of the output layer's spikes or a target."""
    return spikes[first_spike_of(spikes, output) : first_spike_of(spikes, output + 1), STEP]


@inline
def copy_spikes(source: np.ndarray, destination: np.ndarray) -> None:
    for spike in range(len(source)):
        destination[spike, STEP] = source[spike, STEP]
        destination[spike, NEURON] = source[spike, NEURON]


@kernel
def sort_spikes(spikes: np.ndarray, column: int, spare: np.ndarray, tally: np.ndarray) -> None:
    """A stable counting sort by `column`, in place. `tally` is longer than its highest value."""
    copy_spikes(spikes, spare)
    for value in range(len(tally)):
        tally[value] = 0
    for spike in range(len(spikes)):
        tally[spare[spike, column]] += 1
    for value in range(1, len(tally)):
        tally[value] += tally[value - 1]
    for spike in range(len(spikes) - 1, -1, -1):
        tally[spare[spike, column]] -= 1
        place = tally[spare[spike, column]]
        spikes[place, STEP], spikes[place, NEURON] = spare[spike, STEP], spare[spike, NEURON]


@inline
def sort_layer(net: Circuit, layer: int, column: int) -> None:
    """Order a layer's spikes by `STEP` and then neuron, or by `NEURON` and then step."""
    if net.size[layer] > 1:
        values = net.steps if column == STEP else net.size[layer]
        sort_spikes(spikes_of(net, layer), np.int64(column), net.unsorted, net.tally[:values])
