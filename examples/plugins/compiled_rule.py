"""mresume run xor --plugin compiled_rule.py --set learning.rule=delta
--set task.gate=and --set network.hidden=0
"""

from typing import Literal

import numpy as np

from mresume_cli import LearningRule, register, setting
from mresume_cli.compiled import circuit, exp, synapses


@register
class Delta(LearningRule):
    """In the output layer, add each input's trace at a target spike; subtract it at a spike."""

    rule: Literal["delta"] = "delta"
    rate: float = setting(0.02, "Multiplies every change.", ge=0)
    tau: float = setting(5.0, "Decay of the trace.", unit="ms", gt=0)

    def constants(self, net, neuron):
        def trace(s):
            return np.where(s > 0, exp(-abs(s) / self.tau), 0.0)

        return {"trace": synapses.tabulated(net, trace)}

    def learn(self, net, target, step_size):
        add_traces(self, net, target, step_size * self.rate)
        add_traces(self, net, circuit.output_spikes(net), -step_size * self.rate)


def add_traces(rule, net, spikes, rate):
    for spike in range(len(spikes)):
        trace = synapses.before(net, rule.trace, spikes[spike, circuit.STEP])
        synapses.add_to_neuron(net, len(net.size) - 1, spikes[spike, circuit.NEURON], rate, trace)
