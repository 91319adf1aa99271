"""Cells that hold lists: a neuron's train, or a sample's times beside the neuron of each."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.formats.number_lines import read_lines
from mresume_cli.data.keys import Reading, SpikeKeys, SpikeReading
from mresume_cli.data.numbers import is_missing, is_number
from mresume_cli.data.table import Nested, Table, Trains, Words
from mresume_cli.errors import InputError

_LIST = re.compile(r"(array)?[\[(]|[\d.]+[\s,;]+\d")
_AROUND_NUMBERS = re.compile(r"np\.\w+|array|dtype=\w+|[\s()#]")  # as Python prints them
_AROUND_NAMES = re.compile(r"np\.\w+|^array|dtype=\S+")
_NAME = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,;\[\]()]+)""")


def is_list(cell: str) -> bool:
    return bool(_LIST.match(cell)) and not is_number(cell)


def _written_as_lists(table: Table, column: int) -> bool:
    return table.parsed(column) is None and any(map(is_list, table.words(column).names))


def trains_in(table: Table, column: int) -> tuple[Trains | None, str | None]:
    """A column's lists of times and their unit, or None if its cells hold no such lists."""
    if isinstance(stored := table.columns[column], Trains):
        if len(stored.values) and stored.values.dtype.kind not in "iuf":
            raise InputError(f"{table.path}: column {table.title(column)} lists text, not times")
        return Trains(stored.values.astype(float, copy=False), stored.counts), None
    if not _written_as_lists(table, column):
        return None, None
    cells = (_AROUND_NUMBERS.sub(" ", cell) for cell in table.words(column).listed())
    content = "".join("\n" if is_missing(cell) else cell + "\n" for cell in cells).encode()
    keys = SpikeKeys(decimal=table.keys.decimal or ("point" if b"[" in content else None))
    where = Path(f"{table.path}, column {table.title(column)}")
    lines = read_lines(where, content, 0, Reading(keys, None, table.summary))
    return Trains(lines.values, lines.counts), lines.unit


def _lists_in(table: Table, column: int) -> Trains | None:
    """A column of lists of numbers or names, whether they are stored so or written out."""
    if isinstance(stored := table.columns[column], Trains):
        return stored
    if not _written_as_lists(table, column):
        return None
    cells = ("" if is_missing(cell) else cell for cell in table.words(column).listed())
    lists = [[*map("".join, _NAME.findall(_AROUND_NAMES.sub("", cell)))] for cell in cells]
    items = np.array([item for each in lists for item in each], object)
    return Trains(items, np.array([*map(len, lists)]))


def lists_neurons(table: Table, neurons: list[int], times: Trains) -> bool:
    """Whether each time in a row's list has its own neuron, rather than the row having one."""
    found = False
    for column in neurons:
        if (listed := _lists_in(table, column)) is None:
            continue
        if not (differs := listed.counts != times.counts).any():
            found = True
        elif np.ptp(listed.counts) or (not table.holds_values(column) and listed.counts[0] > 1):
            row = int(differs.argmax())
            raise InputError(
                f"{table.place(row, column)}: there are {listed.counts[row]:,} neurons for "
                f"{times.counts[row]:,} times"
            )  # otherwise the cell is a name in several parts, such as (3, 1)
    return found


class SpikeRows(Table):
    """A table of samples as one of spikes. A silent sample has a row without neuron or time.

    Lists that go with the times are spread over the spikes, and the `repeated` columns repeated.
    """

    def __init__(
        self, samples: Table, reading: SpikeReading, time: int, times: Trains, repeated: set[int]
    ) -> None:
        self._samples, self._counts = samples, times.counts
        self._repeats = np.maximum(times.counts, 1)
        columns = [
            self._with_gaps(times.values, np.nan) if n == time else self._spread(n, n in repeated)
            for n in range(len(samples.names))
        ]
        super().__init__(samples.path, reading, zip(samples.names, columns, strict=True))
        self.units, self.full_names = [*samples.units], samples.full_names
        self.found, self.decimal = samples.found, samples.decimal

    def _with_gaps(self, values: np.ndarray, gap: Any) -> np.ndarray:
        if self._counts.all():
            return values
        return np.insert(values, np.cumsum(self._counts)[self._counts == 0], gap)

    def _for_each_spike(self, words: Words) -> Words:
        codes = words.codes.astype(np.min_scalar_type(len(words.names)))
        return Words(np.repeat(codes, self._repeats), words.names)

    def _spread(self, column: int, is_repeated: bool) -> Any:
        listed = _lists_in(self._samples, column)
        if listed is None or (listed.counts != self._counts).any():
            if not is_repeated:
                return Nested(int(self._repeats.sum()), "values of whole samples")
            self._samples.require_values(column)
            return self._for_each_spike(self._samples.words(column))
        if listed.values.dtype.kind == "f":
            return self._with_gaps(listed.values, np.nan)
        codes, names = Words.of(listed.values)
        if self._counts.all():
            return Words(codes, names)
        return Words(self._with_gaps(codes, len(names)), [*names, ""])

    def add_sample_numbers(self) -> int:
        """A further column, which names each sample by its row; and its place."""
        rows = self._samples.rows
        self.add("row", self._for_each_spike(Words.of(np.arange(rows) + 1)))
        return len(self.names) - 1

    def row_number(self, row: int) -> int:
        sample = np.searchsorted(np.cumsum(self._repeats), row, "right")
        return self._samples.row_number(int(sample))
