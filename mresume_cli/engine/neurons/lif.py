"""A leaky integrate-and-fire neuron with an exponential synaptic current, exact on the grid.

    tau_m dv/dt = -v + g * current,      tau_syn dcurrent/dt = -current

An arrival adds its weight to `current`, and g makes the resulting potential peak at that weight,
as in the SRM. A spike sets v to `v_reset`. A refractory neuron goes on integrating.
"""

import math
from typing import Literal, Self

from pydantic import model_validator

from mresume_cli.engine.compiled.lanes import Lanes, Mask, where
from mresume_cli.engine.conditions import ONE_SPIKE_AT_MOST
from mresume_cli.engine.neurons.contract import NeuronModel, State
from mresume_cli.engine.settings import setting


class LIF(NeuronModel):
    """A leaky integrate-and-fire neuron, whose potential rests at 0.

    >>> Network([[[[1.0]]]], neuron=LIF(tau_m=20)).simulate([[0]])
    [[array([3.3])]]
    """

    model: Literal["lif"] = setting("lif", "Leaky integrate-and-fire.")
    threshold: float = setting(
        0.7, "The neuron fires when its potential rises to this value.", gt=0
    )
    tau_m: float = setting(10.0, "Membrane time constant.", unit="ms", gt=0)
    tau_syn: float = setting(
        5.0, "Time constant with which the synaptic current decays.", unit="ms", gt=0
    )
    v_reset: float = setting(0.0, "The potential just after a spike.", unused_if=ONE_SPIKE_AT_MOST)

    vectorised = True
    stays_at_rest = True
    resets_below_threshold = True

    @model_validator(mode="after")
    def _resets_below_threshold(self) -> Self:
        if self.v_reset >= self.threshold:
            raise ValueError(f"v_reset ({self.v_reset:g}) must be below the threshold")
        return self

    def derived(self, dt: float) -> dict[str, float]:
        """`coupling` is what one step of unit current adds to v."""
        current_decay, v_decay = math.exp(-dt / self.tau_syn), math.exp(-dt / self.tau_m)
        ratio = self.tau_m / self.tau_syn
        if math.isclose(ratio, 1, rel_tol=1e-7):  # the limit, an alpha function
            coupling = math.e * v_decay * dt / self.tau_m
        else:
            coupling = ratio ** (ratio / (ratio - 1)) * (v_decay - current_decay) / (ratio - 1)
        return {"current_decay": current_decay, "v_decay": v_decay, "coupling": coupling}

    def at_rest(self) -> State:
        return 0, 0

    def advance(self, state: State, arriving: Lanes) -> tuple[State, Mask]:
        current, v = state
        v = v * self.v_decay + current * self.coupling
        return (current * self.current_decay + arriving, v), v >= self.threshold

    def reset(self, state: State) -> State:
        return state[0], self.v_reset

    def potential(self, state: State) -> Lanes:
        return state[1]

    def may_yet_fire(self, state: State) -> Mask:
        current, v = state
        return where(v > 0, v, 0) + where(current > 0, current, 0) >= self.threshold
