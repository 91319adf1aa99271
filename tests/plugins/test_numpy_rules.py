"""Rules in NumPy, from Python."""

import runpy

import numpy as np
import pytest

from mresume_cli import LearningRule, Network, ReSuMe, Scaling, Training

INPUTS = [[[0], [6], [0, 3]], [[6], [], [0]]]
TARGETS = [[[10], [12]], [[16], [9, 20]]]
UNSCALED = Scaling(factor=0)


@pytest.mark.filterwarnings("ignore:learning.paths")  # without a hidden layer there is no path
@pytest.mark.parametrize("hidden", [[], [5], [40, 4]])
@pytest.mark.parametrize("noise", [{}, {"input_jitter": 1, "target_jitter": 1, "decay": 3}])
def test_the_example_gives_the_weights_of_the_built_in_rule(examples, hidden, noise):
    nets = [Network.random([3, *hidden, 2], 12, seed=1) for _ in range(3)]
    example = runpy.run_path("paper_rule.py")["PaperRule"]
    rules = ReSuMe(a_plus=1, paths="delayed"), example(a_plus=1)
    for net, rule in zip(nets, rules, strict=False):
        net.train(INPUTS, TARGETS, learning=rule, training=Training(max_iterations=8, **noise))
    for ours, theirs, untrained in zip(*(net.weights for net in nets), strict=True):
        np.testing.assert_allclose(theirs, ours, atol=1e-12)
        assert not np.allclose(ours, untrained)


def test_a_rule_sees_what_the_network_gives():
    net = Network.random([3, 40, 2], 4, seed=2, delays=[0, 1.5, 2, 7])
    spikes, potentials, calls = net.simulate(INPUTS[0]), net.potentials(INPUTS[0]), []

    def listed(layers):
        return [[list(train) for train in layer] for layer in layers]

    class Spy(LearningRule):
        rule: str = "spy"

        def update(self, seen):
            for ours, theirs in zip(potentials, seen.potentials(), strict=True):
                np.testing.assert_array_equal(ours, theirs)
            calls.append((listed(seen.spikes), listed([seen.target]), list(seen.delays)))
            with pytest.raises(ValueError, match="read-only"):
                seen.weights[0][0] = 0
            return [np.zeros(w.shape) for w in seen.weights]

    net.train(INPUTS[:1], TARGETS[:1], learning=Spy(), training=Training(max_iterations=1))
    assert calls == [(listed([INPUTS[0], *spikes]), TARGETS[:1], [0, 1.5, 2, 7])]
    assert sum(map(len, spikes[0])) > 10


class Counting(LearningRule):
    rule: str = "counting"

    def update(self, seen):
        self._calls = getattr(self, "_calls", 0) + 1
        return [np.full(w.shape, -self._calls) for w in seen.weights]


def test_each_training_starts_afresh_and_follows_the_schedule():
    rule, training = Counting(), Training(max_iterations=3, decay=1)
    for _ in range(2):
        net = Network([[[[0.0]]]])
        net.train([[[0]]], [[[9]]], learning=rule, scaling=UNSCALED, training=training)
        assert net.weights[0].item() == pytest.approx(-(1 / 1 + 2 / 2 + 3 / 3))


def test_a_relative_hidden_rate_that_is_not_applied_gets_a_warning():
    training = Training(max_iterations=1, relative_hidden_rate=True)
    with pytest.warns(UserWarning, match="relative_hidden_rate: does not apply when learning.rule"):
        Network.random([3, 2, 2]).train(INPUTS, TARGETS, learning=Counting(), training=training)
