"""Parquet and Feather, as pandas sees them through pyarrow."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli.data.files import check_size, decoding
from mresume_cli.data.formats.arrays import plain
from mresume_cli.data.formats.arrow_sizes import feather_size, parquet_size
from mresume_cli.data.formats.hdf5 import as_text
from mresume_cli.data.keys import Reading, SpikeKeys
from mresume_cli.data.reuse import read_once
from mresume_cli.data.summary import counted
from mresume_cli.data.table import Flags, Nested, Table, Trains, Words
from mresume_cli.data.vocabulary import named


def _unpacked(path: Path, content: bytes) -> Any:
    import pyarrow as pa
    from pyarrow import feather, parquet

    source = pa.py_buffer(content)
    if content.startswith(b"PAR1"):
        about = parquet.read_metadata(source)
        check_size(path, parquet_size(about))
        # As dictionaries, repeated words take no more room than in the file.
        table = parquet.ParquetFile(source, read_dictionary=range(about.num_columns)).read()
    elif content.startswith(b"FEA1"):  # the first version, which packs nothing
        table = feather.read_table(source)
    else:
        check_size(path, feather_size(content))
        table = pa.ipc.open_file(source).read_all()
    table.validate(full=True)
    check_size(path, table.nbytes)
    return table


def _is_list(kind: Any) -> bool:
    import pyarrow as pa

    tests = pa.types.is_list, pa.types.is_large_list, pa.types.is_fixed_size_list
    return any(test(kind) for test in tests)


def _values(stored: Any) -> Any:
    """An array of numbers, `Flags` or `Words`. A duration is in ms."""
    import pandas as pd
    import pyarrow as pa

    if pa.types.is_boolean(stored.type):
        return Flags(stored.cast("int8").to_pandas().to_numpy())
    series = stored.to_pandas()
    if series.dtype.kind in "iufm":
        if pa.types.is_integer(stored.type) and series.dtype.kind == "f" and series.max() > 2**53:
            series = stored.to_pandas(integer_object_nulls=True)  # ids that floats would merge
        else:
            return plain(series.to_numpy())
    codes, names = pd.factorize(series, use_na_sentinel=False)
    words = Words(codes.astype(np.int32), [])
    return words.renamed("" if pd.isna(name) else as_text(name) for name in names)


def _column(stored: Any) -> Any:
    import pyarrow as pa
    from pyarrow import compute

    if not pa.types.is_nested(stored.type):
        return _values(stored)
    if not _is_list(stored.type) or pa.types.is_nested(stored.type.value_type):
        return Nested(len(stored), f"values of the type {stored.type}")
    items = _values(compute.list_flatten(stored))
    if isinstance(items, Words):
        items = np.array(items.names, object)[items.codes]
    counts = compute.list_value_length(stored).fill_null(0).to_numpy()
    return Trains(items.values if isinstance(items, Flags) else items, counts)


def _named_columns(names: list[str], columns: list[Any]) -> Iterator[tuple[str, Any]]:
    """Each column with its name. A struct of lists gives a column for each of its fields."""
    import pyarrow as pa

    for name, stored in zip(names, columns, strict=True):
        if pa.types.is_struct(stored.type) and any(_is_list(each.type) for each in stored.type):
            fields = [f"{name}.{e.name}" if e.name in names else e.name for e in stored.type]
            yield from _named_columns(fields, stored.flatten())
        else:  # pandas' unnamed index has no name in a CSV either
            yield re.sub(r"^__index_level_\d+__$", "", name), stored


def _unit(kind: Any) -> str:
    import pyarrow as pa

    return "ms" if pa.types.is_duration(kind.value_type if _is_list(kind) else kind) else ""


def _add_index(table: Table, stored: Any, reading: Reading) -> None:
    """Add pandas' index as a column if it is needed.

    An index that counts the rows is in no column of the file, but only in pandas' metadata.
    """
    import pandas as pd

    indexes = (stored.schema.pandas_metadata or {}).get("index_columns", [])
    is_counted = any(isinstance(each, dict) for each in indexes)
    index = stored.select([]).to_pandas().index if is_counted else pd.RangeIndex(table.rows)
    if index.name is None:
        if len(table.names) == 1 and isinstance(table.columns[0], Trains):
            table.add("unit", index.to_numpy())  # a train under each number
        return
    if (name := str(index.name)) in table.names:
        return
    roles = "label", "keep", "ignore", "group"
    if isinstance(reading.keys, SpikeKeys) or any(name in reading.names_for(r) for r in roles):
        table.add(name, index.to_numpy())
    else:
        table.summary.leave_out(f"the index {name!r} (an id; task.keep keeps it)")


def _warn_of_null_trains(table: Table, nulls: list[int], reading: Reading) -> None:
    """Warn of trains that are null. Unlike an empty list, a null says that nothing was recorded."""
    for column in table.any_of(reading.names_for("time")) or named("time", table.names)[:1]:
        if isinstance(table.columns[column], Trains) and nulls[column]:
            table.summary.warn(
                f"column {table.title(column)} is missing (null) in {counted(nulls[column], 'row')}"
                ", which count as silent. Take them out if they were not recorded",
                table.path,
            )


def read_table(path: Path, content: bytes, reading: Reading) -> Table:
    with decoding(path, "Parquet" if content.startswith(b"PAR1") else "Feather", "arrow"):
        stored = read_once(_unpacked, path, content)
        columns = list(_named_columns(stored.column_names, stored.columns))
        if [name for name, _ in columns[1:]] == [""] and _is_list(columns[0][1].type):
            columns[1] = "unit", columns[1][1]  # as pandas shows it: a train under each index
        table = Table(path, reading, [(name, _column(each)) for name, each in columns])
        table.units = [_unit(each.type) for _, each in columns]
        _add_index(table, stored, reading)
    if isinstance(reading.keys, SpikeKeys):
        _warn_of_null_trains(table, [each.null_count for _, each in columns], reading)
    return table
