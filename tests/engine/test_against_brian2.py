"""Spike for spike against Brian2, which `make test` installs in an environment of its own."""

import json
import os
import subprocess

import numpy as np
import pytest

from benchmarks.brian2_bridge import BRIAN2_PYTHON, as_sorted_lists, job_for, run_brian2
from mresume_cli import LIF, SRM, HodgkinHuxley, InitialWeights, Izhikevich, Network
from mresume_cli.models.export import export_to_brian2

pytestmark = pytest.mark.skipif(
    not BRIAN2_PYTHON.exists() and not os.environ.get("CI"), reason="run `make test` for Brian2"
)

# The neuron, dt, the refractory period, the sub-connections, and further options of the network.
CASES = {
    "srm, crossing, delays": (SRM(), 0.1, 0, 4, {}),
    "srm, refractory": (SRM(), 0.5, 3, 1, {}),
    "srm, summed afterpotential": (SRM(afterpotential="summed"), 0.5, 2, 2, {"spike_lag": 2}),
    "srm, refractory and crossing": (SRM(tau_r=3), 0.5, 3, 1, {"firing": "crossing"}),
    "srm, above": (SRM(), 0.5, 0, 2, {"firing": "above", "delays": [0.7, 6]}),
    "lif": (LIF(v_reset=-0.1), 0.25, 0, 3, {}),
    "lif, refractory, equal time constants": (LIF(tau_m=5), 0.5, 3, 1, {"spike_lag": 1}),
    "izhikevich": (Izhikevich(input_gain=25), 0.1, 0, 3, {}),
    "izhikevich, refractory, overshooting": (Izhikevich(input_gain=400), 1, 4, 1, {}),
    "hodgkin_huxley": (HodgkinHuxley(input_gain=20, max_step=0.2), 0.5, 14, 2, {}),
}


@pytest.fixture(scope="module")
def compared():
    rng, jobs, ours = np.random.default_rng(0), [], []
    for neuron, dt, refractory, m, options in CASES.values():
        weights = InitialWeights(low=-0.3, divide_by="fan_in", hidden_gain=4, output_gain=3)
        options = options | {"dt": dt, "duration": 40, "refractory": refractory, "neuron": neuron}
        net = Network.random([8, 37, 3], m, weights, **options)
        trains = [[rng.choice(50, 3, replace=False) / 2 for _ in range(8)] for _ in range(2)]
        inputs = net.patterns(trains, [[[]] * 3] * 2).inputs
        patterns = [inputs.at(0), inputs.at(1)]
        jobs.append(job_for(net, patterns) | {"potentials": True})
        ours.append({"spikes": net.propagate(patterns), "potentials": net.potentials(trains[0])})
    return dict(zip(CASES, zip(ours, run_brian2(jobs), strict=True), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_same_spikes(compared, case):
    ours, theirs = (as_sorted_lists(side["spikes"]) for side in compared[case])
    assert all(len(hidden) > 30 and len(output) > 0 for hidden, output in theirs)
    assert ours == theirs


@pytest.mark.parametrize("case", CASES)
def test_same_potentials(compared, case):
    ours, theirs = (side["potentials"] for side in compared[case])
    for u, v in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(u, v[: len(u)], rtol=1e-6, atol=1e-6)


def in_brian2(script, *arguments, cwd):
    command = [BRIAN2_PYTHON, "-c", script, *arguments]
    ran = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


# The textbook's equations and Brian2's own method, and so nothing of the exported module.
RUNGE_KUTTA = """
import json, sys
from brian2 import *

prefs.codegen.target = "numpy"
weights, trains = map(np.array, json.loads(sys.argv[1]))
defaultclock.dt = 0.01 * ms
source = SpikeGeneratorGroup(len(trains), np.indices(trains.shape)[0].ravel(), trains.ravel() * ms)
equations = '''
dx/dt = -x / (5 * ms) : 1
dv/dt = (ionic + 5 * x) / ms : 1
ionic = 120 * m**3 * h * (50 - v) - 36 * n**4 * (v + 77) - 0.3 * (v + 54.387) : 1
dm/dt = ((1 - m) / exprel(-(v + 40) / 10) - 4 * exp(-(v + 65) / 18) * m) / ms : 1
dh/dt = (0.07 * exp(-(v + 65) / 20) * (1 - h) - h / (1 + exp(-(v + 35) / 10))) / ms : 1
dn/dt = (0.1 * (1 - n) / exprel(-(v + 55) / 10) - 0.125 * exp(-(v + 65) / 80) * n) / ms : 1
'''
axons = NeuronGroup(24, equations, threshold="v >= 0", refractory="v >= 0", method="rk4")
axons.set_states({"v": -64.9964, "m": 0.052955, "h": 0.595994, "n": 0.317732})
synapses = Synapses(source, axons, "w : 1", on_pre="x_post += w")
synapses.connect()
synapses.w = weights[synapses.i[:], 0, synapses.j[:]]
spikes, probe = SpikeMonitor(axons), StateMonitor(axons, "v", True, when="before_thresholds")
run(50 * ms)
print(json.dumps([(spikes.t / ms).tolist(), spikes.i[:].tolist(), probe.v.T.tolist()]))
"""


def test_hodgkin_huxley_follows_runge_kutta_on_a_fine_grid(tmp_path):
    """Neurons from inhibited, which fire on rebound, to strongly driven."""
    rng, fine_dt = np.random.default_rng(1), 0.01
    weights = [rng.uniform(-0.3, 1, (6, 1, 24)) * np.linspace(-2, 3, 24)]
    trains = [rng.choice(60, 2, replace=False) / 2 for _ in range(6)]
    fine = Network(weights, fine_dt, 50, neuron=HodgkinHuxley())
    given = json.dumps([weights[0].tolist(), np.array(trains).tolist()])
    times, neurons, potentials = map(np.array, in_brian2(RUNGE_KUTTA, given, cwd=tmp_path))
    assert len(times) > 20 and neurons.min() < 12

    for dt in (0.1, 0.5):
        (ours,) = Network(weights, dt, 50, neuron=HodgkinHuxley()).simulate(trains)
        for neuron, train in enumerate(ours):
            late = train - times[neurons == neuron]  # stamped as the step ends
            assert len(train) == (neurons == neuron).sum()
            assert ((late > -0.1) & (late < dt + 0.1)).all()
    np.testing.assert_allclose(fine.potentials(trains)[0], potentials, atol=1)


SIMULATE = """
import json, sys
from brian2 import ms
import net

patterns = json.loads(sys.argv[1])
patterns[1] = {n: train * ms for n, train in enumerate(patterns[1]) if train}
found = [[[t.tolist() for t in layer] for layer in net.simulate(each)] for each in patterns]
assert "mresume_cli" not in sys.modules
print(json.dumps([found, net.CLASSES]))
"""


def test_an_exported_module_simulates_as_the_network_does(tmp_path):
    """With its weights in a file, for inputs that are off the grid, doubled, late or absent."""
    weights = InitialWeights(low=-0.3, divide_by="fan_in", hidden_gain=4, output_gain=3)
    net = Network.random([4, 60, 9, 2], 3, weights, dt=0.3, duration=20, refractory=2, spike_lag=1)
    classes = ['"""; raise SystemExit #', "$dt\né"]
    assert len(export_to_brian2(net, tmp_path / "net.py", classes)) == 2
    patterns = [[[3.1, 0.45, 3, 3], [], [1, 25], [0]], [[2], [], [0, 7], []], [[]] * 4]
    ours = [[[t.tolist() for t in layer] for layer in net.simulate(each)] for each in patterns]
    assert in_brian2(SIMULATE, json.dumps(patterns), cwd=tmp_path) == [ours, classes]
    assert all(ours[0][-1])


UNITS = """
from brian2 import *
from mresume_cli.engine.arguments import as_times, as_trains

prefs.codegen.target = "numpy"
source = SpikeGeneratorGroup(3, [2, 0, 2], [1, 2.5, 4] * ms)
monitor = SpikeMonitor(source)
run(5 * ms)
print([train.round(9).tolist() for train in as_trains(monitor.spike_trains(), 3, "x")])
print(as_times(monitor.t, "x").round(9).tolist(), as_times([1 * second], "x").tolist())
as_times([1] * mV, "x")
"""


def test_its_quantities_are_converted():
    root = BRIAN2_PYTHON.parents[2]
    ran = subprocess.run([BRIAN2_PYTHON, "-c", UNITS], cwd=root, capture_output=True, text=True)
    assert ran.stdout == "[[2.5], [], [1.0, 4.0]]\n[1.0, 2.5, 4.0] [1000.0]\n"
    assert "x: its unit cannot be converted to ms" in ran.stderr
