"""Runs whose trials are given, not simulated, so that their tables can be checked by hand."""

import json
from pathlib import Path

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.runner.manifest import manifest_of
from mresume_cli.runner.results import Results

_TRIAL = {"converged": True, "iterations": 10, "mean_error": 0.1, "output_spikes": 1.0}


def made_up(config, *rows):
    """`config` is a config's content. Each row maps a column of trials.csv to its values."""
    Path("made_up.yaml").write_text(json.dumps(config))
    manifest = manifest_of(load_experiment("made_up.yaml"), "completed")
    records = []
    for row, entry in enumerate(manifest["rows"]):
        for trial in range(entry["trials"]):
            given = {name: values[trial] for name, values in rows[row].items()} if rows else {}
            given = {name: value for name, value in given.items() if value is not None}
            records.append(_TRIAL | {"row": row, "trial": trial} | given)
    return Results(manifest, records)
