"""The defaults for users' data: what they learn, what they follow, and what is said of it."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.baseline import no_better_than_majority
from mresume_cli.tasks.yin_yang import YinYang, region
from mresume_cli.trials.trial import run_trial

RULES = pytest.mark.parametrize("rule", ["resume", "spikeprop"])
OLD_RUN = Path(__file__).parent.parent / "samples" / "table_run_v1"


def config(name, *sets):
    return load_experiment(name, sets=["task.file=data.csv", *sets]).points[0].config


def trial(name, *sets):
    chosen = config(name, *sets)
    return run_trial(chosen.task, chosen, chosen.seed, 0)


def write_table(values, labels):
    pd.DataFrame(values).add_prefix("f").assign(label=labels).to_csv("data.csv", index=False)


@pytest.fixture
def iris(mresume):
    values, labels = load_iris(return_X_y=True)
    write_table(values, labels)
    return values, labels


def write_recording(code, length, onset=0):
    """Three classes, told apart by the rates of 30 neurons, or by their timing alone."""
    rng = np.random.default_rng(1)
    rates, templates, rows = rng.uniform(2, 6, (3, 30)), rng.random((3, 60)), []
    for pattern in range(120):
        label = pattern % 3
        neurons = np.repeat(np.arange(30), rng.poisson(rates[label]) if code == "rate" else 2)
        times = rng.random(len(neurons))
        if code == "timing":
            times = 0.85 * templates[label] + 0.15 * times
        times = onset + length * times
        rows += [(pattern, *each, label) for each in zip(neurons, times, strict=True)]
    columns = ["pattern", "neuron", "time_ms", "label"]
    pd.DataFrame(rows, columns=columns).to_csv("data.csv", index=False)


@RULES
@pytest.mark.parametrize("code", ["rate", "timing"])
def test_a_recording_of_any_length_is_learnt_in_as_many_steps(mresume, code, rule):
    steps = set()
    for length in (20, 3000):
        write_recording(code, length)
        found = trial("spikes", f"learning.rule={rule}")
        assert found.record["test_accuracy"] >= 85
        steps.add(found.network.steps)
    assert len(steps) == 1


def test_times_follow_the_data_unless_they_are_given(mresume):
    write_recording("timing", 100)
    usual = config("spikes")
    write_recording("timing", 2000, onset=3000)
    late, given = config("spikes"), config("spikes", "neuron.tau=33")
    assert (late.neuron.tau, late.network.dt) == (20 * usual.neuron.tau, 20 * usual.network.dt)
    assert (given.neuron.tau, given.neuron.tau_r) == (33, 20 * usual.neuron.tau_r)
    assert config("spikes_margin").training.margin == 20 * 32
    for preset in "spikes", "spikes_margin":
        assert trial(preset).record["test_accuracy"] >= 85
    command = "run spikes_margin --set task.file=data.csv --dry-run"
    short = mresume(f"{command} --set network.duration=5100")
    assert "ends before the outputs are due" in short.err and "fade" not in short.err
    quick = mresume(f"{command} --set neuron.tau=15")
    assert "PSPs of 15 ms fade before" in quick.err


@RULES
def test_the_test_part_decides_nothing(iris, rule):
    values, labels = iris
    chosen, first = config("table"), trial("table", f"learning.rule={rule}")
    held = chosen.task.split(labels, Streams(chosen.seed, 0))[1]
    assert sorted(np.bincount(labels[held])) == [12, 13, 13]
    values[held] = 40 * values[held[::-1]]
    write_table(values, labels)
    second = trial("table", f"learning.rule={rule}")
    assert first.record["test_accuracy"] >= 85 > second.record["test_accuracy"]
    for ours, theirs in zip(first.network.weights, second.network.weights, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@RULES
@pytest.mark.parametrize("sizes", [(4, 4), (190, 10), (30, 30, 1)])
def test_tiny_and_imbalanced_tables(mresume, rule, sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    values = np.random.default_rng(0).normal(8 * labels[:, None], 1, (len(labels), 3))
    write_table(np.column_stack([values, np.ones(len(labels))]), labels)
    assert trial("table", f"learning.rule={rule}").record["test_accuracy"] == 100


def test_an_outlier_does_not_take_up_a_features_range(iris):
    values, _ = iris
    values[:, 0] = [*[0, 1] * 74, 0, 1000]
    low, high = config("table").task.ranges(values)
    assert (low[0], high[0]) == (0, pytest.approx(values[:, 0].mean() + 3 * values[:, 0].std()))
    assert (low[2], high[2]) == (1, 6.9)


@RULES
def test_the_hidden_layer_learns_and_can_be_frozen(mresume, rule):
    """On data that are not fitted at once, and with the last weights kept."""
    table = YinYang().table()
    write_table(table.values[::4], table.labels[::4])
    common = ["scaling.factor=0", "training.validation=0", "training.max_iterations=20"]

    def hidden(*sets):
        return trial("table", f"learning.rule={rule}", *common, *sets).network.weights[0]

    initial = hidden("learning.hidden_rate=0", "training.max_iterations=1")
    assert (hidden("learning.hidden_rate=0") == initial).all()
    assert np.abs(hidden() - initial).mean() > 0.01 * np.abs(initial).mean()


def test_yin_yang(mresume):
    x, y = np.array([(0.25, 0.55), (0.8, 0.5), (0.25, 0.3), (0.5, 0.9), (0.75, 0.7), (0.5, 0.1)]).T
    assert region(x, y).tolist() == [2, 2, 1, 1, 0, 0]
    table = YinYang().table()
    assert np.unique(table.labels, return_counts=True)[1].tolist() == [2000] * 3
    assert np.hypot(*(table.values[:, :2] - 0.5).T).max() < 0.5
    np.testing.assert_array_equal(table.values[:, 2:], 1 - table.values[:, :2])
    brief = "--trials 1 --set training.max_iterations=3 --set learning.rule=spikeprop"
    small, large = mresume(f"run yin_yang {brief} --format csv").rows
    assert (small["network.hidden"], small["scored_samples_mean"]) == ("30", "1000.0")
    assert min(float(row["test_accuracy_mean"]) for row in (small, large)) > 88


def test_each_rule_and_each_kind_of_target_has_its_defaults(iris, mresume):
    def keys(*arguments):
        return config(*arguments).model_dump()

    assert keys("table", "learning.rule=spikeprop") == keys("table_spikeprop")
    assert keys("table_spikeprop", "learning.rule=resume") == keys("table")
    assert config("table_spikeprop").learning.optimiser == "rmsprop"
    fixed = keys("table_fixed")
    assert keys("table", "training.margin=null") == fixed != keys("table")
    assert keys("table", "task.first_target=14") == fixed == keys("table", "network.refractory=0")
    swept = load_experiment("table", sets=["task.file=data.csv"], vary=["neuron.model=srm,lif"])
    assert swept.points[0].config.model_dump() == fixed
    ran = mresume("train data.csv --set task.outputs=single --set training.margin=2")
    assert (ran.code, "an output for each class" in ran.err) == (2, True)
    assert "training.margin: needs labels" in mresume("run xor --set training.margin=2").err


def test_fixed_targets_repeat_and_continue_a_run_of_the_first_release(mresume):
    shutil.copytree(OLD_RUN, "old")
    mresume("run old/config.yaml --set training.margin=null --out new")
    old, new = (pd.read_csv(f"{folder}/trials.csv") for folder in ("old", "new"))
    pd.testing.assert_frame_equal(new[old.columns], old)
    assert list(new.columns[: len(old.columns)]) == list(old.columns)
    for trials in (3, 4):
        ran = mresume("run old/config.yaml --out old --trials", trials)
        assert (ran.code, f"Reusing {trials - 1} of" in ran.err) == (0, True), ran.err
    Path("old/journal.log").unlink()
    assert mresume("report old").out == ran.out


def test_train_leads_with_accuracy_and_saves_its_confusion(iris, mresume):
    ran = mresume("train data.csv --out model --set learning.rule=spikeprop")
    headings, _, cells = (
        [c.strip() for c in line.split("|")[1:-1]] for line in ran.out.splitlines()
    )
    assert headings[:2] == ["Accuracy on the testing set [%]", "Majority class [%]"]
    assert (cells[1], cells[headings.index("Rule")]) == (f"{1200 / 38:.2f}", "spikeprop")
    assert "% of the training set" in ran.err and "no better" not in ran.err
    _, *rows = csv.reader(Path("model/confusion.csv").read_text().splitlines())
    counts = np.array(rows, int)[:, 1:]
    assert (counts.sum(), round(100 * counts.trace() / 38, 2)) == (38, float(cells[0]))
    assert Path("model/confusion.png").exists()
    assert json.loads(Path("model/model.json").read_text())["distance"]["margin"] > 0


def test_labels_that_cannot_be_learnt_get_a_warning(mresume):
    write_table(np.random.default_rng(0).random((120, 3)), [0] * 90 + [1] * 30)
    ran = mresume("run table --set task.file=data.csv --trials 2")
    assert "no better than always answering the majority class (" in ran.err
    assert "Successful" not in ran.out and "resume" in ran.out
    (row,) = mresume("run table --set task.file=data.csv --trials 2 --format csv").rows
    assert list(row)[:4] == ["trials", "success_pct", "iterations_mean", "iterations_sem"]
    assert float(row["majority_accuracy_mean"]) == pytest.approx(75, abs=1.7)


# Of 20 tosses of a coin, 15 or more are heads with p = 0.021, and 14 or more with p = 0.058.
@pytest.mark.parametrize(
    ("accuracy", "trials", "warns"), [(75, 1, False), (70, 1, True), (70, 4, False), (55, 99, True)]
)
def test_a_lead_within_chance_gets_it_too(accuracy, trials, warns):
    line = {"trials": trials, "test_accuracy_mean": accuracy}
    line |= {"majority_accuracy_mean": 50, "scored_samples_mean": 20}
    assert bool(no_better_than_majority(line, 0.25)) == warns


def test_with_no_stopping_test_left_a_trial_runs_to_the_limit(iris):
    record = trial("table", "training.validation=0", "training.max_iterations=7").record
    assert (record["converged"], record["iterations"]) == (False, 7)
