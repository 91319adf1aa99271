"""Noise in spike trains. A spike that jitter pushes out of the window stays at its edge."""

import math

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, sort_spikes
from mresume_cli.engine.compiled.kernels import RandomStream, kernel, standard_normal, uniform
from mresume_cli.engine.spikes import NEURON, STEP


@kernel
def jitter(spikes: np.ndarray, deviation: float, steps: int, noise: RandomStream) -> None:
    """Move each spike, in place, by a normal draw with `deviation` steps, to the nearest step."""
    for spike in range(len(spikes)):
        moved = spikes[spike, STEP] + deviation * standard_normal(noise)
        spikes[spike, STEP] = math.floor(min(max(moved, 0.0), steps - 1.0) + 0.5)


@kernel
def resample(
    source: np.ndarray, destination: np.ndarray, share: float, noise: RandomStream
) -> None:
    """Copy `source`, replacing each spike with probability `share` by any of its spikes.

    Unlike dropping spikes, this leaves each neuron's mean count as it is in testing.
    """
    for spike in range(len(source)):
        draw = uniform(noise)
        taken = spike
        if draw < share:  # draw / share is then uniform too, and chooses the replacement
            taken = int(draw / share * len(source)) % len(source)
        destination[spike, STEP] = source[taken, STEP]
        destination[spike, NEURON] = source[taken, NEURON]


@kernel
def jitter_target(
    net: Circuit,
    target: np.ndarray,
    deviation: float,
    spare: np.ndarray,
    noise: RandomStream,
) -> None:
    """Jitter a target in order of time, and then sort it by neuron again, as rules expect."""
    sort_spikes(target, np.int64(STEP), spare, net.tally)
    jitter(target, deviation, net.steps, noise)
    sort_spikes(target, np.int64(STEP), spare, net.tally)
    sort_spikes(target, np.int64(NEURON), spare, net.tally)
