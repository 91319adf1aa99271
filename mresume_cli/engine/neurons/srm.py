"""The Spike Response Model of the paper's appendix (after Gerstner 2001).

    u(t)   = eta(t - t_last) + sum over arrivals of w * eps(t - t_arrival)
    eps(s) = (s / tau) * exp(1 - s / tau)        for s > 0
    eta(s) = -threshold * exp(-s / tau_r)        for s > 0

With d = exp(-dt / tau), an arrival n steps ago contributes w * d^n to `current` and
w * n * d^(n - 1) to `psp`. As eps(n dt) = unit * n * d^(n - 1) with unit = e d dt / tau, the
two recurrences are exact on the grid. The afterpotential is carried as a raised threshold,
`barrier` = (threshold - eta) / unit, so that u >= threshold reads psp >= barrier.
"""

import math
from typing import Any, Literal

import numpy as np

from mresume_cli.engine.compiled.lanes import Lanes, Mask, filled, where
from mresume_cli.engine.conditions import ONE_SPIKE_AT_MOST
from mresume_cli.engine.exponential import exp
from mresume_cli.engine.neurons.contract import NeuronModel, State
from mresume_cli.engine.settings import setting


class SRM(NeuronModel):
    """The paper's neuron.

    >>> Network([[[[1.0]]]], neuron=SRM(threshold=0.9)).simulate([[0]])
    [[array([4.3])]]
    """

    model: Literal["srm"] = setting("srm", "The Spike Response Model.")
    threshold: float = setting(
        0.7, "The neuron fires when its potential rises to this value.", symbol="ϑ", gt=0
    )
    tau: float = setting(
        7.0,
        "Time from the arrival of a spike to the peak of its postsynaptic potential (PSP).",
        unit="ms",
        symbol="τ",
        gt=0,
    )
    tau_r: float = setting(
        12.0,
        "Time constant of the afterpotential, the drop in potential that follows a neuron's own "
        "spike.",
        unit="ms",
        symbol="τ_r",
        gt=0,
        unused_if=ONE_SPIKE_AT_MOST,
    )
    afterpotential: Literal["last", "summed"] = setting(
        "last",
        "With `last`, only a neuron's latest spike leaves an afterpotential, as in the paper's "
        "appendix. With `summed`, those of all its spikes add up.",
        symbol="η",
        unused_if=ONE_SPIKE_AT_MOST,
    )

    vectorised = True
    stays_at_rest = True

    def psp(self, s: np.ndarray) -> np.ndarray:
        """eps(s), with s in ms."""
        return np.maximum(s, 0) / self.tau * exp(1 - np.abs(s) / self.tau)

    def psp_slope(self, s: np.ndarray) -> np.ndarray:
        slope = (1 - s / self.tau) / self.tau * exp(1 - np.abs(s) / self.tau)
        return np.where(s > 0, slope, 0.0)

    def psp_peak_time(self) -> float:
        return self.tau

    def derived(self, dt: float) -> dict[str, Any]:
        decay = math.exp(-dt / self.tau)
        unit = max(math.e * decay * dt / self.tau, 1e-300)  # decay underflows if tau << dt
        return {
            "decay": decay,
            "recovery": math.exp(-dt / self.tau_r),
            "lowest_barrier": self.threshold / unit,
            "peak": 1 / unit,  # the largest `psp` that a `current` of 1 can cause
            # None rather than False, so that Numba compiles only one branch of `reset`.
            "summed": True if self.afterpotential == "summed" else None,
        }

    def at_rest(self) -> State:
        return 0, 0, self.lowest_barrier

    def advance(self, state: State, arriving: Lanes) -> tuple[State, Mask]:
        current, psp, barrier = state
        psp = psp * self.decay + current
        current = current * self.decay + arriving
        barrier = barrier * self.recovery + self.lowest_barrier * (1 - self.recovery)
        return (current, psp, barrier), psp >= barrier

    def reset(self, state: State) -> State:
        """The barrier rises by the threshold: from where it is if summed, else from its lowest."""
        current, psp, barrier = state
        if self.summed is not None:
            return current, psp, barrier + self.lowest_barrier
        return current, psp, filled(barrier, 2 * self.lowest_barrier)

    def potential(self, state: State) -> Lanes:
        _, psp, barrier = state
        return (psp - (barrier - self.lowest_barrier)) / self.peak

    def may_yet_fire(self, state: State) -> Mask:
        """Whether a bound on all later psp reaches the barrier. A falling psp keeps falling."""
        current, psp, _ = state
        rising = current > psp * (1 - self.decay)
        highest = where(psp > 0, psp, 0) + where(rising, current * self.peak, 0)
        return highest >= self.lowest_barrier
