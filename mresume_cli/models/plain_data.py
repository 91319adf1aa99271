"""Nested numbers, text and arrays as an npz file: JSON for the structure, and never a pickle."""

import io
import json
from collections import deque
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

_STRUCTURE = "structure"
_SEQUENCES: dict[str, Any] = {"list": list, "tuple": tuple}
_BIT_GENERATORS = ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")


class NotPlain(ValueError):
    """A value that would not come back as it was. The message says what it is."""


class Packed:
    """A copy of `value`, which later changes to that do not reach."""

    def __init__(self, value: Any) -> None:
        self._arrays: dict[str, np.ndarray] = {}
        self._structure = self._pack(value)

    def _array(self, array: np.ndarray) -> str:
        if array.dtype.hasobject:
            raise NotPlain("an array of objects")
        name = str(len(self._arrays))
        self._arrays[name] = array.copy(order="K")
        return name

    def _pack(self, value: Any) -> Any:
        kind = type(value)  # a subclass would come back as its base
        if value is None or kind in (bool, int, float, str):
            return value
        if kind is np.ndarray:
            return {"array": self._array(value)}
        if isinstance(value, np.generic):
            return {"scalar": self._array(np.asarray(value))}
        if kind in _SEQUENCES.values():
            return {kind.__name__: [self._pack(item) for item in value]}
        if kind is dict:
            return {"dict": [[self._pack(key), self._pack(item)] for key, item in value.items()]}
        if kind is deque:
            return {"deque": self._pack((list(value), value.maxlen))}
        if kind is np.random.Generator:
            state = value.bit_generator.state
            if state["bit_generator"] in _BIT_GENERATORS:
                return {"generator": self._pack(state)}
        raise NotPlain(f"an object of the class {kind.__name__}")

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        members: dict[str, Any] = dict(self._arrays)
        members[_STRUCTURE] = np.frombuffer(json.dumps(self._structure).encode(), np.uint8)
        np.savez(file, **members)
        return file.getvalue()


def _generator(state: dict[str, Any]) -> np.random.Generator:
    if state["bit_generator"] not in _BIT_GENERATORS:
        raise ValueError("it names an unknown random generator")
    bits = getattr(np.random, state["bit_generator"])()
    bits.state = state
    return np.random.Generator(bits)


def _unpack(packed: Any, arrays: Any) -> Any:
    if not isinstance(packed, dict):
        return packed
    ((kind, content),) = packed.items()
    if kind == "array":
        return arrays[content]
    if kind == "scalar":
        return arrays[content][()]
    if kind == "dict":
        return {_unpack(key, arrays): _unpack(item, arrays) for key, item in content}
    if kind == "deque":
        return deque(*_unpack(content, arrays))
    if kind == "generator":
        return _generator(_unpack(content, arrays))
    return _SEQUENCES[kind](_unpack(item, arrays) for item in content)


def read_packed(path: Path) -> Any:
    """The value whose `Packed.to_bytes` is in the file. Damage fails the zip's checksums."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return _unpack(json.loads(arrays[_STRUCTURE].tobytes()), arrays)


def _mutable_parts(value: Any) -> list[Any]:
    parts, pending = [], [value]
    while pending:
        part = pending.pop()
        if isinstance(part, list | dict | deque | np.ndarray | np.random.Generator):
            parts.append(part)
        if isinstance(part, list | tuple | deque | dict):
            pending += part.values() if isinstance(part, dict) else part
    return parts


def _memory_of(array: np.ndarray) -> tuple[int, int]:
    start = array.__array_interface__["data"][0]
    reach = [stride * (size - 1) for stride, size in zip(array.strides, array.shape, strict=True)]
    before, after = sum(min(each, 0) for each in reach), sum(max(each, 0) for each in reach)
    return start + before, start + after + array.itemsize


def refuse_sharing(value: Any) -> None:
    """Refuse a packable value in which changing one part changes another: copies would not."""
    parts = _mutable_parts(value)
    spans = sorted(_memory_of(each) for each in parts if isinstance(each, np.ndarray) and each.size)
    overlap = any(start < stop for (_, stop), (start, _) in pairwise(spans))
    if overlap or len(set(map(id, parts))) < len(parts):
        raise NotPlain("an array, list or generator that something else refers to as well")
