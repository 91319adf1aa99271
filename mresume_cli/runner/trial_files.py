"""Reading back `trials.csv` and `traces.json`, the only copy of the trials where no journal is."""

import csv
import io
import math
from pathlib import Path

from mresume_cli.data.files import read_text
from mresume_cli.errors import InputError
from mresume_cli.runner.manifest import MANIFEST, Manifest
from mresume_cli.runner.records import TRIAL_COLUMNS, Saved, check_record
from mresume_cli.runner.storage import MAX_STORED_BYTES, read_json

TRIALS, TRACES = "trials.csv", "traces.json"


def _check_header(place: str, header: list[str], columns: list[str]) -> None:
    if len(header) == 1 and (found := [mark for mark in ";\t" if mark in header[0]]):
        raise InputError(f"{place}: the cells are separated by {found[0]!r}; save it with commas")
    for name in [*columns, *header]:
        if name not in header:
            raise InputError(f"{place}: {name}: this column is missing")
        if name not in columns or header.count(name) > 1:
            raise InputError(f"{place}: {name}: {MANIFEST} does not list this column")


def _check_swept(saved: Saved, cells: dict[str, str], manifest: Manifest) -> None:
    """Refuse a line whose swept numbers are not its row's. A spreadsheet respells other values."""
    row = saved.record["row"]
    for key, value in manifest["rows"][row]["swept"].items():
        if type(value) in (int, float):
            try:
                same = math.isclose(float(cells[key]), value, rel_tol=1e-6)
            except ValueError:
                same = False
            if not same:
                raise InputError(
                    f"{saved.place}: {key}: is {cells[key]!r}, but row {row} has {value} in "
                    f"{MANIFEST}"
                )


def _read_table(path: Path, manifest: Manifest) -> list[Saved]:
    results = [*TRIAL_COLUMNS, *(measure["name"] for measure in manifest["measures"])]
    reader = csv.reader(io.StringIO(read_text(path, limit=MAX_STORED_BYTES)))
    lines = ([cell.strip() for cell in line] for line in reader if any(map(str.strip, line)))
    found = []
    try:
        header = next(lines, [])
        _check_header(
            f"{path}:{reader.line_num}", header, [*manifest["rows"][0]["swept"], *results]
        )
        for line in lines:
            place = f"{path}:{reader.line_num}"
            if len(line) != len(header):
                raise InputError(
                    f"{place}: has {len(line)} cells, but the header has {len(header)}"
                )
            cells = dict(zip(header, line, strict=True))
            filled = {name: cells[name] for name in results if cells[name]}
            found.append(check_record(filled, manifest, place, as_text=True))
            _check_swept(found[-1], cells, manifest)
            for name, value in found[-1].record.items():
                if isinstance(value, float) and not math.isfinite(value):
                    raise InputError(f"{place}: {name}: must be a finite number, got {value}")
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}") from None
    return found


def _read_traces(path: Path, manifest: Manifest) -> list[Saved]:
    records = read_json(path)
    if not isinstance(records, list):
        raise InputError(f"{path}: must be a list of trials")
    return [check_record(each, manifest, f"{path}: item {n}") for n, each in enumerate(records, 1)]


def read_trial_files(folder: Path, manifest: Manifest) -> list[Saved]:
    readers = {folder / TRIALS: _read_table, folder / TRACES: _read_traces}
    return [
        saved for path, read in readers.items() if path.exists() for saved in read(path, manifest)
    ]
