import csv
import gc
import io
import os
from typing import NamedTuple

# As the command does: idle threads and the search for cycles would take a fifth of the time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
gc.set_threshold(200_000)

import numpy as np
import pytest
from matplotlib.figure import Figure

from mresume_cli.cli import run_command
from mresume_cli.experiment.schema import KINDS, refresh_keys


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    from joblib import cpu_count  # it knows of a container's limits

    return cpu_count()


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture(autouse=True)
def forget_registered_classes():
    before = [(classes, list(classes)) for _, classes in KINDS.values()]
    yield
    for classes, built_in in before:
        classes[:] = built_in
    refresh_keys()


@pytest.fixture(autouse=True)
def render_each_figure_once(request, monkeypatch):
    """Every PNG is rendered. Its twin, the PDF, is left empty unless a test is marked `pdf`."""
    savefig = Figure.savefig

    def all_but_pdfs(figure, file, **options):
        if options.get("format") != "pdf":
            savefig(figure, file, **options)

    if not request.node.get_closest_marker("pdf"):
        monkeypatch.setattr(Figure, "savefig", all_but_pdfs)


@pytest.fixture
def mresume(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in an empty folder, with one job unless told."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")

    def run(words, *more):
        capsys.readouterr()
        code = run_command([*words.split(), *map(str, more)])
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture
def recordings():
    """Three classes of 12 patterns: jittered copies of a template over 20 neurons and 80 ms."""
    rng = np.random.default_rng(0)
    templates = {name: rng.uniform(5, 80, (20, 3)) for name in ("left", "right", "up")}
    return [
        (name, np.round(np.sort(np.abs(times + rng.normal(0, 1.5, times.shape))), 1))
        for name, times in templates.items()
        for _ in range(12)
    ]
