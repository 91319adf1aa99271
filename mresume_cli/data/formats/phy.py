"""The folder that Kilosort writes and Phy curates."""

import csv
import re
from pathlib import Path

import numpy as np

from mresume_cli.data.files import check_size, decoding, read_text
from mresume_cli.data.numbers import to_number
from mresume_cli.errors import InputError

_MOST_CLUSTERS = 10**6


def is_sorting(folder: Path) -> bool:
    return (folder / "spike_times.npy").is_file()


def _first_present(folder: Path, *names: str) -> Path | None:
    return next((folder / name for name in names if (folder / name).is_file()), None)


def _vector(path: Path) -> np.ndarray:
    with decoding(path, "a NumPy array"):
        array = np.lib.format.open_memmap(path, mode="r")  # which never unpickles
    check_size(path, array.nbytes)
    if array.dtype.kind not in "iu" or not array.size or array.size not in array.shape:
        raise InputError(f"{path}: expected a vector of whole numbers, got {array!r:.60}")
    return np.asarray(array).ravel()


def read_spikes(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Each spike's sample and cluster. Until Phy has run, a cluster is a template."""
    if not (path := _first_present(folder, "spike_clusters.npy", "spike_templates.npy")):
        raise InputError(f"{folder}: there is spike_times.npy, but no spike_clusters.npy")
    samples, clusters = _vector(folder / "spike_times.npy"), _vector(path)
    if len(samples) != len(clusters):
        raise InputError(f"{path}: has {len(clusters):,} spikes; spike_times.npy {len(samples):,}")
    if clusters.min() < 0 or clusters.max() > _MOST_CLUSTERS:
        raise InputError(f"{path}: clusters must be numbered from 0 to {_MOST_CLUSTERS:,}")
    return samples, clusters


def sample_rate(folder: Path) -> float | None:
    """params.py is Python, but is only searched, never run. None unless it gives a plain number."""
    path = _first_present(folder, "params.py")
    stated = re.findall(r"(?m)^sample_rate\b(.*)", read_text(path, 2**20) if path else "")
    number = re.fullmatch(r" *= *([\d._eE+]+)[\s;]*(#.*)?", stated[-1]) if stated else None
    return (to_number(number[1].replace("_", ""), "point") or None) if number else None


def cluster_groups(folder: Path) -> dict[int, str]:
    """The marks that clusters were given, such as `good`, `mua` and `noise`."""
    names = "cluster_group.tsv", "cluster_groups.csv", "cluster_info.tsv", "cluster_KSLabel.tsv"
    if not (path := _first_present(folder, *names)):
        return {}
    with decoding(path, "a table of cluster ids and their groups"):
        text = read_text(path).lower()
        header, *rows = filter(any, csv.reader(text.split("\n"), "excel" + "-tab" * ("\t" in text)))
        group = header.index("group" if "group" in header else "kslabel")
        return {int(row[0]): "".join(row[group : group + 1]).strip() for row in rows}
