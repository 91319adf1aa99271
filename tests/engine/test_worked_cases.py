"""Section 4 of the paper: one input, one hidden and one output neuron, with no delay.

On a grid of 1 ms, eps is 0, 0.3366, 0.5836, 0.7589, 0.8772, 0.9505, 0.9888, 1 at 0 to 7 ms.
A weight of 1 therefore reaches the threshold 0.7 after 3 ms: an input at 0 makes the hidden neuron
fire at 3 and the output at 6. With a refractory period as long as the window, each fires once.
"""

from math import exp

import pytest

from mresume_cli import InitialWeights, Network, ReSuMe, Scaling, Training


def changes(target, w_output=1.0, **rule):
    net = Network([[[[1.0]]], [[[w_output]]]], dt=1, duration=30, refractory=30)
    once = Training(max_iterations=1)
    net.train(
        [[[0]]], [[target]], learning=ReSuMe(**rule), scaling=Scaling(factor=0), training=once
    )
    return net.weights[0].item() - 1, net.weights[1].item() - w_output


def test_the_spike_times():
    hidden, output = Network([[[[1.0]]]] * 2, dt=1, duration=30, refractory=30).simulate([[0]])
    assert (hidden[0].tolist(), output[0].tolist()) == ([3], [6])


def test_an_early_spike_weakens_both_layers():
    # 1.2 (e^-2 - e^-1.2) and 1.2 (e^-1.4 - e^-0.6)
    assert changes([10]) == pytest.approx((-0.199031, -0.362658), abs=1e-6)


def test_a_late_spike_strengthens_both_layers():
    # 1.2 (e^-0.8 - e^-1.2) and 1.2 (e^-0.2 - e^-0.6)
    assert changes([4]) == pytest.approx((0.177762, 0.323903), abs=1e-6)


def test_a_spike_on_target_changes_nothing():
    assert changes([6]) == (0, 0)


def test_an_unwanted_spike_adds_the_non_hebbian_term():
    assert changes([]) == pytest.approx((-0.05 - 1.2 * exp(-1.2), -0.05 - 1.2 * exp(-0.6)))


def test_a_missing_spike_behind_an_inhibitory_weight_uses_its_absolute_value():
    hidden, output = 0.05 + 1.2 * exp(-2), 0.05 + 1.2 * exp(-1.4)
    assert changes([10], w_output=-0.5) == pytest.approx((0.5 * hidden, output))
    assert changes([10], -0.5, backpropagate="signed") == pytest.approx((-0.5 * hidden, output))


def test_a_target_before_the_presynaptic_spike_is_on_the_negative_side():
    assert changes([1])[1] == pytest.approx(-0.5 * exp(-0.4) - 1.2 * exp(-0.6))


@pytest.mark.parametrize(("side", "w_0"), [("depress", -0.5), ("potentiate", 1.2), ("ignore", 0)])
def test_coincident_spikes(side, w_0):
    assert changes([3], coincidence=side)[1] == pytest.approx(w_0 - 1.2 * exp(-0.6))


def test_a_coincidence_is_found_on_steps_where_floats_would_miss_it():
    assert 0.8 - (0.1 + 0.7) > 0
    net = Network([[[[0.0]]]], dt=0.1, delays=[0.7])
    net.train([[[0.1]]], [[[0.8]]], scaling=Scaling(factor=0), training=Training(max_iterations=1))
    assert net.weights[0].item() == pytest.approx(0.05 - 0.5)


@pytest.mark.parametrize("paths", ["delayed", "undelayed"])
def test_the_hidden_error_goes_back_along_each_sub_connection(paths):
    """A silent network with delays of 0 and 4 ms, an input at 1 ms and a target at 7 ms."""
    net = Network([[[[0.0], [0.0]]], [[[0.3], [-0.1]]]], dt=1, duration=30, delays=[0, 4])
    once, unscaled = Training(max_iterations=1), Scaling(factor=0)
    net.train([[[1]]], [[[7]]], learning=ReSuMe(paths=paths), scaling=unscaled, training=once)

    # a + W(s) for a total delay of 0, 4 and 8 ms, which is s = 6, 2 and -2
    direct, one, both = 0.05 + 1.2 * exp(-1.2), 0.05 + 1.2 * exp(-0.4), 0.05 - 0.5 * exp(-0.4)
    expected = {
        "delayed": [0.3 * direct + 0.1 * one, 0.3 * one + 0.1 * both],
        "undelayed": [0.4 * direct, 0.4 * one],
    }
    assert net.weights[0].ravel() * 2**2 == pytest.approx(expected[paths])


def test_one_draw_for_a_connection_is_shared_out_evenly():
    shared = Network.random([3, 5, 1], 12, InitialWeights(drawn_per="connection"), seed=4)
    single = Network.random([3, 5, 1], 1, seed=4)
    for parts, whole in zip(shared.weights, single.weights, strict=True):
        assert len(set(whole.ravel())) == whole.size
        assert parts == pytest.approx(whole.repeat(12, axis=1) / 12)
