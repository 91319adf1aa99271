"""The errors that every layer may raise and the command line prints without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Something that the user supplied is wrong. The message says where and why. Exit 2."""


class RunError(RuntimeError):
    """A valid run could not go on: a full disk, a lost cluster. Exit 1."""


def defined_at(function: Any, line: int | None = None) -> str:
    """The file, line and name of a user's function, to begin a message about it."""
    code = function.__code__
    return f"{code.co_filename}:{line or code.co_firstlineno}: {function.__qualname__}"


@contextmanager
def collecting(problems: list[str]) -> Iterator[None]:
    """An `InputError` joins `problems`, so that all are reported together."""
    try:
        yield
    except InputError as error:
        problems.append(str(error))
