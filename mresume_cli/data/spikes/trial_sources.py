"""Where the table of trials is: in a file of its own, or inside the recording's."""

import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from mresume_cli.data.formats.nwb import TRIALS
from mresume_cli.data.formats.opening import has_variable, is_nwb, open_trials, tables_in
from mresume_cli.data.formats.variables import is_called
from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.errors import InputError


class TrialSource(NamedTuple):
    path: Path
    table: str = ""  # inside that file; "" for the file as a whole
    by_default: bool = False  # an NWB file's own trials, which no key or model asked for

    @property
    def title(self) -> str:
        return (
            f"{self.table!r} of {self.path}" if self.table not in ("", TRIALS) else str(self.path)
        )

    def open(self, reading: SpikeReading) -> Table:
        table = open_trials(self.path, self.table, reading)
        trained = reading.recipe.trials if reading.recipe else {}
        if self.by_default and table.lookup(trained.get("onset", "start_time")) is None:
            reading.summary.warn(
                f"the model's trials began at a column {trained['onset']!r}, but this file is cut "
                "by its own trials; task.trial_table gives others"
            )
        return table

    def for_recipe(self, reading: SpikeReading) -> dict[str, str]:
        """What a model needs to find these trials again. It holds no path out of the folder."""
        recording = reading.summary.path
        found = {"table": self.table} if self.table else {}
        if self.path == recording:
            found["inside"] = "yes"
        elif (folder := recording.parent.resolve()) in (self.path.parent.resolve() / "_").parents:
            name = self.path.parent.resolve().relative_to(folder) / self.path.name
            found |= {"file": name.as_posix(), "beside": recording.name}
        has_own = is_nwb(recording, reading) and TRIALS in tables_in(recording, reading)
        if has_own and (self.path, self.table) != (recording, TRIALS):
            found["instead of"] = TRIALS
        return found


def _table_called(wanted: str, path: Path, reading: SpikeReading) -> str | None:
    tables = tables_in(path, reading)
    if wanted in tables or wanted.removeprefix("intervals/") in tables:
        return wanted if wanted in tables else wanted.removeprefix("intervals/")
    found = [table for table in tables if is_called(table, wanted)]
    if len(found) > 1:
        raise InputError(f"{path}: {abridged(map(repr, found))} are all called {wanted!r}")
    return found[0] if found else None


def _tables_of(path: Path, reading: SpikeReading) -> str:
    """A list of the tables in a file, as the end of an error message."""
    tables = tables_in(path, reading)
    return f"; {path} has the tables {abridged(map(repr, tables), 20)}" if tables else ""


def _whole(path: Path, reading: SpikeReading) -> TrialSource:
    """The trials of a file for which no table is named. In an NWB file, that table is `trials`."""
    recording = reading.summary.path
    if os.path.exists(recording) and os.path.samefile(path, recording):
        path = recording
    if not is_nwb(path, reading):
        return TrialSource(path)
    if TRIALS not in tables_in(path, reading):
        raise InputError(
            f"{path}: has no table of trials; name a file or a table in task.trial_table"
            f"{_tables_of(path, reading)}"
        )
    return TrialSource(path, TRIALS)


def _as_stated(stated: str, reading: SpikeReading) -> TrialSource:
    """The trials that `task.trial_table` names: a file, `FILE/TABLE`, or a table of the recording.

    A file is looked for as it is given, and then beside the recording. A config puts its own folder
    before the key's value, which is why a table's name is sought at the end of it.
    """
    given, recording = Path(os.path.expanduser(stated)), reading.summary.path
    places = [given, recording.parent / given]
    for path in places:
        if os.path.exists(path) and not os.path.isdir(path):
            return _whole(path, reading)
    for path in places:
        if file := next(filter(os.path.isfile, path.parents), None):
            wanted = path.relative_to(file).as_posix()
            if (table := _table_called(wanted, file, reading)) is None:
                raise InputError(
                    f"{file}: has no table {wanted!r} (task.trial_table){_tables_of(file, reading)}"
                )
            return TrialSource(recording if os.path.samefile(file, recording) else file, table)
    for start in range(len(given.parts)):
        if table := _table_called("/".join(given.parts[start:]), recording, reading):
            return TrialSource(recording, table)
    cause = "Is a directory" if os.path.isdir(given) else "No such file or directory"
    raise InputError(f"{given}: {cause} (task.trial_table){_tables_of(recording, reading)}")


def _as_trained(trained: dict[str, str], reading: SpikeReading) -> TrialSource | None:
    """Trials that lie where they did in training: beside the recording, or in the same table."""
    recording, table = reading.summary.path, trained.get("table", "")
    if trained.get("beside") == recording.name:
        parts = [part for part in PurePosixPath(trained.get("file", "")).parts if part.strip("./")]
        path = recording.parent.joinpath(*parts)
        if os.path.isfile(path):
            return _as_stated(str(path / table), reading)
    if "inside" in trained and table in tables_in(recording, reading):
        return TrialSource(recording, table)
    if "inside" in trained and not table and has_variable(recording, trained.get("onset"), reading):
        return TrialSource(recording)
    return None


def find_trials(reading: SpikeReading) -> TrialSource | None:
    """The table of trials: the key's; or as in a model's training; or an NWB file's own."""
    keys, recording = reading.keys, reading.summary.path
    if keys.trial_table:
        return _as_stated(keys.trial_table, reading)
    trained = reading.recipe.trials if reading.recipe else {}
    wants_none = reading.recipe and "trial_table" in keys.model_fields_set
    if not wants_none and (source := _as_trained(trained, reading)):
        return source
    if not is_nwb(recording, reading):
        return None
    if wants_none and TRIALS not in tables_in(recording, reading):
        return None
    if not wants_none and ("instead of" in trained or trained.get("beside") == recording.name):
        raise InputError(
            f"{recording}: the model was not trained on its recording's own trials, but on another "
            "table. Give this one's in task.trial_table, or set that to trials"
            f"{_tables_of(recording, reading)}"
        )
    return _whole(recording, reading)._replace(by_default=True)
