"""Whether lines of numbers are trains or events. Anything else is named, and asked about."""

from collections.abc import Callable, Sequence

import numpy as np

from mresume_cli.data.formats.number_lines import Lines
from mresume_cli.data.keys import Layout, SpikeReading
from mresume_cli.data.summary import ReadSummary
from mresume_cli.errors import InputError

_EVENT_SUFFIXES = {".gdf", ".dat"}
_FILES_SAMPLED, _PAIRS_SAMPLED = 50, 10_000


def is_whole(values: np.ndarray) -> bool:
    return not (values > np.floor(values)).any()


def _pairs(files: Sequence[Lines]) -> np.ndarray:
    return np.concatenate([file.pairs()[:_PAIRS_SAMPLED] for file in files])


def may_be_events(files: Sequence[Lines], time_first: bool | None) -> bool:
    widths = np.concatenate([file.widths[:_PAIRS_SAMPLED] for file in files])
    ids = _pairs(files)[:, int(time_first or 0)]
    return (widths == 2).sum() >= 0.7 * len(widths) and is_whole(ids)


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_raster(lines: Lines) -> bool:
    if (table := lines.table()).shape[1] < 3 + lines.indexed:
        return False
    counts = table[:, 1:]  # the first column may hold an index, or the time
    return (
        is_whole(counts) and counts.max() < 10 and ((counts == 0).mean() > 0.3 or counts.max() == 1)
    )


def _is_ids_above_times(lines: Lines) -> bool:
    if len(table := lines.table()) != 2:
        return False
    if not is_whole(table[0]):
        return is_whole(table[1]) and _runs_backwards(lines)
    ids_rise, times_rise = ((np.diff(line) >= 0).all() for line in table)
    many_repeat = len(np.unique(table[0])) < 0.7 * table.shape[1]
    return _counts_up(table[0]) or not is_whole(table[1]) or many_repeat or times_rise > ids_rise


def _has_numeric_header(lines: Lines) -> bool:
    first = lines.values[: lines.widths[0]]
    return _counts_up(first) and len(first) >= lines.widths.max() - 1


def _is_numbered(lines: Lines) -> bool:
    firsts = lines.values[lines.starts]
    like_ids = is_whole(firsts) and (np.diff(firsts) > 0).all() and not is_whole(lines.values)
    like_ids = like_ids and len(firsts) > 3
    return len(firsts) > 2 and lines.widths.max() > 1 and (like_ids or _counts_up(firsts))


def _has_id_column(lines: Lines) -> bool:
    table = lines.table()
    if len(table) < 4 or not 2 < table.shape[1] < 10 or np.isnan(table).any():
        return False
    backwards = (np.diff(table) < 0) & (table[:, 1:] != 0)
    whole = [is_whole(column) for column in table.T]
    ids = [
        w and np.ptp(column) > 0 and (column > 0).mean() > 0.4
        for w, column in zip(whole, table.T, strict=True)
    ]
    sorted_by = (np.diff(table, axis=0) >= 0).all(axis=0)
    if not all(whole):
        return any(ids) and (ids[0] or backwards.any()) and table.min() != -1
    return bool(backwards.any() and table.min() != -1 and sorted_by.any())


def _rises_downwards(lines: Lines) -> bool:
    table = lines.table()
    return len(table) > 4 and not (np.diff(table, axis=0) < 0).any() and _runs_backwards(lines)


def _runs_backwards(lines: Lines) -> bool:
    """Whether the numbers along any line fall, other than after its index or into padding."""
    falls = lines.values > 0
    falls[1:] &= lines.values[1:] < lines.values[:-1]
    falls[lines.starts] = False
    if lines.indexed:
        falls[lines.starts[lines.widths > 1] + 1] = False
    return bool(falls.any())


_TRANSPOSE = "task.transpose=true if each column is a neuron"
_LOOKALIKES: dict[Callable[[Lines], bool], str] = {
    _is_raster: "the numbers look like counts in bins; set task.layout=raster and "
    f"task.sample_rate, with {_TRANSPOSE}",
    _is_ids_above_times: "there seem to be a line of ids and a line of times; set "
    "task.layout=events and task.transpose=true, with task.time=1 if the times are above",
    _has_numeric_header: "the first line looks like a header; set task.header=present, with "
    + _TRANSPOSE,
    _is_numbered: "each line seems to start with its own number; set task.layout=numbered, or "
    "task.neuron and task.time to the numbers of their columns",
    _has_id_column: "the lines look like columns; if each is a spike, set task.neuron and "
    "task.time to the numbers of their columns",
    _rises_downwards: f"times rise down the columns, not along the lines; set {_TRANSPOSE}",
}
_PAIRS = (
    "every line holds two numbers, which may be a neuron id and then a time; set "
    "task.layout=events, or task.time=1 if the time comes first"
)
_ONE_TIME_A_LINE = (
    "there is one time a line, in rising order, as if each file held one neuron. Put the neurons "
    "of a pattern in one file, a line each; task.transpose=true takes each file as a pattern"
)


def _hold_one_train_each(files: Sequence[Lines]) -> bool:
    """Whether each file is one rising train. A latency code has one time a line too, unordered."""
    rising = all(file.widths.max() == 1 and (np.diff(file.values) >= 0).all() for file in files)
    return rising and sum(len(file.values) - 1 for file in files) >= 12


def detect_layout(files: Sequence[Lines], reading: SpikeReading) -> Layout:
    usual, warn = reading.recipe.layout if reading.recipe else None, reading.summary.warn
    if not (files := [file for file in files if len(file.values)]):
        return usual or "trains"
    if indexed := [file for file in files if file.indexed and not _is_raster(file)]:
        if not usual and any(map(_runs_backwards, indexed)):
            raise InputError(
                f"{indexed[0].path}: times run backwards along the lines; set {_TRANSPOSE}, or "
                "task.layout=numbered if each line is one"
            )
        return "numbered"
    pairs = _pairs(files)
    ids, times = pairs.T
    share = np.concatenate([file.widths == 2 for file in files]).mean()
    complete, backwards = not np.isnan(pairs).any(), ((ids > times) & (times > 0)).any()
    named_so = all(_EVENT_SUFFIXES & {*map(str.lower, file.path.suffixes)} for file in files)
    # Neither a train that runs backwards nor many that all begin on a whole ms is likely.
    likely = named_so or (ids > times).any() or (len(ids) >= 5 and not is_whole(times))
    if complete and is_whole(ids) and likely and share > 0.7:
        return "events"
    sample = files[:_FILES_SAMPLED]
    doubts = [text for test, text in _LOOKALIKES.items() if np.mean([*map(test, sample)]) > 0.7]
    if share == 1:
        if not complete or not (is_whole(ids) or is_whole(times) or backwards):
            return "trains"
        if usual:
            return usual
        doubts = [_PAIRS]
    elif not doubts and _hold_one_train_each(files):
        doubts = [_ONE_TIME_A_LINE]
        usual = usual if len({len(file.counts) for file in files}) > 1 else "trains"
    if doubts and usual not in ("trains", "numbered"):
        raise InputError(
            f"{files[0].path}: {doubts[0]}. If each line is a train, set task.layout=trains"
        )
    if doubts and usual:
        warn(f"read as {usual} (task.layout), but {doubts[0]}", files[0].path)
        return usual
    if not usual and (unsorted := next(filter(_runs_backwards, files), None)):
        warn(
            "times run backwards along a line. If each line is a neuron's train even so, "
            "task.layout=trains says so; otherwise see task.layout and task.transpose",
            unsorted.path,
        )
    return "trains"


def warn_of_events(files: Sequence[Lines], order_is_guessed: bool, summary: ReadSummary) -> None:
    cut = [file for file in files if not file.ends_line and file.path.suffix in _EVENT_SUFFIXES]
    if 0 < len(cut) < len(files) / 2:
        summary.warn("unlike the others, it ends within a line. It may be cut short", cut[0].path)
    pairs = _pairs(files)
    ids, times = pairs.max(axis=0, initial=0)
    if order_is_guessed and ids > times and is_whole(pairs):
        summary.warn(
            f"read as a neuron and then a time, the ids reach {ids:g} and the times {times:g}. If "
            "the time comes first, set task.time=1"
        )
