"""mresume run xor --plugin compiled_rule.py --set learning.rule=delta
--set task.gate=and --set network.hidden=0
"""

from typing import Literal, NamedTuple

import numpy as np

from mresume_cli import LearningRule, register, setting
from mresume_cli.compiled import circuit, exp, implements, learn, synapses


class DeltaConstants(NamedTuple):
    rate: float
    trace: np.ndarray


@register
class Delta(LearningRule):
    """In the output layer, add each input's trace at a target spike; subtract it at a spike."""

    rule: Literal["delta"] = "delta"
    rate: float = setting(0.02, "Multiplies every change.", ge=0)
    tau: float = setting(5.0, "Decay of the trace.", unit="ms", gt=0)

    def constants(self, net, neuron):
        trace = synapses.tabulated(net, lambda s: (s > 0) * exp(-abs(s) / self.tau))
        return DeltaConstants(self.rate, trace)


def add_traces(rule, net, spikes, rate):
    for spike in range(len(spikes)):
        trace = synapses.before(net, rule.trace, spikes[spike, circuit.STEP])
        synapses.add_to_neuron(net, len(net.size) - 1, spikes[spike, circuit.NEURON], rate, trace)


@implements(learn, DeltaConstants)
def learn_delta(rule, net, target, step_size):
    add_traces(rule, net, target, step_size * rule.rate)
    add_traces(rule, net, circuit.output_spikes(net), -step_size * rule.rate)
