"""Parquet and Feather, by pyarrow."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.keys import Reading
from mresume_cli.data.reuse import read_once
from mresume_cli.data.table import Table, Trains, Words

_BYTES_A_VALUE = 4  # for the limit, before anything is unpacked


def _unpacked(path: Path, content: bytes) -> Any:
    import pyarrow as pa
    from pyarrow import dataset, parquet

    source = pa.py_buffer(content)
    if content.startswith(b"PAR1"):
        about = parquet.read_metadata(source)
        groups = map(about.row_group, range(about.num_row_groups))
        parts = [group.column(n) for group in groups for n in range(group.num_columns)]
        sizes = (max(p.total_uncompressed_size, _BYTES_A_VALUE * p.num_values) for p in parts)
        check_size(path, sum(sizes))
        # As dictionaries, repeated words take no more room than in the file.
        table = parquet.ParquetFile(source, read_dictionary=range(about.num_columns)).read()
    else:
        file = dataset.IpcFileFormat().make_fragment(source)
        check_size(path, _BYTES_A_VALUE * file.count_rows() * len(file.physical_schema))
        table = file.to_table()
    table.validate(full=True)
    check_size(path, table.nbytes)
    return table


def _column(values: Any) -> Any:
    import pyarrow as pa

    kind = values.type
    if pa.types.is_duration(kind):
        return values.to_numpy() / np.timedelta64(1, "ms")
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return values.to_numpy()
    if pa.types.is_boolean(kind):
        return values.cast("int8").to_numpy()
    values = values.combine_chunks()
    if pa.types.is_nested(kind):
        if not (hasattr(values, "value_lengths") and pa.types.is_primitive(kind.value_type)):
            return np.full(len(values), "{...}")
        times = values.flatten().cast("float64", safe=False).to_numpy(zero_copy_only=False)
        return Trains(times, values.value_lengths().fill_null(0).to_numpy())
    coded = values.dictionary_encode()
    names = ["" if name is None else str(name) for name in [*coded.dictionary.to_pylist(), None]]
    used = Words.of(coded.indices.cast("int32").fill_null(len(names) - 1).to_numpy())
    return used.renamed(names[int(code)] for code in used.names)


def read_table(path: Path, content: bytes, reading: Reading) -> Table:
    with decoding(path, "Parquet" if content.startswith(b"PAR1") else "Feather", "arrow"):
        stored = read_once(_unpacked, path, content)
        # pandas' unnamed index has no name in a CSV either.
        names = [re.sub(r"^__index_level_\d+__$", "", name) for name in stored.column_names]
        table = Table(path, reading, zip(names, map(_column, stored.columns), strict=True))
    table.units = ["ms" * str(kind).startswith("duration") for kind in stored.schema.types]
    return table
