from pathlib import Path

import numpy as np
import pytest

from mresume_cli.api import training
from mresume_cli.engine.network import Network
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.trials import tracing
from mresume_cli.trials.tracing import run_traced_trial
from mresume_cli.trials.trial import prepare, run_trial


def config_of(name, *sets):
    return load_experiment(name, sets=sets).points[0].config


@pytest.mark.parametrize("name", ["xor", "noise"])
def test_tracing_changes_nothing(name):
    config = config_of(name, "training.max_iterations=20", "training.input_jitter=1")
    trial, trace = run_traced_trial(config.task, config, 7, 0)
    assert trial.record == run_trial(config.task, config, 7, 0).record
    assert len(trace["error"]) == trial.record["iterations"] + 1


def test_the_curves_are_those_of_trials_stopped_early():
    def after(iterations):
        brief = config_of("xor", f"training.max_iterations={iterations}", "training.max_error=0")
        return run_traced_trial(brief.task, brief, 7, 0)

    (early, _), (late, trace) = after(3), after(9)
    untrained, _ = prepare(config_of("xor").task, config_of("xor"), Streams(7, 0))
    for iteration, network in [(0, untrained), (3, early.network), (9, late.network)]:
        moved = [a - b for a, b in zip(network.weights, late.network.weights, strict=True)]
        length = np.linalg.norm(np.concatenate(moved, axis=None))
        assert trace["weight_distance"][iteration] == pytest.approx(length)
    assert trace["error"][3] == pytest.approx(4 * early.record["mean_error"])


def test_a_long_history_is_thinned_and_stays_exact(monkeypatch):
    config = config_of("xor", "training.max_iterations=30", "training.max_error=0")
    trial, whole = run_traced_trial(config.task, config, 7, 0)
    monkeypatch.setattr(
        tracing, "_HISTORY_BYTES", 10 * sum(w.nbytes for w in trial.network.weights)
    )
    _, thinned = run_traced_trial(config.task, config, 7, 0)
    expected = [None if n % 4 else d for n, d in enumerate(whole["weight_distance"])]
    assert (thinned["weight_distance"], thinned["error"]) == (expected, whole["error"])


@pytest.mark.parametrize("dt", [0.1, 0.03])
def test_the_potential_reaches_threshold_where_the_output_first_fires(dt):
    config = config_of("xor", f"network.dt={dt}", "network.spike_lag=0", "weights.output_gain=2")
    _, trace = run_traced_trial(config.task, config, 7, 0)
    fired = [each for each in (*trace["before"], *trace["after"]) if each["layers"][-1]]
    assert len(fired) >= 4 and trace["threshold"] == config.neuron.threshold
    for pattern in fired:
        ((first, _), *_), (u,) = pattern["layers"][-1], pattern["potential"]
        point = int(first / trace["potential_step"] + 1e-9)
        assert len(u) <= 300 and max(u[:point]) <= trace["threshold"] <= u[point]


def test_train_trains_once(mresume, monkeypatch):
    calls, fit = [], Network.fit
    monkeypatch.setattr(Network, "fit", lambda *a, **k: calls.append(1) or fit(*a, **k))
    monkeypatch.setattr(tracing, "_HISTORY_BYTES", 10_000)
    assert (mresume("train xor --out m --set training.max_iterations=20").code, calls) == (0, [1])


def test_an_interrupted_overwrite_leaves_no_old_figure(mresume, monkeypatch):
    brief = "train xor --out m --set training.max_iterations=2 --overwrite --seed"
    mresume(brief, 1)
    old = Path("m/model.json").read_text()

    def ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(training, "save_figures", ctrl_c)
    ran = mresume(brief, 2)
    assert (ran.code, "Saved m/model.json" in ran.err) == (130, True)
    assert [path.name for path in Path("m").glob("[!.]*")] == ["model.json"]
    assert Path("m/model.json").read_text() != old
