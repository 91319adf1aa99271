"""Hodgkin & Huxley's (1952) squid axon at 6.3 °C, with an exponential synaptic current.

    C dv/dt = g_Na m^3 h (E_Na - v) + g_K n^4 (E_K - v) + g_L (E_L - v) + input_gain * current
      dx/dt = alpha_x(v) (1 - x) - beta_x(v) x          for the gates x = m, h, n

Each equation is linear in its own variable, so a sub-step lets the gates relax with v held, and
then v with the gates held. That is stable at any step, and of second order, as the gates are
half a sub-step behind. A spike is v crossing `threshold` upwards; nothing is reset.
"""

import math
from typing import Any, Literal

from mresume_cli.engine.compiled.kernels import inline, kernel
from mresume_cli.engine.compiled.lanes import Lanes, Mask, nowhere, where
from mresume_cli.engine.neurons.contract import NeuronModel, State
from mresume_cli.engine.settings import setting
from mresume_cli.errors import InputError

G_NA, G_K, G_L = 120.0, 36.0, 0.3  # mS/cm^2, with C = 1 uF/cm^2
E_NA, E_K, E_L = 50.0, -77.0, -54.387  # mV
V_REST = -64.99637933119206  # where the currents cancel
GATES_AT_REST = 0.05295508681310106, 0.5959941247384759, 0.31773239976086887  # m, h and n there
_MOST_SUB_STEPS = 10_000


class HodgkinHuxley(NeuronModel):
    """Hodgkin and Huxley's squid axon, whose potential rests near -65 mV.

    >>> Network([[[[1.0]]]], neuron=HodgkinHuxley(input_gain=8)).simulate([[0]])
    [[array([2.5])]]
    """

    model: Literal["hodgkin_huxley"] = setting("hodgkin_huxley", "Hodgkin and Huxley's axon.")
    threshold: float = setting(
        0.0,
        "The neuron fires when its potential rises past this value.",
        unit="mV",
        gt=-60,
        lt=E_NA,
    )
    tau_syn: float = setting(
        5.0, "Time constant with which the synaptic current decays.", unit="ms", gt=0
    )
    input_gain: float = setting(
        5.0, "The current that a spike causes through a synapse of weight 1.", unit="µA/cm²", gt=0
    )
    max_step: float = setting(
        0.05, "Each time step is split into equal parts no longer than this.", unit="ms", gt=0
    )

    vectorised = True
    stays_at_rest = True
    resets_below_threshold = True  # `advance` reports only crossings

    def derived(self, dt: float) -> dict[str, float]:
        if dt > _MOST_SUB_STEPS * self.max_step:
            raise InputError(f"dt ({dt:g} ms) is over {_MOST_SUB_STEPS:,} times max_step")
        parts = max(math.ceil(dt / self.max_step - 1e-9), 1)
        half_decay = math.exp(-dt / parts / 2 / self.tau_syn)  # of the current, in half a sub-step
        return {"sub_steps": parts, "sub_step": dt / parts, "half_decay": half_decay}

    def at_rest(self) -> State:
        return 0, V_REST, *GATES_AT_REST

    def advance(self, state: State, arriving: Lanes) -> tuple[State, Mask]:
        current, v, m, h, n = state
        crossed = nowhere(v)
        for _ in range(self.sub_steps):
            (a_m, b_m), (a_h, b_h), (a_n, b_n) = _rates(v)
            m = _relax(m, a_m, a_m + b_m, self.sub_step)
            h = _relax(h, a_h, a_h + b_h, self.sub_step)
            n = _relax(n, a_n, a_n + b_n, self.sub_step)
            g_na, g_k = G_NA * m * m * m * h, G_K * n * n * n * n
            midway = current * self.half_decay
            drive = g_na * E_NA + g_k * E_K + G_L * E_L + self.input_gain * midway
            was_below = v < self.threshold
            v = _relax(v, drive, g_na + g_k + G_L, self.sub_step)
            current = midway * self.half_decay
            crossed = crossed | (was_below & (v >= self.threshold))
        return (current + arriving, v, m, h, n), crossed

    def reset(self, state: State) -> State:
        return state

    def potential(self, state: State) -> Lanes:
        return state[1]


@inline
def _exp(x: Lanes) -> Lanes:
    """A Taylor series of exp(x / 64), squared six times: within 1e-4 for |x| < 17."""
    y = x * (1 / 64)
    power = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(6):
        power = power * power
    return power


@inline
def _ramp(x: Lanes) -> Lanes:
    """x / (1 - exp(-x)), which is 0 / 0 at x = 0."""
    return where(x * x < 1e-8, 1 + x * 0.5, x / (1 - _exp(0 - x)))


@kernel
def _rates(v: Lanes) -> Any:
    """alpha and beta of m, h and n, in 1/ms. Far beyond the axon's range they are held."""
    v = where(v < -200, -200, where(v > 100, 100, v))
    return (
        (_ramp((v + 40) * 0.1), 4 * _exp((v + 65) * (-1 / 18))),
        (0.07 * _exp((v + 65) * (-1 / 20)), 1 / (1 + _exp((v + 35) * -0.1))),
        (0.1 * _ramp((v + 55) * 0.1), 0.125 * _exp((v + 65) * (-1 / 80))),
    )


@inline
def _relax(x: Lanes, gain: Lanes, loss: Lanes, time: float) -> Lanes:
    """Follow dx/dt = gain - loss * x, with exp(-z) as 1 / (1 + z + z^2 / 2 + z^3 / 6)."""
    z = loss * time
    series = 1 + z * (1 / 2 + z * (1 / 6))
    return x + (gain - loss * x) * time * series / (1 + z * series)
