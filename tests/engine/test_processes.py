"""What only a fresh process can show: other processors, the compilation cache, and crashes."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent

TRIALS = """
import gc, hashlib
gc.disable()
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.trials.trial import run_trial

for name, hidden in [("xor", 5), ("iris", 10), ("spike_train_xor", 53), ("capacity", 260)]:
    sets = [f"network.hidden={hidden}", "training.max_iterations=25", "training.max_error=0"]
    config = load_experiment(name, sets=sets).points[0].config
    trial = run_trial(config.task, config, 1, 0)
    weights = b"".join(w.tobytes() for w in trial.network.weights)
    print(trial.record, hashlib.sha256(weights).hexdigest())
"""
IN_NARROW_BLOCKS = """
from mresume_cli.engine.compiled import circuit
from tests.engine.random_cases import all_narrow
circuit._blocks = all_narrow
"""
AGAINST_THE_ORACLE = """
from tests.engine.random_cases import WIDTHS, Case, compare_responses, compare_training

for case in map(Case, range(len(WIDTHS))):
    compare_responses(case)
    compare_training(case)
"""
DISTANCE = """
import logging
from mresume_cli import van_rossum
logging.basicConfig(level="INFO")
print(van_rossum([1], []))
"""


def start(*arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | {k: str(v) for k, v in variables.items()}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, **pipes)


def finish(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out, err


def test_trials_are_right_and_the_same_at_any_block_width_and_on_a_generic_processor():
    generic = {"NUMBA_CPU_NAME": "generic"} if platform.machine() == "x86_64" else {}
    settings = [{"MRESUME_BLOCK_WIDTH": 32}, generic]  # a generic x86 has blocks of 6
    others = [start("-c", TRIALS + AGAINST_THE_ORACLE, **each) for each in settings]
    here = [start("-c", TRIALS), start("-c", IN_NARROW_BLOCKS + TRIALS)]
    native, narrow, wide, plain = (finish(process)[0] for process in here + others)
    assert native == narrow == wide and len(native.splitlines()) == 4
    # Without fused multiply-add the weights differ in their last bits, and the spikes do not.
    records = [[line.rpartition(" ")[0] for line in out.splitlines()] for out in (native, plain)]
    assert records[0] == records[1]


def test_the_cache_is_filled_once_and_mended_when_damaged(tmp_path):
    def compiles():
        out, err = finish(start("-c", DISTANCE, NUMBA_CACHE_DIR=tmp_path))
        assert out == "0.5\n"
        return "Compiling" in err

    together = [start("-c", DISTANCE, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)]
    assert [finish(process)[0] for process in together] == ["0.5\n"] * 2
    assert not compiles()
    (file,) = (path for path in tmp_path.rglob("*-*") if not path.suffix)
    whole = file.read_bytes()
    for damaged in (b"", whole[:-100], whole[:500] + bytes(100) + whole[600:]):
        file.write_bytes(damaged)
        assert compiles()
    assert not compiles()


def test_it_runs_without_a_cache_and_says_so(tmp_path):
    (tmp_path / "file").touch()
    out, err = finish(start("-c", DISTANCE, NUMBA_CACHE_DIR=tmp_path / "file" / "below"))
    assert out == "0.5\n" and "NUMBA_CACHE_DIR" in err and "Traceback" not in err


@pytest.mark.parametrize("variable", ["NUMBA_DISABLE_JIT", "MRESUME_BLOCK_WIDTH"])
def test_settings_that_cannot_work_are_refused(variable):
    process = start("-m", "mresume_cli", "run", "xor", "--dry-run", **{variable: 1})
    err = process.communicate()[1]
    assert process.returncode == 2 and variable in err and "Traceback" not in err


def test_no_public_call_crashes_or_raises_anything_but_a_value_error():
    out, _ = finish(start(Path(__file__).with_name("wild_calls.py"), 0, 500))
    answered, refused = map(int, out.split())
    assert min(answered, refused) > 500


def test_ctrl_c_at_any_moment_of_a_call_does_not_crash():
    out, _ = finish(start(Path(__file__).with_name("interrupted_calls.py")))
    assert int(out) > 900
