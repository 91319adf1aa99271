"""Writing files so that a crash or a full disk never leaves half of one."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from mresume_cli.data.files import read_text
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.validation import cause_of

MAX_STORED_BYTES = 2 * 2**30  # of a file that we wrote
LOCK = ".lock"


class Schema(BaseModel):
    """What a file of ours must hold. It is built on first use, as a new run reads none."""

    model_config = ConfigDict(extra="allow", defer_build=True)


_Checked = TypeVar("_Checked", bound=BaseModel)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        raise RunError(f"{path}: cannot write: {error.strerror or error}") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            with suppress(OSError):
                partial.unlink()


def holds_files(folder: Path) -> bool:
    """Whether anything is in `folder` but what a killed mresume leaves: half a file, or a lock."""
    return any(
        path.name != LOCK and not path.match(".*.partial")
        for path in folder.rglob("*")
        if not path.is_dir()
    )


def parse_json(text: str | bytes, place: str | Path) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: not readable as JSON: {error}") from None


def read_json(path: Path) -> Any:
    return parse_json(read_text(path, limit=MAX_STORED_BYTES), path)


def read_versioned(path: Path, kind: str, newest: int) -> dict[str, Any]:
    """A JSON file of ours, whose `format` is `kind`."""
    content = read_json(path)
    if not isinstance(content, dict) or content.get("format") != kind:
        raise InputError(f"{path}: not an {kind} file: its `format` does not say so")
    version = content.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format_version: must be a whole number from 1, got {version!r}")
    if version > newest:
        raise InputError(
            f"{path}: has format version {version}, "
            f"but this mresume reads up to {newest}; upgrade it"
        )
    return content


def check_schema(
    schema: type[_Checked], content: Any, place: str, convert: bool = False
) -> _Checked:
    """Refuse `content` with the key at fault. With `convert`, text may stand for a number."""
    try:
        return schema.model_validate(content, strict=not convert)
    except ValidationError as error:
        first = error.errors()[0]
    key = ".".join(map(str, first["loc"]))
    cause = "is missing" if first["type"] == "missing" else cause_of(first)
    if first["type"] == "union_tag_invalid":
        cause = f"{first['ctx']['tag']!r} is unknown; if it is a plug-in's, give --plugin FILE"
    elif not isinstance(first["input"], dict | list):
        cause += f", got {first['input']!r:.60}"
    raise InputError(": ".join(filter(None, [place, key, cause])))


def safe_name(name: str) -> str:
    """`name` as one short component of a path, on any system."""
    return re.sub(r"[^\w.+-]+", "_", name).strip("._-")[:50] or "run"
