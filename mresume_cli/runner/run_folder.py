"""A run folder: one experiment, one writer at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment
from mresume_cli.runner.journal import JOURNAL
from mresume_cli.runner.storage import LOCK, safe_name, writing
from mresume_cli.runner.trial_files import TRACES, TRIALS

RUNS = Path("results", "runs")
COMPARISON = "comparison.csv"


def _figure_files(*stems: str) -> list[str]:
    return [f"{stem}.{kind}" for stem in stems for kind in ("png", "pdf", "csv")]


TRIAL_FIGURES = _figure_files("learning_curve", "raster", "potential", "timing")
MODEL_FIGURES = [*TRIAL_FIGURES, *_figure_files("weights", "confusion", "jitter")]
_FIGURES = [*_figure_files("sweep", "jitter", "curves"), *TRIAL_FIGURES]
RUN_FILES = (JOURNAL, TRIALS, TRACES, "summary.csv", "summary.md", COMPARISON, *_FIGURES)


def default_folder(experiment: Experiment) -> Path:
    return RUNS / f"{safe_name(experiment.name)}-{experiment.fingerprint}"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and hold its lock, which the system releases however we die."""
    with writing(folder):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder / LOCK, timeout=0).acquire()
        except Timeout:
            raise InputError(f"{folder}: another mresume is writing to this folder") from None
        except (FileExistsError, NotADirectoryError):
            raise InputError(f"{folder}: is a file, or inside one; --out takes a folder") from None
    with lock:
        yield
