"""A set of spike patterns with their labels or targets: a folder, a list of files, or one table."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mresume_cli.data.account import Account, some
from mresume_cli.data.containers import read_data
from mresume_cli.data.grid import Grid
from mresume_cli.data.keys import SpikeKeys, SpikeRecipe
from mresume_cli.data.kinds import form_of
from mresume_cli.data.recordings import (
    Events,
    Recording,
    convert_times,
    describe_inputs,
    number_neurons,
    settle_inputs,
    warn_of_times,
)
from mresume_cli.data.reuse import sharing_reads
from mresume_cli.data.spike_columns import read_columns
from mresume_cli.data.spike_files import read_spike_files
from mresume_cli.data.vocabulary import named, names_events, natural_order
from mresume_cli.errors import InputError

logger = logging.getLogger("mresume")

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
_NEST_THREAD = re.compile(r"(.*-\d+)-\d+\.(?:dat|gdf)(?:\.gz)?")


class SpikeSet(NamedTuple):
    names: list[str]
    inputs: list[Events]
    labels: list[str] | None
    targets: list[Events] | None
    target_neurons: int
    recipe: SpikeRecipe
    account: Account
    test_part: list[int] | None = None  # the patterns that the data set aside for testing


class _Found(NamedTuple):
    names: list[str]
    recordings: list[Recording]
    labels: list[str] | None = None
    targets: list[Path] | None = None
    label_column: str | None = None


def _entries(folder: Path) -> list[Path]:
    try:
        found = [
            path
            for path in folder.iterdir()
            if not path.name.startswith(".") and path.name.casefold() not in _SYSTEM_FILES
        ]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    return sorted(found, key=lambda path: natural_order(path.name))


def _from_folder(keys: SpikeKeys, recipe: SpikeRecipe | None, account: Account) -> _Found:
    folder = account.path
    paths = entries = _entries(folder)
    if classes := [entry for entry in entries if entry.is_dir()]:
        inside = [path for each in classes for path in _entries(each)]
        # NEST's files of one recording may have a folder to themselves.
        paths = [file for path in inside for file in _threads_in(path) or [path]]
        if beside := [repr(entry.name) for entry in entries if entry not in classes]:
            account.leave_out(f"what is not in a class's folder ({some(beside, 3)})")
        account.read_as["class"] = "the folder"
    if not paths:
        raise InputError(f"{folder}: there are no spike files")
    names = [path.relative_to(folder).as_posix() for path in paths]
    labels = [name.split("/")[0] for name in names] if classes else None
    return _Found(names, read_spike_files(paths, keys, recipe, account), labels)


def _threads_in(path: Path) -> list[Path]:
    files = _entries(path) if path.is_dir() else []
    return files if all(_NEST_THREAD.fullmatch(file.name) for file in files) else []


def _from_list(grid: Grid, keys: SpikeKeys, recipe: SpikeRecipe | None) -> _Found:
    def files(column: int) -> list[Path]:
        names = grid.words(column).listed(rows)
        paths = [grid.path.parent / name.replace("\\", "/") for name in names]
        for row, path in zip(np.flatnonzero(rows).tolist(), paths, strict=True):
            if not path.is_file():
                raise grid.refusal(row, column, f"there is no file {str(path)!r}")
        return paths

    ignored = [grid.find(name, "task.ignore") for name in keys.ignore]
    inputs, targets = named("input", grid.names)[0], grid.lookup("target")
    earlier = recipe.columns.get("label", ()) if recipe else ()
    stated = [grid.find(keys.label, "task.label")] if keys.label else []
    usual = [*map(grid.lookup, earlier), *named("label", grid.names)]
    label = next(iter(stated + [n for n in usual if n not in (None, targets, *ignored)]), None)
    targets = None if targets in (label, *ignored) else targets
    roles = {"files": inputs, "class": label, "targets": targets}
    used = {role: column for role, column in roles.items() if column is not None}
    rows = grid.complete_rows((n, grid.labels(n).among({""})) for n in used.values())
    grid.account.read_as |= {role: f"column {grid.title(n)}" for role, n in used.items()}
    for column in sorted(set(range(len(grid.names))) - set(used.values())):
        grid.account.leave_out(f"column {grid.title(column)}")
    return _Found(
        grid.words(inputs).listed(rows),
        read_spike_files(files(inputs), _for_listed_files(keys), recipe, grid.account),
        None if label is None else grid.labels(label).listed(rows),
        None if targets is None else files(targets),
        None if label is None else grid.names[label],
    )


def _for_listed_files(keys: SpikeKeys) -> SpikeKeys:
    return keys.model_copy(update={"label": None, "ignore": ()})


def _with_threads_joined(found: _Found, keys: SpikeKeys, account: Account) -> _Found:
    """NEST writes a file for each thread, and a neuron belongs to one thread."""
    groups: dict[tuple[str, str], list[int]] = {}
    for n, name in enumerate(found.names):
        if (thread := _NEST_THREAD.fullmatch(name)) and found.recordings[n].layout == "events":
            groups.setdefault((thread[1], found.labels[n] if found.labels else ""), []).append(n)
    ids = [[i for n in group for i in found.recordings[n].ids] for group in groups.values()]
    shared = any(len(set(each)) < len(each) for each in ids)
    if keys.threads == "separate" or found.targets or all(len(g) < 2 for g in groups.values()):
        return found
    if shared and keys.threads == "detect":
        logger.warning(
            f"{account.path}: files are named like NEST's for each thread, but share neurons, so "
            "each is taken as a pattern; task.threads=join joins them."
        )
        return found
    names, recordings = list(found.names), list(found.recordings)
    for (name, _), group in groups.items():
        parts, first = [found.recordings[n] for n in group], recordings[group[0]]
        offsets = np.cumsum([0, *(len(part.ids) for part in parts)])
        first.neurons = np.concatenate(
            [p.neurons + at for p, at in zip(parts, offsets, strict=False)]
        )
        first.times = np.concatenate([part.times for part in parts])
        first.ids = [i for part in parts for i in part.ids]  # type: ignore[assignment]
        names[group[0]] = name
    joined = {n for group in groups.values() for n in group[1:]}
    kept = [n for n in range(len(names)) if n not in joined]
    account.read_as["threads"] = f"{len(names)} files joined (task.threads)"
    return found._replace(
        names=[names[n] for n in kept],
        recordings=[recordings[n] for n in kept],
        labels=found.labels and [found.labels[n] for n in kept],
    )


def _find(keys: SpikeKeys, recipe: SpikeRecipe | None, account: Account) -> _Found:
    path, usual = account.path, recipe.found if recipe else None
    if path.is_dir():
        return _from_folder(keys, recipe, account)
    content = read_data(path, keys, usual)
    form = form_of(content, keys, recipe)
    if form == "file" or (form == "doubtful" and recipe):
        return _Found([path.name], read_spike_files([path], keys, recipe, account))

    def known(names: list[str]) -> bool:
        return names_events(names) or bool(named("input", names))

    grid = Grid(path, content, keys, known, account, usual)
    if form == "list":
        return _from_list(grid, keys, recipe)
    recording, names, labels = read_columns(grid, keys, recipe, is_table=True)
    return _Found(names, [recording], labels)


def _patterns(found: _Found) -> list[Events]:
    table = found.recordings[0]
    if table.patterns is None:
        return [Events(each.source, each.neurons, each.times) for each in found.recordings]
    in_order = not (np.diff(table.patterns) < 0).any()
    order = slice(None) if in_order else np.argsort(table.patterns, kind="stable")
    neurons, times = table.neurons[order], table.times[order]
    ends = np.cumsum(np.bincount(table.patterns, minlength=len(found.names))).tolist()
    return [
        Events(f"{table.source}, pattern {name}", neurons[start:end], times[start:end])
        for name, start, end in zip(found.names, [0, *ends], ends, strict=False)
    ]


@sharing_reads()
def read_spike_set(path: Path, keys: SpikeKeys, recipe: SpikeRecipe | None = None) -> SpikeSet:
    """With a model's `recipe`, the inputs are that model's."""
    account = Account(path, "spikes")
    found = _find(keys, recipe, account)
    unit = convert_times(found.recordings, keys, recipe, account)
    in_file = any(each.unit for each in found.recordings)
    found = _with_threads_joined(found, keys, account)
    settled = recipe or settle_inputs(found.recordings, keys)
    if not recipe:
        columns = settled.columns | ({"label": (found.label_column,)} if found.label_column else {})
        settled = settled.model_copy(update={"time_unit": unit, "columns": columns})
    number_neurons(found.recordings, settled)
    inputs, targets, outputs = _patterns(found), None, 0
    warn_of_times(path, inputs, unit, in_file)
    if found.targets:
        wanted = read_spike_files(found.targets, _for_listed_files(keys), settled, account)
        convert_times(wanted, keys, None, account)
        number_neurons(wanted, of_targets := settle_inputs(wanted, keys))
        targets, outputs = _patterns(_Found([], wanted)), of_targets.inputs
    account.samples, account.inputs = len(inputs), settled.inputs
    account.count_classes(found.labels)
    if active := [each.times for each in found.recordings if len(each.times)]:
        account.spikes = sum(map(len, active))
        account.first_spike_ms = float(min(map(np.min, active)))
        account.last_spike_ms = float(max(map(np.max, active)))
    if found.recordings[0].has_ids and settled.inputs:
        account.read_as["ids"] = describe_inputs(settled)
    if account.silent_lines:
        account.read_as["silent neurons"] = f"{account.silent_lines} blank lines (task.blank_lines)"
    return SpikeSet(found.names, inputs, found.labels, targets, outputs, settled, account)
