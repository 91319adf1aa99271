"""The learning curve of a trial that goes back to its best weights."""

import pytest

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.formats import json_rows
from mresume_cli.report.trial_figures import learning_curve_figure
from mresume_cli.trials import tracing


def traced(*sets):
    # With so few patterns none is set aside, so validation changes only which weights are kept.
    small = ["task.patterns=3", "network.hidden=32", "training.max_error=0", "learning.rate=40"]
    _, config, seed = load_experiment("timing/few_inputs", sets=[*small, *sets]).points[0]
    trial, trace = tracing.run_traced_trial(config.task, config, seed, 0)
    return trial.record | {"trace": trace}


@pytest.mark.parametrize("history", [2**28, 20_000])
def test_each_point_is_its_iterations_own_and_the_kept_one_is_marked(monkeypatch, history):
    monkeypatch.setattr(tracing, "_HISTORY_BYTES", history)
    record = traced("training.validation=0.2", "training.max_iterations=23")
    lines = json_rows(learning_curve_figure(record, mark_kept=True).numbers)
    (kept,) = (line for line in lines if line["kept"])
    assert kept is not lines[-1] and kept["correlation"] == record["correlation"]
    unvalidated = traced("training.max_iterations=23")
    assert lines[-1]["correlation"] == unvalidated["correlation"] != record["correlation"]
