"""From the argument of `train`, a config or data, to an experiment of one row."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mresume_cli.data.formats.opening import open_file
from mresume_cli.data.keys import Reading, SpikeKeys, TableKeys
from mresume_cli.data.kinds import holds_spikes
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.summary import ReadSummary
from mresume_cli.engine.settings import Settings
from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.loading import Experiment, load_experiment
from mresume_cli.experiment.schema import TEXT_KEYS
from mresume_cli.experiment.values import parse_set
from mresume_cli.tasks.own_spikes import OwnSpikes


def reading_keys(sets: Sequence[str], kind: type[Settings], problems: list[str]) -> dict[str, Any]:
    """Those of the `task.KEY=VALUE` that `kind` has; any other is a problem."""
    keys = {}
    for key, node in (pair for argument in sets for pair in parse_set(argument, problems).items()):
        if (name := key.removeprefix("task.")) in kind.model_fields:
            keys[name] = node.plain(as_text=key in TEXT_KEYS)
        else:
            known = ", ".join(f"task.{name}" for name in kind.model_fields)
            problems.append(f"--set: {key}: predict takes only {known}")
    return keys


def _task_for(path: Path, sets: Sequence[str]) -> str:
    """By the keys, if they say; otherwise by the file."""
    stated = reading_keys(sets, OwnSpikes, [])
    given = {key: value for key, value in stated.items() if value is not None}
    if given.get("name") in ("table", "spikes"):
        return str(given["name"])
    given = {key: given[key] for key in given if key in SpikeKeys.model_fields}
    if path.is_dir() or given.keys() - TableKeys.model_fields.keys():
        return "spikes"
    try:
        keys = SpikeKeys(**given)
    except ValidationError:
        keys = SpikeKeys()  # loading the experiment will word the error
    file = open_file(path, Reading(keys, None, ReadSummary(path, "spikes")))
    return "spikes" if holds_spikes(file) else "table"


@sharing_reads()
def load_for_training(source: str, sets: Sequence[str], seed: int | None) -> Experiment:
    """`source` is a config, or data to train on with the defaults for its kind."""
    path, is_config = Path(source), source.endswith((".yaml", ".yml"))
    if not is_config and source not in bundled_configs() and os.path.exists(path):
        try:
            file = f"./{os.path.relpath(path)}"
        except ValueError:  # on Windows, another drive
            file = os.path.abspath(path)
        task = _task_for(Path(file), sets)
        data = load_experiment(
            str(bundled_configs()[task]) if os.path.isfile(task) else task,
            sets=[f"task.file={file}", *sets],
            trials=1,
            seed=seed,
        )
        return replace(data, name=path.resolve().stem, title="")
    experiment = load_experiment(source, sets=sets, trials=1, seed=seed)
    if len(experiment.points) > 1:
        swept = ", ".join(axis[0] for axis in experiment.axes)
        raise InputError(f"{source}: train makes one network, but this varies {swept}; use --set")
    return experiment
