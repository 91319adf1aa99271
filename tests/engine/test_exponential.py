"""NumPy's exp has other last bits with AVX-512, so no weight may depend on it."""

import math

import numpy as np
import pytest

from mresume_cli.engine.exponential import exp
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.trials.trial import run_trial


def test_any_shape_is_kept():
    assert exp(np.array([[0, -math.inf], [1, -1]]).T).tolist() == [[1, math.e], [0, 1 / math.e]]
    assert exp(0.0) == 1 and exp(np.zeros((0, 3))).shape == (0, 3)


@pytest.mark.parametrize("rule", ["resume", "spikeprop"])
@pytest.mark.parametrize("name", ["xor", "yin_yang"])
def test_weights_are_the_same_if_numpy_rounds_otherwise(name, rule, monkeypatch):
    sets = [f"learning.rule={rule}", "training.max_iterations=2"]
    config = load_experiment(name, sets=sets).points[0].config

    def weights():
        return [w.tobytes() for w in run_trial(config.task, config, 1, 0).network.weights]

    here, numpy_exp = weights(), np.exp
    monkeypatch.setattr(np, "exp", lambda x: numpy_exp(x) * (1 + 2**-52))
    assert weights() == here
