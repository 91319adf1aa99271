"""Where the patterns are: in folders, in listed files, in one table, or in a sorter's output."""

import os
import re
from dataclasses import replace
from functools import partial
from itertools import compress, repeat
from pathlib import Path

import numpy as np

from mresume_cli.data.formats import phy
from mresume_cli.data.formats.opening import as_table, open_file
from mresume_cli.data.formats.text import Text
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.kinds import holds_samples, names_trials
from mresume_cli.data.spikes.columns import read_columns
from mresume_cli.data.spikes.files import as_recordings, read_spike_files
from mresume_cli.data.spikes.quality import skip_marked, warn_of_unused_marks
from mresume_cli.data.spikes.recording import Pattern, Recording, stated_unit
from mresume_cli.data.spikes.roles import columns_for
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, names_events, natural_order
from mresume_cli.errors import InputError

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
_NEST_THREAD = re.compile(r"(.*-\d+)-\d+\.(?:dat|gdf)(?:\.gz)?")
_PARQUET_PART = re.compile(r"([0-9a-f]{32}-\d+|part-\d+-[0-9a-f]{8}-.*)\.parquet")  # pandas, Spark
_PART = re.compile(r"(?i)(train|test|val|valid|validation)(ing)?([ _-]?(set|data))?")


def _entries(folder: Path) -> list[Path]:
    try:
        found = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    found = [path for path in found if path.name.casefold() not in _SYSTEM_FILES]
    return sorted(found, key=lambda path: natural_order(path.name))


def _labelled_files(folder: Path, reading: SpikeReading) -> list[tuple[Path, str | None]]:
    """The files in a folder, each with its class if it has one.

    There may be a folder for each class, or such folders within `train` and `test`, or files alone.
    """
    entries, files = _entries(folder), list[tuple[Path, str | None]]()
    if not (folders := [entry for entry in entries if entry.is_dir()]):
        return [(path, None) for path in entries]
    if beside := [repr(entry.name) for entry in entries if entry not in folders]:
        reading.summary.leave_out(f"what is not in a class's folder ({abridged(beside, 3)})")
    reading.summary.read_as["class"] = "the folder"
    parts = [
        each for each in folders if _PART.fullmatch(each.name) and folder == reading.summary.path
    ]
    if any(path.is_dir() for part in parts for path in _entries(part)):
        files = [file for each in folders for file in _labelled_files(each, reading)]
        if parts != folders or not all(label for _, label in files):
            raise InputError(
                f"{folder}: expected only train and test, with a folder for each class"
            )
        return files
    for path in (path for each in folders for path in _entries(each)):
        threads = _entries(path) if path.is_dir() else []  # NEST's files of one recording
        are_threads = threads and all(_NEST_THREAD.fullmatch(file.name) for file in threads)
        files += [(file, path.parent.name) for file in (threads if are_threads else [path])]
    return files


def _refuse_stores(folder: Path) -> None:
    """Refuse a folder whose subfolders are no classes: Zarr, Phy folders, or parts of Parquet."""
    if any((folder / name).exists() for name in (".zgroup", "zarr.json")):
        raise InputError(f"{folder}: Zarr is not read; export it as an NWB or HDF5 file")
    entries = _entries(folder)
    if sortings := [str(each) for each in entries if phy.is_sorting(each)]:
        raise InputError(
            f"{folder}: is no Phy folder, but holds some. Give one: {abridged(sortings)}"
        )
    parts = (file for each in entries for file in (_entries(each) if each.is_dir() else [each]))
    if any(_PARQUET_PART.fullmatch(file.name) for file in parts):
        raise InputError(
            f"{folder}: this is one Parquet table in several parts, which is not read. Save it as "
            "one file, with pandas' read_parquet and to_parquet"
        )


def _from_folder(folder: Path, reading: SpikeReading) -> list[Pattern]:
    _refuse_stores(folder)
    if not (files := _labelled_files(folder, reading)):
        raise InputError(f"{folder}: there are no spike files")
    recordings, patterns = read_spike_files([path for path, _ in files], reading), []
    for (path, label), recording in zip(files, recordings, strict=True):
        name = path.relative_to(folder).as_posix()
        for_testing = bool(re.match(r"(?i)test[^/]*/", name)) and not name.startswith(f"{label}/")
        patterns.append(Pattern(name, label, recording, for_testing=for_testing))
    return patterns


def _roles_in_list(table: Table, reading: SpikeReading) -> dict[str, int]:
    """The column of the files; and of the class, the targets and the group, if it has them."""
    recipe, target, group = reading.recipe, table.lookup("target"), table.stated("group")
    ignored = table.stated("ignore") or table.any_of(recipe.keys.ignore if recipe else ())
    earlier = recipe.columns.get("label", ()) if recipe else ()
    grouping = group or table.any_of(reading.names_for("group"))
    usual = [n for n in named("label", table.names) if n not in (target, *ignored, *grouping)]
    label = columns_for(table, "label", earlier, usual[:1])
    roles = {
        "files": named("input", table.names),
        "class": label,
        "targets": [] if target is None or target in label + ignored else [target],
        "group": group,
    }
    return {role: columns[0] for role, columns in roles.items() if columns}


def _from_list(table: Table, reading: SpikeReading) -> list[Pattern]:
    def files(column: int) -> list[Path]:
        paths = [table.path.parent / n.replace("\\", "/") for n in table.words(column).listed()]
        if (absent := rows & [not os.path.isfile(path) for path in paths]).any():
            raise table.refusal(absent, column, "there is no file {cell} beside this list")
        return list(compress(paths, rows))

    roles = _roles_in_list(table, reading)
    rows = table.complete_rows((n, table.labels(n).among({""})) for n in roles.values())
    for role, column in roles.items():
        table.summary.read_as[role] = f"column {table.title(column)}"
    for column in range(len(table.names)):
        if column not in roles.values():
            table.summary.leave_out(f"column {table.title(column)}")
    recordings = read_spike_files(files(roles["files"]), reading.without("label", "ignore"))
    names = table.words(roles["files"]).listed(rows)
    labels, groups = (
        table.labels(roles[role]).listed(rows) if role in roles else repeat(None)
        for role in ("class", "group")
    )
    wanted = files(roles["targets"]) if "targets" in roles else repeat(None)
    if "class" in roles:
        for recording in recordings:
            recording.columns["label"] = (table.names[roles["class"]],)
    listed = zip(names, labels, recordings, wanted, groups, strict=False)
    return [
        Pattern(name, label, recording, target=target, group=group)
        for name, label, recording, target, group in listed
    ]


def _from_sorter(folder: Path, reading: SpikeReading) -> Recording:
    keys, summary, rate = reading.keys, reading.summary, phy.sample_rate(folder)
    if not rate and not keys.sample_rate:
        raise InputError(f"{folder}: params.py gives no plain sample_rate; set task.sample_rate")
    if rate and keys.sample_rate not in (None, rate):
        summary.warn(f"task.sample_rate is used in place of the {rate:g} Hz of params.py")
    samples, clusters = phy.read_spikes(folder)
    counts = phy.spike_counts(clusters)
    ids = [cluster if spikes else None for cluster, spikes in enumerate(counts)]
    recording = Recording(folder, ids, clusters, samples, f"{folder}: spike {{}}".format, rate=rate)
    recording.unit, recording.lists_neurons = stated_unit(folder, "samples", [], reading), True
    tables = phy.cluster_marks(folder)
    best, marks = next(iter(tables.items()), ("", dict[int, str]()))
    if best:
        summary.read_as["quality"] = best
    for name, others in tables.items():
        if any(marks.get(cluster, "") != mark for cluster, mark in others.items()):
            summary.leave_out(f"the marks in {name}")
        warn_of_unused_marks(marks, others, name, reading)
    for name in phy.other_tables(folder):
        summary.leave_out(f"the table {name}")
    skip_marked(recording, [marks.get(cluster, "") for cluster in range(len(ids))], counts, reading)
    recording.columns["quality"] = tuple(tables)[:1]
    return recording


def _with_threads_joined(patterns: list[Pattern], reading: SpikeReading) -> list[Pattern]:
    """NEST writes a file for each thread, and a neuron belongs to one thread."""
    groups: dict[object, list[Pattern]] = {}
    for n, each in enumerate(patterns):
        thread = not each.target and each.recording.has_ids and _NEST_THREAD.fullmatch(each.name)
        group = groups.setdefault((thread[1], each.label) if thread else n, [])
        group.append(each._replace(name=thread[1]) if thread else each)
    reading.summary.keys_applied |= {"threads"} if len(groups) < len(patterns) else set()
    if len(groups) == len(patterns) or reading.keys.threads == "separate":
        return patterns
    joined = []
    for group in groups.values():
        parts, whole = [each.recording for each in group], replace(group[0].recording)
        whole.ids, whole.place = (
            [i for part in parts for i in part.ids],
            partial("{}".format, group[0].name),
        )
        if len(set(whole.ids)) < len(whole.ids) and reading.keys.threads == "detect":
            reading.summary.warn(
                "files are named like NEST's for each thread, but share neurons, so each is taken "
                "as a pattern; task.threads=join joins them"
            )
            return patterns
        offsets = np.cumsum([0, *(len(part.ids) for part in parts)])
        whole.neurons = np.concatenate(
            [part.neurons.astype(int) + offsets[n] for n, part in enumerate(parts)]
        )
        whole.times = np.concatenate([part.times for part in parts])
        joined.append(group[0]._replace(recording=whole))
    reading.summary.read_as["threads"] = f"{len(patterns)} files joined (task.threads)"
    return joined


def _holds_trials(file: Text | Table, reading: SpikeReading) -> bool:
    """Whether a table's own columns, or its shape, tell its patterns apart."""
    keys, recipe, names = reading.keys, reading.recipe, file.names
    earlier = set(recipe.columns.get("pattern", ()) if recipe else ())
    as_trained = earlier and earlier <= set(names) and len(names) > 2
    labelled = not recipe and len(names) > 2 and (keys.label or named("label", names))
    by_shape = holds_samples(file, reading.names_for("time"), reading.names_for("neuron"))
    return bool(keys.pattern or names_trials(names) or as_trained or labelled or by_shape)


def find_patterns(path: Path, reading: SpikeReading, to_cut: bool) -> list[Pattern] | Recording:
    """A recording, if there are trials `to_cut` from it, or nothing in it tells patterns apart."""
    if phy.is_sorting(path):
        return _from_sorter(path, reading)
    if path.is_dir():
        return _with_threads_joined(_from_folder(path, reading), reading)
    if to_cut:
        reading = reading.without("onset")  # which names a column of the trials
    file = open_file(path, reading)
    if not to_cut:
        if named("input", file.names) and not names_events(file.names) and not reading.keys.pattern:
            return _with_threads_joined(_from_list(as_table(file, reading), reading), reading)
        if _holds_trials(file, reading):
            return read_columns(as_table(file, reading), reading, has_trials=True)
    if reading.recipe and reading.recipe.trials:
        reading = reading.without("onset")
    return as_recordings([file], reading)[0]
