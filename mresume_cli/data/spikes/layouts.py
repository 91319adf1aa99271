"""From lines of numbers to spikes, in each layout."""

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.formats.number_lines import Lines
from mresume_cli.data.keys import FileFormat, Layout, SpikeReading
from mresume_cli.data.spikes.recording import Recording
from mresume_cli.data.summary import counted
from mresume_cli.errors import InputError

_Spikes = tuple[list[int], np.ndarray, np.ndarray]  # ids, places among them, and times


def as_recording(lines: Lines, layout: Layout, reading: SpikeReading) -> Recording:
    def place(spike: int) -> str:
        return lines.place((lines.values == times[spike]).argmax())

    reading.summary.read_as["lines"] = layout
    ids, neurons, times = (
        _events(lines, reading) if layout == "events" else _trains(lines, layout, reading)
    )
    unit = "samples" if layout == "raster" else lines.unit
    recording = Recording(lines.path, ids, neurons, times, place, unit, layout)
    recording.found = FileFormat.of(reading.keys).model_copy(update={"decimal": lines.decimal})
    recording.columns = {"time": ("1",), "neuron": ("2",)} if lines.time_first else {}
    return recording


def _events(lines: Lines, reading: SpikeReading) -> _Spikes:
    skip, summary = reading.keys.missing == "skip", reading.summary
    if (odd := (lines.counts > 2) | ((lines.counts == 1) & (not skip))).any():
        found = counted(lines.counts[odd][0], "number")
        raise InputError(
            f"{lines.path}: line {lines.numbers[odd][0]} has {found}, not a neuron and a time. "
            "Is the file cut short? See also task.layout, task.decimal and task.missing"
        )
    pairs = lines.pairs()
    if (gaps := np.isnan(lines.values)).any():
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        if not skip:
            raise InputError(
                f"{lines.place(gaps.argmax())} is missing. task.missing=skip leaves out "
                f"{counted(len(lines.widths) - len(pairs), 'incomplete line')}"
            )
    summary.leave_out("rows with a missing value", len(lines.widths) - len(pairs))
    summary.keys_applied |= {"missing", "time", "neuron"}
    order = "time, neuron" if lines.time_first else "neuron, time (task.time=1 swaps them)"
    summary.read_as["lines"] = order
    ids, times = pairs.T[:: -1 if lines.time_first else 1]
    return *_ids(lines, ids), times


def _ids(lines: Lines, ids: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The distinct ids, and the place of each id among them."""
    import pandas as pd

    places, distinct = pd.factorize(ids, size_hint=1024, use_na_sentinel=False)
    if len(odd := distinct[(distinct % 1 != 0) | (distinct < 0) | (distinct >= 2**53)]):
        raise InputError(
            f"{lines.place((lines.values == odd[0]).argmax())}: a neuron id is a whole number, 0 "
            f"or more, not {odd[0]:g}; see task.time and task.layout"
        )
    return distinct.astype(np.int64).tolist(), places


def _trains(lines: Lines, layout: Layout, reading: SpikeReading) -> _Spikes:
    counts, values, summary = lines.counts, lines.values, reading.summary
    if reading.keys.blank_lines == "skip" or layout != "trains":
        summary.leave_out("blank lines", len(counts) - len(lines.widths))
        counts = lines.widths
    summary.tally["silent lines"] += int((counts == 0).sum())
    summary.keys_applied.add("blank_lines")
    neurons = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    ids, starts = list(range(len(counts))), lines.starts
    if layout == "raster":
        if lines.indexed:  # the index is no count
            values[starts] = 0
            starts = starts + 1
        odd = ~((values >= 0) & (values <= 1000) & (values % 1 == 0))
        first_line = np.arange(counts[:1].sum())
        for edge in (starts[starts < len(values)], first_line):  # an index, or the bins' times
            odd[edge] |= len(edge) > 3 and (np.diff(values[edge]) > 0).all()
        if odd.any():
            raise InputError(
                f"{lines.place(odd.argmax())}: not a count. With task.layout=raster, a file holds "
                "counts alone, without times or ids; task.header=present skips a line"
            )
        check_size(lines.path, 8 * values.sum())
        spikes = np.repeat(np.flatnonzero(values), values[values > 0].astype(int))
        return ids, neurons[spikes], spikes - starts[neurons[spikes]]
    summary.keys_applied.add("padding")
    is_spike = ~_padding(lines, neurons, reading)
    if layout == "numbered" or lines.indexed:
        is_spike[starts] = False
    if layout == "numbered":
        ids, places = _ids(lines, values[starts])
        neurons = places[neurons]
    return ids, neurons[is_spike], values[is_spike]


def _padding(lines: Lines, neurons: np.ndarray, reading: SpikeReading) -> np.ndarray:
    """Which values only fill up the end of a line."""
    values, filler, warn = lines.values, reading.keys.padding, reading.summary.warn
    if filler == "detect" and min((table := lines.table()).shape) > 1:
        before, last = table[:, -2:].T
        stalled = last[last <= before]
        advice = "task.padding gives the number to leave out, or none"
        if len(stalled) and stalled.min() == stalled.max() <= 0:
            filler = stalled[0]
            warn(f"{filler:g} at the end of a train is taken as padding; {advice}")
        elif (last == before).any() and ((last == before) | (last == values.max())).mean() > 0.4:
            warn(f"trains end in a repeated time, which may be padding but is read; {advice}")
    fills = np.isnan(values) | (isinstance(filler, float) and values == filler)
    if not fills.any():
        return fills  # type: ignore[no-any-return]
    last_spike = np.full(neurons[-1] + 1, -1)
    last_spike[neurons[~fills]] = np.flatnonzero(~fills)
    trailing = np.arange(len(values)) > last_spike[neurons]
    if (gaps := np.isnan(values) & ~trailing).any():
        raise InputError(f"{lines.place(gaps.argmax())} is missing, with spikes after it")
    reading.summary.leave_out("values of padding", int(trailing.sum()))
    return trailing  # type: ignore[no-any-return]
