"""Where a message names keys as the cure, each of them cures. Reading files is in tests/data."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mresume_cli
from mresume_cli import InitialWeights, Network, calibrate, van_rossum
from mresume_cli.experiment.schema import KEYS, SECTIONS

TABLE, SPIKES = "table task.file=table.csv", "spikes task.file=spikes.csv"
UNIFORM = "capacity task.input_counts=uniform"
FEW = "task.patterns=2 task.inputs=20 network.hidden=10"

# A config with its keys, words of the message that it gets, and the cures, each tried alone.
BEFORE_TRAINING = [
    ("table", "is required", "task.file=table.csv"),
    ("xor network.duration=null", "must be a number", "network.duration=30"),
    ("xor task.target_false=40", "later than", "network.duration=41 task.target_false=20"),
    ("xor neuron.tau_m=9", "applies when", "neuron.model=lif"),
    ("xor learning.batch=2", "applies when", "learning.rule=spikeprop"),
    ("xor training.patience=2", "does not apply", "training.validation=0.5"),
    ("xor weights.hidden_spikes=2", "does not apply", "weights.divide_by=activity"),
    ("xor neuron.model=izhikevich network.dt=6", "longer than", "network.dt=1"),
    ("iris task.span=40", "later than", "network.duration=41 task.span=8"),
    ("iris task.target_step=0.01", "would coincide", "network.dt=0.01 task.target_step=1"),
    ("iris task.test_fraction=0.999", "leaves none", "task.test_fraction=0.9"),
    ("capacity task.span=200", "later than", "network.duration=200 task.span=100"),
    ("capacity task.min_target_spikes=5", "is above", "task.max_target_spikes=5"),
    (f"{UNIFORM} task.max_input_spikes=null", "uniform needs", "task.max_input_spikes=4"),
    (f"{UNIFORM} task.max_input_spikes=4 task.min_interval=35", "no room", "task.span=110"),
    ("spike_train_xor task.target_spikes=6", "do not fit", "task.min_interval=1"),
    ("timing/many task.input_rate=0.5", "no room", "task.min_interval=1 task.input_rate=0.1"),
    ("timing/many task.target_rate=0.2", "no room", "task.target_interval=4 task.target_rate=0.1"),
    ("timing/capacity task.classes=25", "do not fit", "task.first_target=10 task.span=300"),
    (f"{TABLE} neuron.tau=0.5", "fade before", "neuron.tau=12 training.margin=null"),
    (f"{TABLE} network.refractory=2", "all the defaults change", "training.margin=1.25"),
    (f"{TABLE} network.duration=10", "before the outputs", "network.duration=null"),
    (
        f"{SPIKES} network.duration=50",
        "later than",
        "network.duration=400 task.stop=40 task.time_unit=us",
    ),
]
IN_TRAINING = [
    (
        "spike_train_xor task.input_rate=1e-5",
        "no input train",
        "task.input_rate=0.06",
    ),
    (
        "spike_train_xor task.target_rate=0.002",
        "no pair of targets",
        "task.target_rate=0.2 task.target_spikes=1",
    ),
    (
        f"capacity {FEW} task.input_counts=redraw task.input_rate=1e-7 task.max_input_spikes=4",
        "no input train",
        "task.input_rate=0.03 task.input_counts=uniform",
    ),
    (
        f"capacity {FEW} weights.output_gain=1e-3",
        "none of 100 teachers",
        "weights.output_gain=1 task.min_target_spikes=0",
    ),
    (
        "xor weights.low=0 weights.high=0.04 scaling.hidden_min=0 learning.hidden_rate=0",
        "hidden layer 1 never fires",
        "weights.hidden_gain=20 weights.divide_by=activity neuron.threshold=0.01 "
        "scaling.hidden_min=1",
    ),
    (
        "xor weights.output_gain=0.05 scaling.output_min=0 learning.rate=0 "
        "weights.drawn_per=sub_connection",
        "output layer never fires",
        "weights.output_gain=1 neuron.threshold=0.01 scaling.output_min=1",
    ),
    (
        "xor weights.hidden_gain=30 scaling.hidden_max=null",
        "above threshold all the time",
        "weights.hidden_gain=1 neuron.threshold=21 network.refractory=30",
    ),
    ("xor learning.rate=1e308", "overflowed", "learning.rate=1"),
    (
        "xor learning.rule=spikeprop learning.learning_rate=1e308",
        "overflowed",
        "learning.learning_rate=0.001",
    ),
]


@pytest.fixture
def run(mresume):
    rng = np.random.default_rng(0)
    labels = np.arange(12) % 2
    pd.DataFrame({"x": rng.random(12), "label": labels}).to_csv("table.csv", index=False)
    rows = [(n, i, rng.uniform(0, 100), labels[n]) for n in range(12) for i in range(9)]
    columns = ["pattern", "neuron", "time", "label"]
    pd.DataFrame(rows, columns=columns).to_csv("spikes.csv", index=False)

    def run(words, *flags):
        config, *keys = words.split()
        sets = [f"--set={key}" for key in keys]
        return mresume("run", config, *sets, *flags)

    return run


@pytest.mark.parametrize(("words", "message", "cures"), BEFORE_TRAINING + IN_TRAINING)
def test_advice_works(run, words, message, cures):
    brief = ["--trials=1", "--set=training.max_iterations=200"]
    flags = brief if (words, message, cures) in IN_TRAINING else ["--dry-run"]
    said = [line for line in run(words, *flags).err.splitlines() if message in line]
    assert said
    for cure in cures.split():
        assert cure.partition("=")[0] in said[0]
        cured = run(f"{words} {cure}", *flags)
        assert cured.code == 0 and message not in cured.err, (cure, cured.err)


def test_every_key_that_a_message_names_exists():
    named = set()
    for path in Path(mresume_cli.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and " " in str(node.value):
                pattern = rf"(?<![\w.`])(?:{'|'.join(SECTIONS)})\.[a-z_]*[a-z]\b(?![(.]\w)"
                named |= set(re.findall(pattern, str(node.value)))
    assert len(named) > 40 and named - set(KEYS) == set()


@pytest.mark.parametrize("divisor", ["activity", "potential", "fluctuation"])
def test_weights_that_need_patterns_point_to_calibrate(divisor):
    initial, pattern = InitialWeights(divide_by=divisor, hidden_mean=1), [[0], [6]]
    with pytest.raises(ValueError, match=r"calibrate\(net, patterns, initial\)"):
        Network.random([2, 9, 1], 4, initial).simulate(pattern)
    net = Network.random([2, 9, 1], 4, InitialWeights(divide_by="fan_in"))
    calibrate(net, net.patterns([pattern], [[[16]]]), initial)
    assert sum(map(len, net.simulate(pattern)[0])) >= 5


def test_a_raster_is_converted_as_its_message_says():
    row, dt = np.array([0, 0, 1, 0, 1]), 0.5
    with pytest.raises(ValueError, match=r"use dt \* np.flatnonzero\(row\)"):
        van_rossum(row, [1, 2])
    assert van_rossum(dt * np.flatnonzero(row), [1, 2]) == 0
