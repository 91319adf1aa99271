"""All that the engine reports, against the oracle, over seeded random networks."""

from functools import cache

import numpy as np
import pytest

from mresume_cli import SRM, Network, ReSuMe, Scaling, Training
from mresume_cli.engine.compiled import circuit
from mresume_cli.engine.compiled.processor import WIDE
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.schema import CHOICES
from tests import oracle
from tests.engine.random_cases import (
    WIDTHS,
    Case,
    all_narrow,
    all_wide,
    assert_close,
    compare_potentials,
    compare_responses,
    compare_training,
)

# Each of these is compiled apart. A new neuron model or rule joins them, and needs an oracle.
KINDS = {
    **{model: {"model": model} for model in CHOICES["neuron"]},
    **{rule: {"rule": rule} for rule in CHOICES["learning"]},
    "spikeprop": {"rule": "spikeprop", "optimiser": "plain"},
    "margin": {"margin": True},
    "filt by a margin": {"margin": True, "rule": "filt"},
    # With true slopes, two outputs' errors can cancel exactly, and RMSprop scales up the rounding.
    "rmsprop": {"margin": True, "rule": "spikeprop", "optimiser": "rmsprop", "min_slope": 50},
    "delayed paths": {"paths": "delayed", "hidden_rate": 2},
}


@cache
def cases(kind):
    """A case for each width of the output layer."""
    first = list(KINDS).index(kind) * len(WIDTHS)
    return [Case(seed, **KINDS[kind]) for seed in range(first, first + len(WIDTHS))]


@pytest.mark.parametrize("kind", KINDS)
def test_spikes_potentials_errors_answers_updates_and_stopping(kind, monkeypatch):
    """Other values of WIDE need a process of their own: see test_processes.py."""
    for blocks in (circuit._blocks, all_narrow, all_wide):
        monkeypatch.setattr(circuit, "_blocks", blocks)
        for case in cases(kind):
            print(f"seed {case.seed}, {case.sizes}, {blocks.__name__}")  # shown on a failure
            compare_responses(case)
            compare_training(case)
    for case in cases(kind):
        compare_potentials(case)

    # The cases must hold what they are meant to try.
    outputs = [list(map(len, case.responses[0].layers[-1])) for case in cases(kind)]
    assert sum(any(counts[:WIDE]) and any(counts[WIDE:]) for counts in outputs) >= 4
    layers = [layer for case in cases(kind) for each in case.responses for layer in each.layers[1:]]
    assert {0, 1, 2} <= {len(train) for layer in layers for train in layer}
    outcomes = {outcome for case in cases(kind) for _, outcome, _ in case.endings}
    assert {(True, 1), (True, 2), (True, 3), (False, 4)} <= outcomes


def test_some_cases_burst_and_some_answers_are_right_and_some_tied():
    responses = [each for case in cases("srm") + cases("resume") for each in case.responses]
    assert max(len(train) for each in responses for train in each.layers[1]) > 30
    assert {each.answer for each in responses} == {-1, 0, 1}


@pytest.mark.parametrize(
    ("settings", "converges"),
    [
        ({"max_error": 0.4}, True),
        ({"max_error": 0.4, "measured": "during"}, True),
        ({"max_error": 0.3, "error_over": "mean", "min_accuracy": 75}, True),
        ({"max_error": 9, "min_accuracy": 100, "measured": "during", "decay": 50}, True),
        ({"max_error": 0, "max_iterations": 15}, False),
    ],
)
def test_whole_trials_stop_at_the_same_iteration(settings, converges):
    inputs = np.array([[[a], [b], [0]] for a in (0, 6) for b in (0, 6)])
    targets, labels = np.array([[[16]], [[10]]]), [0, 1, 1, 0]
    rng = np.random.default_rng(3)
    weights = [rng.uniform(-0.2, 0.8, shape) / 12 for shape in [(3, 12, 5), (5, 12, 1)]]
    scaling, training = Scaling(hidden_max=3), Training(**{"max_iterations": 400} | settings)
    net = Network(weights, dt=0.5)
    outcome = net.train(inputs, targets, labels, scaling=scaling, training=training, seed=5)

    grid, streams = oracle.Grid(SRM(), 0.5, 60, delays=list(range(0, 24, 2))), Streams(5)
    in_steps = (2 * inputs).tolist(), (2 * targets).tolist(), labels
    history = oracle.iterations(grid, weights, in_steps, ReSuMe(), scaling, training, streams)
    expected, final = oracle.outcome(grid, in_steps, training, streams, history)
    assert outcome == expected
    assert outcome.converged == converges
    assert outcome.iterations > 1
    assert_close(net.weights, final)
