"""What a run leaves for the reporter: its manifest, and its trials from all its files."""

import logging
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mresume_cli.errors import InputError
from mresume_cli.runner.journal import JOURNAL, JournalContent, read_journal
from mresume_cli.runner.manifest import MANIFEST, Manifest, read_manifest, row_values
from mresume_cli.runner.records import Key, Record, Saved, difference, key_of, name_of
from mresume_cli.runner.trial_files import TRIALS, read_trial_files
from mresume_cli.tasks.contract import Measure

logger = logging.getLogger("mresume")

# What a sound trial may lack. The timing measures are undefined if it has no target spike, fires
# none or hits none. A plug-in's measures are always numbers.
_OPTIONAL = {"trouble", "trace", "hit_pct", "test_hit_pct", "extra_pct", "timing_error_ms"}


@dataclass(frozen=True)
class Results:
    manifest: Manifest
    records: list[Record]  # in any order, perhaps more than the manifest asks for

    @property
    def rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = self.manifest["rows"]
        return rows

    @property
    def swept_keys(self) -> list[str]:
        return list(self.rows[0]["swept"])

    @property
    def measures(self) -> list[Measure]:
        return [Measure(*map(each.get, Measure._fields)) for each in self.manifest["measures"]]

    def value(self, row: int, key: str) -> Any:
        """The resolved value of a config key in one row."""
        return row_values(self.manifest, row).get(key)

    @cached_property
    def trials(self) -> list[list[Record]]:
        """Each row's trials, up to the first that is missing.

        Quick trials finish first, so counting whichever are done would flatter a partial run.
        """
        done = {key_of(record): record for record in self.records}
        by_row: list[list[Record]] = [[] for _ in self.rows]
        for row, trials in enumerate(by_row):
            while len(trials) < self.rows[row]["trials"] and (row, len(trials)) in done:
                trials.append(done[row, len(trials)])
        return by_row

    @property
    def first_missing(self) -> Key | None:
        counts = enumerate(map(len, self.trials))
        return next(((row, n) for row, n in counts if n < self.rows[row]["trials"]), None)

    @property
    def complete(self) -> bool:
        return self.first_missing is None

    @property
    def traces(self) -> list[Record]:
        return [record for trials in self.trials for record in trials if "trace" in record]


def _merge(journal: JournalContent, tabled: list[Saved]) -> dict[Key, Saved]:
    """The trials of both sources, each once, with the place where it was first found."""
    merged: dict[Key, Saved] = {}
    for saved in [*journal.saved, *tabled]:
        key = key_of(saved.record)
        if key not in merged:
            merged[key] = saved
            continue
        first = merged[key]
        if name := difference(saved.record, first.record):
            conflict = (
                f"{saved.place}: {name}: is {saved.record[name]} for {name_of(key)}, but "
                f"{first.record[name]} in {first.place}"
            )
            if not first.stamped:
                raise InputError(f"{conflict}; one of them is another run's, or was edited")
            logger.warning(f"{conflict}, which is used.")
        merged[key] = first._replace(record=saved.record | first.record)
    return merged


def _check_no_empty_cell(found: list[Saved], journal: JournalContent) -> None:
    """Refuse a trial that lacks a measure which another trial of its row has."""
    measured: dict[int, set[str]] = defaultdict(set)
    for record, *_ in found:
        measured[record["row"]].update(record)
    for record, place, _ in found:
        empty = measured[record["row"]] - record.keys() - _OPTIONAL
        if empty and key_of(record) not in journal.keys:
            raise InputError(f"{place}: {min(empty)}: is empty, unlike in the row's other trials")


def read_saved(folder: Path, manifest: Manifest) -> tuple[JournalContent, dict[Key, Saved]]:
    """The journal, and all the trials that it or the other files hold."""
    journal = read_journal(folder / JOURNAL, manifest)
    try:
        tabled = read_trial_files(folder, manifest)
    except InputError as error:
        if not Results(manifest, journal.records).complete:
            raise
        logger.warning(f"{error}. The journal has every trial, and is used instead.")
        tabled = []
    merged = _merge(journal, tabled)
    begun = manifest["begun_by"], manifest["begun_in_format"]
    if begun == (manifest["code"], manifest["format_version"]):  # other code may measure otherwise
        _check_no_empty_cell(list(merged.values()), journal)
    return journal, merged


def _where_missing(key: Key, folder: Path, journal: JournalContent, saved: dict[Key, Saved]) -> str:
    if journal.damaged:
        return f"{journal.damaged[0]}: the line is damaged, and {name_of(key)} is missing"
    if later := [each for each in saved if each > key]:
        return f"{saved[min(later)].place}: {name_of(key)} is missing before this line"
    if saved:
        return f"{saved[max(saved)].place}: {name_of(key)} is missing after this line"
    return f"{folder}: has no trial in {JOURNAL} or {TRIALS}"


def read_results(folder: Path, *, to_rewrite: bool = False) -> Results:
    """A run folder, finished or not. One that was published has `trials.csv` but no journal.

    With `to_rewrite`, it is refused if tables made from it would hold less than those it has.
    """
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: not a run folder; it has no {MANIFEST}")
    manifest = read_manifest(folder)
    journal, saved = read_saved(folder, manifest)
    results = Results(manifest, [each.record for each in saved.values()])
    only_tabled = sorted(saved.keys() - journal.keys)
    for row, trial in only_tabled:
        if trial >= (count := results.rows[row]["trials"]):
            raise InputError(
                f"{saved[row, trial].place}: {name_of((row, trial))} is beyond the {count} trials "
                f"that {MANIFEST} gives that row"
            )
    if to_rewrite and (missing := results.first_missing):
        would_lose = any(trial >= len(results.trials[row]) for row, trial in only_tabled)
        if would_lose or manifest["status"] == "completed":
            raise InputError(
                f"{_where_missing(missing, folder, journal, saved)}; nothing was changed. "
                "Restore it, or repeat the command that made the run."
            )
    # A line cut short by a crash is routine once its trial has run again.
    if journal.damaged and not Results(manifest, journal.records).complete:
        logger.warning(f"{journal.damaged[0]}: the line is damaged, and was skipped.")
    return results
