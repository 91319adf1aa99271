"""What a table holds, judged by its columns: features, spikes, or a list of files."""

import re
from collections.abc import Sequence

from mresume_cli.data.formats.text import Text
from mresume_cli.data.numbers import is_fraction, is_number
from mresume_cli.data.spikes.lists import is_list
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named, names_events, unit_of, words_of

_FEW_COLUMNS = 6


def names_trials(names: list[str]) -> bool:
    """Whether a trial, a neuron and a time each have a column. `sample` counts as only one."""
    return names_events(names) and bool({*named("pattern", names)} - {named("time", names)[0]})


def holds_samples(file: Text | Table, time: Sequence[str] = (), neuron: Sequence[str] = ()) -> bool:
    """Whether its very shape makes trials of it: cells of trials x neurons, or rows of lists."""

    def has_lists(role: str, stated: Sequence[str]) -> bool:
        columns = [n for n, name in enumerate(file.names) if name in stated]
        cells = (cell for n in columns or named(role, file.names)[:1] for cell in file.sample(n))
        return any(is_list(cell) and not cell.startswith("(") for cell in cells)

    if isinstance(file, Table) and file.declared_time is not None:
        return True
    is_named = isinstance(file, Table) or file.header
    return bool(is_named) and has_lists("time", time) and has_lists("neuron", neuron)


def holds_spikes(file: Text | Table) -> bool:
    """Whether a file holds spikes, and not features.

    Features may be named like spikes, but a spike's neuron and trial are whole numbers that recur.
    """

    def naming(role: str) -> list[int]:
        return [n for n in named(role, names) if not any(map(is_fraction, file.sample(n)))]

    def recur(columns: list[int]) -> bool:
        return any(len(set(cells)) < 0.8 * len(cells) for cells in map(file.sample, columns))

    if holds_samples(file):
        return True
    names = file.names
    if named("input", names) and not names_events(names):  # a list, or features of named files
        known = {*named("input", names), *named("label", names), *named("id", names)}
        row = [cell for n in range(len(names)) for cell in file.sample(n)[-1:]]
        lists_files = any(re.search(r"\.(txt|dat|gdf|[ct]sv|gz|npz|mat)$", cell) for cell in row)
        return len(known) == len(names) or (lists_files and sum(map(is_number, row)) < 2)
    neurons, patterns, times = naming("neuron"), naming("pattern"), named("time", names)
    of_spikes = any(re.match("spike|spk", words_of(names[n])) for n in times)
    if names_trials(names) and (
        len(names) <= 4 or (neurons and patterns and recur(patterns + neurons))
    ):
        return True
    if len(names) > _FEW_COLUMNS:
        return False
    # With only two of the three roles, the reader will ask for the third.
    recurring = recur([n for n in neurons if n not in named("id", names)])
    timed = any(unit_of(names[n]) != "?" for n in times)
    in_lists = any(cell[:1] == "[" for n in times for cell in file.sample(n))
    return in_lists or (recurring and (timed or recur(patterns))) or (of_spikes and recur(patterns))
