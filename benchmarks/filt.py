"""What a presentation of `filt` costs, and how that grows. `make bench` prints both tables."""

import time
import tracemalloc
from collections.abc import Iterator

import numpy as np

from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.trials.trial import prepare

ITERATIONS, ROUNDS = 20, 5
# The sizes are stated, so that they do not follow the data.
KEYS = ["learning.rule=filt", "network.hidden=128", "network.sub_connections=4"]
KEYS += [f"training.max_iterations={ITERATIONS}", "training.max_error=null"]


def costs(name: str, sets: list[str]) -> tuple[float, float, int]:
    """Seconds for an iteration and for its forward passes alone, and the bytes that it takes."""
    config = load_experiment(f"timing/{name}", sets=[*KEYS, *sets]).points[0].config
    how = config.learning, config.scaling, config.training

    def train() -> tuple[float, float]:
        network, data = prepare(config.task, config, Streams(0))
        started = time.process_time()
        network.fit(data.train, *how, Streams(0))
        trained = time.process_time()
        network.evaluate(data.train, copies=ITERATIONS * len(data.train.labels), classify=False)
        return trained - started, time.process_time() - trained

    training, passes = np.min([train() for _ in range(ROUNDS)], axis=0) / ITERATIONS
    tracemalloc.start()
    train()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return training, passes, peak


def presentation_rows() -> Iterator[list[str]]:
    for name, patterns in (("many", 30), ("raster", 1)):
        training, passes, _ = costs(name, [])
        each = (f"{seconds / patterns * 1e6:.0f}" for seconds in (passes, training))
        yield [name, *each, f"{training / passes:.1f}"]


def growth_rows() -> Iterator[list[str]]:
    base = {"task.outputs": 20, "task.patterns": 5, "task.span": 200}

    def cost(sizes: dict[str, int]) -> np.ndarray:
        return np.array(costs("many", [f"{key}={size}" for key, size in sizes.items()]))[[0, 2]]

    reference = cost(base)
    for key, size in base.items():
        yield [key, *(f"{x:.1f}x" for x in cost(base | {key: 10 * size}) / reference)]


def main() -> None:
    headings = ["Task", "Forward pass [µs]", "With filt's update [µs]", "In forward passes"]
    print(to_markdown(Table(headings, list(presentation_rows()))))
    print(to_markdown(Table(["filt, with ten times the", "Time", "Memory"], list(growth_rows()))))


if __name__ == "__main__":
    main()
