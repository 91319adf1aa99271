"""What checkpoints cost `train`. Run nothing else meanwhile.

    python -m benchmarks.checkpoints [SECONDS]

Each case trains for about SECONDS, into a folder and in memory by turns. Both write the model and
draw no figure. The folder is under TMPDIR.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.machine import machine
from examples.plugins.paper_rule import PaperRule
from mresume_cli.api.notes import reporting
from mresume_cli.models.arrays import source_of
from mresume_cli.models.checkpoint import Checkpoint, Keeper
from mresume_cli.models.model_folder import save_model, train_into
from mresume_cli.models.source import load_for_training
from mresume_cli.models.training import Job, train_model
from mresume_cli.report.formats import Table, to_markdown

HEADINGS = [
    "Training",
    "Weights",
    "Without [s]",
    "With [s]",
    "Waiting [%]",
    "Writing [%]",
    "Longest gap [s]",
]
ROUNDS, SECONDS = 3, 20
ENDLESS = {"training.max_error": None, "training.min_accuracy": 0}


def many_inputs():
    """Labelled spikes as from an event camera: 300 patterns of 2,312 inputs."""
    random = np.random.default_rng(0)
    X = [[random.uniform(0, 300, n) for n in random.poisson(1, 2312)] for _ in range(300)]
    return source_of(X, np.arange(300) % 10, None)[0]


def cases():
    yield "xor", "xor", {}
    yield "xor, a rule in NumPy", "xor", {"learning.rule": PaperRule()}
    yield "timing/many, filt", "timing/many", {"learning.rule": "filt"}
    large = {"learning.rule": "spikeprop", "network.hidden": 384, "training.patience": 10**6}
    yield "2,312 inputs, spikeprop", many_inputs(), large


def job_of(source, settings, iterations):
    settings = settings | ENDLESS | {"training.max_iterations": iterations}
    return Job(load_for_training(source, settings=settings))


def seconds_of(function, *arguments):
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def lasting(source, settings, seconds):
    """A job that takes about that long."""
    iterations = 2
    train_model(job_of(source, settings, 1))  # compiles
    once = seconds_of(train_model, job_of(source, settings, 1))
    while (taken := seconds_of(train_model, job_of(source, settings, iterations)) - once) < 1:
        iterations *= 2
    return job_of(source, settings, max(round(iterations * seconds / taken), 1))


def without_checkpoints(job, folder):
    save_model(folder, train_model(job).model, overwrite=False)


def with_checkpoints(job, folder):
    """Its seconds; of them, those in pauses and in writing; and the most between two states."""
    waits, writes, saved_at = [], [], []
    at_pause, write = Keeper.at_pause, Checkpoint.write

    def timed_pause(keeper, state):
        if not saved_at:
            saved_at.append(time.perf_counter())
        waits.append(seconds_of(at_pause, keeper, state))

    def timed_write(checkpoint, content):
        writes.append(seconds_of(write, checkpoint, content))
        saved_at.append(time.perf_counter())

    with (
        patch.object(Keeper, "at_pause", timed_pause),
        patch.object(Checkpoint, "write", timed_write),
    ):
        seconds = seconds_of(train_into, folder, job, False, lambda *_: None)
    return seconds, sum(waits), sum(writes), np.diff(saved_at).max()


def row(name, job):
    plain, kept = [], []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            plain.append(seconds_of(without_checkpoints, job, Path(folder, "without")))
            kept.append(with_checkpoints(job, Path(folder, "with")))
            if len({file.read_bytes() for file in Path(folder).glob("*/model.json")}) != 1:
                sys.exit(f"{name}: checkpoints changed the model")
    seconds, waiting, writing, gap = min(kept)
    config = job.experiment.points[0].config
    network = config.random_network(*config.task.sizes(), np.random.default_rng(0))
    weights = sum(layer.size for layer in network.weights)
    figures = min(plain), seconds, 100 * waiting / seconds, 100 * writing / seconds, gap
    return [name, f"{weights:,}", *(f"{figure:.1f}" for figure in figures)]


def main(seconds=SECONDS):
    print(f"{machine()}\n")
    with reporting(progress=False):
        rows = [row(name, lasting(*case, seconds)) for name, *case in cases()]
    print(to_markdown(Table(HEADINGS, rows)), end="")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
