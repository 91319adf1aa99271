"""mresume sweep xor --plugin adaptive_neuron.py --vary neuron.model=lif,adaptive"""

import math
from typing import Literal

from mresume_cli import NeuronModel, register, setting


@register
class Adaptive(NeuronModel):
    """A leaky integrator whose threshold rises with each spike."""

    model: Literal["adaptive"] = "adaptive"
    threshold: float = setting(0.7, "Firing threshold at rest.", gt=0)
    tau_m: float = setting(10.0, "Membrane time constant.", unit="ms", gt=0)
    tau_syn: float = setting(5.0, "Decay of the synaptic current.", unit="ms", gt=0)
    rise: float = setting(0.5, "What a spike adds to the threshold.", ge=0)
    tau_rise: float = setting(30.0, "Decay of that rise.", unit="ms", gt=0)

    def at_rest(self):
        return 0.0, 0.0, 0.0

    def advance(self, state, arriving):
        current, v, raised = state
        v += self.dt * (4 * current - v) / self.tau_m  # with 4, a weight of 1 peaks near 1
        current = current * math.exp(-self.dt / self.tau_syn) + arriving
        raised *= math.exp(-self.dt / self.tau_rise)
        return (current, v, raised), v >= self.threshold + raised

    def reset(self, state):
        current, _, raised = state
        return current, 0.0, raised + self.rise

    def potential(self, state):
        return state[1] - state[2]
