import json
from pathlib import Path

import numpy as np
import pytest

from mresume_cli import InitialWeights, Network, calibrate, correlation, load_model, van_rossum
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.trials.trial import run_trial


def config_of(name, *sets):
    return load_experiment(name, sets=sets).points[0].config


def record(name, *sets):
    config = config_of(name, *sets)
    return run_trial(config.task, config, 5, 0).record


def write_list(patterns, inputs, outputs, labels=None):
    """Times are off the grid. Returns the inputs and the targets."""
    rng = np.random.default_rng(0)
    given = np.sort(rng.uniform(0, 150, (patterns, inputs, 3))).round(2)
    wanted = (np.array([30, 70, 110]) + rng.uniform(0, 28, (patterns, outputs, 3))).round(2)
    wanted = wanted if labels is None else wanted[labels]
    for n in range(patterns):
        np.savetxt(f"in{n}.txt", given[n], "%g")
        np.savetxt(f"out{n}.txt", wanted[n], "%g")
    rows = "".join(f"in{n}.txt,out{n}.txt\n" for n in range(patterns))
    Path("list.csv").write_text(f"input,target\n{rows}")
    return given, wanted


@pytest.mark.parametrize(("rule", "least"), [("resume", 0.90), ("filt", 0.96)])
@pytest.mark.parametrize("task", ["one", "few_inputs", "many", "raster"])
def test_the_defaults_learn_the_timing(task, rule, least):
    trial = record(f"timing/{task}", f"learning.rule={rule}")
    assert trial["untrained_correlation"] < 0.4 and trial["correlation"] >= least


@pytest.mark.parametrize("rule", ["resume", "filt"])
@pytest.mark.parametrize(
    "shape", ["patterns=2 span=1500", "patterns=3 span=500 inputs=10 input_rate=0.01"]
)
def test_the_defaults_follow_long_and_sparse_data(shape, rule):
    keys = [f"task.{key}" for key in shape.split()]
    assert record("timing/many", f"learning.rule={rule}", *keys)["correlation"] >= 0.96


@pytest.mark.parametrize("hidden", ["16", "[32,16]"])
def test_filt_needs_its_hidden_neurons_to_learn_in_a_narrow_network(hidden):
    narrow = "timing/many", "learning.rule=filt", f"network.hidden={hidden}", "task.patterns=15"
    frozen = record(*narrow, "learning.hidden_rate=0")["correlation"]
    assert record(*narrow)["correlation"] > frozen + 0.25


def test_one_layer_holds_the_published_patterns_for_each_synapse_and_not_four_times_as_many():
    config = config_of("timing/capacity")
    assert config.task.patterns / config.task.inputs == 0.14 and not config.network.hidden
    assert (
        np.mean([run_trial(config.task, config, 5, n).record["on_time_pct"] for n in range(4)]) > 90
    )
    assert record("timing/capacity", "task.patterns=112")["on_time_pct"] < 50


def test_random_targets_have_their_rates_and_gaps():
    config = config_of("timing/hundred", "task.outputs=10")
    data = config.task.trial_data(config, Streams(0))
    trains = [train for pattern in data.target_trains for train in pattern]
    assert min(np.diff(train).min(initial=99) for train in trains) == 10
    assert np.concatenate(trains).min() == 15
    assert np.mean([len(train) for train in trains]) == pytest.approx(0.02 * 185, rel=0.1)
    assert len(data.train.inputs.spikes) == pytest.approx(100 * 100 * 0.02 * 200, rel=0.03)


def test_fluctuations_have_the_mean_and_spread_that_were_asked_for():
    rng = np.random.default_rng(0)
    pattern = [np.sort(rng.uniform(0, 3000, rng.poisson(60))) for _ in range(80)]
    net = Network.random([80, 30], 2, dt=0.5, duration=3010)
    wanted = InitialWeights(divide_by="fluctuation", output_mean=-3, output_spread=0.5)
    calibrate(net, net.patterns([pattern], [[[]] * 30]), wanted)
    u = net.potentials(pattern)[0][200:6000] / net.neuron.threshold
    assert u.mean() == pytest.approx(-3, rel=0.08)
    # The shift to a mean of -3 adds its own shot noise to the spread that is drawn.
    shot_noise = 3 / np.sqrt(160 * 0.02 * 4 * 7)
    assert u.std(axis=0).mean() == pytest.approx(np.hypot(0.5, shot_noise), rel=0.2)


def test_train_and_predict_report_what_the_saved_network_does(mresume):
    given, wanted = write_list(4, 40, 14)
    (row,) = mresume("train list.csv --out m --format csv --set training.max_iterations=6").rows
    network = load_model("m").network
    pairs = [
        pair
        for pattern, targets in zip(given, wanted, strict=True)
        for pair in zip(network.simulate(list(pattern))[-1], targets, strict=True)
    ]
    c = np.mean([correlation(*pair) for pair in pairs])
    assert float(row["untrained_correlation"]) + 0.3 < c == pytest.approx(float(row["correlation"]))
    error = sum(van_rossum(fired, np.floor(2 * target + 0.5) / 2) for fired, target in pairs)
    assert float(row["train_error"]) == pytest.approx(error / 4)
    assert float(row["train_accuracy"]) > 0  # the column stays, though people are not shown it
    assert not Path("m/confusion.png").exists() and Path("m/timing.png").exists()
    assert "correlation" in Path("m/learning_curve.csv").read_text().splitlines()[0]

    predicted = mresume("predict m list.csv --format json")
    scores = json.loads(predicted.out)
    for name in ("correlation", "untrained_correlation", "hit_pct", "extra_pct", "timing_error_ms"):
        assert scores[name] == pytest.approx(float(row[name]))
    assert f"Correlation C: {c:.3f}" in predicted.err and "Accuracy" not in predicted.err


def test_the_table_leads_with_c_and_has_an_accuracy_only_for_classes(mresume):
    write_list(4, 40, 1)
    ran = mresume("run spikes --set task.file=list.csv --trials 2")
    assert [cell.strip() for cell in ran.out.split("|")[2:4]] == ["Correlation C", "C untrained"]
    assert "Accuracy" not in ran.out and "Little" not in ran.err
    write_list(4, 40, 1, labels=[0, 1, 0, 1])
    assert "Accuracy" in mresume("run spikes --set task.file=list.csv --trials 1").out


def test_a_network_that_learned_little_gets_a_warning(mresume):
    write_list(2, 40, 1)
    keys = "--set learning.rate=1e-9 --set training.max_iterations=2"
    assert "Little of the timing" in mresume(f"train list.csv --out m {keys}").err
    assert "Little of the timing" in mresume("predict m list.csv").err


def test_silence_on_mostly_empty_targets_is_not_taken_for_learning(mresume):
    keys = "task.target_rate=0.0008 weights.output_mean=-9 learning.rate=0"
    keys += " training.max_iterations=1"
    ran = mresume("run timing/many --trials 1 --format csv", *(f"--set={k}" for k in keys.split()))
    assert float(ran.rows[0]["correlation_mean"]) > 0.8 and "Little of the timing" in ran.err


def test_filt_tells_classes_by_spikes_that_come_late(mresume):
    rng = np.random.default_rng(0)
    rows = ["trial,label,neuron,time_ms"]
    for trial in range(160):
        for neuron in range(24):
            late = rng.uniform(600, 1000, rng.poisson(6 if neuron % 4 == trial % 4 else 2))
            times = [*rng.uniform(0, 600, rng.poisson(5)), *late]
            rows += [f"{trial},{'abcd'[trial % 4]},{neuron},{time:.1f}" for time in times]
    Path("late.csv").write_text("\n".join(rows))
    (row,) = mresume("train late.csv --set learning.rule=filt --out m --format csv").rows
    assert float(row["test_accuracy"]) >= 85
    answers = mresume("predict m late.csv --format csv").rows
    for answer in answers:
        counts = [len(answer[f"output_{n}_ms"].split()) for n in range(1, 5)]
        is_tie = counts.count(max(counts)) > 1
        assert answer["predicted"] == ("" if is_tie else "abcd"[np.argmax(counts)])


def test_a_key_that_swaps_the_defaults_warns_and_its_advice_changes_that_key_alone(mresume):
    iris = f"task.file={Path(load_model.__code__.co_filename).parent.parent}/tasks/data/iris.csv"
    ran = mresume("run table --dry-run --set network.refractory=2 --set", iris)
    advice = ran.err.split("To change it alone, add ")[1].split(".\n")[0]
    assert "Warning" in ran.err
    changed = config_of("table", iris, "network.refractory=2", advice).model_dump()
    changed["network"]["refractory"] = 1e6
    assert changed == config_of("table", iris).model_dump()
    assert "Warning" not in mresume("run timing/one --dry-run --set network.refractory=2").err
