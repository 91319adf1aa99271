"""Setting the scale of initial weights from the activity that they cause."""

import numpy as np

from mresume_cli.engine.arguments import of_kind
from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import NEURON, STEP, Patterns
from mresume_cli.engine.training.fluctuations import set_fluctuations
from mresume_cli.engine.training.initial_weights import InitialWeights
from mresume_cli.engine.wiring import wiring_of

_SAMPLED_PATTERNS = 32
_SAMPLED_FOR_SPREAD = 64
_GAINS = 2.0 ** np.arange(-6, 11)
_BISECTIONS = 6


def calibrate(network: Network, patterns: Patterns, initial: InitialWeights) -> None:
    """Rescale the weights of `network` in place, so it fires as often as wanted on `patterns`.

    `initial` says how often; with `divide_by="potential"` it gives a latency and a spread instead.

    >>> net = Network.random([2, 5, 1], refractory=30)
    >>> calibrate(net, net.patterns([[[0], [6]]], [[[16]]]), InitialWeights())
    >>> [len(train) for train in net.simulate([[0], [6]])[0]]
    [1, 1, 1, 1, 1]
    """
    of_kind("patterns", patterns, Patterns).check(wiring_of(of_kind("network", network, Network)))
    initial, count = of_kind("initial", initial, InitialWeights), len(patterns.labels)
    network.awaits_calibration = False
    most = _SAMPLED_FOR_SPREAD if initial.divide_by == "potential" else _SAMPLED_PATTERNS
    chosen = np.linspace(0, count - 1, min(count, most)).astype(int)
    sample = [patterns.inputs.at(index) for index in chosen]
    targets = np.concatenate([patterns.targets.at(label) for label in patterns.labels[chosen]])
    spikes: dict[str, float | np.ndarray] = {
        "hidden": initial.hidden_spikes * len(sample),
        "output": np.maximum(np.bincount(targets[:, NEURON], minlength=network.sizes[-1]), 1),
    }
    for layer, weights in enumerate(network.weights):
        kind = "output" if layer == len(network.weights) - 1 else "hidden"
        wanted = {name.removeprefix(f"{kind}_"): value for name, value in initial}
        incoming = sample
        if layer > 0:
            incoming = [layers[layer - 1] for layers in network.propagate(sample)]
        if initial.divide_by == "potential":
            _set_potential(network, layer, incoming, wanted["latency"], wanted["spread"])
        elif initial.divide_by == "fluctuation":
            set_fluctuations(network, layer, incoming, wanted["mean"], wanted["spread"])
        else:
            _scale_to_activity(network, layer, sample, spikes[kind])
        weights *= wanted["gain"]


def _set_potential(
    network: Network, layer: int, incoming: list[np.ndarray], latency: float, spread: float
) -> None:
    """Stretch and shift the drawn weights, so that u has the mean `threshold` and the `spread`.

    Before its first spike a neuron has u = sum w[i, k] x[i, k], where x is the sum of the PSPs
    that one sub-connection has carried. The spread is exact for inputs that vary independently.
    """
    neuron, weights, spikes = network.neuron, network.weights[layer], np.concatenate(incoming)
    neuron.require_psp("divide_by: potential")
    if not len(spikes):
        return
    arrivals = spikes[:, STEP, None] * network.dt + network.delays
    psps = neuron.psp(arrivals.mean() + latency - arrivals)
    pattern = np.repeat(np.arange(len(incoming)), list(map(len, incoming)))
    x = np.zeros((len(incoming), *weights.shape[:2]))
    np.add.at(x, (pattern, spikes[:, NEURON]), psps)
    mean = x.mean(axis=0)
    if not mean.sum() > 1e-9:  # every PSP has died away by then
        return
    variance = (x.var(axis=0) + 1e-4 * mean**2).sum()  # the floor is for inputs that never vary
    drawn = (weights - weights.mean()) / (weights.std() or 1) * spread / np.sqrt(variance)
    shift = (1 - (drawn * mean[:, :, None]).sum(axis=(0, 1))) / mean.sum()
    weights[...] = (drawn + shift) * neuron.threshold


def _scale_to_activity(
    network: Network, layer: int, sample: list[np.ndarray], wanted: float | np.ndarray
) -> None:
    """Give each neuron the least gain at which it fires `wanted` spikes over the sample.

    The search comes from below because counts fall again once a neuron stays above threshold.
    A neuron that never gets there takes the least gain at which it fired most.
    """
    weights = network.weights[layer]
    drawn, neurons = weights.copy(), weights.shape[2]

    def spikes_at(gain: float | np.ndarray) -> np.ndarray:
        weights[...] = drawn * gain
        fired = np.concatenate([layers[layer] for layers in network.propagate(sample)])
        return np.bincount(fired[:, NEURON], minlength=neurons)

    enough, most = np.ones(neurons), np.zeros(neurons)
    for gain in _GAINS:
        counts = np.minimum(spikes_at(gain), wanted)
        enough, most = np.where(counts > most, gain, enough), np.maximum(counts, most)
        if (most >= wanted).all():
            break
    too_little = np.where(most > 0, enough / 2, enough)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(enough * too_little)
        reached = spikes_at(middle) >= most
        enough = np.where(reached, middle, enough)
        too_little = np.where(reached, too_little, middle)
    weights[...] = drawn * enough
