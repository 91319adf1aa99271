"""Rules in NumPy: the compiled training loop calls their `update` after each presentation."""

import ctypes
from collections import namedtuple
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine import responses
from mresume_cli.engine.compiled.circuit import Circuit, weight_views
from mresume_cli.engine.compiled.kernels import call_python, hook, implements
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.spikes import to_times
from mresume_cli.errors import InputError, defined_at

learn = hook()  # (constants, net, target, step_size): change `net.weights` after a presentation


class Presentation(NamedTuple):
    """What `LearningRule.update` is given. Its docstring describes the fields."""

    spikes: list[list[np.ndarray]]
    target: list[np.ndarray]
    weights: list[np.ndarray]
    delays: np.ndarray
    potentials: Callable[[], list[np.ndarray]]
    neuron: NeuronModel
    dt: float
    duration: float
    random: np.random.Generator


class _Callback(namedtuple("_Callback", "address")):
    function: Any  # kernels get only its address, and this keeps it alive
    instance: Any  # the rule that it calls


@implements(learn, _Callback)
def _learn(rule: _Callback, net: Circuit, target: np.ndarray, step_size: float) -> None:
    call_python(rule.address, (target.ctypes.data, len(target), step_size))


def _checked(changes: Any, weights: list[np.ndarray], update: Any) -> list[np.ndarray]:
    try:
        arrays = [np.asarray(dw) for dw in changes]
        found: Any = [dw.shape if dw.dtype.kind in "fiub" else str(dw.dtype) for dw in arrays]
    except (TypeError, ValueError):
        found = f"{changes!r:.60}"
    if found != (shapes := [w.shape for w in weights]):
        raise InputError(
            f"{defined_at(update)}: must return a list with one dw[pre, sub-connection, post] for "
            f"each layer, of the shapes {shapes}, but gave {found}"
        )
    for layer, dw in enumerate(arrays):
        if np.count_nonzero(np.isfinite(dw)) < dw.size:  # quicker than all()
            raise InputError(f"{defined_at(update)}: returned NaN or infinity in dw[{layer}]")
    return arrays


def calling(rule: Any, net: Circuit, neuron: NeuronModel, random: np.random.Generator) -> Any:
    """Constants whose `learn` calls `rule.update`, and adds its changes times the step size."""
    update = rule.update
    weights, read_only = weight_views(net), weight_views(net)
    grid, delays = to_times(np.arange(net.steps + 1), net.dt), to_times(net.delays, net.dt)
    for array in (*read_only, delays):
        array.flags.writeable = False
    # A packed spike is step + (neuron << 32). With the neurons of all layers and of the target
    # numbered in a row, one sort orders the spikes by neuron and then time.
    first_neurons = np.cumsum([0, *net.size, net.size[-1]]).tolist()
    shifts, starts = np.array(first_neurons[:-1]) << 32, np.arange(first_neurons[-1] + 1) << 32
    layers = [net.packed_spikes[first:] for first in net.first_spike[:-1]]

    def trains(target: np.ndarray) -> list[list[np.ndarray]]:
        counts = [*net.spike_count.tolist(), len(target)]
        packed = np.concatenate([a[:n] for a, n in zip([*layers, target], counts, strict=True)])
        packed += shifts.repeat(counts)
        packed.sort()
        times = grid[packed & 0xFFFFFFFF]
        each = [times[start:end] for start, end in pairwise(packed.searchsorted(starts).tolist())]
        return [each[first:stop] for first, stop in pairwise(first_neurons)]

    def potentials() -> list[np.ndarray]:
        return responses.potentials(net, neuron.constants(net.dt), net.spikes[: net.spike_count[0]])

    constant = delays, potentials, neuron, net.dt, float(grid[-1]), random

    def step(target_address: int, target_spikes: int, step_size: float) -> None:
        packed = np.frombuffer(ctypes.string_at(target_address, 8 * target_spikes), np.int64)
        *spikes, target = trains(packed)
        seen = Presentation(spikes, target, [*read_only], *constant)
        for w, dw in zip(weights, _checked(update(seen), weights, update), strict=True):
            w += step_size * dw

    callback = _Callback(id(step))
    callback.function, callback.instance = step, rule
    return callback
