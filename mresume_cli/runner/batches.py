"""The unit of work that every back end runs: a few trials of one row."""

import pickle
import threading
import time
from collections.abc import Iterator
from typing import NamedTuple

import cloudpickle

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment, Point
from mresume_cli.experiment.plugin_files import SOURCES
from mresume_cli.experiment.plugins import (
    classes_of,
    explaining,
    has_no_module,
    importable_digests,
    packages_of,
    use_sources,
)
from mresume_cli.runner.manifest import library_versions
from mresume_cli.runner.records import Key, Record, key_of
from mresume_cli.trials.tracing import run_traced_trial
from mresume_cli.trials.trial import run_trial

_SECONDS_PER_BATCH = 0.1  # long enough to hide the cost of sending, short enough to share out
_LARGEST_BATCH = 50
_IMPORTING = threading.Lock()  # a Dask worker may have several threads


class Batch(NamedTuple):
    row: int
    point: Point
    trials: list[int]


class Finished(NamedTuple):
    records: list[Record]
    seconds: float
    versions: dict[str, str]  # of the libraries where they ran


def _record(point: Point, index: int) -> Record:
    config = point.config
    if index >= config.traces:
        return run_trial(config.task, config, point.seed, index).record
    trial, trace = run_traced_trial(config.task, config, point.seed, index)
    return trial.record | {"trace": trace}


def run_batch(batch: Batch) -> Finished:
    started, records = time.perf_counter(), []
    packages = packages_of(classes_of(batch.point.config))
    for index in batch.trials:
        try:
            with explaining(packages):
                records.append({"row": batch.row, "trial": index} | _record(batch.point, index))
        except InputError as error:
            label = "".join(f"{key}={value}, " for key, value in batch.point.swept.items())
            raise InputError(f"{label}trial {index}: {error}") from None
    return Finished(records, time.perf_counter() - started, library_versions())


def pack(batch: Batch) -> bytes:
    """The batch as bytes for another process, behind the plug-ins that it must import first.

    A class that cannot be imported, such as one from a notebook, travels whole.
    """
    classes = classes_of(batch.point.config)
    try:
        content = cloudpickle.dumps(batch)
    except (pickle.PickleError, TypeError) as error:
        names = " or ".join(cls.__name__ for cls in classes if has_no_module(cls))
        raise InputError(
            f"{names or 'a plug-in'} cannot be sent to a worker ({error}); use one job"
        ) from None
    return pickle.dumps((SOURCES, importable_digests(classes), content))


def run_packed(packed: bytes) -> Finished:
    sources, expected, content = pickle.loads(packed)
    try:
        with _IMPORTING, explaining():
            use_sources(sources)
            batch = pickle.loads(content)
            found = importable_digests(classes_of(batch.point.config))
    except (ImportError, AttributeError):
        found = None
    if found != expected:
        raise InputError(
            f"a worker lacks the plug-in {', '.join(expected)}, or has other code for it; "
            "install the same version, and restart the workers"
        )
    return run_batch(batch)


class Batcher:
    """Hands out the missing trials lazily, in batches sized by how long recent ones took."""

    def __init__(self, experiment: Experiment, done: set[Key]) -> None:
        self._experiment, self._done = experiment, done
        self._seconds_per_trial, self._size = 0.0, 1

    def note(self, finished: Finished) -> None:
        self._done.update(map(key_of, finished.records))
        # The estimate falls slowly, as one failing trial takes as long as hundreds that converge.
        latest = finished.seconds / len(finished.records)
        self._seconds_per_trial = max(latest, 0.9 * self._seconds_per_trial + 0.1 * latest, 1e-6)
        fitting = int(_SECONDS_PER_BATCH / self._seconds_per_trial)
        self._size = max(1, min(fitting, self._size + 1, _LARGEST_BATCH))

    def __iter__(self) -> Iterator[Batch]:
        for row, point in enumerate(self._experiment.points):
            trials: list[int] = []
            for index in range(point.config.trials):
                if (row, index) not in self._done:
                    trials.append(index)
                if trials and (len(trials) >= self._size or index == point.config.trials - 1):
                    yield Batch(row, point, trials)
                    trials = []
