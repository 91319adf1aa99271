"""Runs that are really killed, starved of disk or launched twice."""

import json
import os
import resource
import signal
import sys

import psutil
import pytest

from tests.processes import LONG_RUN, finish, is_alive, saved_trials, start, tables, wait_until


def midway(folder, jobs=2, after=5, **options):
    process = start(*LONG_RUN, "--jobs", jobs, "--out", folder, **options)
    wait_until(lambda: saved_trials(folder) >= after)
    return process, psutil.Process(process.pid).children(recursive=True)


def assert_carries_on(folder, undisturbed, jobs=1):
    kept = saved_trials(folder)
    assert 0 < kept < 120
    code, _, err = finish(start(*LONG_RUN, "--jobs", jobs, "--out", folder))
    assert code == 0
    assert f"Reusing {kept} of 120" in err
    assert tables(folder) == undisturbed


@pytest.mark.parametrize(
    ("send", "number", "jobs", "code", "status"),
    [
        (os.killpg, signal.SIGINT, 2, 130, "interrupted"),  # as a terminal sends Ctrl-C
        (os.kill, signal.SIGTERM, 2, 130, "interrupted"),
        (os.kill, signal.SIGINT, 1, 130, "interrupted"),
        (os.kill, signal.SIGKILL, 2, -9, "running"),
    ],
)
def test_a_signal_loses_nothing_and_leaves_no_orphan(
    tmp_path, undisturbed, send, number, jobs, code, status
):
    # As on Windows, a process keeps its parent's id when the parent has died.
    (tmp_path / "sitecustomize.py").write_text("import os; os.getppid = lambda id=os.getppid(): id")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    process, children = midway(tmp_path, jobs, env=os.environ | {"PYTHONPATH": path})
    send(process.pid, number)
    assert finish(process)[:2] == (code, "")
    assert bool(children) == (jobs > 1)
    wait_until(lambda: not any(map(is_alive, children)), seconds=20)
    assert json.loads((tmp_path / "run.json").read_text())["status"] == status
    assert_carries_on(tmp_path, undisturbed, jobs=2 if jobs == 1 else 1)


def test_ctrl_c_while_workers_start(tmp_path):
    process = start(*LONG_RUN, "--jobs", 2, "--out", tmp_path)
    wait_until(lambda: len(workers_of(psutil.Process(process.pid).children())) == 2)
    (worker, _) = workers_of(psutil.Process(process.pid).children())
    wait_until(lambda: worker.cpu_times().user > 0.05)  # into its imports
    os.killpg(process.pid, signal.SIGINT)
    assert finish(process)[0] == 130


def test_ctrl_c_while_compiling(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    process = start(*LONG_RUN, "--out", tmp_path / "run", env=environment)
    assert "Compiling" in process.stderr.readline()
    wait_until(lambda: psutil.Process(process.pid).cpu_times().user > 3)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130


def test_ctrl_c_inside_one_endless_trial(tmp_path):
    endless = ["--set", "training.max_iterations=10000000", "--set", "network.dt=0.001"]
    process = start(*LONG_RUN, *endless, "--jobs", 1, "--out", tmp_path)
    wait_until(lambda: psutil.Process(process.pid).cpu_times().user > 4)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130


def workers_of(children):
    return [child for child in children if "LokyProcess" in " ".join(child.cmdline())]


def test_a_dead_worker_is_replaced(tmp_path, undisturbed):
    process, children = midway(tmp_path)
    workers_of(children)[0].kill()
    code, _, err = finish(process)
    assert (code, "A worker died" in err) == (0, True)
    assert tables(tmp_path) == undisturbed


def test_a_full_disk_ends_with_a_message(tmp_path, undisturbed):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    # Python would leave truncated bytecode behind.
    limited = {"preexec_fn": limit_file_size, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}}
    process = start(*LONG_RUN, "--jobs", 2, "--out", tmp_path, **limited)
    code, out, err = finish(process)
    assert (code, out) == (1, "")
    assert "journal.log: cannot write" in err
    assert_carries_on(tmp_path, undisturbed)


def test_a_second_launch_is_refused(tmp_path, undisturbed):
    first, _ = midway(tmp_path, jobs=1, after=1)
    first.send_signal(signal.SIGSTOP)
    code, _, err = finish(start(*LONG_RUN, "--out", tmp_path))
    first.send_signal(signal.SIGCONT)
    assert (code, "another mresume" in err) == (2, True)
    assert finish(first)[0] == 0
    assert tables(tmp_path) == undisturbed
