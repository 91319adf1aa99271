"""Where the patterns are: in folders, in listed files, in one table, or in a sorter's output."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mresume_cli.data.formats import phy
from mresume_cli.data.formats.opening import as_table, open_file
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.kinds import names_trials
from mresume_cli.data.spikes.columns import columns_for, read_columns
from mresume_cli.data.spikes.files import read_spike_files
from mresume_cli.data.spikes.recording import Pattern, Recording, stated_unit
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, names_events, natural_order
from mresume_cli.errors import InputError

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
_NEST_THREAD = re.compile(r"(.*-\d+)-\d+\.(?:dat|gdf)(?:\.gz)?")
_PART = re.compile(r"(?i)(train|test|val|valid|validation)(ing)?([ _-]?(set|data))?")


def _entries(folder: Path) -> list[Path]:
    try:
        found = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    found = [path for path in found if path.name.casefold() not in _SYSTEM_FILES]
    return sorted(found, key=lambda path: natural_order(path.name))


def _labelled_files(folder: Path, reading: SpikeReading) -> list[tuple[Path, str | None]]:
    """A folder for each class; or such folders within `train` and `test`; or files alone."""
    entries, files = _entries(folder), list[tuple[Path, str | None]]()
    if not (folders := [entry for entry in entries if entry.is_dir()]):
        return [(path, None) for path in entries]
    if beside := [repr(entry.name) for entry in entries if entry not in folders]:
        reading.summary.leave_out(f"what is not in a class's folder ({abridged(beside, 3)})")
    reading.summary.read_as["class"] = "the folder"
    for each in folders:
        inside = _entries(each)
        if (
            folder == reading.summary.path
            and _PART.fullmatch(each.name)
            and any(map(Path.is_dir, inside))
        ):
            files += _labelled_files(each, reading)
            continue
        for path in inside:  # NEST's files of one recording may have a folder to themselves
            threads = _entries(path) if path.is_dir() else []
            are_threads = threads and all(_NEST_THREAD.fullmatch(file.name) for file in threads)
            files += [(file, each.name) for file in (threads if are_threads else [path])]
    return files


def _from_folder(folder: Path, reading: SpikeReading) -> list[Pattern]:
    if not (files := _labelled_files(folder, reading)):
        raise InputError(f"{folder}: there are no spike files")
    recordings, patterns = read_spike_files([path for path, _ in files], reading), []
    for (path, label), recording in zip(files, recordings, strict=True):
        name = path.relative_to(folder).as_posix()
        for_testing = bool(re.match(r"(?i)test[^/]*/", name)) and not name.startswith(f"{label}/")
        patterns.append(Pattern(name, label, recording, for_testing=for_testing))
    return patterns


def _from_list(table: Table, reading: SpikeReading) -> list[Pattern]:
    def files(column: int) -> list[Path]:
        paths = [
            table.path.parent / name.replace("\\", "/") for name in table.words(column).listed()
        ]
        if (absent := rows & [not os.path.isfile(path) for path in paths]).any():
            raise table.refusal(absent, column, "there is no file {cell}")
        return [path for path, used in zip(paths, rows, strict=True) if used]

    ignored, targets = table.stated("ignore"), table.lookup("target")
    earlier = reading.recipe.columns.get("label", ()) if reading.recipe else ()
    usual = [n for n in named("label", table.names) if n not in (targets, *ignored)]
    used = {"files": named("input", table.names)[0]}
    used |= {"class": column for column in columns_for(table, "label", earlier, usual[:1])}
    used |= (
        {} if targets is None or targets in (used.get("class"), *ignored) else {"targets": targets}
    )
    rows = table.complete_rows((n, table.labels(n).among({""})) for n in used.values())
    table.summary.read_as |= {role: f"column {table.title(n)}" for role, n in used.items()}
    for column in sorted(set(range(len(table.names))) - set(used.values())):
        table.summary.leave_out(f"column {table.title(column)}")
    recordings = read_spike_files(files(used["files"]), reading.without("label", "ignore"))
    names, nothing = table.words(used["files"]).listed(rows), [None] * len(recordings)
    labels = table.labels(used["class"]).listed(rows) if "class" in used else nothing
    wanted = files(used["targets"]) if "targets" in used else nothing
    for recording in recordings if "class" in used else []:
        recording.columns["label"] = (table.names[used["class"]],)
    return [
        Pattern(*each, target=target)
        for *each, target in zip(names, labels, recordings, wanted, strict=True)
    ]


def _from_sorter(folder: Path, reading: SpikeReading) -> Recording:
    keys, summary, rate = reading.keys, reading.summary, phy.sample_rate(folder)
    (samples, clusters), groups = phy.read_spikes(folder), phy.cluster_groups(folder)
    if rate and keys.sample_rate not in (None, rate):
        summary.warn(
            f"task.sample_rate={keys.sample_rate:g} is used, not the {rate:g} of params.py"
        )
    if not rate and not keys.sample_rate:
        raise InputError(
            f"{folder}: params.py gives no sample_rate as a plain number; set task.sample_rate in Hz"
        )
    ids, skipped = list[int | None](), 0
    for cluster, spikes in enumerate(np.bincount(clusters.astype(np.intp, copy=False)).tolist()):
        group = groups.get(cluster) or "unsorted"
        ids.append(cluster if spikes and group not in keys.skip_clusters else None)
        if ids[-1] is None:
            summary.leave_out(f"spikes of clusters marked {group} (task.skip_clusters)", spikes)
            skipped += spikes
    summary.keys_applied.add("skip_clusters")
    unit, place = stated_unit(folder, "samples", [], reading), f"{folder}: spike {{}}".format
    return Recording(
        folder, ids, clusters, samples, place, unit, rate=rate, lists_neurons=True, skipped=skipped
    )


def _with_threads_joined(patterns: list[Pattern], reading: SpikeReading) -> list[Pattern]:
    """NEST writes a file for each thread, and a neuron belongs to one thread."""
    groups: dict[tuple[str | int, str | None], list[Pattern]] = {}
    for n, each in enumerate(patterns):
        thread = (
            each.recording.layout == "events"
            and not each.target
            and _NEST_THREAD.fullmatch(each.name)
        )
        groups.setdefault((thread[1] if thread else n, each.label), []).append(each)
    if len(groups) < len(patterns):
        reading.summary.keys_applied.add("threads")
    if len(groups) == len(patterns) or reading.keys.threads == "separate":
        return patterns
    joined = []
    for (name, _), group in groups.items():
        parts = [each.recording for each in group]
        ids = [i for part in parts for i in part.ids]
        if len(set(ids)) < len(ids) and reading.keys.threads == "detect":
            reading.summary.warn(
                "files are named like NEST's for each thread, but share neurons, so each is taken "
                "as a pattern; task.threads=join joins them"
            )
            return patterns
        offsets = np.cumsum([0, *(len(part.ids) for part in parts)])
        neurons = np.concatenate([part.neurons + offsets[n] for n, part in enumerate(parts)])
        times, name = (
            np.concatenate([part.times for part in parts]),
            name if isinstance(name, str) else group[0].name,
        )
        whole = replace(
            parts[0], ids=ids, neurons=neurons, times=times, place=lambda _, name=name: name
        )
        joined.append(group[0]._replace(name=name, recording=whole))
    reading.summary.read_as["threads"] = f"{len(patterns)} files joined (task.threads)"
    return joined


def find_patterns(
    path: Path, reading: SpikeReading, one_recording: bool
) -> list[Pattern] | Recording:
    """A recording, if nothing in it tells patterns apart."""
    keys, recipe = reading.keys, reading.recipe
    if path.is_dir():
        if phy.is_sorting(path):
            return _from_sorter(path, reading)
        return _with_threads_joined(_from_folder(path, reading), reading)
    if keys.trial_table:
        return read_spike_files([path], reading.without("label", "onset"))[0]
    file = open_file(path, reading)
    names, earlier = file.names, set(recipe.columns.get("pattern", ())) if recipe else set()
    if named("input", names) and not names_events(names) and not keys.pattern:
        return _with_threads_joined(_from_list(as_table(file, reading), reading), reading)
    as_trained = earlier and earlier <= set(names) and len(names) > 2
    labelled = not recipe and len(names) > 2 and (keys.label or named("label", names))
    if keys.pattern or names_trials(names) or as_trained or labelled:
        return read_columns(as_table(file, reading), reading, has_trials=True)
    return read_spike_files(
        [path], reading.without("label", "onset") if one_recording else reading
    )[0]
