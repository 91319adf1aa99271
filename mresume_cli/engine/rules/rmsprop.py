"""RMSprop (Tieleman & Hinton 2012): each weight's step is scaled by its recent gradients.

    g = centred(-dE/dw, summed over a batch)
    v = 0.999 v + 0.001 g^2,                    corrected for its start at 0, as in Adam
    w = w + rate * size * centred(g / sqrt(v))

    size        the root mean square of the layer's initial weights
    centred(x)  x less `centring` times its mean over the weights into the same neuron

A PSP is never negative, so the weights into a neuron tend to rise and fall together, which moves
its spike for all patterns alike. Centring damps that, and leaves what tells patterns apart.
"""

import math

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, weight_views, weights_into
from mresume_cli.engine.compiled.kernels import Constants, constants_of, inline
from mresume_cli.engine.compiled.lanes import aligned_zeros
from mresume_cli.engine.compiled.synapses import add_scaled, centre, fill

_MEMORY = 0.999


def rmsprop_state(net: Circuit, batch: int, centring: float) -> Constants:
    return constants_of(
        batch=batch,
        centring=centring,
        size=np.array([0.0, *(math.sqrt(np.square(w).ravel().mean()) for w in weight_views(net))]),
        g=net._replace(weights=aligned_zeros(len(net.weights))),  # with the network's own spikes
        v=np.zeros(len(net.weights)),
        presentations=np.zeros(1, np.int64),
    )


@inline
def step_if_due(state: Constants, net: Circuit, rate: float, hidden_rate: float) -> None:
    """Count a presentation, and change the weights if it ends a batch."""
    state.presentations[0] += 1
    if state.presentations[0] % state.batch != 0:
        return
    last = len(net.size) - 1
    correction = math.sqrt(1 - _MEMORY ** (state.presentations[0] / state.batch))
    lowest = 1 if hidden_rate else last
    for layer in range(lowest, last + 1):
        g, v = weights_into(state.g, layer), state.v[net.first_weight[layer] :]
        centre(state.g, layer, state.centring)
        for n in range(len(g)):
            v[n] = _MEMORY * v[n] + (1 - _MEMORY) * g[n] * g[n]
            g[n] /= math.sqrt(v[n] + 1e-200)
        centre(state.g, layer, state.centring)
        step = rate * (1.0 if layer == last else hidden_rate) * state.size[layer] * correction
        add_scaled(weights_into(net, layer), step, g)
        fill(g, 0.0)
