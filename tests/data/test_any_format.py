"""A random recording reads as the same patterns in every format, in training and afterwards.

Set MRESUME_ROUNDS to try more recordings than the usual few.
"""

import logging
import os
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mresume_cli as mr
from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.spikes.reading import read_spike_set
from mresume_cli.models.model_file import read_model
from mresume_cli.models.prediction import read_for
from tests.data import random_recordings as forms
from tests.data.random_recordings import SAMPLES, SESSIONS, Recording, patterns_of

ROUNDS = int(os.environ.get("MRESUME_ROUNDS", 1))
pytestmark = pytest.mark.filterwarnings("ignore:EnumData is experimental")


def labels_of(recording):
    return [str(label) for label in recording.labels.tolist()]


def folder(name):
    Path(name).mkdir()
    return chdir(name)


@pytest.mark.parametrize("write_form", SESSIONS + SAMPLES, ids=lambda each: each.__name__)
def test_every_format_gives_the_same_patterns(write, caplog, write_form):
    for seed in range(ROUNDS * (3 if write_form is forms.session_nwb else 10)):
        rng = np.random.default_rng([seed, 1])
        recording = Recording.random(rng)
        with folder(str(seed)):
            path, keys = write_form(recording, rng)
            data = read_spike_set(Path(path), SpikeKeys(**keys))
        assert patterns_of(data.inputs, data.recipe) == recording.patterns(), seed
        assert data.labels == labels_of(recording), seed
        assert not [each.message for each in caplog.records if each.levelno >= logging.WARNING]


def trained(path, keys):
    """The model of a brief training, as it is saved and loaded again."""
    settings = {f"task.{key}": value for key, value in keys.items()}
    settings |= {"training.max_iterations": 1, "network.hidden": 2, "task.test_fraction": 0}
    mr.train(path, settings=settings, progress=False).save("model")
    return read_model(Path("model/model.json"))


def random_window(rng):
    """Keys that crop each pattern."""
    choices = {"start": [None, 0, 31.25, -15.625], "stop": [None, 250, 400.5]}
    keys = {key: values[rng.integers(len(values))] for key, values in choices.items()}
    return {key: value for key, value in keys.items() if value is not None}


@pytest.mark.parametrize("seed", range(ROUNDS * len(SESSIONS + SAMPLES)))
def test_a_model_sees_its_training_data_again_in_any_format(write, seed):
    rng = np.random.default_rng([seed, 2])
    write_form = (SESSIONS + SAMPLES)[seed % len(SESSIONS + SAMPLES)]
    has_own_unit = write_form in (forms.session_nwb, forms.session_phy)
    unit = None if has_own_unit else [None, "s", "ms", "us"][rng.integers(4)]
    recording, window = Recording.random(rng, unit), random_window(rng)
    keys = window | {"ids": str(rng.choice(["detect", "distinct"])), "time_unit": unit}
    keys |= {"label_type": str(rng.choice(["detect", "text"]))}
    path, needed = write_form(recording, rng)
    model = trained(path, keys | needed)
    others = [each for each in SESSIONS + SAMPLES if each is not forms.session_nwb]
    others = [forms.session_nwb] * (seed % 4 == 0) + [*rng.choice(others, 4, replace=False)]
    found = {"the same files": read_for(model, Path(path), {})}
    for other in others:
        with folder(other.__name__):
            path, needed = other(recording, rng)
            found[other.__name__] = read_for(model, Path(path), needed)
    for form, data in found.items():
        assert patterns_of(data.inputs, model.recipe) == recording.patterns(**window), form
        assert data.labels == labels_of(recording), form


def write_trains(recording, rng):
    """Writes a file of some odd layout. Returns the function that does so, and the keys for it."""
    mark = rng.choice([".", ","])
    keys = {"decimal": "comma"} if mark == "," else {}

    def line(numbers):
        return ";".join(f"{number:.12g}" for number in numbers).replace(".", mark) + "\n"

    def events(trains, order):
        pairs = [
            (n, time) for n, train in zip(recording.ids, trains, strict=True) for time in train
        ]
        return "".join(line(pair[::order]) for pair in pairs)

    def numbered(trains):
        return "".join(line([n, *train]) for n, train in zip(recording.ids, trains, strict=True))

    layouts = [
        (lambda trains: events(trains, 1), {"layout": "events"}),
        (lambda trains: events(trains, -1), {"time": "1"}),
        (lambda trains: "7;8\n" + events(trains, -1), {"time": "1", "header": "present"}),
        (lambda trains: "when;who\n" + events(trains, -1), {"time": "when", "neuron": "who"}),
        (lambda trains: "7;8\n" + numbered(trains), {"layout": "numbered", "header": "present"}),
        (lambda trains: "# spike times in us\n" + numbered(trains), {"layout": "numbered"}),
    ]
    text, needed = layouts[rng.integers(len(layouts))]
    return text, keys | needed


@pytest.mark.parametrize("seed", range(ROUNDS * 12))
def test_a_model_sees_its_targets_again(write, seed):
    rng = np.random.default_rng([seed, 3])
    recording = Recording.random(rng, str(rng.choice(["s", "ms"])))
    wanted = recording._replace(trains=recording.trains[::-1], unit=str(rng.choice(["s", "ms"])))
    text, keys = write_trains(recording, rng)
    window = random_window(rng)
    keys |= window | {"time_unit": recording.unit}
    if wanted.unit != recording.unit:
        keys["target_unit"] = wanted.unit
    rows = pd.DataFrame({"label": [f"class {n}" for n in range(len(recording.trains))]})
    for column, source in {"input": recording, "target": wanted}.items():
        texts = (text([*map(source.times, trial)]) for trial in source.trains)
        rows[column] = [write(f"{column}{n}.txt", each) for n, each in enumerate(texts)]
    if rng.random() < 0.5:
        keys["ignore"] = ["label"]
    # A part of the list must number the outputs as the whole did.
    rows.to_csv("list.csv", index=False)
    rows[1:3].to_csv("some.csv", index=False)
    model = trained("list.csv", keys)
    for name, part in {"list.csv": slice(None), "some.csv": slice(1, 3)}.items():
        data = read_for(model, Path(name), {})
        assert patterns_of(data.inputs, model.recipe) == recording.patterns(**window)[part]
        assert patterns_of(data.targets, model.recipe.targets) == wanted.patterns(**window)[part]
        assert data.labels == (None if "ignore" in keys else rows.label[part].tolist())
