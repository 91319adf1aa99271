import ast
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from mresume_cli.experiment.loading import code_digest, load_experiment

ROOT = Path(__file__).parent.parent.parent
LAYERS = [
    "engine",
    "data",
    "tasks",
    "trials",
    "experiment",
    "runner",
    "models",
    "report",
    "paper",
    "api",
    "cli",
]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_the_wheel_works_outside_the_checkout_and_compiles_once(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # via an sdist
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    python, mresume = tmp_path / "env/bin/python", tmp_path / "env/bin/mresume"
    pip = sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"
    run(*pip, "install", "--no-deps", *tmp_path.glob("*.whl"))
    # Borrow the dependencies. The editable mresume beside them is a .pth file, which is not read.
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": ""}
    outside = {"cwd": tmp_path, "env": environment}

    probe = "import mresume_cli.experiment.loading as e, mresume_cli.paper.published as p;"
    probe += "print(e.__file__, e.code_digest(), len(p.published_rows()))"
    location, digest, rows = run(python, "-c", probe, **outside).stdout.split()
    assert (location.startswith(str(packages)), digest, rows) == (True, code_digest(), "77")

    first = run(mresume, "run", "xor_aplus", "--trials", 1, **outside)
    assert first.stderr.count("Compiling") == 1
    assert [line[0] for line in first.stdout.splitlines()] == ["|"] * 18
    brief = ["--trials", 1, "--set", "training.max_iterations=2"]
    assert "Compiling" not in run(mresume, "run", "iris", *brief, **outside).stderr


def imported_by(*arguments, **options):
    done = run(sys.executable, "-X", "importtime", "-m", "mresume_cli", *arguments, **options)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    return imported, done.stdout


@pytest.mark.parametrize("command", [[], ["sweep"], ["train"]])
def test_help_imports_nothing_heavy(command):
    imported, out = imported_by(*command, "--help")
    assert "Usage: mresume" in out
    assert imported.isdisjoint({"numba", "pandas", "matplotlib", "numpy"})


def test_list_needs_no_engine_and_no_cache():
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], __file__)
    imported, out = imported_by("list", env=os.environ | nowhere)
    assert load_experiment("xor_aplus").title in out
    assert imported.isdisjoint({"numba", "pandas", "matplotlib", "numpy"})


def test_one_trial_imports_no_workers_and_no_plots(tmp_path):
    imported, _ = imported_by("run", "xor", "--trials", 1, "--out", tmp_path)
    assert imported.isdisjoint({"joblib", "distributed", "pandas", "matplotlib"})


def imports_of(layer):
    for path in (ROOT / "mresume_cli" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_one_way(layer):
    """Among other things, this keeps the paper's figures from all but `paper`."""
    forbidden = [f"mresume_cli.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]] + ["click"]
    forbidden += ["yaml", "pandas"] * (layer == "engine")
    assert [name for name in imports_of(layer) if name.startswith(tuple(forbidden))] == []
