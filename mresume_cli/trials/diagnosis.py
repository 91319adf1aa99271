"""Reasons for a failed trial that a user can act on, such as a silent or saturated layer."""

import numpy as np

from mresume_cli.engine.network import Network, Responses
from mresume_cli.engine.spikes import STEP, Patterns

SILENT, SATURATED = "never fires", "fires or stays above threshold all the time"
OVERFLOWED = "has weights that overflowed"
RATE_KEYS = "learning.rate (for spikeprop, learning.learning_rate)"

_SAMPLED_PATTERNS = 4
_PROBED_AT_ONCE = 512  # neurons; as outputs, a whole hidden layer could be over the limits
_SATURATED_SHARE = 0.7  # of the spikes that it could fire, once its input has begun


def _steps_above_threshold(network: Network, weights: np.ndarray, given: list[np.ndarray]) -> int:
    """How many spikes a layer would fire if it fired whenever it was above threshold.

    Its real spikes would not show saturation, as a saturated neuron seldom crosses its threshold.
    """
    fired = 0
    for first in range(0, weights.shape[2], _PROBED_AT_ONCE):
        probe = Network(
            [weights[:, :, first : first + _PROBED_AT_ONCE]],
            network.dt,
            network.duration,
            network.refractory,
            delays=network.delays,
            neuron=network.neuron,
            firing="above",
        )
        fired += sum(len(layers[0]) for layers in probe.propagate(given))
    return fired


def diagnose(network: Network, patterns: Patterns, responses: Responses) -> str | None:
    """The fault of the first layer that has one, which also explains those of later layers."""
    sample = [patterns.inputs.at(n) for n in range(min(len(patterns.labels), _SAMPLED_PATTERNS))]
    passes = [
        [given, *layers] for given, layers in zip(sample, network.propagate(sample), strict=True)
    ]
    for layer, weights in enumerate(network.weights):
        name = (
            "the output layer" if layer == len(network.weights) - 1 else f"hidden layer {layer + 1}"
        )
        if not np.isfinite(weights).all():
            return f"{name} {OVERFLOWED}"
        if responses.spikes_per_neuron[layer] == 0:
            return f"{name} {SILENT}"
        if network.refractory >= network.duration:
            continue  # one spike is all that it may fire
        incoming = [spikes[layer] for spikes in passes]
        fired = _steps_above_threshold(network, weights, incoming)
        active = sum(network.steps - spikes[:, STEP].min() for spikes in incoming if len(spikes))
        possible = weights.shape[2] * active / max(network.refractory / network.dt, 1)
        if fired > _SATURATED_SHARE * possible:
            return f"{name} {SATURATED}"
    return None
