"""Training by a margin, held-out validation and RMSprop, against answers worked out in NumPy."""

from itertools import pairwise

import numpy as np
import pytest

from mresume_cli import (
    SRM,
    InitialWeights,
    Network,
    ReSuMe,
    Scaling,
    SpikeProp,
    Training,
    calibrate,
)
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.validation import set_aside, stratified_split
from mresume_cli.errors import InputError

STILL, ONCE = Scaling(factor=0), {"max_iterations": 1, "max_error": None}
RMSPROP = {"optimiser": "rmsprop", "silent_output": "late"}


def no_targets(classes):
    return [[[]] * classes] * classes


def racers(*weights, refractory=30):
    """One input, and an output for each weight."""
    return Network([[[weights]]], dt=0.5, refractory=refractory)


def judged(net, label=0, margin=2):
    patterns = net.patterns([[[0]]], no_targets(net.sizes[-1]), [label])
    return net.evaluate(patterns, Training(margin=margin))


@pytest.mark.parametrize(
    ("weights", "fired", "winner"),
    [
        ((0.8, 2, 1), [[4], [1.5], [3]], 1),
        ((1.8, 1.9, 1.7), [[1.5], [1.5], [1.5]], 1),
        ((0.1, -1, 0.6, 0.3), [[], [], [], []], 2),
        ((0, 0), [[], []], 0),
    ],
)
def test_the_first_to_fire_wins_and_the_potential_breaks_ties(weights, fired, winner):
    net = racers(*weights)
    assert [train.tolist() for train in net.simulate([[0]])[0]] == fired
    assert judged(net).answers.tolist() == [winner]


@pytest.mark.parametrize(
    ("label", "margin", "error"), [(1, 1.5, 0), (1, 3, 0.25), (2, 3, 2.25), (0, 2, 4)]
)
def test_the_error_is_the_shortfall_of_the_lead(label, margin, error):
    assert judged(racers(0.8, 2, 1), label, margin).errors.tolist() == [error]


@pytest.mark.parametrize("rule", [ReSuMe(), SpikeProp(learning_rate=0.01, **RMSPROP, batch=1)])
@pytest.mark.parametrize(
    ("weights", "label", "target"),
    [
        ((0.8, 1, 0.75), 0, [[1], [6], [5]]),  # only the earliest rival is moved
        ((1, 0.8, 0.1), 0, [[2], [5], []]),  # right, but by too little
        ((0.1, 0.8), 0, [[2], []]),  # the right one is silent
        ((0.1, 0.1), 1, [[], [28]]),  # all are
        ((1, 2), 0, [[0], [5]]),  # no target lies before the window
    ],
)
def test_a_margin_only_chooses_the_targets(rule, weights, label, target):
    by_margin, by_hand = racers(*weights), racers(*weights)
    how = {"learning": rule, "scaling": STILL}
    by_margin.train(
        [[[0]]], no_targets(len(weights)), [label], training=Training(margin=2, **ONCE), **how
    )
    by_hand.train([[[0]]], [target], training=Training(**ONCE), **how)
    assert by_margin.weights[0].ravel().tolist() != list(weights)
    np.testing.assert_array_equal(by_margin.weights[0], by_hand.weights[0])


def test_later_spikes_are_their_own_targets():
    by_margin, by_hand = racers(1.6, 3, refractory=3), racers(1.6, 3, refractory=3)
    own, rival = by_hand.simulate([[0]])[0]
    assert min(len(own), len(rival)) > 1
    moved = own[0] + 3
    target = [[0, *own[1:]], [moved, *rival[rival > moved]]]
    by_hand.train([[[0]]], [target], scaling=STILL, training=Training(**ONCE))
    by_margin.train([[[0]]], no_targets(2), [0], scaling=STILL, training=Training(margin=3, **ONCE))
    np.testing.assert_allclose(by_margin.weights[0], by_hand.weights[0], rtol=1e-12)


def test_a_kept_margin_changes_nothing_and_needs_an_output_per_class():
    net, training = racers(2, 0.8), Training(margin=2.5, **ONCE)
    net.train([[[0]]], no_targets(2), [0], scaling=STILL, training=training)
    assert net.weights[0].ravel().tolist() == [2, 0.8]
    with pytest.raises(InputError, match="one class for each of the 2 outputs"):
        net.train([[[0]]], [[[], []]] * 3, [2], training=training)


@pytest.mark.parametrize("hidden_rate", [0, 2])
def test_rmsprop_follows_its_equations(hidden_rate):
    rng = np.random.default_rng(0)
    weights = [rng.uniform(0, 3, (pre, 2, post)) / pre for pre, post in pairwise((3, 14, 2))]
    pattern, target = [[0], [1], [2.5]], [[3], [15]]

    def trained(start, iterations, **rule):
        net = Network(start, refractory=30)
        training = Training(max_iterations=iterations, max_error=0)
        net.train([pattern], [target], learning=SpikeProp(**rule), scaling=STILL, training=training)
        return net.weights

    def centred(x):
        return x - 0.6 * x.mean(axis=(0, 1))

    expected, v = [w.copy() for w in weights], [0, 0]
    for step in (1, 2, 3):
        plain = trained(expected, 1, learning_rate=1)
        for n, rate in enumerate([0.01 * hidden_rate, 0.01]):
            g = centred(2 * (plain[n] - expected[n]))
            v[n] = 0.999 * v[n] + 0.001 * g**2
            size = np.sqrt((weights[n] ** 2).mean())
            expected[n] += rate * size * centred(g / np.sqrt(v[n] / (1 - 0.999**step) + 1e-99))
    found = trained(
        weights, 7, learning_rate=0.01, hidden_rate=hidden_rate, batch=2, centring=0.6, **RMSPROP
    )
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)
    assert (found[0] == weights[0]).all() == (hidden_rate == 0)


@pytest.mark.parametrize("sizes", [(50, 50, 50), (90, 7, 3), (20, 1, 1, 2), (2, 2)])
def test_a_split_keeps_each_class_in_proportion(sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    count, seen = len(labels) // 4, set()
    for seed in range(20):
        kept, held = stratified_split(labels, count, np.random.default_rng(seed))
        assert (sorted([*kept, *held]), len(held)) == (list(range(len(labels))), count)
        due = np.array(sizes) * count / len(labels)
        assert np.abs(np.bincount(labels[held], minlength=len(sizes)) - due).max() <= 1
        assert set(labels[kept]) == set(labels)
        seen.add(frozenset(held))
    assert len(seen) > 3


def noise(net, count, seed=0):
    rng = np.random.default_rng(seed)
    inputs = rng.uniform(0, 8, (count, net.sizes[0], 1))
    return net.patterns(inputs, no_targets(2), rng.integers(0, 2, count))


def test_the_best_weights_are_kept_and_training_stops_when_they_stay_best():
    net = Network.random([6, 10, 2], refractory=30)
    patterns, errors, history = noise(net, 60), [], []
    calibrate(net, patterns, InitialWeights(divide_by="potential"))
    start = [w.copy() for w in net.weights]
    training = Training(margin=2, validation=0.25, patience=4, max_error=None)
    learnt, held = set_aside(patterns, 0.25, Streams(3).validation)

    def note(iteration):
        errors.append(net.evaluate(held, training).errors.sum())
        history.append([w.copy() for w in net.weights])

    outcome = net.fit(patterns, ReSuMe(rate=0.2), STILL, training, Streams(3), note)
    best = int(np.argmin(errors))
    assert (len(held.labels), outcome, len(set(errors)) > 3) == (15, (True, best + 1 + 4), True)
    np.testing.assert_array_equal(net.weights[1], history[best][1])

    # The patterns set aside taught nothing.
    alone, brief = Network(start, refractory=30), Training(margin=2, max_iterations=best + 1)
    alone.fit(learnt, ReSuMe(rate=0.2), STILL, brief, Streams(3))
    np.testing.assert_array_equal(net.weights[0], alone.weights[0])

    # To have stopped improving is not to have met a stated goal.
    strict = training.model_copy(update={"min_accuracy": 100})
    again = Network(start, refractory=30).fit(patterns, ReSuMe(rate=0.2), STILL, strict, Streams(3))
    assert again == (False, outcome.iterations)


@pytest.mark.parametrize(("inputs", "spikes"), [(20, 1), (200, 6)])
def test_initial_potentials_have_the_wanted_mean_and_spread(inputs, spikes):
    trains = np.random.default_rng(0).integers(0, 80, (64, inputs, spikes)) / 10
    net = Network.random([inputs, 100, 2], 2, neuron=SRM(tau=20))
    initial = InitialWeights(divide_by="potential", hidden_latency=6, hidden_spread=0.2)
    calibrate(net, net.patterns(trains, no_targets(2), [0] * 64), initial)
    net.neuron = SRM(tau=20, threshold=1e9)
    step = round(10 * (trains.mean() + 0.5 + 6))
    u = np.array([net.potentials(pattern)[0][step] for pattern in trains]) / 0.7
    assert u.mean(axis=0) == pytest.approx(1, abs=0.05)
    assert u.std(axis=0).mean() == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_resampling_replaces_its_share_of_the_spikes_by_copies(share):
    """With only the non-Hebbian term, a weight changes if its input fired: a record of who did."""
    inputs, rule = 2000, ReSuMe(a_plus=0, a_minus=0, non_hebbian=1, non_hebbian_synapses="active")
    net = Network([np.zeros((inputs, 1, 1))])
    patterns = net.patterns([[[1]] * inputs], [[[10]]], [0])
    net.fit(patterns, rule, STILL, Training(input_resampling=share, **ONCE), Streams(0))
    # An input is silent if its spike was replaced, and no other by a copy of it.
    assert np.mean(net.weights[0] == 0) == pytest.approx(share * np.exp(-share), abs=0.03)
