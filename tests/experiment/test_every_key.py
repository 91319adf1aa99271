"""For each task, a change of any key changes the run, or is refused, or gets a warning.

The keys, tasks, rules and neuron models come from the schema, so new ones join by themselves.
"""

import logging
import re
from functools import cache
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pytest
import yaml

from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import find_config
from mresume_cli.experiment.extending import read_config
from mresume_cli.experiment.resolving import Resolver
from mresume_cli.experiment.schema import CHOICES, TAGS, flat_values
from mresume_cli.experiment.validation import warn_of_unused_keys
from mresume_cli.experiment.values import overlay, parse_set
from mresume_cli.tasks import teacher
from mresume_cli.tasks.parts import poisson
from mresume_cli.tasks.parts.features import Samples
from mresume_cli.tasks.yin_yang import YinYang
from mresume_cli.trials.trial import run_trial

EXCEPTIONS = {
    **dict.fromkeys(["trials", "traces"], "no part of a trial; see tests/runner and tests/trials"),
    "same_network": "only a sweep has a first row to follow; see test_resolver.py",
    "row_seeds": "only rows of a sweep have seeds of their own; see test_row_seeds.py",
    **{f"{section}.{tag}": "each choice is a scenario here" for section, tag in TAGS.items()},
    **dict.fromkeys(
        (f"task.{name}" for name in ["file", *SpikeKeys.model_fields, *TableKeys.model_fields]),
        "it describes a file, and rightly changes nothing if that was detected; see tests/data",
    ),
}
# Some keys act only on a neuron that is silent or bursts, or on weights of both signs.
ACTIVITIES = [
    {"weights.hidden_gain": 6, "weights.output_gain": 6},
    {"weights.output_gain": 0.1},
    {"weights.hidden_gain": 0.4},
    {"weights.hidden_gain": 0.05},
    {"weights.output_gain": 0.01},
    {"weights.output_spread": 2},
]
# These decide only whether a trial has converged, which in a brief one needs a test within reach.
ANY_ERROR, ANY_ACCURACY = {"training.max_error": 1e9}, {"training.min_accuracy": 0}
IMPATIENT = {"training.patience": 1, "training.max_iterations": 15}
NOISE = {"training.input_jitter": 5}
NOISY_ERRORS = [ANY_ACCURACY | NOISE | {"training.max_error": 1.3**n} for n in range(-9, 40)]
NOISY_ACCURACIES = [ANY_ERROR | NOISE | {"training.min_accuracy": n} for n in (10, 30, 45, 60, 100)]
STOPPING_TESTS = {
    "training.max_error": [ANY_ACCURACY | IMPATIENT],
    "training.min_accuracy": [ANY_ERROR | IMPATIENT | {"learning.rate": 0}],
    "training.error_over": [ANY_ACCURACY | {"training.max_error": 4.0**n} for n in range(-1, 9)],
    "training.measured": NOISY_ACCURACIES + NOISY_ERRORS,
    "training.noisy_patterns": NOISY_ACCURACIES,
}

STARTS = {"iris": "iris", "spike_train_xor": "spike_train_xor", "teacher": "capacity"}
SMALL = {
    "teacher": {"task.patterns": 3, "task.inputs": 20, "task.max_target_spikes": 40},
    "random_targets": {"task.patterns": 3, "task.inputs": 20, "task.span": 80},
    "timed_classes": {"task.patterns": 6, "task.inputs": 20, "task.classes": 3, "task.span": 80},
    "mapping": {"task.patterns": 8, "task.span": 80},
    "table": {"task.file": "table.csv"},
    "spikes": {"task.file": "spikes.csv"},
}
# Few patterns, as each trial measures their activity some twenty times to scale its weights.
FIXED = {"training.margin": None, "task.test_fraction": 0.8}
SCENARIOS = {
    **{task: {"task.name": task} for task in CHOICES["task"]},
    "table, fixed targets": {"task.name": "table"} | FIXED,
    "spikes, margin": {"task.name": "spikes", "training.margin": 32},
    "spikes, fixed targets": {"task.name": "spikes"} | FIXED,
    "spikes, given targets": {"task.name": "spikes", "task.file": "list.csv"},
}


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, labels = np.random.default_rng(0), np.arange(48) % 3
    values = rng.standard_t(2, (48, 2)) + labels[:, None]
    pd.DataFrame({"x": values[:, 0], "y": values[:, 1], "label": labels}).to_csv(
        "table.csv", index=False
    )
    rows = [(n, i, rng.uniform(0, 100), labels[n]) for n in range(18) for i in [*range(8)] * 2]
    columns = ["pattern", "neuron", "time_ms", "label"]
    pd.DataFrame(rows, columns=columns).to_csv("spikes.csv", index=False)
    for n in range(4):
        np.savetxt(f"in{n}.txt", np.sort(rng.uniform(0, 60, (20, 3))), "%.1f")
        np.savetxt(f"out{n}.txt", np.sort(rng.uniform(10, 60, (2, 3))), "%.1f")
    lines = "".join(f"in{n}.txt,out{n}.txt\n" for n in range(4))
    Path("list.csv").write_text(f"input,target\n{lines}")
    points = YinYang().table()
    few = Samples(points.values[::125], points.labels[::125])
    monkeypatch.setattr(YinYang, "table", lambda _: few)
    monkeypatch.setattr(teacher, "_TEACHERS", 2)  # values that no teacher meets are slow to fail
    monkeypatch.setattr(poisson, "MAX_ATTEMPTS", 500)
    with sharing_reads():
        yield


@cache
def start(task):
    return read_config(find_config(STARTS[task]), []).values if task in STARTS else {}


@cache
def flag(key, value):
    return parse_set(f"{key}={'null' if value is None else value}", [])


def configured(settings):
    """None if it is refused."""
    task = settings["task.name"]
    brief = {"training.max_iterations": 4, "network.hidden": 8} | SMALL.get(task, {})
    flags = {k: v for each in (brief | settings).items() for k, v in flag(*each).items()}
    if not (resolved := Resolver("test").resolve(overlay(start(task), flags), [])):
        return None
    warn_of_unused_keys(resolved.values, resolved.config)
    return resolved.config


def result(config):
    try:
        trial = run_trial(config.task, config, config.seed, 0)
    except InputError:
        return None
    # In single precision, as a change in rounding alone is no effect.
    numbers = [value for value in trial.record.values() if not isinstance(value, str)]
    numbers.append(trial.network.duration)
    return np.concatenate([numbers, *map(np.ravel, trial.network.weights)]).astype("f4").tobytes()


def other_values(config, key):
    section, _, name = key.rpartition(".")
    owner = getattr(config, section) if section else config
    value, annotation = getattr(owner, name), type(owner).model_fields[name].annotation
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if choice != value]
    if isinstance(value, bool):
        return [str(not value).lower()]
    if isinstance(value, tuple):
        return ["[3]"]
    near = [value * 2, value // 2 if isinstance(value, int) else value / 2] if value else []
    return [other for other in [*near, 1, 0.3, 0, 5, 100, 1e9] if other != value]


class Scenario:
    def __init__(self, settings, caplog):
        self.settings, self.caplog, self.config = settings, caplog, configured(settings)
        self.usual = self.config and result(self.config)

    def effect_of(self, key):
        refused = True
        for value in other_values(self.config, key):
            self.caplog.clear()
            if config := configured(self.settings | {key: value}):
                warned = f"{key}: does not apply" in self.caplog.text
                if (found := result(config)) is not None:
                    refused = False
                    if found != self.usual:
                        return "warned, yet changed" if warned else "changed"
                    if warned:
                        return "warned"
        return "refused" if refused else "ignored"

    def faults(self, prefixes=("",)):
        faults = {}
        for key in flat_values(self.config):
            if key.startswith(prefixes) and key not in EXCEPTIONS:
                effect = self.effect_of(key)
                for beside in STOPPING_TESTS.get(key, ACTIVITIES):
                    if effect == "ignored":
                        other = Scenario(self.settings | beside, self.caplog)
                        if other.usual and other.effect_of(key) == "changed":
                            effect = "changed"
                if effect in ("ignored", "warned, yet changed"):
                    faults[key] = effect
        return faults


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_key_changes_the_run_or_warns(name, caplog):
    caplog.set_level(logging.WARNING, "mresume")
    usual = Scenario(SCENARIOS[name], caplog)
    faults = {"": usual.faults()}
    own_keys = {"learning": ("learning.", "training.relative"), "neuron": ("neuron.", "network.f")}
    if usual.config.training.margin:
        del own_keys["neuron"]  # another model gets the defaults for fixed targets
    elif usual.config.training.break_ties:
        del own_keys["neuron"]  # each would be compiled again, for keys that other scenarios try
    for section, prefixes in own_keys.items():
        tag = f"{section}.{TAGS[section]}"
        for choice in sorted(set(CHOICES[section]) - {flat_values(usual.config)[tag]}):
            other = Scenario(usual.settings | {tag: choice}, caplog)
            if other.usual:
                assert other.usual != usual.usual
                faults[choice] = other.faults(prefixes)
    assert len(faults) >= len(CHOICES["learning"])
    faults = {choice: keys for choice, keys in faults.items() if keys}
    assert not faults, str(faults)


def test_a_config_that_spells_out_its_defaults_gets_no_warning(mresume):
    config = yaml.safe_load(mresume("run xor --dry-run").out)["config"]
    Path("whole.yaml").write_text(yaml.safe_dump(config))
    assert mresume("run whole.yaml --dry-run").err == ""
    config["training"]["patience"] = 3
    Path("whole.yaml").write_text(yaml.safe_dump(config))
    (line,) = mresume("run whole.yaml --dry-run").err.splitlines()
    assert re.match(r"Warning: whole.yaml\S+ training.patience: does not apply", line)
