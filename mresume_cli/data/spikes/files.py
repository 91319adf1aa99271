"""Files of one pattern each, as plain lines of numbers or else as columns."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np

from mresume_cli.data.files import check_size
from mresume_cli.data.formats.number_lines import Lines, numbers_in, read_lines
from mresume_cli.data.formats.opening import as_table, open_file
from mresume_cli.data.formats.text import Row, Text
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.numbers import is_fraction, is_missing, is_number
from mresume_cli.data.spikes.columns import read_columns
from mresume_cli.data.spikes.layout_detection import detect_layout, may_be_events, warn_of_events
from mresume_cli.data.spikes.layouts import as_recording
from mresume_cli.data.spikes.recording import Recording, stated_unit
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, names_events, time_comes_first, unit_of
from mresume_cli.errors import InputError

_PANDAS_HEADER = re.compile(r",0(,\d+)*")  # above an index
_LONG = 2**20  # bytes, from which pandas is the quicker parser


def _numeric(row: Row) -> list[bool]:
    return [is_number(cell) or is_missing(cell) for cell in numbers_in(row.cells)]


def _is_remark(row: Row) -> bool:
    cells = _numeric(row)
    gives_units = not all(cells) and not any(map(is_number, row.cells))  # as in `-,ms`
    if not cells or cells[0] or sum(cells) > len(cells) / 2:
        return row.cells[0].startswith("#") or (gives_units and is_missing(row.cells[0]))
    return True


def _has_words(text: Text) -> bool:
    """Whether most of the first rows hold text, and not just one with a typing error."""
    return sum(not all(_numeric(row)) for row in text.rows[:9]) > len(text.rows[:9]) / 2


def _event_names(text: Text) -> list[str]:
    """The header, if it has a neuron and a time. A comment may only seem to."""
    if not names_events(text.names):
        return []
    ids, widths = text.sample(named("neuron", text.names)[0]), {len(r.cells) for r in text.rows[:2]}
    prose = text.header_in_comment and (len(widths) > 1 or any(map(is_fraction, ids)))
    return [] if prose else text.names


def _in_columns(text: Text, reading: SpikeReading) -> bool:
    """Whether it takes more than two columns of numbers, or lines of times, to read the file."""
    keys, recipe, header = reading.keys, reading.recipe, _event_names(text)
    if keys.transpose or keys.layout not in (None, "events") or not text.rows:
        return False
    if _has_words(text) or keys.ignore or keys.onset or keys.count:
        return True
    titled = text.units or any(map(_numeric, text.titles))
    if header and (text.places != [0, 1] or titled or len(text.content) > _LONG):
        return True
    wanted = {*keys.neuron, *keys.columns("time")}
    if recipe and not (wanted or header) and len({row.width for row in text.rows[:2]}) == 1:
        earlier = {*recipe.columns.get("neuron", ()), *recipe.columns.get("time", ())}
        wanted = earlier if earlier <= set(text.names) else wanted
    return bool(wanted) and not (len(text.names) == 2 and wanted <= {"1", "2"})


def _lines(text: Text, reading: SpikeReading) -> Lines:
    """Read a text as lines of numbers, from the first row that starts with one or is mostly so."""
    keys, summary = reading.keys, reading.summary
    above = [*takewhile(_is_remark, text.sampled)]
    data, remarks = text.sampled[len(above) :], [text.delimiter.join(r.filled) for r in above]
    titles = [row for row in above if _numeric(row)]  # the rest are comments
    header = [] if keys.transpose else _event_names(text)
    names_time = titles and any(name in titles[-1].cells for name in reading.names_for("time"))
    if titles and not (data or header or keys.layout or names_time):
        raise InputError(f"{text.path}: holds text, but no spikes")
    first = ",".join(data[0].cells) if data else ""
    indexed = keys.header != "absent" and bool(_PANDAS_HEADER.fullmatch(first))
    # Without a title, blank lines at the top are silent neurons.
    skip = 1 if text.content.startswith(b"sep=") else 0
    if indexed or (data and keys.header == "present" and not (titles or header)):
        skip = data[0].line
    elif titles:
        skip = data[0].line - 1 if data else above[-1].line
        if skip > above[-1].line and not header:
            summary.warn("blank lines below a title are not taken as neurons")
    summary.leave_out("comment lines", len(above) - len(titles))
    summary.leave_out("lines of titles or names", 0 if header else len(titles) + int(indexed))
    lines = read_lines(text.path, text.content, skip, reading, bool(header), indexed)
    time = named("time", header)[:1]
    unit = (time and unit_of(header[time[0]])) or lines.unit
    lines = lines._replace(unit=stated_unit(text.path, unit, remarks, reading))
    if header and titles:
        return lines._replace(time_first=time == [0])
    if keys.time or keys.neuron:
        return lines
    if (time_first := time_comes_first(remarks)) is not None and lines.table().shape[1] == 2:
        return lines._replace(time_first=time_first, by_remark=True)
    names = titles[-1].cells if titles and not any(_numeric(titles[-1])) else []
    names = [] if any(re.match(r"[%\d]", name) for name in names) else names  # a remark, or a date
    settled = keys.layout or keys.transpose or keys.header != "detect"
    as_trained = reading.recipe and reading.recipe.layout == "events"
    if len(names) == lines.counts.max(initial=0) > 1 and not (settled or as_trained):
        raise InputError(
            f"{text.path}: the columns {', '.join(names[:6])} are not known. Name them in "
            "task.neuron and task.time; or set task.transpose=true if each is a neuron's train, "
            "or task.header=present to leave out that line"
        )
    return lines


def _in_one_layout(files: list[Lines], are_events: bool, reading: SpikeReading) -> list[Recording]:
    """A recording for each file. They share a layout, which a nearly empty file does not show."""
    keys, recipe = reading.keys, reading.recipe
    remarked = {lines.time_first for lines in files if lines.by_remark}
    if keys.layout not in (None, "events") or not all(may_be_events(files, r) for r in remarked):
        files = [each._replace(time_first=None) if each.by_remark else each for each in files]
    orders = {lines.time_first for lines in files} - {None}
    if keys.time or keys.neuron:
        orders = {keys.time == "1" or keys.neuron == ("2",)}
    layout = keys.layout or ("events" if orders or are_events else detect_layout(files, reading))
    if layout == "events":
        usual = orders == {True} or bool(
            not orders and recipe and recipe.columns.get("time") == ("1",)
        )
        files = [f._replace(time_first=usual) if f.time_first is None else f for f in files]
        warn_of_events(files, not (orders or recipe), reading.summary)
    reading.summary.keys_applied |= {"layout", "transpose"}
    return [as_recording(f, layout if f.time_first is None else "events", reading) for f in files]


def _size(file: Text | Table) -> int:
    if isinstance(file, Text):
        return len(file.content)
    stored = (getattr(column, "values", column) for column in file.columns)
    return sum(getattr(each, "nbytes", 4 * file.rows) for each in stored)


def _read_table(file: Text | Table, reading: SpikeReading) -> Recording:
    if isinstance(file, Table) and not file.rows:  # a pattern without spikes
        return Recording(file.path, [], np.empty(0, np.int32), np.empty(0), str)
    return read_columns(as_table(file, reading), reading, has_trials=False)[0].recording


def read_spike_files(paths: Sequence[Path], reading: SpikeReading) -> list[Recording]:
    """Read the files of a folder or a list. They share one limit of size."""
    opened, size = list[Text | Table](), 0
    for path in paths:
        file = open_file(path, reading)
        opened.append(file)
        size += _size(file)
        check_size(reading.summary.path, size)
    return as_recordings(opened, reading)


def as_recordings(opened: Sequence[Text | Table], reading: SpikeReading) -> list[Recording]:
    filled = [file for file in opened if isinstance(file, Text) and file.rows]
    wordy = [text.path for text in filled if _has_words(text) and not _event_names(text)]
    if 0 < len(wordy) < len(filled) / 2 and not (reading.keys.layout or reading.keys.neuron):
        cause = "holds words, unlike the other files. If it is no spike file, move it elsewhere"
        raise InputError(f"{wordy[0]}: {cause}")
    files = [
        _lines(file, reading)
        if isinstance(file, Text) and not _in_columns(file, reading)
        else _read_table(file, reading)
        for file in opened
    ]
    plain = [file for file in files if isinstance(file, Lines)]
    read = iter(_in_one_layout(plain, len(plain) < len(files), reading) if plain else [])
    return [next(read) if isinstance(file, Lines) else file for file in files]
