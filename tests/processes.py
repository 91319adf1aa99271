"""Real mresume processes, for tests that kill them."""

import subprocess
import sys
import time

import psutil

MRESUME = [sys.executable, "-m", "mresume_cli"]
# Nothing converges, so that every trial takes about as long, and the run can be caught midway.
LONG_RUN = [
    *["run", "xor", "--trials", "120", "--format", "csv"],
    *["--set", "network.sub_connections=3", "--set", "training.max_iterations=1500"],
]


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [*MRESUME, *map(str, arguments)], start_new_session=True, **pipes | options
    )


def finish(process):
    try:
        out, err = process.communicate(timeout=180)
    finally:
        process.kill()
    assert "Traceback" not in err, err
    return process.returncode, out, err


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def saved_trials(folder):
    journal = folder / "journal.log"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def tables(folder):
    return [(folder / name).read_text() for name in ("trials.csv", "summary.csv", "summary.md")]
