"""Spike patterns as Python callers hold them: `X[sample][neuron]` is a train."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.keys import SpikeRecipe
from mresume_cli.data.spikes.reading import Events, SpikeSet
from mresume_cli.data.summary import ReadSummary
from mresume_cli.engine.arguments import as_list, as_ms, as_trains, by_number, is_series
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import TEXT_KEYS

_AS_TEXT = {key.removeprefix("task.") for key in TEXT_KEYS}


def keys_as_text(keys: dict[str, Any]) -> dict[str, Any]:
    """Reading keys from Python, with a column's number or a path as the text of a config."""
    converted = dict(keys)
    for key in keys.keys() & _AS_TEXT:
        if isinstance(keys[key], list | tuple):
            converted[key] = [str(item) for item in keys[key]]
        elif keys[key] is not None:
            converted[key] = str(keys[key])
    return converted


def _listed_trains(name: str, sample: Any, neurons: int) -> list[Any]:
    """A sample's trains in the order of its neurons, each still as the caller gave it."""
    given = getattr(sample, "spiketrains", sample)  # a Neo segment
    if isinstance(given, Mapping) or is_series(given):
        given = by_number(name, given, neurons or len(given), "neuron")
    return as_list(name, given, "trains, one per neuron")


def _as_events(argument: str, samples: Any, neurons: int) -> tuple[list[Events], int]:
    """The patterns and their number of neurons. A Neo train counts from its `t_start`."""
    patterns = []
    for n, sample in enumerate(as_list(argument, samples, "samples, each a list of trains")):
        name = f"{argument}[{n}]"
        given = _listed_trains(name, sample, neurons)
        if not (neurons := neurons or len(given)):
            raise InputError(f"{name}: there are no trains")
        trains = as_trains(given, neurons, name)
        starts = [as_ms(name, each.t_start) if hasattr(each, "t_start") else 0 for each in given]
        times = np.concatenate([*map(np.subtract, trains, starts)] if any(starts) else trains)
        if (times := times.round(9)).min(initial=0) < 0:
            raise InputError(f"{name}: a spike at {times.min():g} ms is before time 0")
        patterns.append(Events(name, np.repeat(range(neurons), [*map(len, trains)]), times))
    if not patterns:
        raise InputError(f"{argument}: there are no samples")
    return patterns, neurons


def as_spike_set(samples: Any, neurons: int = 0, targets: Any = None, outputs: int = 0) -> SpikeSet:
    """Patterns without labels, and any `targets` for them.

    Each sample must have as many `neurons`, and each target as many `outputs`; or, where that
    number is 0, as many as the first.
    """
    inputs, neurons = _as_events("X", samples, neurons)
    wanted, outputs = (None, 0) if targets is None else _as_events("targets", targets, outputs)
    if wanted and len(wanted) != len(inputs):
        raise InputError(f"X has {len(inputs)} samples, but there are {len(wanted)} targets")
    names = [each.source for each in inputs]
    recipe, summary = SpikeRecipe(layout="trains", inputs=neurons), ReadSummary(Path("X"), "spikes")
    return SpikeSet(names, inputs, None, wanted, outputs, recipe, summary)
