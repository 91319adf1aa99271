"""`make bench`: mresume against Brian2 and NumPy, on one core. Run nothing else meanwhile."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from benchmarks import filt, numpy_rule, reading
from benchmarks.brian2_bridge import as_sorted_lists, job_for, run_brian2
from benchmarks.machine import gcc_target, machine
from benchmarks.numpy_pass import numpy_pass
from mresume_cli import InitialWeights, Network, ReSuMe, Scaling, Training
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.schema import Config
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.tasks.teacher import Teacher
from mresume_cli.trials.trial import prepare, run_trial

ROUNDS = 15
# The gains give the capacity network about 900 hidden spikes. The NumPy pass has no spike lag.
NETWORKS = {
    "XOR, 3-5-1": ("xor", ["network.spike_lag=0"], 250),
    "capacity, 100-260-1": (
        "capacity",
        ["network.spike_lag=0", "weights.hidden_gain=2.8", "weights.output_gain=3"],
        30,
    ),
    "the same, Table 7's gains": ("capacity", ["network.spike_lag=0"], 30),
    "500 ms, 100-210-1": ("figure_2b", ["network.spike_lag=0"], 30),
}


def config_of(name: str, sets: Sequence[str] = ()) -> Config:
    return load_experiment(name, sets=sets).points[0].config


def best_seconds(work: Callable[[], object], rounds: int = ROUNDS) -> float:
    work()  # compiles, and fills the caches
    times = []
    for _ in range(rounds):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def forward_row(label: str, name: str, sets: list[str], repeats: int) -> list[str]:
    config = config_of(name, sets)
    network, trial_data = prepare(config.task, config, Streams(config.seed))
    inputs = [trial_data.train.inputs.at(n) for n in range(len(trial_data.train.labels))]
    timing = {"repeats": repeats, "rounds": ROUNDS, "cpu": gcc_target()}
    (brian2,) = run_brian2([job_for(network, inputs) | timing])

    def in_numpy() -> list[list[np.ndarray]]:
        return [numpy_pass(network, pattern) for pattern in inputs]

    spikes = as_sorted_lists(network.propagate(inputs))
    if not spikes == as_sorted_lists(brian2["spikes"]) == as_sorted_lists(in_numpy()):
        sys.exit(f"{label}: the simulators' spikes differ, so their times cannot be compared")

    # Ours also scores each response against one target, which the others do not.
    patterns = Patterns.of(inputs, [trial_data.train.targets.at(0)], [0] * len(inputs))
    passes = 10 * repeats * len(inputs)
    ours = best_seconds(partial(network.evaluate, patterns, copies=passes)) / passes
    numpy = best_seconds(in_numpy) / len(inputs)
    counts = (sum(map(len, layer)) / len(inputs) for layer in (inputs, [s[0] for s in spikes]))
    return [
        label,
        " / ".join(f"{count:.0f}" for count in counts),
        *(f"{seconds * 1e6:,.1f}" for seconds in (ours, brian2["seconds"], numpy)),
        *(f"{seconds / ours:,.1f}x" for seconds in (brian2["seconds"], numpy)),
    ]


def training_row(name: str, trials: int) -> list[str]:
    config = config_of(name)

    def iterations() -> int:
        runs = (run_trial(config.task, config, config.seed, index) for index in range(trials))
        return sum(run.record["iterations"] for run in runs)

    count, seconds = iterations(), best_seconds(iterations, rounds=5 if name == "xor" else 1)
    return [name, str(trials), f"{count:,}", f"{seconds:.2f}", f"{seconds / count * 1e6:,.0f}"]


def paths_rows() -> list[list[str]]:
    """The cost of an XOR iteration with each reading. No trial passes, so both run as many."""
    endless = ["training.max_iterations=200", "training.max_error=0"]
    configs = {name: config_of(name, endless) for name in ("readings/undelayed/xor", "xor")}

    def iterations(config: Config) -> int:
        runs = (run_trial(config.task, config, config.seed, index) for index in range(50))
        return sum(run.record["iterations"] for run in runs)

    cost = {
        name: best_seconds(partial(iterations, config)) / iterations(config)
        for name, config in configs.items()
    }
    undelayed = cost["readings/undelayed/xor"]
    return [[name, f"{each * 1e6:.1f}", f"{each / undelayed:.2f}x"] for name, each in cost.items()]


def cost_of_training(hidden: int, duration: int, patterns: int) -> tuple[float, int]:
    """Seconds and bytes for 30 iterations that never converge."""
    task, stream = Teacher(span=duration), np.random.default_rng(0)
    inputs = [task.draw_input(0.5, stream) for _ in range(patterns)]
    weights = InitialWeights(divide_by="fan_in", hidden_gain=2.55, output_gain=4.5)
    target = np.array([[120, 0], [160, 0]])

    def train() -> None:
        net = Network.random([100, hidden, 1], 1, weights, dt=0.5, duration=duration, refractory=3)
        given = Patterns.of(inputs, [target], [0] * patterns)
        net.fit(given, ReSuMe(), Scaling(), Training(max_iterations=30, max_error=0), Streams(0))

    seconds = best_seconds(train, rounds=5)
    tracemalloc.start()
    train()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def growth_rows() -> list[list[str]]:
    base = {"hidden": 260, "duration": 100, "patterns": 10}
    reference = np.array(cost_of_training(**base))
    return [
        [key, *(f"{x:.1f}x" for x in cost_of_training(**base | {key: 10 * size}) / reference)]
        for key, size in base.items()
    ]


def main() -> None:
    print(f"{machine()}\n")
    headings = ["Network", "Input / hidden spikes", "mresume [µs]", "Brian2 [µs]", "NumPy [µs]"]
    rows = [forward_row(label, *case) for label, case in NETWORKS.items()]
    print(to_markdown(Table([*headings, "Against Brian2", "Against NumPy"], rows)))
    rows = [training_row("xor", 100), training_row("capacity", 50), training_row("figure_2b", 20)]
    print(to_markdown(Table(["Config", "Trials", "Iterations", "Seconds", "µs each"], rows)))
    print(to_markdown(Table(["Config", "An iteration [µs]", "Against undelayed"], paths_rows())))
    print(to_markdown(Table(["Ten times the", "Time", "Memory"], growth_rows())))
    filt.main()
    print(to_markdown(Table(numpy_rule.HEADINGS, numpy_rule.overhead_rows())))
    print(to_markdown(Table(reading.HEADINGS, reading.reading_rows())))
    print(to_markdown(Table(reading.SESSION_HEADINGS, reading.session_rows())), end="")


if __name__ == "__main__":
    main()
