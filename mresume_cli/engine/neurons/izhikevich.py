"""Izhikevich's (2003) neuron with an exponential synaptic current, by Euler's method.

    dv/dt = 0.04 v^2 + 5 v + 140 - u + input_gain * current,      du/dt = a (b v - u)

An arrival adds its weight to `current`. At v = 30 mV the neuron fires: v = c, u += d. While it
is refractory, v goes no higher than that. Under strong inhibition a step could overshoot the
stable level of v, even as far as a spike, so no step is allowed past that level.
"""

import math
from typing import ClassVar, Literal

from mresume_cli.engine.compiled.lanes import Lanes, Mask, sqrt, where
from mresume_cli.engine.conditions import ONE_SPIKE_AT_MOST
from mresume_cli.engine.neurons.contract import NeuronModel, State
from mresume_cli.engine.settings import setting
from mresume_cli.errors import InputError

PEAK = 30.0


class Izhikevich(NeuronModel):
    """Izhikevich's neuron. The defaults give a regular-spiking cell.

    >>> Network([[[[1.0]]]], neuron=Izhikevich(d=2)).simulate([[0]])
    [[array([4.7])]]
    """

    model: Literal["izhikevich"] = setting("izhikevich", "Izhikevich's two-variable model.")
    a: float = setting(
        0.02, "How quickly the recovery variable follows the potential.", unit="1/ms", gt=0
    )
    b: float = setting(
        0.2,
        "How strongly the recovery variable depends on the potential. It can be 0.26 at most, as "
        "with more the neuron has no resting state.",
        le=0.26,
    )
    c: float = setting(
        -65.0, "The potential just after a spike.", unit="mV", lt=PEAK, unused_if=ONE_SPIKE_AT_MOST
    )
    d: float = setting(
        8.0, "How much the recovery variable rises at each spike.", unused_if=ONE_SPIKE_AT_MOST
    )
    tau_syn: float = setting(
        5.0, "Time constant with which the synaptic current decays.", unit="ms", gt=0
    )
    input_gain: float = setting(
        10.0, "The current that a spike causes through a synapse of weight 1.", gt=0
    )

    threshold: ClassVar[float] = PEAK  # type: ignore[misc]
    vectorised = True
    stays_at_rest = True
    resets_below_threshold = True

    def derived(self, dt: float) -> dict[str, float]:
        if dt > (shortest := min(self.tau_syn, 1 / self.a)):
            raise InputError(f"dt ({dt:g} ms) is longer than tau_syn or 1 / a ({shortest:g} ms)")
        return {"current_decay": 1 - dt / self.tau_syn}

    def at_rest(self) -> State:
        linear = 5 - self.b
        v = (-linear - math.sqrt(linear * linear - 4 * 0.04 * 140)) / (2 * 0.04)
        return 0, v, self.b * v

    def advance(self, state: State, arriving: Lanes) -> tuple[State, Mask]:
        current, v, u = state
        drive = 140 - u + self.input_gain * current
        dv, du = (0.04 * v + 5) * v + drive, self.a * (self.b * v - u)
        # The lower root of dv/dt = 0. If there is none it is NaN, and the comparison is false.
        stable = -62.5 - sqrt(62.5**2 - 25 * drive)
        stepped = v + self.dt * dv
        overshoots = (v - stable) * (stepped - stable) < 0
        v = where(overshoots, stable, stepped)
        current, above = current * self.current_decay + arriving, v >= PEAK
        return (current, where(above, PEAK, v), u + self.dt * du), above

    def reset(self, state: State) -> State:
        current, _, u = state
        return current, self.c, u + self.d

    def potential(self, state: State) -> Lanes:
        return state[1]
