"""The arguments that `run` and `train` share."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from mresume_cli.errors import InputError

MAX_JOBS = 1024

Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | None
Out: TypeAlias = str | os.PathLike[str] | bool | None


def as_path(name: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} must be a path, got {given!r:.60}")
    return Path(os.path.expanduser(given))


def named_folder(out: Out) -> Path | None:
    """None if `out` asks for no folder, or for the default one."""
    return None if out is None or isinstance(out, bool) else as_path("out", out)


def loader_keys(settings: Settings) -> dict[str, Any]:
    """`settings` as the loader takes them: the texts of `--set`, or a mapping."""
    if isinstance(settings, list | tuple) and all(isinstance(each, str) for each in settings):
        return {"sets": settings}
    return {"settings": settings}
