"""What each change to Numba's way of compiling gains: `python -m benchmarks.compiler`.

The engine is compiled as it is, and once without each change of `engine/compiled/kernels.py`.
Each version stays in a process of its own, and they train in turn. All times are CPU times.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack

from numba.core import codegen, compiler

from benchmarks.machine import machine
from mresume_cli.engine.compiled import kernels

_ROUNDS = 15
_WORK = {"xor": (20, 500), "capacity": (1, 100)}  # for each config: trials, and their iterations
_VERSIONS = {
    "as_it_is": "As it is",
    "runtime": "With Numba's reference counts",
    "optimiser": "With Numba's optimiser for an entry point",
    "parts": "With machine code for every inner function",
    "stock": "With Numba's optimiser and machine code for every inner function",
}


def _undo(change: str) -> None:
    """Give Numba its own way back. This must run before the rest of the engine is imported."""
    if change == "runtime":
        kernels._OPTIONS["_nrt"] = kernels._INTERNAL["_nrt"] = True
    if change in ("optimiser", "stock"):
        kernels._Whole = codegen.JITCodeLibrary
    if change in ("parts", "stock"):
        kernels._INTERNAL["pipeline_class"] = compiler.Compiler


def _serve(change: str) -> None:
    """Train each config that stdin names, and print the seconds and a hash of the weights."""
    _undo(change)
    from mresume_cli.experiment.loading import load_experiment
    from mresume_cli.trials.trial import run_trial

    for name in map(str.strip, sys.stdin):
        trials, iterations = _WORK[name]
        sets = [f"training.max_iterations={iterations}", "training.max_error=0"]
        config = load_experiment(name, sets=sets).points[0].config
        started = time.process_time()
        networks = [run_trial(config.task, config, 1, trial).network for trial in range(trials)]
        seconds = time.process_time() - started
        weights = b"".join(layer.tobytes() for network in networks for layer in network.weights)
        print(seconds, hashlib.sha256(weights).hexdigest(), flush=True)


def _start(change: str, cache: str) -> subprocess.Popen:
    command = [sys.executable, "-m", "benchmarks.compiler", change]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=environment, **pipes)


def _one_round(processes: list[subprocess.Popen], config: str) -> list[float]:
    answers = []
    for process in processes:
        print(config, file=process.stdin, flush=True)
        answers.append(process.stdout.readline().split())
    if len({weights for _, weights in answers}) > 1:
        sys.exit(f"{config}: the weights differ, so the times cannot be compared")
    return [float(seconds) for seconds, _ in answers]


def main() -> None:
    from mresume_cli.report.formats import Table, to_markdown

    print(f"{machine()}\n", flush=True)
    with ExitStack() as stack:
        processes = []
        for change in _VERSIONS:
            cache = stack.enter_context(tempfile.TemporaryDirectory())
            processes.append(stack.enter_context(_start(change, cache)))
        columns = [_one_round(processes, "xor")]  # the first round compiles
        for config in _WORK:
            rounds = [_one_round(processes, config) for _ in range(_ROUNDS)]
            columns.append([min(times) for times in zip(*rounds, strict=True)])
    rows = [
        [label, *(f"{times[row]:.3g} ({times[row] / times[0]:.2f}x)" for times in columns)]
        for row, label in enumerate(_VERSIONS.values())
    ]
    headings = ["The engine", "Compiling [s]", *(f"{config} [s]" for config in _WORK)]
    print(to_markdown(Table(headings, rows)), end="")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _serve(sys.argv[1])
    else:
        main()
