"""`read_spikes`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.api.arguments import as_path
from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.loading import load_spikes
from mresume_cli.errors import InputError
from mresume_cli.models.trains import keys_as_text
from mresume_cli.tasks.parts.coding import trains_of


def refuse_unknown_keys(keys: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    if unknown := sorted(keys.keys() - known.keys()):
        raise InputError(f"{unknown[0]}: is no key for reading a file; see `mresume keys`")


def read_spikes(
    path: str | Path, *, targets: bool = False, **keys: Any
) -> tuple[list[list[np.ndarray]], Any]:
    """Read the file or folder at `path` as `mresume train` does.

    `keys` are those of `task` that say how to read, such as `trial_table`, `start` and `stop`.
    Returns `X`, with `X[sample][neuron]` the sorted times in ms, and `y`, the labels as text or
    None. With `targets=True`, the target trains `Y[sample][output]` take the place of the labels.

    >>> np.savez("spikes.npz", unit=[0, 1, 0], time_s=[2.01, 2.05, 4.02])
    >>> np.savez("trials.npz", onset_s=[2, 4], label=["left", "right"])
    >>> X, y = read_spikes("spikes.npz", trial_table="trials.npz", stop=100)
    >>> X[0], y.tolist()
    ([array([10.]), array([50.])], ['left', 'right'])
    """
    refuse_unknown_keys(keys, SpikeKeys.model_fields)
    data = load_spikes(
        str(as_path("path", path)), SpikeKeys(**keys_as_text(keys)), for_training=False
    )
    trains = [trains_of(events, data.recipe.inputs) for events in data.inputs]
    if not targets:
        return trains, np.array(data.labels) if data.labels else None
    if not data.targets:
        raise InputError(
            f"{path}: there are no target trains; a list of files names them in its column target"
        )
    return trains, [trains_of(events, data.target_neurons) for events in data.targets]
