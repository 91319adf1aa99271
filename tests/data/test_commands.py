"""What inspect, train, run and predict say about a file, and what a model remembers of it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent.parent / "samples"
BRIEF = "--out model --set training.max_iterations=2 --set network.hidden=4"
ROWS = [(n * 7 % 11, 1 + n / 20, 2 - n % 5 / 4, "ab"[n // 10]) for n in range(20)]


def rows(form, header=""):
    return header + "".join(form.format(*row, mm=10 * row[1]) + "\n" for row in ROWS)


def test_inspect_gives_the_account_and_a_raster(write, mresume):
    write(
        "r.csv", "trial,cell,t (s),stim,amp\n1,x,0.002,a,1.5\n1,y,0.03,a,7\n2,x,0.01,b,2\n3,,,b,\n"
    )
    account = json.loads(mresume("inspect r.csv --format json --out look").out)
    expected = {"kind": "spikes", "samples": 3, "inputs": 2, "classes": {"a": 1, "b": 2}}
    expected |= {"first_spike_ms": 2, "last_spike_ms": 30, "left_out": ["column 'amp'"]}
    assert (expected | {"warnings": []}).items() <= account.items()
    assert Path("look/patterns.png").stat().st_size > 5000

    write("t.csv", rows("{1},{2},{0}"))
    account = json.loads(mresume("inspect t.csv --format json --set task.reference=true").out)
    assert (account["kind"], account["inputs"]) == ("features", 2)
    assert "task.label" in account["warnings"][0]
    assert r"x\|y" in mresume("inspect --out look", write("t.csv", rows("{1},{3}", "x|y,c\n"))).out


@pytest.mark.parametrize("arguments", ["one.csv", "t.csv --set network.duration=5", "gone.csv"])
def test_inspect_refuses_what_train_does(write, mresume, arguments):
    write("one.csv", rows("{1},{2},a"))
    write("t.csv", rows("{1},{2},{3}"))
    inspected = mresume(f"inspect {arguments}")
    assert inspected.code == 2 and inspected == mresume(f"train {arguments}")


def test_nothing_is_compiled_to_inspect_and_pandas_waits_for_a_file(write):
    probe = """import gc, sys
from mresume_cli.cli import run_command
run_command(["run", "xor", "--dry-run"])
assert "pandas" not in sys.modules
assert run_command(["inspect", "t.csv"]) == 0
from numba.core.dispatcher import Dispatcher
kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
assert kernels and not any(kernel.signatures for kernel in kernels)"""
    write("t.csv", rows("{1},{2},{3}"))
    setup = f"import sys; sys.path.insert(0, {str(SAMPLES.parent.parent)!r})\n"
    done = subprocess.run([sys.executable, "-c", setup + probe], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_each_command_says_once_what_it_read(write, mresume):
    write("t.csv", rows("{1},{2},{3}"))
    sweep = "sweep table --set task.file=t.csv --trials 2 --vary training.max_iterations=1,2"
    for command in (f"train t.csv {BRIEF}", "predict model t.csv", sweep):
        assert mresume(command).err.count("t.csv: 20 samples of 2 features; 2 classes") == 1


def test_predict_reads_the_columns_that_were_trained_on(write, mresume):
    def answers(form, header=""):
        found = mresume("predict model --format csv", write("new.csv", rows(form, header))).rows
        return [{k: v for k, v in row.items() if k != "actual"} for row in found]

    write("t.csv", rows("{1},{0},{2},{3}"))
    assert mresume(f"train t.csv --set task.ignore=2 {BRIEF}").code == 0
    expected = answers("{1},{2}")
    for form in ("{1},{0},{2},{3}", "{1},{0},{2}", "{1};{2};{3}"):
        assert (
            answers(form)
            == answers(form, "p,q,r,s"[: len(form) // 2].replace(",", form[3]) + "\n")
            == expected
        )
    assert answers("{2},{1}") != expected


def test_predict_takes_rows_that_end_before_the_class(write, mresume):
    mresume(f"train {BRIEF}", write("t.csv", rows("{1},{2},{3}", "x,y,label\n")))
    ran = mresume("predict model --format csv", write("n.csv", rows("{1},{2}", "x,y,label\n")))
    assert len(ran.rows) == 20 and "actual" not in ran.rows[0]


def test_predict_warns_of_another_range(write, mresume):
    mresume(f"train {BRIEF}", write("cm.csv", rows("{1},{2},{3}", "x,y,label\n")))
    assert "Warning" not in mresume("predict model cm.csv").err
    ran = mresume("predict model", write("mm.csv", rows("{mm},{2},{3}", "x,y,label\n")))
    assert ran.code == 0 and "'x' is 10 to 19.5" in ran.err and "'y' is" not in ran.err


def test_predict_reads_spikes_by_the_recipe_unless_they_differ(write, mresume):
    def outputs(content, *sets):
        ran = mresume(
            "predict --format json", SAMPLES / "v2/spikes", write("n.csv", content), *sets
        )
        return {**json.loads(ran.out)["predictions"][0], "sample": ""} if ran.out else ran.err

    expected = outputs("trial_id,cell,time (s)\n1,c1,0.002\n1,c3,0.01\n1,c2,0.006\n")
    assert outputs("trial;unit;time_ms\n1;c3;10\n1;c2;6\n1;c1;2\n") == expected
    assert outputs("c1 0.002\nc2 0.006\nc3 0.01\n") == expected
    assert outputs("c1 2\nc2 6\nc3 10\n", "--set", "task.time_unit=ms") == expected
    assert outputs("c0 0.002\nc1 0.006\nc2 0.01\n") != expected
    assert "neuron c9 is not among" in outputs("c1 0.002\nc9 0.006\n")


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("dt", "0.25"),
        ("spike_lag", 0.5),
        ("classes.0", 3),
        ("weights.0.0.0.0", True),
        ("neuron", "srm"),
        ("neuron.tau", "7"),
        ("encoding.low", 1),
        ("encoding.kind", ["features"]),
        ("recipe", 5),
        ("recipe.label", 99),
        ("recipe.keys.ignore", [1]),
        ("recipe.found.delimiter", 5),
    ],
)
def test_a_wrong_type_in_a_model_is_named(write, mresume, place, value):
    model = part = json.loads((SAMPLES / "v2/table/model.json").read_text())
    *parents, last = [int(key) if key.isdecimal() else key for key in place.split(".")]
    for key in parents:
        part = part[key]
    part[last] = value
    ran = mresume("predict", write("model.json", json.dumps(model)), SAMPLES / "v2/table/data.csv")
    assert ran.code == 2 and f"model.json: damaged: {place.split('.')[0]}" in ran.err


def test_paths_are_printed_as_they_were_given(write, mresume):
    write("day 1/t.csv", rows("{1},{2},{3}"))
    write("day 1/one.csv", rows("{1},{2},a"))
    for folder in ("day 1", str(Path("day 1").resolve()), "day 1/../day 1"):
        assert f"Read {folder}/t.csv: " in mresume("inspect", f"{folder}/t.csv").err
        assert f" of {folder}/one.csv" in mresume("inspect", f"{folder}/one.csv").err
