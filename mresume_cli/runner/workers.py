"""Running batches on this machine's cores."""

import logging
import os
import signal
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from multiprocessing import Pipe, resource_tracker
from typing import Any

import joblib
from joblib.externals.loky.process_executor import BrokenProcessPool

from mresume_cli.errors import RunError
from mresume_cli.runner.batches import Batch, Finished, pack, run_packed

logger = logging.getLogger("mresume")

_RESTARTS = 3  # in a row, with no trial finished between them


def allotted_cpus() -> int:
    """The number of cores that this process may use.

    joblib honours affinity and cgroups, but some Slurm sites state the allotment in neither.
    """
    slurm = os.environ.get("SLURM_CPUS_PER_TASK", "")
    cpus: int = joblib.cpu_count()
    return max(1, min(cpus, int(slurm))) if slurm.isdecimal() else cpus


@cache
def _lifeline() -> tuple[Any, Any]:
    """A pipe that only this process can write to. Any system closes it when we die."""
    return Pipe(duplex=False)


def _serve(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and exit if it dies without stopping us."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """Hold back Ctrl-C, so that workers which start meanwhile are not interrupted in an import."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # if it started later, it would unblock Ctrl-C
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _in_one_pool(batches: Iterable[Batch], jobs: int) -> Generator[Finished, None, None]:
    with (
        joblib.parallel_config("loky", inner_max_num_threads=1),
        warnings.catch_warnings(),
        joblib.Parallel(
            jobs,
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_serve,
            initargs=_lifeline()[:1],
        ) as parallel,
    ):
        warnings.filterwarnings("ignore", module="joblib")  # about tasks that we cancel
        with ExitStack() as stack:
            with _deferring_ctrl_c():
                results = parallel(joblib.delayed(run_packed)(pack(batch)) for batch in batches)
                stack.enter_context(closing(results))
            yield from results


def run_in_workers(batches: Iterable[Batch], jobs: int) -> Generator[Finished, None, None]:
    """Yield the batches as local workers finish them.

    `batches` is iterated again after a worker dies, and must then give what is still missing.
    """
    deaths = 0
    while True:
        workers = _in_one_pool(batches, jobs)
        try:
            for finished in workers:
                deaths = 0
                yield finished
            return
        except BrokenProcessPool:
            deaths += 1
            if deaths > _RESTARTS:
                raise RunError(
                    "workers keep dying, perhaps for lack of memory; try fewer --jobs"
                ) from None
            logger.warning("A worker died; its trials will run again.")
        finally:
            workers.close()
