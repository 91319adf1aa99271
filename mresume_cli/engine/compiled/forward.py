"""The forward pass: each layer in turn, a block of neurons at a time through the whole window.

Wide and narrow blocks differ only in how spikes reach them: a wide block gathers each step's
weights in registers, and a narrow one, which would spend its time on those branches, reads them
from a timeline. Both add them in the same order.

Two habits of the inner loops are there for speed. They cast indices to `uint64`, which spares
Numba's check for negative ones. And where the processor could not predict an `if`, they write an
entry in any case, and count it only if it is real: `count += uint64(fired != 0)`.
"""

from typing import Any

import numpy as np
from numpy import uint64

from mresume_cli.engine.compiled.circuit import (
    NEURON,
    STEP,
    Circuit,
    copy_spikes,
    sort_layer,
    spikes_of,
    weights_into,
)
from mresume_cli.engine.compiled.kernels import inline, kernel
from mresume_cli.engine.compiled.lanes import (
    Mask,
    bits,
    finish,
    likely,
    load,
    lowest_bit,
    mask_of,
    narrow_zeros,
    store,
    wide_zeros,
)
from mresume_cli.engine.compiled.processor import NARROW, WIDE
from mresume_cli.engine.neurons.compiling import advance, at_rest, may_yet_fire, potential, reset

# What a block carries from step to step besides its state, as (was_above, odd, firings):
#   was_above   a bit for each neuron that was above threshold a step ago
#   odd         a bit for each neuron that has fired an odd number of times
#   firings     how many entries of `net.firings` are filled
History = tuple[Any, Any, Any]

_LANES = max(WIDE, NARROW)  # with SSE2, the narrow block is the wider
_ZERO, _ONE, _TWO = uint64(0), uint64(1), uint64(2)
_STEPS_BETWEEN_CHECKS = 12
_BUSY = 0.05  # spikes of a block in a step, beyond which asking whether it fired costs too much


@inline
def _no_history(net: Circuit, start: int) -> History:
    for step in range(start, start + net.refractory):
        net.odd_before[uint64(step)] = 0
    return np.int64(0), np.int64(0), uint64(0)


@inline
def _fire(
    net: Circuit, neuron: Any, state: Any, above: Mask, history: History, step: int, busy: int
) -> tuple[Any, History]:
    """Reset those neurons `above` threshold that may fire, and note them in `net.firings`."""
    was_above, odd, firings = history
    finish(state)
    is_above = bits(above)
    if is_above | busy:  # a busy block always enters, as this branch would often be mispredicted
        # A neuron fires at most once in a refractory period, so its parity tells whether it did.
        barred = (odd ^ net.odd_before[uint64(step)]) | (was_above & net.must_cross)
        fired = is_above & ~barred
        if likely(fired == is_above):
            state = reset(neuron, state, above)
        elif fired:
            state = reset(neuron, state, mask_of(fired, above))
        odd ^= fired
        net.firings[firings] = step << _LANES | fired
        firings += uint64(fired != 0)
    net.odd_before[uint64(step + net.refractory)] = odd
    return state, (is_above, odd, firings)


@inline
def _next_check(net: Circuit, step: int, last_arrival: int) -> int:
    """The step at which to ask next whether a block can still fire.

    Nothing can be said while input arrives, and asking at every later step would cost too much.
    """
    stop = last_arrival + 1 if step <= last_arrival else step + _STEPS_BETWEEN_CHECKS
    return stop if stop < net.steps else net.steps


@kernel
def _record(
    firings: np.ndarray, first: int, neurons: int, lag: int, steps: int, spikes: np.ndarray
) -> Any:
    """Write the `firings` of the block from neuron `first` as packed `spikes`; return their number.

    Each firing is a step, shifted above one bit for each lane.
    """
    width = _LANES if neurons - first > _LANES else neurons - first
    real_lanes = (1 << width) - 1  # the others are padding
    count = uint64(0)
    for index in range(len(firings)):
        step = (firings[index] >> _LANES) + lag
        fired = firings[index] & real_lanes if step < steps else 0
        while True:
            for _ in range(2):  # cheaper than asking whether there is a second
                spikes[count] = step + (first + lowest_bit(fired) << 32)
                count += uint64(fired != 0)
                fired &= fired - 1
            if not fired:
                break
    return np.int64(count)


@inline
def _add_spikes(net: Circuit, layer: int, first: int, history: History) -> None:
    _, _, firings = history
    room = net.packed_spikes[net.first_spike[layer] + net.spike_count[layer] :]
    net.spike_count[layer] += _record(
        net.firings[:firings], first, net.size[layer], net.spike_lag, net.steps, room
    )


@inline
def _scatter(net: Circuit, layer: int, first: int) -> tuple[int, int]:
    """Add a narrow block's weights to `net.drive`; return the first and last step of arrival."""
    zeros, weights, incoming = narrow_zeros(), weights_into(net, layer), spikes_of(net, layer - 1)
    stride, m, earliest, latest = net.stride[layer], len(net.delays), net.steps, 0
    for k in range(m):
        delay = net.delays[k]
        for spike in range(len(incoming)):
            arrival, row = incoming[spike, STEP] + delay, incoming[spike, NEURON] * m + k
            if arrival < net.steps:
                weight, at = load(weights, row * stride + first, zeros), arrival * NARROW
                store(net.drive, at, load(net.drive, at, zeros) + weight)
                earliest = arrival if arrival < earliest else earliest
                latest = arrival if arrival > latest else latest
    return earliest, latest


@kernel
def _run_narrow_block(
    net: Circuit, neuron: Any, layer: int, first: int, potentials: np.ndarray | None
) -> None:
    zeros = narrow_zeros()
    earliest, latest = _scatter(net, layer, first)
    if not neuron.stays_at_rest:  # otherwise the steps before the first arrival are skipped
        earliest = 0
    if potentials is not None:
        earliest, latest = 0, net.steps
    state, history = at_rest(neuron, zeros), _no_history(net, earliest)
    step = earliest
    while step < net.steps and (step <= latest or bits(may_yet_fire(neuron, state))):
        stop = _next_check(net, step, latest)
        while step < stop:
            state, above = advance(neuron, state, load(net.drive, step * NARROW, zeros))
            store(net.drive, step * NARROW, zeros)
            if potentials is not None:
                store(potentials[step], net.first_neuron[layer] + first, potential(neuron, state))
            state, history = _fire(net, neuron, state, above, history, step, 0)
            step += 1
    _add_spikes(net, layer, first, history)


@inline
def _list_arrivals(net: Circuit, layer: int) -> int:
    """List where the rows of weights start, by step of arrival; return the last such step.

    Most steps have two or fewer, and adding two whatever their number spares a branch. So each
    step has two entries, if need be for a row of zeros, and any further ones are marked by `~`.
    """
    incoming, m, stride = spikes_of(net, layer - 1), len(net.delays), net.stride[layer]
    rows, counts, starts = net.arrivals, net.arrival_counts, net.arrival_starts
    zeros = net.first_weight[len(net.size)] - net.first_weight[layer]  # where that row starts
    latest = 0
    for k in range(m):  # a counting sort, which leaves the counts at 0
        delay = net.delays[k]
        for spike in range(len(incoming)):
            arrival = incoming[spike, STEP] + delay
            counts[uint64(arrival)] += 1
            latest = arrival if arrival > latest else latest
    total = uint64(0)
    for step in range(latest + 1):
        starts[step], rows[total], rows[total + _ONE] = total, zeros, zeros
        total += uint64(counts[step] if counts[step] > 2 else 2)
    rows[total] = rows[total + _ONE] = rows[total + _TWO] = zeros  # for all later steps
    for k in range(m - 1, -1, -1):
        delay = net.delays[k]
        for spike in range(len(incoming) - 1, -1, -1):
            arrival = uint64(incoming[uint64(spike), STEP] + delay)
            row, place = (incoming[uint64(spike), NEURON] * m + k) * stride, counts[arrival] - 1
            rows[uint64(starts[arrival] + place)] = row if place < 2 else ~row
            counts[arrival] = place
    return latest


@kernel
def _run_wide_block(
    net: Circuit, neuron: Any, layer: int, first: int, latest: int, busy: int
) -> None:
    zeros, weights, rows = wide_zeros(), weights_into(net, layer)[first:], net.arrivals
    state, history = at_rest(neuron, zeros), _no_history(net, 0)
    step, at = 0, uint64(0)
    while step < net.steps and (step <= latest or bits(may_yet_fire(neuron, state))):
        stop = _next_check(net, step, latest)
        entries = _TWO if step <= latest else _ZERO  # all later steps share one pair of zero rows
        while step < stop:
            arriving = load(weights, rows[at], zeros) + load(weights, rows[at + _ONE], zeros)
            at += entries
            while rows[at] < 0:
                arriving = arriving + load(weights, ~rows[at], zeros)
                at += _ONE
            state, above = advance(neuron, state, arriving)
            state, history = _fire(net, neuron, state, above, history, step, busy)
            step += 1
    _add_spikes(net, layer, first, history)


@kernel
def forward_pass(net: Circuit, neuron: Any) -> None:
    """From the spikes of the input layer, find those of every other layer."""
    for layer in range(1, len(net.size)):
        # The pass before is a guide to the quicker way. Either gives the same spikes.
        busy = np.int64(net.spike_count[layer] * WIDE > _BUSY * net.size[layer] * net.steps)
        net.spike_count[layer] = 0
        latest = _list_arrivals(net, layer) if net.wide[layer] else 0
        for first in range(0, net.wide[layer], WIDE):
            _run_wide_block(net, neuron, layer, first, latest, busy)
        for first in range(net.wide[layer], net.size[layer], NARROW):
            _run_narrow_block(net, neuron, layer, first, None)
    sort_layer(net, len(net.size) - 1, NEURON)


@inline
def traced_pass(net: Circuit, neuron: Any, potentials: np.ndarray) -> None:
    """A forward pass that also fills `potentials[step]`, a per-neuron array, at every step."""
    for layer in range(1, len(net.size)):
        net.spike_count[layer] = 0
        for first in range(0, net.size[layer], NARROW):
            _run_narrow_block(net, neuron, layer, first, potentials)
    sort_layer(net, len(net.size) - 1, NEURON)


@inline
def set_input(net: Circuit, pattern: np.ndarray) -> None:
    copy_spikes(pattern, net.spikes)
    net.spike_count[0] = len(pattern)
