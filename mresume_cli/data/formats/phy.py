"""The folder that Kilosort writes and Phy curates."""

import re
from pathlib import Path

import numpy as np

from mresume_cli.data.files import check_spikes, decoding, read_text
from mresume_cli.data.formats.arrays import shown_shape
from mresume_cli.data.formats.numpy_files import PICKLED, read_header
from mresume_cli.data.formats.text import Row, split_rows
from mresume_cli.data.numbers import is_missing, to_number
from mresume_cli.errors import InputError

_MOST_CLUSTERS = 10**6
_BLOCK = 2**20  # spikes that are checked at a time, so that no copy of them all is made
_ALL_ABOUT_CLUSTERS = "cluster_info.tsv"  # which Phy writes whether or not any has a mark
_OF_GROUPS = ["cluster_group.tsv", "cluster_groups.csv", "cluster_group.csv", "cluster_groups.tsv"]
# A curator's groups come before Kilosort's labels, which Kilosort also saves as cluster_group.tsv.
_MARKS = [
    *((name, "group") for name in [*_OF_GROUPS, _ALL_ABOUT_CLUSTERS]),
    *((name, "kslabel") for name in [*_OF_GROUPS, _ALL_ABOUT_CLUSTERS, "cluster_KSLabel.tsv"]),
]


def is_sorting(folder: Path) -> bool:
    return (folder / "spike_times.npy").is_file()


def is_part(path: Path) -> bool:
    """Whether it is one of the two files that Phy itself, or a user, is likely to name."""
    names = ("spike_times.npy", "params.py")
    return path.name in names and all(path.with_name(name).is_file() for name in names)


def _first_present(folder: Path, *names: str) -> Path | None:
    return next((folder / name for name in names if (folder / name).is_file()), None)


def _whole_numbers(path: Path) -> np.ndarray:
    """A vector that stays on the disk. MATLAB saves whole numbers as floats."""
    with decoding(path, "a NumPy array"), path.open("rb") as file:
        shape, dtype = read_header(file, path.stat().st_size)
        if dtype.hasobject:
            raise InputError(f"{path}: {PICKLED}")
        array = np.asarray(np.lib.format.open_memmap(path, mode="r"))
    if not array.size:
        raise InputError(f"{path}: there are no spikes")
    if dtype.kind not in "iuf" or array.size not in shape:
        got = f"{dtype.name} of shape {shown_shape(shape) or 1}"
        raise InputError(f"{path}: expected a vector of whole numbers, got {got}")
    check_spikes(path, array.size)
    vector = array.ravel()
    if dtype.kind == "f":
        for start in range(0, len(vector), _BLOCK):
            block = vector[start : start + _BLOCK]
            if len(odd := block[(block != np.floor(block)) | np.isinf(block)]):
                raise InputError(
                    f"{path}: expected a vector of whole numbers, as Phy counts samples and "
                    f"clusters, but it holds {odd[0]:g}"
                )
    return vector


def read_spikes(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Each spike's sample and cluster. Until Phy has run, a cluster is a template."""
    if not (path := _first_present(folder, "spike_clusters.npy", "spike_templates.npy")):
        raise InputError(f"{folder}: there is spike_times.npy, but no spike_clusters.npy")
    samples, clusters = _whole_numbers(folder / "spike_times.npy"), _whole_numbers(path)
    if len(samples) != len(clusters):
        raise InputError(f"{path}: has {len(clusters):,} spikes; spike_times.npy {len(samples):,}")
    if clusters.min() < 0 or (highest := clusters.max()) > _MOST_CLUSTERS:
        raise InputError(f"{path}: clusters must be numbered from 0 to {_MOST_CLUSTERS:,}")
    return samples, clusters.astype(np.min_scalar_type(int(highest)))


def spike_counts(clusters: np.ndarray) -> list[int]:
    """The number of spikes of each cluster, from 0 to the highest."""
    counts = np.zeros(int(clusters.max()) + 1, np.int64)
    for start in range(0, len(clusters), _BLOCK):
        counts += np.bincount(clusters[start : start + _BLOCK], minlength=len(counts))
    return counts.tolist()  # type: ignore[no-any-return]


def sample_rate(folder: Path) -> float | None:
    """The rate in params.py, or None unless that is a plain number. The file is never run."""
    path = _first_present(folder, "params.py")
    stated = re.findall(r"(?m)^sample_rate\b(.*)", read_text(path, 2**20) if path else "")
    number = re.fullmatch(r" *= *([\d._eE+]+)[\s;]*(#.*)?", stated[-1]) if stated else None
    return (to_number(number[1].replace("_", ""), "point") or None) if number else None


def _named_rows(path: Path) -> tuple[list[str], list[Row]]:
    """The names of the columns in lower case, and the rows below them."""
    content = read_text(path).encode()
    for delimiter in "\t,;| ":
        rows = list(split_rows(content, delimiter))
        for place, row in enumerate(rows[:10]):
            names = [cell.casefold() for cell in row.cells]
            if len(row.filled) > 1 and ("group" in names or "kslabel" in names):
                return names, [each for each in rows[place + 1 :] if each.cells != row.cells]
    if path.name == _ALL_ABOUT_CLUSTERS and content.strip():
        return [], []
    raise InputError(f"{path}: expected a table with the columns cluster_id and group")


def _marks(path: Path, column: str) -> dict[int, str] | None:
    """Each cluster's entry in the `column`; None if there is no such column."""
    names, rows = _named_rows(path)
    if column not in names:
        return None
    others = [name for name in names if name and name != column]
    known = [name for name in ("cluster_id", "id") if name in names]
    if not known and len(others) != 1:
        raise InputError(f"{path}: there is no column cluster_id")
    ids, marks, found = names.index((known or others)[0]), names.index(column), {}
    for row in rows:
        cluster = to_number(row.cell(ids), "point")
        if cluster is None or cluster % 1:
            raise InputError(f"{path}: row {row.line}: {row.cell(ids)!r} is no cluster's number")
        found[int(cluster)] = "" if is_missing(row.cell(marks)) else row.cell(marks)
    return found


def other_tables(folder: Path) -> list[str]:
    """The names of the cluster tables that are not read, such as a curator's own labels."""
    read = {name for name, _ in _MARKS}
    return sorted(path.name for path in folder.glob("cluster_*.[ct]sv") if path.name not in read)


def cluster_marks(folder: Path) -> dict[str, dict[int, str]]:
    """The marks that clusters were given, such as `good` and `noise`, by file: the best first."""
    found: dict[str, dict[int, str]] = {}
    for name, column in _MARKS:
        if name in found or not (path := _first_present(folder, name)):
            continue
        marks = _marks(path, column)
        if marks is not None and (name != _ALL_ABOUT_CLUSTERS or any(marks.values())):
            found[name] = marks
    return found
