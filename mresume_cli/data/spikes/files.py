"""Files of one pattern each, as plain lines of numbers or else as columns."""

import re
from collections.abc import Sequence
from pathlib import Path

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


def _numeric(row: Row) -> list[bool]:
    return [is_number(cell) or is_missing(cell) for cell in numbers_in(row.cells)]


def _has_words(text: Text) -> bool:
    """Unlike a slip of the pen, a column of text goes on from row to row."""
    rows = text.rows[:9]
    return sum(not all(_numeric(row)) for row in rows) > len(rows) / 2


def _in_columns(text: Text, reading: SpikeReading) -> bool:
    """Whether it takes more than two columns of numbers, or lines of times, to read the file."""
    keys, recipe, names = reading.keys, reading.recipe, text.names
    if keys.transpose or keys.layout not in (None, "events") or not text.rows:
        return False
    if _has_words(text) or keys.ignore or keys.onset or keys.count:
        return True
    if names_events(names) and (len(names) != 2 or text.units or text.places != [0, 1]):
        ids = text.sample(named("neuron", names)[0])  # a comment may only seem to name columns
        return (
            not any(map(is_fraction, ids)) and len({len(row.cells) for row in text.rows}) == 1
        ) or not text.content.startswith(b"#")
    wanted = {*keys.neuron, *keys.columns("time")}
    if not wanted and recipe and not names_events(names):
        earlier = {*recipe.columns.get("neuron", ()), *recipe.columns.get("time", ())}
        even = len({row.width for row in text.rows[:2]}) == 1
        wanted = earlier if even and earlier <= set(names) else wanted
    return bool(wanted) and not (len(names) == 2 and wanted <= {"1", "2"})


def _lines(text: Text, reading: SpikeReading) -> Lines:
    """Data begin at a row that starts with a number, or is mostly numbers."""
    keys, summary, path = reading.keys, reading.summary, text.path
    rows = sorted(filter(None, [*text.titles, text.header, text.units, *text.rows]))
    starts = (
        n
        for n, row in enumerate(rows)
        if row != text.units
        and (cells := _numeric(row))
        and (cells[0] or sum(cells) > len(cells) / 2)
    )
    first = next(starts, len(rows))
    above, data = rows[:first], rows[first:]
    remarks = [text.delimiter.join(row.filled) for row in above]
    titles = [row for row in above if not row.cells[0].startswith("#")]
    header = text.names if names_events(text.names) and not keys.transpose else []
    if titles and not data and not header:
        raise InputError(f"{path}: holds text, but no spikes")
    indexed = bool(
        data and keys.header != "absent" and _PANDAS_HEADER.fullmatch(",".join(data[0].cells))
    )
    numeric_header = bool(data) and (
        indexed or (keys.header == "present" and not titles and not header)
    )
    # Without a title, blank lines at the top are silent neurons.
    skip = (
        data[0].line - (not numeric_header)
        if data and (titles or numeric_header)
        else rows[-1].line
        if titles
        else int(text.content[:4] == b"sep=")
    )
    lines = read_lines(path, text.content, skip, reading, bool(header))._replace(indexed=indexed)
    if indexed and keys.transpose:  # the index has become the first line
        lines = lines._replace(
            values=lines.values[lines.counts[0] :],
            counts=lines.counts[1:],
            numbers=lines.numbers[1:],
            indexed=False,
        )
    summary.leave_out("comment lines", len(above) - len(titles))
    summary.leave_out(
        "lines of titles or names", len(titles) + numeric_header - bool(header and titles)
    )
    time = named("time", header)[0] if header else None
    unit = (time is not None and unit_of(header[time])) or lines.unit
    lines = lines._replace(unit=stated_unit(path, unit, remarks, reading))
    if header and titles:
        return lines._replace(time_first=time == 0)
    time_first = None if keys.time or keys.neuron else time_comes_first(remarks)
    if time_first is not None and lines.table().shape[1] == 2:
        return lines._replace(time_first=time_first, by_remark=True)
    names = titles[-1].cells if titles and not any(map(is_number, titles[-1].cells)) else []
    settled = keys.time or keys.neuron or keys.layout or keys.transpose or keys.header != "detect"
    as_trained = reading.recipe and reading.recipe.layout == "events"
    if len(names) == lines.counts.max(initial=0) > 1 and not (settled or as_trained):
        raise InputError(
            f"{path}: the columns {', '.join(names[:6])} are not known. Name them in task.neuron "
            "and task.time; or set task.transpose=true if each is a neuron's train, or "
            "task.header=present to leave out that line"
        )
    if titles and data and data[0].line > above[-1].line + 1:
        summary.warn("blank lines below a title are not taken as neurons")
    return lines


def read_spike_files(paths: Sequence[Path], reading: SpikeReading) -> list[Recording]:
    """One layout holds for all, so that a nearly empty file is read like the rest."""
    keys, recipe, summary = reading.keys, reading.recipe, reading.summary
    opened, size = list[Text | Table](), 0
    for path in paths:
        opened.append(file := open_file(path, reading))
        check_size(
            summary.path,
            size := size
            + (len(file.content) if isinstance(file, Text) else 8 * file.rows * len(file.names)),
        )
    filled = [file for file in opened if isinstance(file, Text) and file.rows]
    wordy = [text for text in filled if _has_words(text) and not names_events(text.names)]
    if 0 < len(wordy) < len(filled) / 2:
        raise InputError(
            f"{wordy[0].path}: holds words, unlike the other files. If it is no spike file, move it "
            "out of the folder"
        )
    files = [
        _lines(file, reading)
        if isinstance(file, Text) and not _in_columns(file, reading)
        else read_columns(as_table(file, reading), reading, has_trials=False)[0].recording
        for file in opened
    ]
    plain = [file for file in files if isinstance(file, Lines)]
    remarked = {lines.time_first for lines in plain if lines.by_remark}  # which may be mere prose
    trusted = keys.layout in (None, "events") and all(
        may_be_events(plain, each) for each in remarked
    )
    orders = [lines.time_first if trusted or not lines.by_remark else None for lines in plain]
    stated = (
        {keys.time == "1" or keys.neuron == ("2",)}
        if keys.time or keys.neuron
        else set(orders) - {None}
    )
    layout = keys.layout or (
        "events" if stated or len(plain) < len(files) else detect_layout(plain, reading)
    )
    usual = stated == {True} if stated else bool(recipe and recipe.columns.get("time") == ("1",))
    if layout == "events" and plain:
        warn_of_events(plain, not (stated or recipe), summary)
    summary.keys_applied |= {"layout", "transpose"} if plain else set()
    read = (
        as_recording(lines._replace(time_first=usual and layout == "events"), layout, reading)
        if order is None
        else as_recording(lines, "events", reading)
        for lines, order in zip(plain, orders, strict=True)
    )
    return [next(read) if isinstance(file, Lines) else file for file in files]
