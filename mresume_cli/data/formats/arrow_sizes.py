"""How large a Parquet or Feather file is once it is unpacked, from what it says of itself."""

import struct
from collections.abc import Iterator
from typing import Any

_LEAST_BYTES_A_VALUE = 4  # of one that is stored as a bit, a null or a place in a dictionary
_PARQUET_BYTES = {"INT64": 8, "DOUBLE": 8, "INT96": 8}

# pyarrow gives no size of a Feather file's batch without unpacking it. These are the numbers of
# the fields that do, in File.fbs and Message.fbs of Apache Arrow's format.
_DICTIONARIES, _BATCHES = 2, 3  # of the footer
_HEADER = 2  # of a message
_DATA = 1  # of a dictionary
_NODES, _BUFFERS, _COMPRESSION = 1, 2, 3  # of a batch
_CONTINUATION = b"\xff\xff\xff\xff"


def parquet_size(about: Any) -> int:
    """The bytes that a Parquet file takes once it is unpacked, by its metadata `about`."""
    size = 0
    for group in map(about.row_group, range(about.num_row_groups)):
        for n in range(group.num_columns):
            part, fixed_width = group.column(n), about.schema.column(n).length or 0
            width = max(_PARQUET_BYTES.get(part.physical_type, _LEAST_BYTES_A_VALUE), fixed_width)
            size += max(part.total_uncompressed_size, width * part.num_values)
    return size


def _number(content: bytes, form: str, at: int) -> int:
    return int(struct.unpack_from(f"<{form}", content, at)[0])


def _followed(content: bytes, at: int) -> int:
    return at + _number(content, "I", at)


def _field(content: bytes, table: int, field: int) -> int | None:
    """Where the table or vector in a field of a flatbuffer's `table` is, if it is there."""
    offsets, slot = table - _number(content, "i", table), 4 + 2 * field
    offset = _number(content, "H", offsets + slot) if slot < _number(content, "H", offsets) else 0
    return _followed(content, table + offset) if offset else None


def _records(content: bytes, table: int, field: int, form: str) -> Iterator[tuple[int, ...]]:
    if (vector := _field(content, table, field)) is not None:
        size = struct.calcsize(form) * _number(content, "I", vector)
        yield from struct.iter_unpack(form, content[vector + 4 : vector + 4 + size])


def _batch_size(content: bytes, batch: int, body: int) -> int:
    """The bytes that a batch takes once it is unpacked.

    Each packed buffer begins with its unpacked length, or with -1 if it was left as it is.
    """
    is_packed = _field(content, batch, _COMPRESSION) is not None
    size = 0
    for offset, stored in _records(content, batch, _BUFFERS, "<qq"):
        size += max(stored, _number(content, "q", body + offset) if is_packed and stored else 0, 0)
    values = sum(max(length, 0) for length, _ in _records(content, batch, _NODES, "<qq"))
    return max(size, _LEAST_BYTES_A_VALUE * values)


def feather_size(content: bytes) -> int:
    if not content.endswith(b"ARROW1"):
        raise ValueError("its end is missing")
    footer_end = len(content) - len(b"ARROW1") - 4
    footer = _followed(content, footer_end - _number(content, "i", footer_end))
    size = 0
    for kind in (_DICTIONARIES, _BATCHES):
        for start, message_size, _ in _records(content, footer, kind, "<qi4xq"):
            prefix = 8 if content.startswith(_CONTINUATION, start) else 4
            batch = _field(content, _followed(content, start + prefix), _HEADER)
            if batch is not None and kind == _DICTIONARIES:
                batch = _field(content, batch, _DATA)
            if batch is None:
                raise ValueError("a batch is missing")
            size += _batch_size(content, batch, start + message_size)
    return size
