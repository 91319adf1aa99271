"""Running batches on a Dask cluster. Each carries its data, so no disk need be shared."""

import asyncio
import logging
import pickle
import platform
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from mresume_cli import __version__
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.loading import code_digest
from mresume_cli.runner.batches import Batch, Finished, pack

logger = logging.getLogger("mresume")

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.5
_BATCHES_PER_THREAD = 3


def _remote_function() -> Callable[[str, bytes | None], Any]:
    """The function that a worker runs: it checks the worker's mresume, and then runs any batch.

    It is nested, so that Dask sends its code, and it runs where mresume is absent or different.
    """

    def run_if_same(expected: str, batch: bytes | None) -> Any:
        try:
            from mresume_cli import __version__ as version
            from mresume_cli.experiment.loading import code_digest as digest
            from mresume_cli.runner import batches
        except ImportError as error:
            return f"no usable mresume ({error})"
        if (found := f"mresume {version} (code {digest()[:12]})") != expected:
            return found
        if batch is None:  # only the check was asked for
            return None
        try:
            return pickle.dumps(batches.run_packed(batch))
        except ValueError as error:
            return pickle.dumps(error)

    return run_if_same


def _silence_dask() -> None:
    """Turn off Dask's loggers, which print tracebacks of faults that we report in one line.

    Dask sets levels on child loggers, so those are turned off too.
    """
    for name in ("distributed", "tornado", "asyncio", *logging.root.manager.loggerDict):
        if name.split(".")[0] in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install mresume with its extra: pip install '.[cluster]'"
        ) from None
    _silence_dask()
    try:
        distributed.comm.get_address_host_port(address)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: not an address like tcp://host:8786: {error}"
        ) from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, TypeError):  # TypeError: tls:// without credentials
        raise RunError(
            f"--scheduler {address}: no Dask scheduler answered within {_CONNECT_SECONDS} s"
        ) from None


def _unpack(answer: Any, worker: str, expected: str) -> Any:
    if isinstance(answer, str):
        raise RunError(f"{worker} has {answer}, but this is {expected}; install the same version")
    if answer is None:
        return None
    result = pickle.loads(answer)
    if isinstance(result, Exception):
        raise result
    return result


def _check_pythons(client: Any) -> None:
    """Refuse a cluster that has another version of Python.

    Dask itself is asked, as the code that we send would crash another Python.
    """
    found, ours = client.get_versions(), platform.python_version()
    machines = {f"worker {name}": versions for name, versions in found["workers"].items()}
    for name, versions in (machines | {"the scheduler": found["scheduler"]}).items():
        theirs = versions["host"]["python"].split(".")[:3]
        if theirs[:2] != ours.split(".")[:2]:
            raise RunError(
                f"{name} has Python {'.'.join(theirs)}, but this is Python {ours}; use the same"
            )


def _gather(client: Any, batches: Iterable[Batch]) -> Generator[Finished, None, None]:
    from distributed import wait

    remote, expected = _remote_function(), f"mresume {__version__} (code {code_digest()[:12]})"
    running: set[Any] = set()
    checked: set[str] = set()
    waiting, alone = iter(batches), False
    while True:
        threads = client.nthreads()
        if joined := sorted(threads.keys() - checked):
            _check_pythons(client)
            answers = client.run(remote, expected, None, workers=joined, on_error="ignore")
            for worker, answer in answers.items():
                _unpack(answer, f"worker {worker}", expected)
            checked.update(joined)
        if not threads and not alone:
            logger.warning("The scheduler has no workers; waiting for one to join.")
        alone = not threads
        if alone and not running:  # send nothing that a worker could take before it is checked
            time.sleep(_POLL_SECONDS)
            continue
        room = max(0, _BATCHES_PER_THREAD * sum(threads.values()) - len(running))
        for batch in islice(waiting, room):
            running.add(client.submit(remote, expected, pack(batch), pure=False))
        if not running:
            return
        try:
            done, running = wait(running, timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
        except TimeoutError:
            continue
        for future in done:
            yield _unpack(future.result(), "a worker", expected)


def run_on_cluster(batches: Iterable[Batch], address: str) -> Generator[Finished, None, None]:
    """Yield the batches as they finish. The scheduler gives a dead worker's to the others."""
    client = _connect(address)
    from distributed import KilledWorker

    try:
        with client.as_current():
            yield from _gather(client, batches)
    except KilledWorker:
        raise RunError(
            "the same trials killed several workers; is memory short, or did workers with another "
            "Python join?"
        ) from None
    except (RunError, InputError):
        raise
    except (Exception, asyncio.CancelledError) as error:
        cancelled = isinstance(error, CancelledError | asyncio.CancelledError)
        if cancelled or isinstance(error, OSError) or client.status != "running":
            raise RunError(f"--scheduler {address}: the connection was lost") from None
        raise
    finally:
        with suppress(Exception, asyncio.CancelledError):  # nothing is lost if this fails
            client.close(timeout=_CONNECT_SECONDS)
