"""A training that pauses, is put back to a saved point, or begins with trained weights."""

import numpy as np
import pytest

from mresume_cli import Filt, Network, ReSuMe, Scaling, SpikeProp, Training
from mresume_cli.engine.compiled import circuit
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training import loop

RANDOM = np.random.default_rng(0)
INPUTS = [[RANDOM.uniform(0, 10, 2) for _ in range(4)] for _ in range(24)]
TARGETS, LABELS = [[[12], [18]], [[18], [12]]], np.arange(24) % 2
NOISY = {"max_iterations": 5, "input_jitter": 0.5, "decay": 3}
CASES = {
    "measured during": (
        ReSuMe(),
        Scaling(every="iteration"),
        Training(**NOISY, measured="during", target_jitter=0.5, input_resampling=0.2),
    ),
    "validated": (Filt(), Scaling(), Training(**NOISY, validation=0.4, patience=2)),
    "noisy test": (
        SpikeProp(optimiser="rmsprop", batch=5, learning_rate=0.02),
        Scaling(),
        Training(**NOISY, margin=2, max_error=None, min_accuracy=100, noisy_patterns=30),
    ),
}


def fit(case, **options):
    net = Network.random([4, 11, 2], 6, seed=1)
    outcome = net.fit(net.patterns(INPUTS, TARGETS, LABELS), *CASES[case], Streams(3), **options)
    return outcome, [weights.tolist() for weights in net.weights]


def states_of(case):
    states = []

    def save(state):
        arrays = {name: array.copy() for name, array in state.arrays.items()}
        bits = {name: each.bit_generator.state for name, each in state.generators.items()}
        states.append((arrays, state.layout, bits))

    return fit(case, at_pause=save), states


def putting_back(arrays, layout, bits):
    pauses = []

    def at_pause(state):
        if not pauses:
            for name, values in state.fitted(arrays, layout).items():
                state.arrays[name][...] = values
            for name, generator in state.generators.items():
                generator.bit_generator.state = bits[name]
        pauses.append(state.iterations)

    return at_pause


@pytest.mark.parametrize("case", CASES)
def test_every_pause_is_a_point_to_go_on_from(case, monkeypatch):
    unbroken = fit(case)
    monkeypatch.setattr(loop, "_SECONDS_BETWEEN_PAUSES", 0)  # after each presentation
    paused, states = states_of(case)
    assert paused == unbroken and len(states) > 40
    for state in states[1::5]:
        assert fit(case, at_pause=putting_back(*state)) == unbroken


@pytest.mark.parametrize("case", CASES)
def test_a_state_serves_a_processor_that_pads_otherwise(case, monkeypatch):
    unbroken, states = states_of(case)
    blocks = circuit._blocks

    def other_blocks(size):
        wide, padded = blocks(size)
        return wide, padded + circuit.NARROW if wide else padded  # small layers never differ

    monkeypatch.setattr(circuit, "_blocks", other_blocks)
    assert states_of(case)[1][0][1] != states[0][1]
    assert fit(case, at_pause=putting_back(*states[5])) == unbroken


def test_an_order_that_would_leave_the_patterns_is_refused():
    arrays, layout, bits = states_of("measured during")[1][3]
    arrays["order"][0] = 10**9
    with pytest.raises(ValueError, match="order lists other patterns"):
        fit("measured during", at_pause=putting_back(arrays, layout, bits))


def test_trained_weights_go_on_with_the_step_that_they_had_reached():
    def trained(*stages):
        net = Network.random([4, 11, 2], 6, seed=1)
        one = net.patterns(INPUTS[:1], TARGETS[:1])
        for iterations, behind in stages:
            training = Training(max_iterations=iterations, max_error=0, decay=2)
            net.fit(one, ReSuMe(), Scaling(), training, Streams(0), trained_for=behind)
        return net.weights[0].tolist()

    assert trained((3, None), (4, 3)) == trained((7, None)) != trained((3, None), (4, 0))


def test_trained_weights_that_pass_the_test_are_left_alone():
    net = Network.random([4, 11, 2], 6, seed=1)
    how = net.patterns(INPUTS[:1], TARGETS[:1]), ReSuMe(), Scaling(), Training(), Streams(0)
    assert net.fit(*how).converged
    before = net.weights[0].tolist()
    assert net.fit(*how, trained_for=0) == (True, 0) and net.weights[0].tolist() == before
