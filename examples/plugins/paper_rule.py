"""mresume sweep xor --plugin paper_rule.py --vary learning.rule=resume,paper"""

from typing import Literal

import numpy as np

from mresume_cli import LearningRule, register, setting


@register
class PaperRule(LearningRule):
    """Multilayer ReSuMe, from the equations of Sporea & Grüning."""

    rule: Literal["paper"] = "paper"
    a_plus: float = setting(1.2, "Amplitude of the window, pre before post.", ge=0)
    a_minus: float = setting(0.5, "Amplitude of the window, post before pre.", ge=0)
    tau: float = setting(5.0, "Decay of the window.", unit="ms", gt=0)
    non_hebbian: float = setting(0.05, "Change per missing or extra spike.", ge=0)

    def timing(self, post, pre, delays):
        """a + W(s), summed over the spikes of two neurons, for each of an array of delays."""
        s = np.subtract.outer(np.subtract.outer(post, pre), delays).round(9)  # a tie is exactly 0
        window = np.where(s > 0, self.a_plus, -self.a_minus) * np.exp(-abs(s) / self.tau)  # (15)
        return self.non_hebbian * len(post) + window.sum(axis=(0, 1))

    def update(self, seen):
        changes, m = [np.zeros(w.shape) for w in seen.weights], len(seen.delays)
        for o, (target, actual) in enumerate(zip(seen.target, seen.spikes[-1], strict=True)):
            # Each path from a layer to this output has a delay, and a credit for each neuron.
            onward, credit = np.zeros(1), np.eye(len(seen.target))[[o]]
            for layer in reversed(range(len(changes))):
                senders = seen.spikes[layer]
                credit = credit / (m * len(senders))  # (29)
                d = np.add.outer(seen.delays, onward)  # [sub-connection, path]
                timing = [self.timing(target, t, d) - self.timing(actual, t, d) for t in senders]
                changes[layer] += np.array(timing) @ credit  # (16), (27), (30)
                credit = np.einsum("ikj,pj->kpi", abs(seen.weights[layer]), credit)  # (31)
                onward, credit = d.ravel(), credit.reshape(d.size, len(senders))
        return changes
