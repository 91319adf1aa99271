"""Plug-ins work as built-in classes do: their presets and measures, from Python, in workers."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mresume_cli import ReSuMe, SpikingClassifier, Task, register
from mresume_cli.engine.compiled.cache import all_used, digest_of
from mresume_cli.experiment import plugins
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.plugin_files import import_file
from mresume_cli.runner.batches import Batch, pack, run_packed
from mresume_cli.trials.trial import run_trial

RANDOM = np.random.default_rng(0)
INPUTS = np.sort(RANDOM.uniform(0, 60, (3, 20, 3))).round(1)
TARGETS = np.array([[[20.0, 50.0]], [[30.0, 60.0]], [[25.0, 45.0]]])


class Given(Task):
    name: str = "given"
    test: str = "none"

    def sizes(self):
        return 20, 1

    def spike_trains(self, random):
        trains = INPUTS[:2], TARGETS[:2]
        parts = {
            "same": trains,
            "new": (INPUTS[2:], TARGETS[2:]),
            "wrong": (INPUTS[2:, :5], [[[]]]),
        }
        return {"train": trains, "test": parts[self.test]} if self.test in parts else trains


def first_trial(config, settings):
    brief = {"learning.rule": "filt", "training.max_iterations": 30}
    chosen = load_experiment(config, settings=brief | settings).points[0].config
    return chosen, run_trial(chosen.task, chosen, 1, 0).record


def test_a_task_gets_the_settings_and_scores_of_the_same_trains_in_files(mresume):
    for n in range(2):
        np.savetxt(f"in{n}.txt", INPUTS[n], "%.1f")
        np.savetxt(f"out{n}.txt", TARGETS[n], "%.1f")
    Path("list.csv").write_text("input,target\nin0.txt,out0.txt\nin1.txt,out1.txt\n")
    files, expected = first_trial("spikes", {"task.file": "list.csv", "task.layout": "trains"})
    plugin, record = first_trial("timing/few_inputs", {"task": Given()})
    assert plugin.model_dump(exclude={"task"}) == files.model_dump(exclude={"task"})
    assert plugin.network.duration == 80 and record["correlation"] > 0.9
    # The files' patterns are shuffled, so that only the untrained networks are the same.
    assert record["untrained_correlation"] == pytest.approx(expected["untrained_correlation"])
    assert expected.keys() - record.keys() == {"train_accuracy", "train_error"}


def test_a_task_can_hold_patterns_out(mresume):
    _, same = first_trial("timing/few_inputs", {"task": Given(test="same")})
    _, new = first_trial("timing/few_inputs", {"task": Given(test="new")})
    assert same["test_correlation"] == same["correlation"] == new["correlation"]
    assert new["test_correlation"] < 0.8

    run = "run timing/few_inputs --set task.name=given --trials 1 --set training.max_iterations=2"
    (row,) = mresume(run, "--set=task.test=new", "--format=csv").rows
    assert {"correlation_mean", "test_correlation_mean", "hit_pct_mean"} <= row.keys()
    wrong = mresume(run, "--set=task.test=wrong")
    assert (wrong.code, "Given.spike_trains: in the test part" in wrong.err) == (2, True)


def test_the_papers_config_keeps_its_network_for_another_task():
    register(Given)
    xor = load_experiment("xor").points[0].config
    given = load_experiment("xor", sets=["task.name=given"]).points[0].config
    assert given.model_dump(exclude={"task"}) == xor.model_dump(exclude={"task"})


def test_any_edit_changes_the_digest_of_compiled_code(mresume):
    def digest(own, beside):
        functions = "def g(x): return x - C\ndef f(x): return A * g(x) + B"
        Path("mine.py").write_text(f"from beside import *\n{own}\n{functions}")
        Path("beside.py").write_text(beside)
        import_file(Path("mine.py"))
        try:
            return digest_of(all_used([sys.modules["mine"].f]))
        finally:
            plugins.use_sources({})

    # Either value of C is one that f uses already.
    edits = [("", f"A, B, C = 1, 0, {value}") for value in (0, 1)]
    edits.append(("unrelated = 1", "A, B, C = 1, 0, 0"))
    assert len({digest(*edit) for edit in edits}) == len(edits)
    assert digest(*edits[0]) == digest(*edits[0])


NOTEBOOK = """
import pickle, sys
import numpy as np
from mresume_cli import LearningRule, ReSuMe, SpikingClassifier, register
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.runner.batches import Batch, pack, run_batch

FACTOR = 0.5

class Shrinking(LearningRule):
    rule: str = "shrinking"
    rate: float = 1
    def update(self, seen):
        return [-FACTOR * self.rate * np.abs(w) for w in seen.weights]

def load():
    settings = {"learning": Shrinking(rate=0.1), "training.max_iterations": 2}
    return load_experiment("xor", settings=settings)

batch, before = Batch(0, load().points[0], [0]), load().fingerprint
sent = {"packed": pack(batch), "records": run_batch(batch).records}
assert load().fingerprint == before
FACTOR = 0.25
assert load().fingerprint != before

@register
class Gentle(ReSuMe):
    rule: str = "gentle"

sent["estimator"] = pickle.dumps(SpikingClassifier("gentle", hidden=4, random_state=0))
open("sent", "wb").write(pickle.dumps(sent))
"""


def test_classes_without_a_file_reach_another_process(mresume):
    subprocess.run([sys.executable, "-c", NOTEBOOK], check=True)
    sent = pickle.loads(Path("sent").read_bytes())
    assert run_packed(sent["packed"]).records == sent["records"]
    X, y = [[0.0], [1.0]] * 5, [0, 1] * 5
    theirs = pickle.loads(sent["estimator"]).fit(X, y).model_.network
    ours = SpikingClassifier(hidden=4, random_state=0).fit(X, y).model_.network
    np.testing.assert_array_equal(theirs.weights[-1], ours.weights[-1])


def test_a_local_class_travels_without_its_neighbours():
    with open(__file__) as unpicklable:

        class Local(ReSuMe):
            rule: str = "local"

        point = load_experiment("xor", settings={"learning": Local}).points[0]
        assert run_packed(pack(Batch(0, point, []))).records == [] and not unpicklable.closed


def test_the_estimators_find_installed_plug_ins_beside_malformed_ones(mresume, monkeypatch, caplog):
    Path("site/lab-1.dist-info").mkdir(parents=True)
    Path("site/lab-1.dist-info/METADATA").write_text("Name: lab\nVersion: 1\n")
    entries = "[mresume.plugins]\nlab = lab_gentle:Gentle\nbad = not a module!\n"
    Path("site/lab-1.dist-info/entry_points.txt").write_text(entries)
    Path("site/lab_gentle.py").write_text(
        "from mresume_cli import ReSuMe\nclass Gentle(ReSuMe):\n    rule: str = 'gentle'\n"
    )
    monkeypatch.syspath_prepend(Path("site").resolve())
    model = SpikingClassifier("gentle", hidden=4, settings={"training.max_iterations": 1})
    assert model.fit([[0.0], [1.0]] * 5, [0, 1] * 5).n_iter_ == 1
    assert "not a module! is left out" in caplog.text
