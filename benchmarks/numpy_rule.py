"""What a rule in NumPy costs on XOR, beyond its own `update`."""

import time

import numpy as np

from examples.plugins.paper_rule import PaperRule
from mresume_cli import ReSuMe
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.trials.trial import prepare

HEADINGS = ["Rule on XOR", "A presentation [µs]", "In update [µs]", "Beyond it [µs]"]
ROUNDS, ITERATIONS = 15, 100

_seconds_in_update: list[float] = []


class Timed(PaperRule):
    def update(self, seen):
        started = time.perf_counter()
        changes = super().update(seen)
        _seconds_in_update.append(time.perf_counter() - started)
        return changes


def _microseconds(rule) -> np.ndarray:
    """The time of a presentation with the test for convergence, and the part spent in `update`."""
    endless = [f"training.max_iterations={ITERATIONS}", "training.max_error=0"]
    config = load_experiment("xor", sets=endless).points[0].config
    streams = Streams(config.seed)
    network, trial_data = prepare(config.task, config, streams)
    _seconds_in_update.clear()
    started = time.perf_counter()
    outcome = network.fit(trial_data.train, rule, config.scaling, config.training, streams)
    seconds = np.array([time.perf_counter() - started, sum(_seconds_in_update)])
    return 1e6 * seconds / (outcome.iterations * len(trial_data.train.labels))


def overhead_rows() -> list[list[str]]:
    rows = []
    for name, rule in {"resume, compiled": ReSuMe(), "the example, in NumPy": Timed()}.items():
        whole, own = min((_microseconds(rule) for _ in range(ROUNDS)), key=lambda t: t[0])
        rows.append([name, *(f"{t:,.1f}" for t in (whole, own, whole - own))])
    return rows


if __name__ == "__main__":
    print(to_markdown(Table(HEADINGS, overhead_rows())), end="")
