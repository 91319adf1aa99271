"""A rate for ReSuMe's hidden layer that means the same for any data and any size of network."""

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit, weight_views
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.spikes import NEURON, Patterns


def with_relative_hidden_rate(rule: LearningRule, net: Circuit, patterns: Patterns) -> LearningRule:
    """Divide `hidden_rate`, once, by what an iteration's effect on a hidden neuron grows with.

    That is the number of patterns, the mean squared spike count of an input, and the credit (31):
    the mean |w| into an output, over the number of neurons that send to it.
    """
    if not rule.has_relative_hidden_rate:
        return rule
    inputs = patterns.inputs
    pattern = np.repeat(np.arange(len(patterns.labels)), np.diff(inputs.start))
    counts = np.unique(pattern * net.size[0] + inputs.spikes[:, NEURON], return_counts=True)[1]
    credit = np.abs(weight_views(net)[-1]).ravel().mean() / net.size[-2]
    effect = float((counts**2).sum() / net.size[0] * credit)
    return rule.model_copy(update={"hidden_rate": dict(rule)["hidden_rate"] / (effect or 1)})
