import numpy as np
import pytest

from mresume_cli.engine.spikes import to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.tasks.parts.coding import FeatureCoding
from mresume_cli.tasks.parts.poisson import poisson_raster
from mresume_cli.trials.trial import prepare


def config_of(name, *sets):
    return load_experiment(name, sets=sets).points[0].config


def lesson_of(name, *sets, trial=0):
    config = config_of(name, *sets)
    return config.task.trial_data(config, Streams(7, trial))


def trains(sets, neurons, dt):
    return [
        [train.tolist() for train in to_trains(sets.at(n), neurons, dt)]
        for n in range(len(sets.start) - 1)
    ]


def test_xor_is_table_1():
    patterns = lesson_of("xor").train
    inputs, targets = trains(patterns.inputs, 3, 0.1), trains(patterns.targets, 1, 0.1)
    rows = [(*np.ravel(x), *targets[y][0]) for x, y in zip(inputs, patterns.labels, strict=True)]
    assert sorted(rows) == [(0, 0, 0, 16), (0, 6, 0, 10), (6, 0, 0, 10), (6, 6, 0, 16)]


def test_iris_is_split_afresh_and_coded_in_ms():
    first, second = (lesson_of("iris", trial=trial) for trial in (0, 1))
    assert (len(first.train.labels), len(first.test.labels)) == (112, 38)
    assert not np.array_equal(first.test.labels, second.test.labels)
    assert trains(first.train.targets, 1, 0.1) == [[[10]], [[14]], [[18]]]
    samples = np.array(trains(first.train.inputs, 4, 0.1) + trains(first.test.inputs, 4, 0.1))
    # The column sums of Fisher's table, and his mean petal length for each species.
    assert samples.sum(axis=0).ravel() == pytest.approx([876.5, 458.6, 563.7, 179.9])
    labels = np.concatenate([first.train.labels, first.test.labels])
    assert [samples[labels == n, 2].mean() for n in range(3)] == pytest.approx([1.462, 4.26, 5.552])


@pytest.mark.parametrize("trial", range(5))
def test_spike_train_xor_splits_one_train_per_neuron(trial):
    patterns = lesson_of("spike_train_xor", "task.spike_in=each_half", trial=trial).train
    both_0, right_1, left_1, both_1 = trains(patterns.inputs, 40, 0.5)
    assert (right_1, left_1) == (both_0[:20] + both_1[20:], both_1[:20] + both_0[20:])
    (false,), (true,) = trains(patterns.targets, 1, 0.5)
    assert (len(false), len(true), patterns.labels.tolist()) == (3, 3, [0, 1, 1, 0])
    for zero, one in [*zip(both_0, both_1, strict=True), (false, true)]:
        assert zero and one
        assert np.diff(sorted(zero + one)).min() >= 3 and max(zero + one) < 30


@pytest.mark.parametrize(
    ("name", "count", "inputs", "gap", "span", "targets"),
    [("capacity", 10, (1, 200), 0.5, 100, (2, 4)), ("noise", 3, (15, 20), 5, 500, (5, 7))],
)
def test_teacher_patterns_meet_the_papers_constraints(name, count, inputs, gap, span, targets):
    patterns = lesson_of(name).train
    every_train = [train for pattern in trains(patterns.inputs, 100, 0.5) for train in pattern]
    assert len(every_train) == 100 * count
    for train in every_train:
        assert inputs[0] <= len(train) <= inputs[1]
        assert np.diff(train).min(initial=gap) >= gap and max(train) < span
    assert all(targets[0] <= len(t) <= targets[1] for (t,) in trains(patterns.targets, 1, 0.5))


@pytest.mark.parametrize(("gap", "mean_interval"), [(0, 20), (10, 29)])
def test_poisson_rate(gap, mean_interval):
    raster = poisson_raster(100, 20_000, 0.05, gap, np.random.default_rng(0))
    assert 1 / raster.mean() == pytest.approx(mean_interval, rel=0.01)


@pytest.mark.parametrize(
    ("name", "changes", "named"),
    [
        ("capacity", ["weights.hidden_gain=0.1"], "they fired 0 to 0"),
        ("capacity", ["task.input_rate=1e-12"], "task.input_rate"),
        ("noise", ["task.input_counts=redraw", "task.inputs=5"], "15 to 20 spikes"),
        ("spike_train_xor", ["task.target_rate=0.001"], "task.target_rate"),
    ],
)
def test_a_generator_that_cannot_succeed_says_why(name, changes, named):
    with pytest.raises(InputError, match=named):
        lesson_of(name, *changes)


def test_the_streams_are_separate():
    def start(name, *sets):
        config = config_of(name, *sets)
        network, trial_data = prepare(config.task, config, Streams(1, 4))
        return network.weights[0], trial_data.train.inputs.spikes

    assert np.array_equal(start("capacity")[0], start("capacity", "task.patterns=3")[0])
    assert np.array_equal(start("iris")[1], start("iris", "network.hidden=3")[1])
    streams = [Streams(seed, trial) for seed, trial in [(1, 2), (2, 1), (1, 1)]]
    purposes = ["weights", "patterns", "order", "noise", "test_noise", "measurement"]
    assert len({getattr(s, purpose).random() for s in streams for purpose in purposes}) == 18


def test_feature_codes_by_hand():
    shape = {"low": (10, 5), "high": (20, 5), "span": 8, "fields": 4, "reference": True}
    latency = FeatureCoding(coding="latency", **shape).times(np.array([[12.5, 5], [99, 0]]))
    assert latency.tolist() == [[2, 0, 0], [8, 0, 0]]
    # Centres -0.25, 0.25, 0.75, 1.25 and width 1/3: at 0.25 the responses are e^(-9 d^2 / 2).
    fields = FeatureCoding(coding="receptive_fields", **shape).times(np.array([[12.5, 5]]))
    near = 8 * (1 - np.exp(-1.125))
    np.testing.assert_allclose(fields[0, :4], [near, 0, near, np.nan])


def test_one_pattern_gives_no_accuracy(mresume):
    sets = "--set task.patterns=1 --set task.test_jitters=[1] --set training.max_iterations=2"
    ran = mresume(f"run capacity {sets} --trials 2 --format csv --out run")
    (row,) = ran.rows
    assert [row[name] for name in row if "accuracy" in name] == [""] * 4
    assert "nan" not in mresume("report run").out
