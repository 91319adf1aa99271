"""Plug-ins: users' rules, neuron models and tasks, from `--plugin` files and entry points."""

import hashlib
import inspect
import logging
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from mresume_cli.engine.compiled.cache import is_plugin_code, source_digest
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.plugin_files import SOURCES, Source, import_file, import_source
from mresume_cli.experiment.schema import CHOICES, KINDS, TAGS, Config, refresh_keys

logger = logging.getLogger("mresume")

ENTRY_POINTS = "mresume.plugins"

_Class = TypeVar("_Class", bound=type)


def register(plugin: _Class) -> _Class:
    """Let configs choose the class `plugin`: a `LearningRule`, a `NeuronModel` or a `Task`.

    Its name is the default of its field `rule`, `model` or `name`, and its other fields become
    keys. Returns the class, so it can be a decorator. `Network` takes unregistered classes too.

    >>> @register
    ... class Gentle(ReSuMe):
    ...     rule: str = "gentle"
    ...     rate: float = 0.1
    """
    cls: Any = plugin
    sections = [s for s, (base, _) in KINDS.items() if base in getattr(cls, "__mro__", ())]
    if not sections:
        raise InputError(f"register takes a subclass of LearningRule, NeuronModel or Task: {cls}")
    section = sections[0]
    (_, classes), tag = KINDS[section], TAGS[section]
    if not isinstance(name := cls.model_fields[tag].default, str) or not name:
        raise InputError(f'{cls.__name__}: needs a name, such as {tag}: str = "mine"')
    if lacks := [*sorted(cls.__abstractmethods__), *cls.lacks()]:
        raise InputError(f"{cls.__name__}: must define {', '.join(lacks)}")
    if not (owner := CHOICES[section].get(name)):
        classes.append(cls)
    elif owner is cls or (repr(owner) == repr(cls) and cls.__module__ not in SOURCES):
        classes[classes.index(owner)] = cls  # a notebook's cell may be run again
    else:
        holder = f"{owner.__module__}.{owner.__name__}"
        raise InputError(f"{cls.__name__}: the {tag} {name!r} is already taken, by {holder}")
    if cls.__module__ in SOURCES:  # pickle must find it, even if a function or a loop made it
        cls.__qualname__ = f"{section} {name}".replace(".", " ")
        setattr(sys.modules[cls.__module__], cls.__qualname__, cls)
    refresh_keys()
    return plugin


def _package(module: str) -> str:
    return module.partition(".")[0]


def packages_of(classes: Iterable[type]) -> set[str]:
    """The plug-in files and installed packages that define these classes, or their bases."""
    bases = {base for cls in classes if is_plugin_code(cls) for base in inspect.getmro(cls)}
    return {_package(base.__module__) for base in filter(is_plugin_code, bases)} - {"pydantic"}


def classes_of(config: Config) -> list[type]:
    return [type(getattr(config, section)) for section in KINDS]


@cache
def _installed_digest(package: ModuleType) -> str:
    """Taken once, as later edits do not reach a package that is already imported."""
    if hasattr(package, "__path__"):
        return source_digest(*map(Path, package.__path__))
    return hashlib.sha256(Path(inspect.getfile(package)).read_bytes()).hexdigest()


def digests(classes: Iterable[type]) -> dict[str, str]:
    """The SHA-256 of the plug-in code behind these classes, by file or installed package."""
    packages = packages_of(classes)
    files = SOURCES.values() if packages & SOURCES.keys() else ()
    return {str(path): hashlib.sha256(text).hexdigest() for path, text in files} | {
        name: _installed_digest(sys.modules[name]) for name in sorted(packages - SOURCES.keys())
    }


@contextmanager
def explaining(packages: Iterable[str] = ()) -> Iterator[None]:
    """Turn an exception in a plug-in file, or in one of `packages`, into a message."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and error.__cause__:  # it has its place already
            raise
        places = [
            f"{frame.f_code.co_filename}:{line}: {frame.f_code.co_qualname}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if _package(frame.f_globals.get("__name__", "")) in (*SOURCES, *packages)
        ]
        cause = f"{type(error).__name__}: " * (not isinstance(error, InputError)) + str(error)
        if isinstance(error, SyntaxError):
            places, cause = [f"{error.filename}:{error.lineno}"], f"SyntaxError: {error.msg}"
        elif "type=frozen_instance" in cause:
            cause = "settings cannot be assigned; keep state in an attribute such as self._state"
        if places:
            raise InputError(f"{places[-1].removesuffix(': <module>')}: {cause}") from error
        suspects = [c for c in _registered() if c.__module__ in SOURCES]
        if not suspects or isinstance(error, InputError | RunError | OSError | MemoryError):
            raise
        names = " or ".join(cls.__name__ for cls in suspects)
        raise InputError(f"{cause}; check what the methods of {names} return") from error


def _registered() -> list[type]:
    return [cls for _, classes in KINDS.values() for cls in classes]


def use_sources(sources: dict[str, Source]) -> None:
    """Replace the plug-in files in this process: a worker may outlive a version of them."""
    if sources == SOURCES and sources.keys() <= sys.modules.keys():
        return
    for _, classes in KINDS.values():
        classes[:] = [cls for cls in classes if cls.__module__ not in SOURCES]
    refresh_keys()
    for name in SOURCES:
        sys.modules.pop(name, None)
    SOURCES.clear()
    SOURCES.update(sources)
    for name in sources:
        import_source(name)


def _load_installed() -> None:
    """A broken package must not stop the runs that do not use it."""
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            with explaining([_package(entry.module)]):
                if inspect.isclass(found := entry.load()):
                    register(found)
        except (InputError, ImportError, AttributeError) as error:
            logger.warning(f"The installed plug-in {entry.value} is left out: {error}")


@contextmanager
def loaded(files: Iterable[Path]) -> Iterator[None]:
    """The only way in for users' code: `files`, and installed packages' entry points."""
    _load_installed()
    try:
        with explaining(packages_of(_registered())):
            for path in files:
                import_file(path)
            if SOURCES and SOURCES.keys().isdisjoint(packages_of(_registered())):
                logger.warning("--plugin: no class was registered; put @register above each.")
            yield
    finally:
        use_sources({})
