"""Whole commands against another checkout: `python -m benchmarks.against CHECKOUT`.

Both run in turn under this Python, each with caches of its own. Run nothing else meanwhile.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.machine import machine
from mresume_cli.paper.tables_report import PAPER_CONFIGS
from mresume_cli.report.formats import Table, to_markdown

_HERE = Path(__file__).resolve().parent.parent
_ONE_TRIAL = ["run", "xor", "--trials", "1"]
_PAPER_TRIALS = "20"


class Side(NamedTuple):
    checkout: Path
    caches: Path


class Timed(NamedTuple):
    cpu: float
    wall: float
    table: str


def _timed(side: Side, arguments: list[str], cold: bool = False) -> Timed:
    # A new working folder, or the trials would be reused.
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "PYTHONPATH": str(side.checkout),
            "PYTHONDONTWRITEBYTECODE": "",  # an installed package has its bytecode
            "PYTHONPYCACHEPREFIX": str(side.caches / "bytecode"),
            "NUMBA_CACHE_DIR": str(Path(folder, "empty") if cold else side.caches / "numba"),
        }
        command = [sys.executable, "-m", "mresume_cli", *arguments]
        before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - started
    if done.returncode:
        sys.exit(f"{side.checkout}: mresume {' '.join(arguments)} failed:\n{done.stderr}")
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Timed(cpu, wall, done.stdout)


def _row(label: str, theirs: float, ours: float) -> list[str]:
    return [label, f"{theirs:.2f}", f"{ours:.2f}", f"{theirs / ours:.2f}x"]


def _startup_rows(sides: list[Side]) -> Iterator[list[str]]:
    for label, arguments, rounds, cold in [
        ("mresume list", ["list"], 7, False),
        ("mresume run xor --trials 1", _ONE_TRIAL, 7, False),
        ("The same, compiling first", _ONE_TRIAL, 2, True),
    ]:
        times = [[_timed(side, arguments, cold).cpu for side in sides] for _ in range(rounds)]
        yield _row(f"{label} (least CPU time)", *map(min, zip(*times, strict=True)))


def _training_seconds(sides: list[Side], config: str, rounds: int, *flags: str) -> list[float]:
    """The least time for the other checkout's config, so that both do the same work."""
    arguments = ["run", str(sides[0].checkout / "configs" / f"{config}.yaml"), *flags]
    theirs, ours = zip(
        *([_timed(side, arguments) for side in sides] for _ in range(rounds)), strict=True
    )
    if theirs[0].table != ours[0].table:
        sys.exit(f"{config}: the results differ, so their times cannot be compared")
    return [min(run.wall for run in runs) for runs in (theirs, ours)]


def _training_rows(sides: list[Side]) -> Iterator[list[str]]:
    seconds = _training_seconds(sides, "capacity", 5, "--trials", "100", "--jobs", "1")
    yield _row("Training 100-260-1: 100 trials on one core (least time)", *seconds)
    each = [_training_seconds(sides, name, 2, "--trials", _PAPER_TRIALS) for name in PAPER_CONFIGS]
    label = f"The configs of reproduce-all, {_PAPER_TRIALS} trials a row (least times)"
    yield _row(label, *map(sum, zip(*each, strict=True)))


def _many_outputs_row(sides: list[Side]) -> list[str]:
    def seconds(side: Side) -> float:
        where = {"PYTHONPATH": str(side.checkout), "NUMBA_CACHE_DIR": str(side.caches / "numba")}
        command = [sys.executable, _HERE / "benchmarks/many_outputs.py"]
        return float(subprocess.check_output(command, env=os.environ | where))

    return _row("ReSuMe's update with 200 outputs, 100 times", *(100 * seconds(s) for s in sides))


def main(other: Path) -> None:
    if not (other / "mresume_cli").is_dir():
        sys.exit(f"{other} is not a checkout of mresume")
    print(f"{machine()}\n", flush=True)
    with tempfile.TemporaryDirectory() as caches:
        sides = [Side(other.resolve(), Path(caches, "other")), Side(_HERE, Path(caches, "this"))]
        for side in sides:
            _timed(side, _ONE_TRIAL)  # fills the caches
        rows = [*_startup_rows(sides), *_training_rows(sides), _many_outputs_row(sides)]
    print(to_markdown(Table(["Command", "Other [s]", "This [s]", "As fast"], rows)), end="")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
