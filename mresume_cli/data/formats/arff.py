"""Weka's ARFF, which declares its columns and has the class last."""

import re
from dataclasses import replace
from pathlib import Path

from mresume_cli.data.formats.delimited import DelimitedTable
from mresume_cli.data.formats.text import describe, split_rows
from mresume_cli.data.keys import Reading
from mresume_cli.data.table import Table
from mresume_cli.errors import InputError

START = re.compile(rb"(?i)(?:[ \t]*+(?:%.*)?\n)*+[ \t]*@relation\b")
_ATTRIBUTE = re.compile(rb'(?im)^[ \t]*@attribute\s+("[^"\n]*"|[^\s{]+)\s*(?:\{([^{}]*)\})?')
_QUOTED_OR_COMMENT = re.compile(rb"""'((?:\\.|[^'\\\n])*)'|"[^"\n]*"|(%.*)""")


def _as_in_csv(part: re.Match[bytes]) -> bytes:
    if part[1] is None:
        return b"" if part[2] else part[0]
    return b'"' + part[1].replace(b"\\'", b"'").replace(b'"', b'""') + b'"'


def read_table(path: Path, content: bytes, reading: Reading) -> Table:
    content = _QUOTED_OR_COMMENT.sub(_as_in_csv, content)
    head, *body = re.split(rb"(?im)^[ \t]*@data\b.*", content, maxsplit=1)
    if not body or not (attributes := _ATTRIBUTE.findall(head)):
        raise InputError(f"{path}: an ARFF file needs lines @attribute, and a line @data")
    if re.search(rb"\n *\{", body[0]):
        raise InputError(f"{path}: sparse ARFF is not read; save it in the dense form")
    header = (b"," if b"," in body[0] else b" ").join(name for name, _ in attributes)
    reading = replace(reading, keys=reading.keys.model_copy(update={"header": "present"}))
    as_csv = b"\n" * head.count(b"\n") + header + body[0]  # lines keep their numbers
    table = DelimitedTable(describe(path, as_csv, reading), reading)
    for column, (_, values) in enumerate(attributes[: len(table.names)]):
        if values:
            table.declared_values[column] = [c for r in split_rows(values, ",") for c in r.filled]
    if len(table.names) - 1 in table.declared_values:
        table.declared_label = len(table.names) - 1
    return table
