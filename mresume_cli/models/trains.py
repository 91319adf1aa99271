"""Spike patterns as Python callers hold them: `X[sample][neuron]` is a train."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.keys import SpikeKeys, SpikeRecipe
from mresume_cli.data.loading import load_spikes
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.data.summary import ReadSummary
from mresume_cli.engine.arguments import as_list, as_ms, as_trains
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import TEXT_KEYS
from mresume_cli.tasks.parts.coding import trains_of

_AS_TEXT = {key.removeprefix("task.") for key in TEXT_KEYS}


def read_spikes(path: str | Path, **keys: Any) -> tuple[list[list[np.ndarray]], np.ndarray | None]:
    """Read the file or folder at `path` as `mresume train` does.

    `keys` are those of `task` that say how to read, such as `trial_table`, `start` and `stop`.
    Returns `X`, with `X[sample][neuron]` the sorted times in ms, and `y`, the labels as text or
    None.

    >>> np.savez("spikes.npz", unit=[0, 1, 0], time_s=[2.01, 2.05, 4.02])
    >>> np.savez("trials.npz", onset_s=[2, 4], label=["left", "right"])
    >>> X, y = read_spikes("spikes.npz", trial_table="trials.npz", stop=100)
    >>> X[0], y.tolist()
    ([array([10.]), array([50.])], ['left', 'right'])
    """
    for key in keys.keys() & _AS_TEXT:  # a column's number, or a path
        value = keys[key]
        keys[key] = [*map(str, value)] if isinstance(value, list | tuple) else value and str(value)
    data = load_spikes(os.path.expanduser(path), SpikeKeys(**keys), for_training=False)
    trains = [trains_of(events, data.recipe.inputs) for events in data.inputs]
    return trains, np.array(data.labels) if data.labels else None


def as_spike_set(samples: Any, neurons: int = 0) -> SpikeSet:
    """Without labels. Each sample must have as many `neurons`, or else as the first."""
    inputs = []
    for n, sample in enumerate(as_list("X", samples, "samples, each a list of trains")):
        name, given = f"X[{n}]", getattr(sample, "spiketrains", sample)  # a Neo segment
        if not (neurons := neurons or len(as_list(name, given, "trains, one per neuron"))):
            raise InputError(f"{name}: there are no trains")
        trains = as_trains(given, neurons, name)
        starts = [as_ms(name, each.t_start) if hasattr(each, "t_start") else 0 for each in given]
        times = np.concatenate([*map(np.subtract, trains, starts)] if any(starts) else trains)
        if (times := times.round(9)).min(initial=0) < 0:
            raise InputError(f"{name}: a spike at {times.min():g} ms is before time 0")
        inputs.append(Events(name, np.repeat(range(neurons), [*map(len, trains)]), times))
    if not inputs:
        raise InputError("X: there are no samples")
    recipe, summary = SpikeRecipe(layout="trains", inputs=neurons), ReadSummary(Path("X"), "spikes")
    return SpikeSet([each.source for each in inputs], inputs, None, None, 0, recipe, summary)
