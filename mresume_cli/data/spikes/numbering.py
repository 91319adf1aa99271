"""Which neuron of the files is which input of the network, or which output."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mresume_cli.data.keys import Numbering, SpikeKeys
from mresume_cli.data.spikes.recording import Recording
from mresume_cli.data.summary import abridged
from mresume_cli.data.vocabulary import natural_order
from mresume_cli.errors import InputError

_ALWAYS_DENSE = 32  # ids are sparse if they span more, and fewer than a quarter of them occur
UNKNOWN, LEFT_OUT = -1, -2  # in place of an input


def fullest(recordings: Sequence[Recording]) -> Recording:
    """The recording with most neurons. It stands for the rest, as an empty file shows no layout."""
    return max(recordings, key=lambda each: len(each.ids))


def new_numbering(recordings: Sequence[Recording], keys: SpikeKeys, unit: Any) -> Numbering:
    first = fullest(recordings)
    if not first.has_ids:
        return Numbering(inputs=len(first.ids), time_unit=unit)
    ids = {name for each in recordings for name in each.ids} - {None}
    numbered = all(isinstance(name, int) for name in ids)
    if keys.ids == "range" and not numbered:
        raise InputError(f"{first.path}: task.ids=range needs neurons with whole numbers")
    span = max(ids) - min(ids) + 1 if numbered and ids else 0
    dense = span <= (len(ids) if first.lists_neurons else max(4 * len(ids), _ALWAYS_DENSE))
    if numbered and (keys.ids == "range" or (keys.ids == "detect" and dense)):
        return Numbering(inputs=span, first_id=min(ids, default=0), time_unit=unit)
    names = tuple(sorted({*map(str, ids)}, key=natural_order))
    return Numbering(inputs=len(names), ids=names, time_unit=unit)


def ids_of(numbering: Numbering) -> tuple[str, ...]:
    first = numbering.first_id
    return numbering.ids or tuple(map(str, range(first, first + numbering.inputs)))


def described(numbering: Numbering) -> str:
    last = numbering.first_id + numbering.inputs - 1
    return abridged(numbering.ids or [f"{numbering.first_id} to {last}"])


def _place(name: Any, by_name: dict[str, int], first: int, inputs: int) -> int:
    if name is None:
        return LEFT_OUT
    if by_name:
        return by_name.get(str(name), UNKNOWN)
    if isinstance(name, int) and 0 <= name - first < inputs:
        return name - first
    return UNKNOWN


def places_of(ids: Sequence[Any], numbering: Numbering) -> np.ndarray:
    """The input of each of these ids; or else `UNKNOWN`, or `LEFT_OUT` for None."""
    by_name = {name: place for place, name in enumerate(numbering.ids or ())}
    places = [_place(name, by_name, numbering.first_id, numbering.inputs) for name in ids]
    return np.array(places, np.int64).clip(max=2**31 - 1).astype(np.int32)


def inputs_of(recording: Recording, numbering: Numbering) -> np.ndarray:
    """The input for each of the recording's ids. Without ids, its lines are the inputs in order."""
    by_line = Numbering(inputs=numbering.inputs)
    return places_of(recording.ids, numbering if recording.has_ids else by_line)
