"""A real Dask scheduler and workers, all on loopback."""

import json
import os
import platform
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import mresume_cli
from tests.processes import LONG_RUN, finish, saved_trials, start, tables, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        contact = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def _dask(self, *arguments, **environment):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as file:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(
                command, cwd=self.folder, stderr=file, env=os.environ | environment
            )
        process.log = log
        self.processes.append(process)
        return process

    def add_worker(self, **environment):
        worker = self._dask("worker", self.address, "--nthreads", "1", "--no-nanny", **environment)
        wait_until(lambda: "Registered to" in worker.log.read_text())
        return worker


@pytest.fixture
def cluster(tmp_path_factory):
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    yield running
    for process in running.processes:
        process.kill()
        process.wait()


def test_same_results_with_a_worker_killed_midway(cluster, tmp_path, undisturbed):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    process = start(*LONG_RUN, "--scheduler", cluster.address, "--out", tmp_path)
    wait_until(lambda: saved_trials(tmp_path) >= 10)
    doomed.kill()
    assert saved_trials(tmp_path) < 120
    assert finish(process)[0] == 0
    assert tables(tmp_path) == undisturbed


def test_workers_need_no_access_to_the_data(cluster, tmp_path):
    """The path is relative, and the workers run in another folder."""
    cluster.add_worker()
    shutil.copy(Path(mresume_cli.__file__).parent / "tasks/data/iris.csv", tmp_path / "mine.csv")
    run = ["run", "table", "--trials", 2, "--set", "task.file=mine.csv"]
    run += ["--set", "training.max_iterations=5", "--out"]
    assert finish(start(*run, "far", "--scheduler", cluster.address, cwd=tmp_path))[0] == 0
    assert finish(start(*run, "near", "--jobs", 1, cwd=tmp_path))[0] == 0
    assert tables(tmp_path / "far") == tables(tmp_path / "near")


def test_a_plug_in_travels_to_a_worker_that_outlives_its_edits(cluster, tmp_path):
    cluster.add_worker()
    source = (Path(__file__).parents[2] / "examples/plugins/order_task.py").read_text()
    run = ["run", "xor", "--plugin", "mine.py", "--set", "task.name=order", "--trials", 2, "--out"]

    def on_cluster(out, edited):
        (tmp_path / "mine.py").write_text(edited)
        return finish(start(*run, out, "--scheduler", cluster.address, cwd=tmp_path))

    code, _, err = on_cluster("wrong", source.replace("(0, 2)", "(0, 2) + 1 / 0"))
    assert (code, "mine.py:19: Order.spike_trains: ZeroDivisionError" in err) == (2, True)
    assert on_cluster("far", source)[0] == 0
    assert finish(start(*run, "near", "--jobs", 1, cwd=tmp_path))[0] == 0
    assert tables(tmp_path / "far") == tables(tmp_path / "near")


def test_a_worker_with_another_version_is_named(cluster, tmp_path):
    other = tmp_path / "other" / "mresume_cli"
    shutil.copytree(Path(mresume_cli.__file__).parent, other)
    with (other / "__init__.py").open("a") as file:
        file.write('__version__ = "0.0.1"\n')
    cluster.add_worker(PYTHONPATH=str(other.parent))
    code, _, err = finish(start(*LONG_RUN, "--scheduler", cluster.address, "--out", tmp_path / "r"))
    assert (code, saved_trials(tmp_path / "r")) == (1, 0)
    assert "has mresume 0.0.1" in err


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_on_another_python_is_refused(cluster, tmp_path, joins_late):
    """It only claims to be one, where Dask looks."""
    claim = "import distributed.versions as v; v.get_system_info = lambda: {'python': '3.99.1.f.0'}"
    (tmp_path / "sitecustomize.py").write_text(claim)
    if not joins_late:
        cluster.add_worker(PYTHONPATH=str(tmp_path))
    process = start(*LONG_RUN, "--scheduler", cluster.address, "--out", tmp_path / "r")
    if joins_late:
        wait_until(lambda: "no workers" in process.stderr.readline())
        cluster.add_worker(PYTHONPATH=str(tmp_path))
    code, _, err = finish(process)
    assert (code, saved_trials(tmp_path / "r")) == (1, 0)
    assert f"has Python 3.99.1, but this is Python {platform.python_version()}" in err


def test_losing_the_scheduler_keeps_the_finished_trials(cluster, tmp_path):
    cluster.add_worker()
    process = start(*LONG_RUN, "--scheduler", cluster.address, "--out", tmp_path)
    wait_until(lambda: saved_trials(tmp_path) >= 3)
    cluster.scheduler.kill()
    code, _, err = finish(process)
    assert (code, "connection was lost" in err, "are kept" in err) == (1, True, True)


def test_an_unreachable_scheduler(tmp_path):
    with socket.socket() as ours:  # bound by us, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        code, _, err = finish(start(*LONG_RUN, "--scheduler", address, "--out", tmp_path))
    assert (code, f"{address}: no Dask scheduler answered" in err) == (1, True)


@pytest.mark.parametrize("address", ["foo://", "tcp://127.0.0.1:port", "127.0.0.1"])
def test_a_malformed_address(tmp_path, address):
    code, _, err = finish(start(*LONG_RUN, "--scheduler", address, "--out", tmp_path))
    assert (code, "not an address" in err) == (2, True)
