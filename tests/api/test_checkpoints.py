"""`train` goes on after an interruption, to the files of an unbroken run."""

import errno
import os
import subprocess
import sys
import time
from collections import deque
from pathlib import Path

import numpy as np
import pytest

import mresume_cli as mr
from mresume_cli.api import training
from mresume_cli.models import checkpoint
from mresume_cli.models.plain_data import Packed, read_packed
from mresume_cli.trials.choosing import Candidate
from mresume_cli.trials.tracing import Tracer

pytestmark = pytest.mark.usefixtures("undrawn")

COMMAND = "train list.csv --set network.hidden=12 --set training.max_iterations=12"
SETTINGS = {"training.max_iterations": 12, "training.max_error": 0}


@pytest.fixture
def iterations(monkeypatch):
    """Lists those that are trained. Ctrl-C strikes once, at `stop_at`; every pause is saved."""

    class Seen(list):
        stop_at = None

    seen, observe = Seen(), Tracer.observe

    def counting(tracer, trial, iteration):
        if iteration == seen.stop_at:
            seen.stop_at = None
            seen.clear()
            raise KeyboardInterrupt
        if iteration:
            seen.append(iteration)
        observe(tracer, trial, iteration)

    monkeypatch.setattr(Tracer, "observe", counting)
    monkeypatch.setattr(checkpoint, "_SHORTEST_INTERVAL", 0)
    monkeypatch.setattr(checkpoint, "_LONGEST_INTERVAL", 0)
    return seen


def model_in(folder):
    return Path(folder, "model.json").read_text()


def checkpoints(folder):
    return list(Path(folder).glob(".checkpoint-*"))


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("list.csv", {"learning.rule": "filt"}),
        ("flowers.csv", {"learning.rule": "spikeprop"}),
        ("list.csv", {"training.validation": 0.2, "training.input_jitter": 1}),
    ],
)
def test_the_weights_and_the_curves_are_an_unbroken_runs(
    pairs, flowers, iterations, source, settings
):
    settings = settings | SETTINGS | {"network.hidden": 12}
    iterations.stop_at = 8
    with pytest.raises(KeyboardInterrupt):
        mr.train(source, settings=settings, out="broken")
    resumed = mr.train(source, settings=settings, out="broken")
    assert iterations[0] == 8 and not checkpoints("broken")
    unbroken = mr.train(source, settings=settings, out="whole")
    assert model_in("broken") == model_in("whole")
    assert resumed._trained.results.records == unbroken._trained.results.records


@pytest.mark.parametrize("stop_in", [0, 1, "the chosen network"])
def test_the_candidates_of_generalise_are_not_trained_twice(
    mresume, iterations, monkeypatch, stop_in
):
    settings = {"task.patterns": 12, "task.generalise": True, "training.max_iterations": 4}
    settings |= {"learning.rule": "filt"}
    judged, score = [], Candidate.score  # the iterations of each candidate that is trained

    def counting(candidate, tick, at_pause):
        def note(iteration, text):
            if iteration == 3 and len(judged) - 1 in stops:
                raise KeyboardInterrupt
            judged[-1].append(iteration)

        judged.append([])
        return score(candidate, note, at_pause)

    monkeypatch.setattr(Candidate, "score", counting)
    stops = []
    mr.train("timing/copy", settings=settings, out="whole")
    unbroken, stops, iterations.stop_at = judged.copy(), [stop_in], 1
    judged.clear()
    with pytest.raises(KeyboardInterrupt):
        mr.train("timing/copy", settings=settings, out="broken")
    stops, iterations.stop_at = [], None
    judged.clear()
    mr.train("timing/copy", settings=settings, out="broken")
    assert model_in("broken") == model_in("whole") and len(unbroken) > 1
    assert judged == ([[3, 4], *unbroken[stop_in + 1 :]] if stop_in in (0, 1) else [])


def test_a_further_training_goes_on_too(mresume, pairs, iterations):
    further = "train list.csv --from first --set training.max_error=0 --out"
    assert mresume(f"{COMMAND} --out first").code == mresume(further, "whole").code == 0
    iterations.stop_at = 8
    stopped = mresume(further, "broken")
    assert stopped.code == 130 and "the same command carries on" in stopped.err
    assert "after 7 iterations" in mresume(further, "broken").err
    assert model_in("broken") == model_in("whole")


def test_after_sigkill(mresume):
    command = "train xor --set training.max_iterations=1500 --set training.max_error=null --out"
    eager = "from mresume_cli.models import checkpoint; checkpoint._SHORTEST_INTERVAL = 0.05"
    script = f"{eager}; from mresume_cli.cli import main; main()"
    with subprocess.Popen([sys.executable, "-c", script, *command.split(), "killed"]) as process:
        while not checkpoints("killed") and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert "Going on from the checkpoint" in mresume(command, "killed").err
    assert mresume(command, "whole").code == 0 and model_in("killed") == model_in("whole")


@pytest.mark.parametrize("last_to_fit", [5, -1])
def test_a_full_disk_keeps_the_last_checkpoint(
    mresume, pairs, iterations, monkeypatch, last_to_fit
):
    """It fills during training, or just as the model is to be written."""
    assert mresume(f"{COMMAND} --out whole").code == 0
    fsync = os.fsync

    def filling(descriptor):
        is_model = Path("full/..model.json.new.partial").exists()
        if is_model or 0 < last_to_fit < len(iterations):
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    iterations.clear()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        failed = mresume(f"{COMMAND} --out full")
    assert failed.code == 1 and "No space left" in failed.err and "carries on" in failed.err
    iterations.clear()
    assert mresume(f"{COMMAND} --out full").code == 0 and model_in("full") == model_in("whole")
    assert 0 < len(iterations) <= 8 if last_to_fit > 0 else iterations == []


@pytest.mark.parametrize("flags", ["", "--from model --overwrite --set training.max_error=0"])
def test_figures_that_were_cut_short_are_drawn_without_training(
    mresume, pairs, iterations, monkeypatch, flags
):
    def cut_short(figures, folder):
        raise KeyboardInterrupt

    def numbers_only(figures, folder):
        drawn.append({name: draw().numbers for name, draw in figures.items()})

    drawn, command = [], f"{COMMAND} {flags} --out"
    if flags:
        assert mresume(f"{COMMAND} --out model").code == 0
    monkeypatch.setattr(training, "save_figures", numbers_only)
    whole = mresume(command, "whole")
    monkeypatch.setattr(training, "save_figures", cut_short)
    assert mresume(command, "model").code == 130 and model_in("model") == model_in("whole")
    monkeypatch.setattr(training, "save_figures", numbers_only)
    iterations.clear()
    assert mresume(command, "model").out == whole.out and iterations == []
    assert str(drawn[0]) == str(drawn[1]) and not checkpoints("model")


def test_a_checkpoint_that_is_damaged_or_anothers_is_not_used(mresume, pairs, iterations):
    iterations.stop_at = 8
    assert mresume(f"{COMMAND} --out model").code == 130
    (file,) = checkpoints("model")
    other = mresume(f"{COMMAND} --seed 2 --out model")
    assert f"{file} is from a training with other" in other.err and iterations[0] == 1

    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert "training starts again" in mresume(f"{COMMAND} --out model --overwrite").err
    assert mresume(f"{COMMAND} --out whole").code == 0 and model_in("model") == model_in("whole")


def test_a_pickle_in_a_checkpoints_place_is_not_run(mresume, pairs, iterations):
    class Touch:
        def __reduce__(self):
            return Path.touch, (Path("ran"),)

    iterations.stop_at = 3
    mresume(f"{COMMAND} --out model")
    np.savez(checkpoints("model")[0], structure=np.array([Touch()], object))
    assert "cannot be used" in mresume(f"{COMMAND} --out model").err and not Path("ran").exists()


class Momentum(mr.LearningRule):
    rule: str = "momentum"
    _count: int = 0

    def remember(self, seen):
        pass

    def update(self, seen):
        self._count += 1
        self.remember(seen)
        if not hasattr(self, "_velocity"):
            self._velocity = [np.zeros(w.shape) for w in seen.weights]
            self._more = {0: np.random.default_rng(1), "recent": deque(maxlen=2)}
        self._more["recent"].append(np.float32(self._more[0].random()))
        for velocity in self._velocity:
            velocity += seen.random.normal(size=velocity.shape) * sum(self._more["recent"])
        return [velocity / (100 * self._count) for velocity in self._velocity]


class WithFunction(Momentum):
    rule: str = "with_function"

    def remember(self, seen):
        self._schedule = lambda: 1


class WithView(Momentum):
    rule: str = "with_view"

    def remember(self, seen):
        self._live = seen.weights[0]


CALLS = [0]


class WithGlobal(Momentum):
    rule: str = "with_global"

    def remember(self, seen):
        CALLS[0] += 1


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (Momentum, None),
        (WithFunction, "self._schedule holds an object of the class function"),
        (WithView, "something else refers to"),
        (WithGlobal, "changes CALLS"),
    ],
)
def test_a_rule_in_numpy_goes_on_or_starts_again_and_says_why(
    mresume, iterations, caplog, rule, cause
):
    settings = SETTINGS | {"learning.rule": rule()}
    for stop_at, folder in ((8, "broken"), (None, "broken"), (None, "whole")):
        iterations.stop_at, CALLS[0] = stop_at, 0
        if stop_at:
            with pytest.raises(KeyboardInterrupt):
                mr.train("xor", settings=settings, out=folder)
            assert cause in caplog.text if cause else "again" not in caplog.text
        else:
            mr.train("xor", settings=settings, out=folder)
    assert iterations[0] == (1 if cause else 8) and model_in("broken") == model_in("whole")
    assert ("Training starts again" in caplog.text) == bool(cause)


def test_plain_data_come_back_with_their_types(tmp_path):
    value = {(1, "a"): [None, True, 2**70, -0.0, float("inf"), np.int8(3), "é\ud800"], 2.5: ()}
    array = np.asfortranarray(np.arange(6, dtype=np.float32).reshape(2, 3))
    (tmp_path / "file").write_bytes(Packed([value, array]).to_bytes())
    back, array_back = read_packed(tmp_path / "file")
    assert repr(back) == repr(value) and repr(array_back) == repr(array)
    assert array_back.flags.f_contiguous
