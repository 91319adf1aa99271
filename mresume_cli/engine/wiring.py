"""From a network's settings in ms to compiled circuits, which are lent to one caller at a time."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from mresume_cli.engine import limits
from mresume_cli.engine.arguments import as_ms, of_kind, whole
from mresume_cli.engine.compiled.circuit import Circuit, Wiring, build_circuit, weight_views
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.spikes import to_steps
from mresume_cli.errors import InputError

Firing: TypeAlias = Literal["crossing_or_recovery", "crossing", "above"]


def wiring_of(network: Any) -> Wiring:
    """A `Network`'s settings as they now stand, checked and put on the grid."""
    if not isinstance(network.firing, str) or network.firing not in get_args(Firing):
        raise InputError(f"firing must be one of {get_args(Firing)}, got {network.firing!r}")
    return _on_grid(
        tuple(network.sizes),
        network.weights[0].shape[1],
        network.dt,
        network.duration,
        network.refractory,
        tuple(as_ms("delays", network.delays).tolist()),
        network.firing,
        of_kind("neuron", network.neuron, NeuronModel).resets_below_threshold,
        whole("spike_lag", network.spike_lag, 0, limits.MAX_STEPS),
    )


@lru_cache(maxsize=64)  # every call of every trial asks
def _on_grid(
    sizes: tuple[int, ...],
    m: int,
    dt: float,
    duration: float,
    refractory: float,
    delays: tuple[float, ...],
    firing: str,
    always_crosses: bool,
    spike_lag: int,
) -> Wiring:
    if dt > duration:
        raise InputError(f"need 0 < dt <= duration, got {dt} and {duration}")
    if len(delays) != m or min(delays) < 0:
        raise InputError(f"delays must be {m} times of 0 or more, one per sub-connection")
    if problems := limits.exceeded(sizes, m, (duration + max(delays)) / dt):
        raise InputError("; ".join(problems))
    steps, barred, *lags = to_steps([duration, min(refractory, duration), *delays], dt).tolist()
    if always_crosses or firing == "above":
        must_cross = False
    elif firing == "crossing":
        must_cross = True
    else:  # crossing_or_recovery: with no refractory period there is nothing to recover from
        must_cross = barred == 0
    return Wiring(sizes, tuple(lags), float(dt), steps, barred, must_cross, spike_lag)


class Circuits:
    """The circuits of one network. Each thread gets its own, as a circuit is working space too."""

    def __init__(self) -> None:
        self._idle: list[tuple[Wiring, Circuit]] = []
        self.copying = threading.RLock()  # nobody sees half of an update
        self.training = threading.RLock()  # one thread's learning does not undo another's

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Circuits, ()

    @contextmanager
    def lend(
        self, wiring: Wiring, weights: Sequence[np.ndarray], input_spikes: int
    ) -> Iterator[Circuit]:
        """A circuit with a copy of `weights` and room for `input_spikes` spikes in a pattern."""
        with self.copying:
            built_for, net = self._idle.pop() if self._idle else (None, None)
            if net is None or built_for != wiring or input_spikes > net.first_spike[1]:
                net = build_circuit(wiring, 2 * input_spikes)  # the next pattern may have more
            self.copy(weights, weight_views(net))
        yield net
        self._idle.append((wiring, net))

    def copy(self, source: Sequence[np.ndarray], destination: Sequence[np.ndarray]) -> None:
        with self.copying:
            if [w.shape for w in source] != [w.shape for w in destination]:
                raise InputError("weights: their shapes may not change while the network runs")
            for values, place in zip(source, destination, strict=True):
                place[...] = values
