"""Machine code on disk: one checksummed file for each kernel, its types and the processor.

Numba's own cache checks only the file that defines a kernel, not those that it calls, and its
index can be left pointing at the wrong code when two launches write at once.
"""

import hashlib
import inspect
import logging
import os
import pickle
import sys
import types
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from mresume_cli.engine.compiled.processor import CPU, FEATURES, TRIPLE, WIDE

logger = logging.getLogger("mresume")

_CHECKSUM_BYTES = 32
_LOCK_SECONDS = 300  # the longest wait for another process to compile, as it may be suspended


def source_digest(*folders: Path) -> str:
    """A hash of the code and data below `folders`, the same wherever they are installed."""
    digest = hashlib.sha256()
    for folder in folders:
        files = {
            path.relative_to(folder).as_posix(): path
            for pattern in ("*.py", "*.csv")
            for path in folder.rglob(pattern)
        }
        for name in sorted(files):
            digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def is_plugin_code(definition: Any) -> bool:
    package = str(definition.__module__).partition(".")[0]
    return package not in ("mresume_cli", "numba", "numpy", *sys.stdlib_module_names)


def _used_by(value: Any) -> list[Any]:
    """The code and the values that `value` refers to directly."""
    if hasattr(value, "py_func"):  # a kernel
        return [value.py_func]
    if not inspect.isfunction(value):
        return list(value) if isinstance(value, tuple) else []
    used = [cell.cell_contents for cell in value.__closure__ or ()]
    if not is_plugin_code(value):  # an edit to the engine gives the cache a new folder anyway
        return used
    codes, scopes = [value.__code__], [value.__globals__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        used += [code.co_code, code.co_names, code.co_consts]
    names = [name for code in codes for name in code.co_names]
    for scope in scopes:  # the globals, and the modules among them
        found = [scope[name] for name in names if name in scope]
        used += found
        scopes += [vars(m) for m in filter(inspect.ismodule, found) if vars(m) not in scopes]
    return [*used, value.__defaults__]


def all_used(functions: list[Any]) -> list[Any]:
    """The functions, and all the code and values that Numba would compile into them."""
    used = list(functions)
    for value in used:
        used += [new for new in _used_by(value) if not any(new is old for old in used)]
    return used


def _described(value: Any) -> Any:
    if isinstance(value, types.CodeType | types.FunctionType) or hasattr(value, "py_func"):
        return getattr(value, "__module__", ""), getattr(value, "__qualname__", "")
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    if isinstance(value, frozenset):  # its order differs between processes
        return sorted(map(repr, value))
    return [*map(_described, value)] if isinstance(value, tuple) else value


def description_of(used: list[Any]) -> str:
    """A text that describes the values of `all_used`.

    That list has a value only once, so each is described together with those that it refers to.
    """
    return repr([(_described(value), [*map(_described, _used_by(value))]) for value in used])


def _text_of_file(function: types.FunctionType) -> str:
    """The text of the file that defines `function`; empty if there is none, as in a notebook."""
    scope = function.__globals__
    with suppress(AttributeError, ImportError, KeyError, OSError):
        return scope["__loader__"].get_source(scope["__name__"]) or ""
    return ""


def digest_of(used: list[Any]) -> str:
    """A hash that changes with any edit to a plug-in's file, or to a value that its code uses."""
    functions = filter(is_plugin_code, filter(inspect.isfunction, used))
    texts = sorted(set(map(_text_of_file, functions)))
    return hashlib.sha256(repr([description_of(used), texts]).encode()).hexdigest()[:16]


@cache
def _folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    engine = source_digest(Path(__file__).parent.parent)
    return Path(numba.config.CACHE_DIR or home, "mresume", engine[:16])


def file_for(kernel: str, signature: object) -> Path:
    compiler = (sys.version, numba.__version__, numba.config.OPT, numba.config.BOUNDSCHECK)
    key = repr((signature, compiler, TRIPLE, CPU, FEATURES, WIDE))
    return _folder() / f"{kernel}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def read(path: Path) -> tuple[object, ...] | None:
    """What `write` saved, or None if the file is missing or damaged."""
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
            return tuple(pickle.loads(content[_CHECKSUM_BYTES:]))
    return None


def write(path: Path, content: bytes) -> None:
    """Save `content` behind its checksum, by which a reader knows a file that is half written."""
    try:
        path.write_bytes(hashlib.sha256(content).digest() + content)
    except OSError as error:
        logger.warning(
            f"{path.parent}: cannot keep the compiled engine ({error.strerror}), so every process "
            "compiles it again. Set NUMBA_CACHE_DIR to a folder that you can write to."
        )


@contextmanager
def one_writer(path: Path) -> Iterator[None]:
    """Let one process at a time compile the kernel for `path`.

    Where no lock can be had, as on some network disks, processes merely compile side by side.
    """
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(f"{path}.lock", timeout=_LOCK_SECONDS))
        yield
