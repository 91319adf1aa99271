"""Forward passes in Brian2. Runs in Brian2's own environment and imports nothing of mresume.

    python brian2_pass.py JOBS.json RESULTS.json

A job names a module that `mresume export` wrote, and gives input patterns as (step, neuron) rows.
The patterns are laid end to end in one run, with the state reset between them. The result holds
each pattern's spikes and, if `repeats` is given, the best run time per pass of a C++
standalone build for the processor `cpu`, without monitors.
"""

import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import brian2 as b2
import numpy as np


def build(job: dict[str, Any], repeats: int) -> tuple[b2.Network, list[b2.NeuronGroup]]:
    module: Any = import_module(job["module"])
    steps = module.STEPS
    if any(module.DELAYS) or module.SPIKE_LAG:
        # A spike still on its way when its pattern ends must not reach the next one.
        module.ON_SPIKE = f"x_post += w * int((t_in_timesteps % {steps} + 0.5) * dt > delay)"
    patterns = [np.array(pattern, int).reshape(-1, 2) for pattern in job["patterns"]] * repeats
    spikes = np.concatenate([p + np.array([n * steps, 0]) for n, p in enumerate(patterns)])
    network, layers = module.make_network(spikes[:, 1], spikes[:, 0])
    for layer in layers:
        rest = [f"{name} = {value!r}" for name, value in module.AT_REST.items()]
        if "lastspike" in layer.variables:
            rest += ["not_refractory = True", "lastspike = -1e4 * second"]
        layer.run_regularly("; ".join(rest), dt=steps * module.DT, when="start")
    return network, layers


def observe(job: dict[str, Any]) -> dict[str, Any]:
    """For each pattern and layer, its (step, neuron) rows; if asked, each layer's potentials."""
    network, layers = build(job, repeats=1)
    module = import_module(job["module"])
    monitors = [b2.SpikeMonitor(layer) for layer in layers]
    traced = layers if job.get("potentials") else []
    probes = [b2.StateMonitor(layer, "v", True, when="before_thresholds") for layer in traced]
    network.add(monitors, probes)
    count = len(job["patterns"])
    network.run(count * module.STEPS * module.DT, namespace={})
    found = []
    for monitor in monitors:
        pattern, step = np.divmod(np.rint(monitor.t / module.DT).astype(int), module.STEPS)
        rows = np.column_stack([step + module.SPIKE_LAG, monitor.i])
        within = rows[:, 0] < module.STEPS
        found.append([rows[within & (pattern == index)].tolist() for index in range(count)])
    return {
        "spikes": [list(per_layer) for per_layer in zip(*found, strict=True)],
        "potentials": [probe.v.T.tolist() for probe in probes],
    }


def seconds_per_pass(job: dict[str, Any], folder: str) -> float:
    b2.device.reinit()
    b2.device.activate(directory=folder)
    flags = b2.prefs.codegen.cpp.extra_compile_args_gcc
    flags[:] = [f"-march={job['cpu']}" if flag.startswith("-march=") else flag for flag in flags]
    network, _ = build(job, job["repeats"])
    module, passes = import_module(job["module"]), job["repeats"] * len(job["patterns"])
    network.run(passes * module.STEPS * module.DT, namespace={})
    times = []
    for _ in range(job["rounds"]):
        b2.device.run(with_output=False)
        times.append(b2.device._last_run_time)  # the simulation loop alone
    return min(times) / passes


def main(job_file: str, result_file: str) -> None:
    sys.path.insert(0, str(Path(job_file).parent))  # the modules lie beside it
    b2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j2"]
    b2.BrianLogger.log_level_error()
    results = []
    for job in json.loads(Path(job_file).read_text()):
        with tempfile.TemporaryDirectory() as folder:
            if "repeats" in job:
                b2.set_device("cpp_standalone", directory=f"{folder}/check")
                b2.device.reinit()
                b2.device.activate(directory=f"{folder}/check")
            result = observe(job) | {"version": b2.__version__}
            if "repeats" in job:
                result["seconds"] = seconds_per_pass(job, f"{folder}/timed")
        results.append(result)
    Path(result_file).write_text(json.dumps(results))


if __name__ == "__main__":
    main(*sys.argv[1:])
