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
    """An empty text is refused, as `Path` would take it for the current folder."""
    if not isinstance(given, str | os.PathLike) or given == "":
        raise InputError(f"{name} must be a path, got {given!r:.60}")
    return Path(os.path.expanduser(given))


def path_to_write(given: Any) -> Path:
    """The argument `path`, whose folders may not exist yet."""
    path = as_path("path", given)
    if file := next((parent for parent in path.parents if parent.is_file()), None):
        raise InputError(f"{file}: is a file, so {path} cannot be written")
    return path


def named_folder(out: Out) -> Path | None:
    """The folder that `out` names; None if it asks for no folder, or for the default one."""
    return None if out is None or isinstance(out, bool) else as_path("out", out)


def loader_keys(settings: Settings) -> dict[str, Any]:
    """`settings` as the loader takes them: the texts of `--set`, or a mapping."""
    if isinstance(settings, list | tuple) and all(isinstance(each, str) for each in settings):
        return {"sets": settings}
    return {"settings": settings}
