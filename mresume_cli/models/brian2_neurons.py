"""Each built-in neuron model in Brian2's terms: the part of an exported module that differs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.neurons.hodgkin_huxley import GATES_AT_REST, V_REST, HodgkinHuxley
from mresume_cli.engine.neurons.izhikevich import Izhikevich
from mresume_cli.engine.neurons.lif import LIF
from mresume_cli.engine.neurons.srm import SRM
from mresume_cli.errors import InputError

TIMES = "tau", "tau_r", "tau_m", "tau_syn", "sub_step"  # the parameters that get a unit


class Translation(NamedTuple):
    """An arriving spike adds its weight to `x`, and the potential is `v`."""

    title: str
    equations: str
    parameters: dict[str, float]  # times are in ms
    at_rest: dict[str, Any]
    threshold: str
    reset: str
    method: str
    operations: str = ""  # further lines of `make_layer`


_SRM = """
dx/dt = -x / tau : 1
dpsp/dt = (exp(1) * x - psp) / tau : 1  # a weight of 1 peaks at 1, after tau
deta/dt = -eta / tau_r : 1  # the afterpotential
v = psp + eta : 1
"""


def _srm(neuron: SRM, dt: float) -> Translation:
    return Translation(
        "The Spike Response Model",
        _SRM,
        {"theta": neuron.threshold, "tau": neuron.tau, "tau_r": neuron.tau_r},
        {"x": 0, "psp": 0, "eta": 0},
        threshold="psp + eta >= theta",
        reset="eta -= theta" if neuron.afterpotential == "summed" else "eta = -theta",
        method="exact",
    )


_LIF = """
dx/dt = -x / tau_syn : 1
dv/dt = (gain * x - v) / tau_m : 1  # with this gain, a weight of 1 peaks at 1
"""


def _lif(neuron: LIF, dt: float) -> Translation:
    parameters = {"theta": neuron.threshold, "v_reset": neuron.v_reset, "tau_m": neuron.tau_m}
    ratio = neuron.tau_m / neuron.tau_syn
    if math.isclose(ratio, 1, rel_tol=1e-7):  # Brian2's solution would divide by their difference
        equations = _LIF.replace("tau_syn", "tau_m")
        parameters["gain"] = math.e
    else:
        equations = _LIF
        parameters |= {"tau_syn": neuron.tau_syn, "gain": ratio ** (ratio / (ratio - 1))}
    return Translation(
        "A leaky integrate-and-fire neuron",
        equations,
        parameters,
        {"x": 0, "v": 0},
        threshold="v >= theta",
        reset="v = v_reset",
        method="exact",
    )


_IZHIKEVICH = """
dx/dt = -x / tau_syn : 1
dv/dt = (0.04 * v**2 + 5 * v + 140 - u + gain * x) / ms : 1  # in mV
du/dt = a * (b * v - u) / ms : 1
stable : 1  # the level to which v tends
side : 1  # of that level on which v lay before the step; 0 if there is no such level
"""
_IZHIKEVICH_BOUNDS = '''
    # No step may overshoot the stable level, and v goes no higher than the spike's peak.
    before = """
    root = 62.5**2 - 25 * (140 - u + gain * x)
    stable = -62.5 - sqrt(abs(root))
    side = int(root >= 0) * (v - stable)
    """
    after = """
    v += int(side * (v - stable) < 0) * (stable - v)
    v = clip(v, -inf, 30)
    """
    group.run_regularly(before, when="before_groups")
    group.run_regularly(after, when="after_groups")
'''


def _izhikevich(neuron: Izhikevich, dt: float) -> Translation:
    parameters = neuron.model_dump(include={"a", "b", "c", "d", "tau_syn"})
    return Translation(
        "Izhikevich's (2003) neuron",
        _IZHIKEVICH,
        parameters | {"gain": neuron.input_gain},
        dict(zip(("x", "v", "u"), neuron.at_rest(), strict=True)),
        threshold="v >= 30",
        reset="v = c; u += d",
        method="euler",
        operations=_IZHIKEVICH_BOUNDS,
    )


_HODGKIN_HUXLEY = """
x : 1
v : 1  # in mV
m : 1
h : 1
n : 1
held = clip(v, -200, 100) : 1
alpha_m = 1 / exprel(-(held + 40) / 10) : 1  # in 1/ms
beta_m = 4 * exp(-(held + 65) / 18) : 1
alpha_h = 0.07 * exp(-(held + 65) / 20) : 1
beta_h = 1 / (1 + exp(-(held + 35) / 10)) : 1
alpha_n = 0.1 / exprel(-(held + 55) / 10) : 1
beta_n = 0.125 * exp(-(held + 65) / 80) : 1
g_na = 120 * m**3 * h : 1  # in mS/cm^2
g_k = 36 * n**4 : 1
crossed : boolean  # v rose past theta in this time step
"""
_HODGKIN_HUXLEY_SCHEME = '''
    # In each sub-step the gates relax with v held, and then v with the gates held. None of
    # Brian2's methods does that, so the scheme is written out.
    def relax(y, source, loss):
        """Follow dy/dt = source - loss * y for one sub-step."""
        return f"""
        z = ({loss}) * sub_step / ms
        series = 1 + z / 2 + z**2 / 6
        {y} += (({source}) * sub_step / ms - z * {y}) * series / (1 + z * series)"""

    scheme = f"""
        {relax("m", "alpha_m", "alpha_m + beta_m")}
        {relax("h", "alpha_h", "alpha_h + beta_h")}
        {relax("n", "alpha_n", "alpha_n + beta_n")}
        x *= exp(-sub_step / 2 / tau_syn)
        was_below = v < theta
        {relax("v", "50 * g_na - 77 * g_k - 54.387 * 0.3 + gain * x", "g_na + g_k + 0.3")}
        x *= exp(-sub_step / 2 / tau_syn)
        crossed = crossed or (was_below and v >= theta)
    """
    group.run_regularly(scheme, dt=PARAMETERS["sub_step"], when="groups")
    group.run_regularly("crossed = False", when="end")
'''


def _hodgkin_huxley(neuron: HodgkinHuxley, dt: float) -> Translation:
    parameters = {"theta": neuron.threshold, "tau_syn": neuron.tau_syn, "gain": neuron.input_gain}
    return Translation(
        "Hodgkin and Huxley's (1952) axon",
        _HODGKIN_HUXLEY,
        parameters | {"sub_step": neuron.derived(dt)["sub_step"]},
        {"x": 0, "v": V_REST, **dict(zip("mhn", GATES_AT_REST, strict=True))},
        threshold="crossed",
        reset="",
        method="euler",
        operations=_HODGKIN_HUXLEY_SCHEME,
    )


# By the exact class, as a subclass may have changed any of the equations.
_TRANSLATIONS: dict[type, Callable[[Any, float], Translation]] = {
    SRM: _srm,
    LIF: _lif,
    Izhikevich: _izhikevich,
    HodgkinHuxley: _hodgkin_huxley,
}


def translation_of(neuron: NeuronModel, dt: float) -> Translation:
    if type(neuron) not in _TRANSLATIONS:
        known = ", ".join(cls().model for cls in _TRANSLATIONS)
        raise InputError(
            f"neuron.model: {neuron.model!r}, of the class {type(neuron).__name__}, is Python code "
            f"that cannot be translated to Brian2's equations. These can: {known}"
        )
    return _TRANSLATIONS[type(neuron)](neuron, dt)
