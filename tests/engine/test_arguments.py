"""What neuroscientists hold is converted, and the rest is refused by name."""

import datetime
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import quantities as pq

from mresume_cli import (
    LIF,
    HodgkinHuxley,
    InitialWeights,
    Izhikevich,
    Network,
    ReSuMe,
    Scaling,
    Training,
    calibrate,
    van_rossum,
)
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.experiment.schema import SECTIONS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

INPUTS = [[[a], [b], [0]] for a in (0, 6) for b in (0, 6)]
TARGETS = [[[16]], [[10]], [[10]], [[16]]]


def xor_network(**options):
    return Network.random([3, 5, 1], sub_connections=12, seed=2, **options)


def listed(layers):
    return [[train.tolist() for train in layer] for layer in layers]


@pytest.mark.parametrize(
    "train",
    [
        [0.002, 0.005] * pq.s,
        [2 * pq.ms, 5000 * pq.us],
        np.array([2000, 5000], "timedelta64[us]"),
        pd.to_timedelta([2, 5], unit="ms"),
        [datetime.timedelta(milliseconds=time) for time in (2, 5)],
        np.ma.masked_invalid([2, 5, np.nan]),
        pd.Series([0.002, 0.005] * pq.s),
        pd.Series([0.002 * pq.s, 5 * pq.ms]),
        pd.Series(pd.to_timedelta([2, 5], unit="ms")),
        pd.Series([2, 5], index=["unit", "units"], dtype="Int64"),
        np.array([0.002 * pq.s, datetime.timedelta(milliseconds=5)], dtype=object),
        deque([0.002 * pq.s, np.timedelta64(5000, "us")]),
    ],
)
def test_units_are_converted(train):
    assert van_rossum(train, [2, 5]) == pytest.approx(0, abs=1e-12)
    net = xor_network()
    assert listed(net.simulate([train, [], [1]])) == listed(net.simulate([[2, 5], [], [1]]))


def test_lengths_of_time_may_have_units_too():
    net = Network([np.ones((1, 2, 1))], 100 * pq.us, 0.03 * pq.s, delays=[0, 0.001] * pq.s)
    assert (net.steps, net.delays.tolist()) == (300, [0, 1])
    assert van_rossum([0], [10], tau=0.01 * pq.s) == pytest.approx(1 - np.exp(-1))


def test_attributes_assigned_later_may_have_units():
    def weights(scale, unit):
        net = xor_network()
        net.dt, net.duration, net.refractory = (time * scale * unit for time in (0.5, 40, 2))
        net.delays = np.arange(12) * 2 * scale * unit
        calibrate(net, net.patterns(INPUTS, TARGETS), InitialWeights(divide_by="potential"))
        return net.weights[1]

    np.testing.assert_allclose(weights(0.001, pq.s), weights(1, 1))


class Mine(Settings):
    lag: float = setting(1.0, "A time.", unit="ms")
    gain: float = 1.0
    flag: bool | None = None


NUMERIC_FIELDS = [
    (kind, name, field)
    for kind in [Mine, *(kind for kinds in SECTIONS.values() for kind in kinds.values())]
    for name, field in kind.model_fields.items()
    if "float" in str(field.annotation) or "int" in str(field.annotation)
]


def test_every_setting_converts_its_unit_or_refuses_it():
    others = {
        "ms": (0.001, pq.s),
        "1/ms": (1000, pq.Hz),
        "Hz": (0.001, pq.kHz),
        "mV": (0.001, pq.V),
    }
    converted = 0
    for kind, name, field in NUMERIC_FIELDS:
        needed = {key: "x" for key, each in kind.model_fields.items() if each.is_required()}
        with pytest.raises(ValueError, match=f"{name}: its unit"):
            kind(**needed, **{name: 1 * pq.kg})
        if (unit := (field.json_schema_extra or {}).get("unit")) in others:
            value = np.array([2.0, 3.0] if field.default == () else field.default or 2.0)
            given = {name: value * others[unit][0] * others[unit][1]}
            for made in (kind(**needed, **given), kind(**needed).model_copy(update=given)):
                assert getattr(made, name) == pytest.approx(value)
            converted += 1
    assert converted > 40
    assert Mine(lag=datetime.timedelta(seconds=1), flag=True).lag == 1000
    assert LIF(tau_m=np.timedelta64(500, "us")).tau_m == 0.5


@pytest.mark.parametrize("keyed", [dict, pd.Series])
def test_dicts_and_series_are_read_by_key(keyed):
    net = xor_network()
    given = keyed({2: [1], 0: [4, 7]})
    assert listed(net.simulate(given)) == listed(net.simulate([[4, 7], [], [1]]))


def test_a_series_of_targets_is_read_by_class():
    targets = pd.Series({1: [[10]], 0: [[16]]})
    assert xor_network().patterns(INPUTS, targets, [0, 1, 1, 0]).targets.at(0).tolist() == [
        [160, 0]
    ]


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, float, object])
@pytest.mark.parametrize("row", [[0, 1, 0], [0, 0, 1], [0] * 40, [1] * 9, [0, 2, 0, 0, 1, 3, 0]])
def test_a_raster_is_refused(row, dtype):
    row, net = np.array(row).astype(dtype), xor_network()
    calls = [lambda: van_rossum([3], row), lambda: net.simulate(np.stack([row] * 3))]
    calls.append(lambda: net.patterns(INPUTS[:1], [[row]]))
    for call in calls:
        with pytest.raises(ValueError, match="raster"):
            call()


@pytest.mark.parametrize("train", [[0], [1, 0], [0, 0], [1, 1, 1], [2, 0, 1], [0, 0, 1, 1, 2, 3]])
def test_early_and_repeated_spikes_are_no_raster(train):
    overlaps = np.exp(-np.abs(np.subtract.outer(train, train)) / 10)
    assert van_rossum(train, []) == pytest.approx(overlaps.sum() / 2)
    assert Network([np.ones((1, 9, 1))], delays=[0, 1] * 4 + [0]).simulate([train])[0][0].size


def test_one_target_gives_no_accuracy():
    net = xor_network()
    for targets, labels in [([[[16]]] * 4, None), ([[[16]]] * 2, [0, 1, 1, 0])]:
        assert np.isnan(net.evaluate(net.patterns(INPUTS, targets, labels)).accuracy)
    assert net.evaluate(net.patterns(INPUTS, TARGETS).subset([0, 3])).accuracy in (0, 50, 100)


def test_an_outcome_is_true_if_it_converged():
    assert xor_network().train(INPUTS, TARGETS)
    assert not xor_network().train(INPUTS, TARGETS, training=Training(max_iterations=1))


@pytest.mark.parametrize("more", [{}, {"measured": "during"}])
def test_without_a_test_training_runs_to_the_limit(more):
    free, strict = xor_network(), xor_network()
    for net, bound in [(free, None), (strict, 0)]:
        training = Training(max_error=bound, max_iterations=9, **more)
        assert net.train(INPUTS, TARGETS, training=training) == (False, 9)
    assert all(map(np.array_equal, free.weights, strict.weights))


def test_accuracy_on_one_target_is_no_test():
    training = Training(max_error=None, min_accuracy=100, max_iterations=9)
    with pytest.warns(UserWarning, match="min_accuracy: does not apply"):
        assert xor_network().train(INPUTS, [[[16]]] * 4, training=training) == (False, 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"labels": [0, 1, 1, 0]}, "labels index the targets"),
        ({"training": Training(patience=3)}, "training.patience: does not apply"),
        ({"training": Training(validation=0.5)}, "training.validation: is too few"),
        ({"learning": ReSuMe(a_minus=0, tau_minus=9)}, "tau_minus: .* learning.a_minus is 0"),
        ({"scaling": Scaling(factor=0, output_min=1)}, "scaling.output_min: does not apply"),
    ],
)
def test_warnings_point_at_the_call(arguments, message):
    with pytest.warns(UserWarning, match=message) as caught:
        xor_network().train(INPUTS, TARGETS, **arguments)
    assert [each.filename for each in caught] == [__file__]


def test_assigned_weights_take_effect_and_are_copied():
    net, heavy = Network([np.ones((1, 1, 1))], dt=1, refractory=30), np.full((1, 1, 1), 2.5)
    saved = net.weights[0]
    net.weights[0] = heavy
    assert listed(net.simulate([[0]])) == [[[1]]]
    net.train([[[0]]], [[[9]]], training=Training(max_iterations=1))
    assert heavy.item() == 2.5 != net.weights[0].item()
    net.weights = [saved]
    assert listed(net.simulate([[0]])) == [[[3]]]


def with_nan(net):
    net.weights[1][0, 0, 0] = np.nan
    return net


def other_patterns(sizes=(3, 5, 1), **options):
    net = Network.random(sizes, **options)
    return net.patterns([[[0]] * sizes[0]], [[[1]] * sizes[-1]])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda net: net.simulate([[1] * pq.mV, [], []]), "neuron 0.*unit"),
        (lambda net: net.simulate(np.eye(3, 5, dtype=bool)), "raster"),
        (lambda net: net.simulate(np.eye(3, 300, dtype=int)), "raster"),
        (lambda net: net.simulate([[0, 1, 0, 0], [5.5], []]), "raster"),
        (lambda net: net.simulate(pd.Series([1, 2, 3], index=[0, 0, 1])), "each neuron once"),
        (lambda net: net.simulate(pd.Series([[1], [2], [3]], index=list("abc"))), "key 'a'"),
        (lambda net: net.patterns(pd.Series(INPUTS), pd.Series(TARGETS)[::-1]), "index differs"),
        (lambda net: van_rossum(np.ma.masked_invalid([[1, np.nan], [2, 3]]), []), "first train"),
        (lambda net: Network([np.ones((1, 1, 1)) * pq.mV]), r"weights\[0\]: its unit"),
        (lambda net: setattr(net, "dt", 1 * pq.mV), "dt: its unit"),
        (lambda net: xor_network(spike_lag=np.timedelta64(1, "ms")), "spike_lag"),
        (lambda net: Training().model_copy(update={"max_iteration": 3}), "max_iteration"),
        (lambda net: xor_network(weights=InitialWeights(divide_by="potential")), "calibrate"),
        (
            lambda net: xor_network(weights=InitialWeights(divide_by="activity")).simulate(
                INPUTS[0]
            ),
            "calibrate",
        ),
        (lambda net: net.evaluate(net.patterns(INPUTS, TARGETS), Training(margin=1)), "each class"),
        (lambda net: net.simulate({1: [0], 2: [0], 3: [0]}), "key 3"),
        (lambda net: net.simulate(pd.DataFrame(np.ones((3, 3)))), "list of trains"),
        (lambda net: van_rossum({0: [1]}, []), "first train"),
        (lambda net: with_nan(net).simulate(INPUTS[0]), r"weights\[1\].*not finite"),
        (lambda net: net.weights.__setitem__(0, np.ones((3, 12, 4))), "shape"),
        (lambda net: net.evaluate(other_patterns(dt=0.5)), "another network"),
        (lambda net: net.evaluate(other_patterns((2, 1))), "another network"),
        (lambda net: net.evaluate(INPUTS, TARGETS), "patterns must be"),
        (lambda net: net.train(INPUTS, [16, 10, 10, 16]), r"targets\[0\]"),
        (lambda net: net.train(INPUTS, TARGETS, learning="resume"), "learning must be"),
        (lambda net: net.train(INPUTS, TARGETS, training=Scaling()), "training must be"),
        (lambda net: net.train(INPUTS, TARGETS, seed=-1), "seed"),
        (lambda net: xor_network(neuron="lif"), "neuron must be"),
        (lambda net: xor_network(neuron=Izhikevich(tau_syn=0.4), dt=0.5), "dt.*tau_syn"),
    ],
)
def test_refusals_name_the_argument(action, message):
    with pytest.raises(ValueError, match=message):
        action(xor_network())


def test_threads_get_right_answers_from_one_network():
    rng = np.random.default_rng(0)
    net = Network.random([20, 60, 2], 2, dt=0.5, duration=200, refractory=2)
    patterns = [rng.uniform(0, 150, (20, rng.integers(1, 40))) for _ in range(150)]
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(net.simulate, patterns))
    assert list(map(listed, together)) == [listed(net.simulate(x)) for x in patterns]


def test_threads_that_train_one_network_take_turns():
    def train(net):
        net.train(INPUTS, TARGETS, training=Training(max_iterations=300, max_error=0))

    shared, alone = xor_network(), xor_network()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(train, [shared] * 3))
    for _ in range(3):
        train(alone)
    assert all(map(np.array_equal, shared.weights, alone.weights))


@pytest.mark.parametrize("dt", [0.1, 0.5, 1])
def test_inhibition_does_not_make_an_izhikevich_neuron_fire(dt):
    net = Network([[[-np.geomspace(1, 60, 30)]]], dt, 60, neuron=Izhikevich())
    assert not any(map(len, net.simulate([[1]])[0]))
    settles_at = np.roots([0.04, 5, 140 + 14 - 600]).min()  # under the strongest current
    assert net.potentials([[1]])[0].min() >= settles_at - 1e-9


def test_the_axon_rests_and_stays_finite_under_any_drive():
    net = Network([[[[0, -1e4, 1e4]]]], 1, 100, neuron=HodgkinHuxley(max_step=1))
    (u,) = net.potentials([[5]])
    assert u[:, 0] == pytest.approx(-65, abs=0.01) and np.isfinite(u).all()
