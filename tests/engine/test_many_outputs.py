import numpy as np
import pytest

from mresume_cli import Network, van_rossum


@pytest.mark.parametrize("outputs", [1, 8, 9, 12, 13, 20, 33, 70])
def test_the_error_is_the_sum_of_the_outputs_distances(outputs):
    rng = np.random.default_rng(outputs)
    net = Network([rng.uniform(0, 0.3, (10, 2, outputs))], dt=0.5, duration=80, refractory=3)
    given = list(rng.integers(0, 60, (10, 3)).astype(float))
    wanted = list(rng.integers(0, 79, (outputs, 4)).astype(float))
    (fired,) = net.simulate(given)
    assert all(map(len, fired))
    (error,) = net.evaluate(net.patterns([given], [wanted])).errors
    assert error == pytest.approx(sum(map(van_rossum, fired, wanted)), rel=1e-12)


def test_a_tie_is_no_answer_however_large_the_distances():
    """All outputs burst alike, so only the order of a sum tells the classes apart."""
    net = Network([np.full((1, 1, 40), 50.0)], duration=50, firing="above")
    targets = [[[20.0] if output == label else [] for output in range(40)] for label in range(40)]
    for rivals in zip(targets, targets[::-1], strict=True):
        assert net.evaluate(net.patterns([[[0]]], rivals, [0])).answers.tolist() == [-1]
