"""Distances between spike trains, and classification by the nearest target."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.engine.arguments import as_span, as_times
from mresume_cli.engine.compiled.circuit import Circuit, output_spikes, train_of
from mresume_cli.engine.compiled.kernels import entry_point, hook, implements, inline
from mresume_cli.engine.spikes import SpikeSets, member

UNCLASSIFIED = -1
_TIE = 1e-12  # distances this close, or within this share, differ by rounding alone

# The error and the class of the latest response. `Distance` and `Margin` each implement both.
error_of = hook()  # (metric, net, target, label)
answer_of = hook()  # (metric, net, neuron, targets)


class Distance(NamedTuple):
    tau: float  # in steps
    first_spike_only: bool
    count_only: bool


@inline
def _squared_van_rossum(a: np.ndarray, b: np.ndarray, tau: float) -> float:
    """D^2 of two sorted trains. Between spikes f - g is one exponential, integrated exactly."""
    total, difference, now = 0.0, 0.0, -math.inf
    i = j = 0
    while i < len(a) or j < len(b):
        if j == len(b) or (i < len(a) and a[i] <= b[j]):
            time, jump = a[i], 1.0
            i += 1
        else:
            time, jump = b[j], -1.0
            j += 1
        if difference != 0:
            decay = math.exp((now - time) / tau)
            total += difference * difference * (1 - decay * decay) / 2
            difference *= decay
        difference += jump
        now = time
    return total + difference * difference / 2


@inline
def first_step(train: np.ndarray, otherwise: int) -> int:
    return train[0] if len(train) else otherwise


@implements(error_of, Distance)
def _distance(metric: Distance, net: Circuit, target: np.ndarray, label: int) -> float:
    """The error of one response, summed over the output neurons."""
    total, actual = 0.0, output_spikes(net)
    for output in range(net.size[-1]):
        fired, wanted = train_of(actual, output), train_of(target, output)
        if metric.first_spike_only:
            # SpikeProp's error. A neuron that stays silent counts as firing as the window ends.
            late = first_step(fired, net.steps) - first_step(wanted, net.steps)
            total += (late * net.dt) ** 2 / 2
        elif metric.count_only:
            total += (len(fired) - len(wanted)) ** 2 / 2
        else:
            total += _squared_van_rossum(fired, wanted, metric.tau)
    return total


@implements(answer_of, Distance)
def _nearest_target(metric: Distance, net: Circuit, neuron: Any, targets: SpikeSets) -> int:
    """The class with the nearest target, or `UNCLASSIFIED` if several are equally near."""
    nearest, least = UNCLASSIFIED, math.inf
    for label in range(len(targets.start) - 1):
        candidate = error_of(metric, net, member(targets, label), label)
        rounding = _TIE * max(candidate, 1.0)
        if candidate < least - rounding:
            nearest, least = label, candidate
        elif candidate <= least + rounding:
            nearest = UNCLASSIFIED
    return nearest


@entry_point
def _between_trains(a: np.ndarray, b: np.ndarray, tau: float) -> float:
    return _squared_van_rossum(a, b, tau)


def van_rossum(a: ArrayLike, b: ArrayLike, tau: float = 10.0) -> float:
    """The paper's D^2 between the trains `a` and `b` (van Rossum 2001), all times in ms.

    D^2 = (1 / tau) * integral of (f - g)^2 to infinity, where f and g are the trains filtered
    with exp(-t / `tau`). Times need not lie on a grid. Elephant's distance is sqrt(2 D^2).

    >>> van_rossum([10.0], [], tau=10)
    0.5
    """
    tau = as_span("tau", tau, positive=True)
    first, second = np.sort(as_times(a, "first train")), np.sort(as_times(b, "second train"))
    return float(_between_trains(first, second, float(tau)))
