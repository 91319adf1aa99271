"""YAML as a tree that remembers where each value was written.

PyYAML only parses. Scalars are typed here, by YAML 1.2's rules, because 1.1 reads `12e-1` as
text, `010` as 8, `1:30` as 90 and `no` as false.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import yaml

from mresume_cli.errors import InputError

MAX_VALUES = 100_000  # with aliases written out
MAX_DEPTH = 20

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)

# Whose a value is. A "fitted" value is a preset's that the data have changed, a "bundled" one is
# from any other bundled config, and the "first row" gives those of `same_network`.
Layer: TypeAlias = Literal[
    "preset", "fitted", "first row", "bundled", "model", "run folder", "user"
]


@dataclass(frozen=True)
class Node:
    value: Any  # a scalar, a list of nodes, or a dict from text to nodes
    origin: str  # "file:line", or the flag
    text: str = ""  # a scalar as written
    folder: Path = Path()  # what a relative path in it is relative to
    layer: Layer = "user"

    def in_layer(self, layer: Layer) -> "Node":
        value = self.value
        if isinstance(value, list):
            value = [item.in_layer(layer) for item in value]
        elif isinstance(value, dict):
            value = {key: item.in_layer(layer) for key, item in value.items()}
        return replace(self, value=value, layer=layer)

    def plain(self, as_text: bool = False) -> Any:
        if isinstance(self.value, list):
            return [item.plain(as_text) for item in self.value]
        if isinstance(self.value, dict):
            return {key: item.plain(as_text) for key, item in self.value.items()}
        return self.text if as_text and self.value is not None else self.value


def _typed(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return float(text.replace(".", "")) if _NOT_FINITE.fullmatch(text) else text


class _Reader:
    def __init__(self, source: str, numbered: bool, folder: Path, problems: list[str]) -> None:
        self.source, self.numbered, self.folder, self.problems = source, numbered, folder, problems
        self.values = 0

    def origin(self, mark: Any) -> str:
        return f"{self.source}:{mark.line + 1}" if self.numbered and mark else self.source

    def read(self, node: yaml.Node, depth: int, origin: str | None = None) -> Node:
        origin = origin or self.origin(node.start_mark)
        self.values += 1
        if self.values > MAX_VALUES:
            raise InputError(f"{origin}: over the limit of {MAX_VALUES:,} values, counting aliases")
        if depth > MAX_DEPTH:
            raise InputError(f"{origin}: nested deeper than the limit of {MAX_DEPTH} levels")
        if not re.fullmatch(r"tag:yaml.org,2002:(str|seq|map|int|float|bool|null)", node.tag):
            raise InputError(f"{origin}: the YAML tag {node.tag} is not supported")
        if isinstance(node, yaml.SequenceNode):
            items = [self.read(item, depth + 1) for item in node.value]
            return Node(items, origin, folder=self.folder)
        if isinstance(node, yaml.MappingNode):
            return Node(self.mapping(node, depth), origin, folder=self.folder)
        quoted = getattr(node, "style", None)
        return Node(node.value if quoted else _typed(node.value), origin, node.value, self.folder)

    def mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            origin, line = self.origin(key.start_mark), key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{origin}: a key must be a name")
            if key.value in own:
                self.problems.append(
                    f"{origin}: {key.value}: written twice, on lines {lines[key.value]} and {line}"
                )
            own[key.value], lines[key.value] = self.read(value, depth + 1, origin), line
        merged: dict[str, Node] = {}
        if merge := own.pop("<<", None):
            for source in reversed(merge.value if isinstance(merge.value, list) else [merge]):
                if not isinstance(source.value, dict):
                    raise InputError(f"{merge.origin}: << merges mappings only")
                merged |= source.value
        return merged | own


def parse_yaml(text: str, source: str, problems: list[str], folder: Path | None = None) -> Node:
    """Parse a file in `folder`, or a flag's value. Lesser faults are added to `problems`."""
    reader = _Reader(source, folder is not None, folder or Path(), problems)
    if re.search(rf"(?:[\[{{]\s*){{{MAX_DEPTH + 1}}}", text):  # PyYAML would be slow to get there
        raise InputError(f"{source}: nested deeper than the limit of {MAX_DEPTH} levels")
    # Pasted text brings no-break spaces, and PyYAML refuses even the tabs that YAML allows.
    text = re.sub(r"(?m)(?<=[:,-])\t+|\t+(?=[ \t]*(#|$))", " ", text.replace("\u00a0", " "))
    try:
        documents = [
            document
            for document in yaml.compose_all(text, Loader=yaml.BaseLoader)
            if document.value != "" or folder is None
        ]
    except yaml.MarkedYAMLError as error:
        cause = " ".join(filter(None, [error.context, error.problem]))
        if "'\\t'" in cause:
            cause = "indent with spaces, not tabs"
        raise InputError(f"{reader.origin(error.problem_mark)}: not valid YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise InputError(f"{source}: nested deeper than the limit of {MAX_DEPTH} levels") from None
    if len(documents) > 1:
        raise InputError(f"{reader.origin(documents[1].start_mark)}: a second YAML document")
    return reader.read(documents[0], 0) if documents else Node(None, source)
