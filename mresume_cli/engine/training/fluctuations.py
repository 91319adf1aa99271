"""Initial weights for long spike trains: a potential with a given mean and spread over time.

For Poisson inputs of rates r_i and a PSP eps, Campbell's theorem gives

    mean     = sum w[i, k]   r_i * integral of eps
    variance = sum w[i, k]^2 r_i * integral of eps^2

Starting from fluctuations is the idea of Rossbroich, Gygax & Zenke (2022).
"""

import numpy as np

from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import NEURON, STEP

_PROBES = np.outer(2.0 ** np.arange(-20, 20), 1 + np.arange(16) / 16).ravel()  # weights, rising


def _unit_psp(network: Network) -> np.ndarray:
    """eps at each step, in thresholds. It is measured, so that any neuron model will do."""

    def probe(weights: np.ndarray) -> Network:
        return Network([[[weights]]], network.dt, network.duration, neuron=network.neuron)

    fired = [len(train) > 0 for train in probe(_PROBES).simulate([[0]])[0]]
    least_that_fires = _PROBES[np.argmax(fired)] if any(fired) else 1.0
    at_rest, excited = probe(np.array([0, least_that_fires / 2])).potentials([[0]])[0].T
    psp = np.maximum(excited - at_rest, 0)
    return psp / (psp.max() or 1) / least_that_fires


def set_fluctuations(
    network: Network, layer: int, incoming: list[np.ndarray], mean: float, spread: float
) -> None:
    """Stretch and shift a layer's drawn weights in place. `mean` and `spread` are in thresholds."""
    weights, spikes, psp = network.weights[layer], np.concatenate(incoming), _unit_psp(network)
    if not len(spikes) or not psp.any():
        return
    driven_steps = np.ptp(spikes[:, STEP]) + psp.sum() / psp.max()
    counts = np.bincount(spikes[:, NEURON], minlength=len(weights))
    rates = (counts / len(incoming) / driven_steps)[:, None, None]
    total_rate = rates.sum() * weights.shape[1]
    drawn = (weights - weights.mean()) / (weights.std() or 1)
    drawn *= spread / np.sqrt(total_rate * (psp**2).sum())
    weights[...] = drawn + (mean / psp.sum() - (drawn * rates).sum(axis=(0, 1))) / total_rate
