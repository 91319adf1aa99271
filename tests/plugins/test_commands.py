"""`--plugin` and entry points."""

import hashlib
import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.runner.batches import Batch, pack, run_packed
from tests.processes import tables

ROOT = Path(__file__).parent.parent.parent
BRIEF = "--trials 2 --set training.max_iterations=3"
MINE = f"run xor --plugin mine.py --set learning.rule=mine {BRIEF}"


def resolved(mresume, words):
    ran = mresume(f"{words} --dry-run --format json")
    assert ran.code == 0, ran.err
    return json.loads(ran.out)["config"]


def first_command(example):
    return shlex.split(Path(example).read_text().split('"""')[1])[1:]


def test_the_example_rule_repeats_the_built_in_trials(mresume, examples):
    ran = mresume("", *first_command("paper_rule.py"), "--trials", 1, "--format", "csv")
    ours, theirs = ran.rows
    assert ours | {"learning.rule": "paper"} == theirs and float(ours["success_pct"]) == 100


@pytest.mark.parametrize("example", ["order_task.py", "adaptive_neuron.py", "compiled_rule.py"])
def test_the_other_examples_learn(mresume, examples, example):
    words = " ".join(first_command(example)).replace("lif,", "")  # one model less to compile
    rows = mresume(words, "--trials", 3, "--format", "csv").rows
    assert all(float(row["success_pct"]) > 50 for row in rows)


def test_the_manual_shows_the_examples_as_they_are():
    shown = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/extending.md").read_text())
    assert shown[0] == (ROOT / "examples/plugins/paper_rule.py").read_text()


def test_fields_are_keys_while_the_plug_in_is_loaded(mresume, write_rule):
    write_rule()
    assert "Size of a step." in mresume("keys --plugin mine.py").out
    assert "mine" not in mresume("keys").out
    ran = mresume(f"{MINE} --set learning.rate=-1 --set learning.a_plus=1")
    assert "learning.rate: must be greater than or equal to 0" in ran.err
    assert "learning.a_plus: applies when learning.rule is resume" in ran.err
    swept = mresume(MINE.replace("run", "sweep"), "--vary=learning.rate=0:2", "--format=csv")
    assert [row["learning.rate"] for row in swept.rows] == ["0", "1", "2"]


@pytest.mark.parametrize("config", ["xor", "iris", "tuned/xor", "table --set task.file=data.csv"])
def test_bundled_values_stay_with_their_rule(mresume, config):
    shutil.copy(ROOT / "tests/samples/v2/table/data.csv", ".")
    Path("mine.py").write_text(
        "from mresume_cli import *\n@register\nclass Mine(LearningRule):\n"
        "    rule: str = 'mine'\n    a_plus: float = 7\n    rate: float = 8\n"
        "    def update(self, seen): ...\n"
        "@register\nclass Heir(ReSuMe):\n    rule: str = 'heir'\n    a_plus: float = 7\n"
    )
    run = f"sweep {config} --plugin mine.py"
    expected = {"rule": "mine", "a_plus": 7, "rate": 8}
    assert resolved(mresume, f"{run} --set learning.rule=mine")["learning"] == expected
    varied = resolved(mresume, f"{run} --vary learning.rule=mine,resume --set learning.rate=2")
    assert varied["learning"] == expected | {"rate": 2}
    assert resolved(mresume, f"{run} --set learning.rule=heir")["learning"]["a_plus"] == 7


def test_a_key_of_one_rule_applies_to_its_rows(mresume, examples):
    sweep = f"sweep xor --plugin paper_rule.py {BRIEF} --vary learning.rule=resume,paper --out r"
    assert mresume(sweep, "--set=learning.tau=3", "--set=learning.tau_plus=4").code == 0
    manifest = json.loads(Path("r/run.json").read_text())
    assert manifest["config"]["learning"]["tau_plus"] == 4
    assert manifest["rows"][1]["changes"] == {"learning.rule": "paper", "learning.tau": 3}


def test_an_edit_takes_effect_in_workers_and_ends_the_run(mresume, write_rule):
    """The edits keep the file's size and time, as bytecode's check would miss."""
    write_rule("return [w * FACTOR for w in seen.weights]", above="from beside import FACTOR")
    results = []
    for factor in (0.1, 0.2):
        Path("beside.py").write_text(f"FACTOR = {factor}")
        os.utime("beside.py", (0, 0))
        for jobs in (1, 2):
            out = f"{factor}-{jobs}"
            assert mresume(MINE, "--jobs", jobs, "--out", out).code == 0
            results.append(tables(Path(out)))
    assert results[0] == results[1] != results[2] == results[3]

    recorded = json.loads(Path(out, "run.json").read_text())["plugins"]
    files = ("mine.py", "beside.py")
    assert recorded == {f: hashlib.sha256(Path(f).read_bytes()).hexdigest() for f in files}
    ran = mresume(MINE, "--out", "0.1-1")
    assert (ran.code, "other plug-in code (mine.py, beside.py)" in ran.err) == (2, True)
    Path("mine.py").rename("moved.py")
    assert (
        "Reusing 2 of 3"
        in mresume(MINE.replace("mine.py", "moved.py"), "--out", out, "--trials=3").err
    )


def test_an_edit_gets_a_folder_of_its_own(mresume, write_rule):
    for body in ("return [w * 0 for w in seen.weights]", "return [w / 9 for w in seen.weights]"):
        write_rule(body)
        assert "Reusing" not in mresume(MINE).err
    assert len({pd.read_csv(f).mean_error[0] for f in Path().glob("results/*/*/trials.csv")}) == 2


def test_an_edit_to_compiled_code_takes_effect(mresume, examples):
    def error():
        run = f"run xor --plugin compiled_rule.py --set learning.rule=delta {BRIEF} --out r"
        shutil.rmtree("r", ignore_errors=True)
        assert mresume(run).code == 0
        return pd.read_csv("r/trials.csv").mean_error[0]

    before, file = error(), Path("compiled_rule.py")
    file.write_text(file.read_text().replace("NEURON], rate,", "NEURON], 0.0,"))
    assert error() != before


def test_what_a_plug_in_made_opens_without_it(mresume, write_rule):
    write_rule(above="open('loaded', 'w').close()")
    shutil.copy(ROOT / "tests/samples/v2/table/data.csv", ".")
    table = mresume(MINE, "--out", "r").out
    train = "train data.csv --plugin mine.py --set learning.rule=mine --out m"
    trained = mresume(train, "--set", "training.max_iterations=2")
    assert (trained.code, "does not apply" in trained.err) == (0, False)
    assert mresume("inspect data.csv --plugin mine.py --set learning.rule=mine").code == 0
    Path("loaded").unlink()

    assert mresume("report r").out == table
    assert len(mresume("predict m data.csv --format csv").rows) > 10
    for text in ("learning.rule: mine", "learning.rule: mine.py", "plugin: mine.py"):
        Path("c.yaml").write_text(text)
        ran = mresume("run c.yaml --out r")
        assert (ran.code, "--plugin" in ran.err) == (2, True)
    assert not Path("loaded").exists()


def test_a_model_needs_the_plug_in_of_its_neuron(mresume, examples):
    shutil.copytree(ROOT / "tests/samples/v2/table", "m")
    model = json.loads(Path("m/model.json").read_text()) | {"neuron": {"model": "adaptive"}}
    Path("m/model.json").write_text(json.dumps(model))
    ran = mresume("predict m m/data.csv")
    assert (ran.code, "'adaptive' is unknown" in ran.err, "--plugin" in ran.err) == (2, True, True)
    assert mresume("predict m m/data.csv --plugin adaptive_neuron.py").code == 0


@pytest.mark.parametrize("name", ["yaml.py", "my rule.v2.py"])
def test_a_file_may_have_any_name(mresume, write_rule, name):
    write_rule(file=name)
    words = MINE.replace("--plugin mine.py", "--jobs 2")
    assert mresume(words, "--plugin", name, "--plugin", f"./{name}").code == 0


def test_classes_that_a_loop_makes_reach_workers(mresume, write_rule):
    write_rule()
    with open("mine.py", "a") as file:
        file.write("for n in 'ab':\n    @register\n    class Made(Mine):\n        rule: str = n\n")
    assert mresume(MINE.replace("rule=mine", "rule=a"), "--jobs", 2).code == 0


@pytest.mark.parametrize("target", ["lab_rules", "lab_rules:Mine"])
def test_an_entry_point(mresume, write_rule, monkeypatch, target):
    Path("site/lab-1.dist-info").mkdir(parents=True)
    Path("site/lab-1.dist-info/METADATA").write_text("Name: lab\nVersion: 1\n")
    entries = f"[mresume.plugins]\nlab = {target}\nbroken = lab_broken\n"
    Path("site/lab-1.dist-info/entry_points.txt").write_text(entries)
    Path("site/lab_broken.py").write_text("\n1 / 0")
    write_rule(file=(file := Path("site/lab_rules.py")))
    file.write_text(file.read_text().replace("@register", "" if ":" in target else "@register"))
    monkeypatch.syspath_prepend(Path("site").resolve())

    ran = mresume(MINE.replace("--plugin mine.py", "--out r"))
    assert (ran.code, "lab_broken.py:2: ZeroDivisionError" in ran.err) == (0, True)
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    assert json.loads(Path("r/run.json").read_text())["plugins"] == {"lab_rules": digest}

    packed = pack(Batch(0, load_experiment("xor", sets=["learning.rule=mine"]).points[0], [0]))
    for change in (lambda: file.write_text(file.read_text() + "# edited"), file.unlink):
        change()
        del sys.modules["lab_rules"]  # as in a worker, which imports it for itself
        with pytest.raises(InputError, match="a worker lacks the plug-in lab_rules, or has other"):
            run_packed(packed)
