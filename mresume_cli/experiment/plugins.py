"""Plug-ins: users' rules, neuron models and tasks, from `--plugin` files and entry points."""

import hashlib
import inspect
import logging
import os
import pickle
import re
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import cloudpickle

from mresume_cli.engine.compiled.cache import (
    all_used,
    description_of,
    is_plugin_code,
    source_digest,
)
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.plugin_files import SOURCES, Source, import_file, import_source
from mresume_cli.experiment.schema import CHOICES, KINDS, TAGS, Config, refresh_keys

logger = logging.getLogger("mresume")

ENTRY_POINTS = "mresume.plugins"

_Class = TypeVar("_Class", bound=type)

_adopted: set[type] = set()  # chosen as objects, and never registered by the user
_searched_paths: set[tuple[str, ...]] = set()  # each `sys.path` whose entry points are loaded


def _section_of(cls: Any) -> str:
    for section, (base, _) in KINDS.items():
        if base in getattr(cls, "__mro__", ()):
            return section
    raise InputError(f"register takes a subclass of LearningRule, NeuronModel or Task: {cls}")


def _is_defined_again(old: type, new: type) -> bool:
    """Whether `new` is a later definition of `old`, as when a notebook's cell is run again."""
    return repr(old) == repr(new) and new.__module__ not in SOURCES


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
    section = _section_of(cls)
    (_, classes), tag = KINDS[section], TAGS[section]
    name = cls.model_fields[tag].default
    if not isinstance(name, str) or not name:
        raise InputError(f'{cls.__name__}: needs a name, such as {tag}: str = "mine"')
    if lacks := [*sorted(cls.__abstractmethods__), *cls.lacks()]:
        raise InputError(f"{cls.__name__}: must define {', '.join(lacks)}")
    if not (owner := CHOICES[section].get(name)):
        classes.append(cls)
    elif owner is cls or owner in _adopted or _is_defined_again(owner, cls):
        classes[classes.index(owner)] = cls
    else:
        raise InputError(
            f"{cls.__name__}: the {tag} {name!r} is already taken, by {owner.__module__}."
            f'{owner.__name__}; give it another, such as {tag}: str = "mine"'
        )
    if cls.__module__ in SOURCES:  # pickle must find it, even if a function or a loop made it
        cls.__qualname__ = f"{section} {name}".replace(".", " ")
        setattr(sys.modules[cls.__module__], cls.__qualname__, cls)
    # Pydantic keeps the local variables around a class, which would travel with it to workers.
    for base in _plugin_bases([cls]):
        if getattr(base, "__pydantic_complete__", False):
            base.__pydantic_parent_namespace__ = None  # type: ignore[attr-defined]
    refresh_keys()
    return plugin


def adopt(cls: Any) -> str:
    """Make a class that was given as an object a choice, and return its name."""
    section = _section_of(cls)
    if cls not in CHOICES[section].values():
        _adopted.add(register(cls))
    return str(cls.model_fields[TAGS[section]].default)


def _package(module: str) -> str:
    return module.partition(".")[0]


def has_no_module(cls: type) -> bool:
    """Whether it is from a notebook, a script or a function, where no worker can import it."""
    if cls.__module__ in SOURCES:
        return False
    module = sys.modules.get(cls.__module__)
    return cls.__module__ == "__main__" or getattr(module, cls.__qualname__, None) is not cls


def _plugin_bases(classes: Iterable[type]) -> set[type]:
    bases = {base for cls in classes if is_plugin_code(cls) for base in inspect.getmro(cls)}
    return {
        base for base in filter(is_plugin_code, bases) if _package(base.__module__) != "pydantic"
    }


def packages_of(classes: Iterable[type]) -> set[str]:
    """The plug-in files and installed packages that define these classes, or their bases."""
    return {_package(base.__module__) for base in _plugin_bases(classes)}


def classes_of(config: Config) -> list[type]:
    return [type(getattr(config, section)) for section in KINDS]


@cache
def _installed_digest(package: ModuleType) -> str:
    """A hash of a package's code. It is taken once, as later edits do not reach this process."""
    if hasattr(package, "__path__"):
        return source_digest(*map(Path, package.__path__))
    return hashlib.sha256(Path(inspect.getfile(package)).read_bytes()).hexdigest()


def _class_digest(cls: type) -> str:
    """A hash of a class's methods, and of the functions and values that they use.

    Its fields are left out, as their values are in the config.
    """
    members = [getattr(member, "__func__", member) for member in vars(cls).values()]
    members = [getattr(member, "fget", member) for member in members]
    functions = filter(inspect.isfunction, members)
    methods = [function for function in functions if function.__module__ == cls.__module__]
    constants = [
        (name, member)
        for name, member in vars(cls).items()
        if isinstance(member, int | float | str) and not name.startswith("__")
    ]
    description = description_of(all_used([*methods, *constants]))
    # Addresses are left out: they differ between processes, and would keep a run from continuing.
    return hashlib.sha256(re.sub(r" at 0x\w+", "", description).encode()).hexdigest()


def importable_digests(classes: Iterable[type]) -> dict[str, str]:
    """The SHA-256 of the plug-in files and the installed packages behind these classes."""
    bases = [base for base in _plugin_bases(classes) if not has_no_module(base)]
    packages = {_package(base.__module__) for base in bases}
    files = SOURCES.values() if packages & SOURCES.keys() else ()
    return {str(path): hashlib.sha256(text).hexdigest() for path, text in files} | {
        name: _installed_digest(sys.modules[name]) for name in sorted(packages - SOURCES.keys())
    }


def digests(classes: Iterable[type]) -> dict[str, str]:
    """A digest of all plug-in code behind these classes, by file, installed package or class."""
    classes = list(classes)
    loose = sorted(filter(has_no_module, _plugin_bases(classes)), key=repr)
    return importable_digests(classes) | {cls.__name__: _class_digest(cls) for cls in loose}


@contextmanager
def explaining(packages: Iterable[str] = ()) -> Iterator[None]:
    """Turn an exception in a plug-in file, or in one of `packages`, into a message."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and error.__cause__:  # it names its file and line already
            raise
        places = [
            f"{frame.f_code.co_filename}:{line}: {frame.f_code.co_qualname}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if _package(frame.f_globals.get("__name__", "")) in (*SOURCES, *packages)
        ]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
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


def _load_entry_points() -> None:
    """Register the installed plug-ins. A broken one gives a warning, as a run may not need it."""
    _searched_paths.add(tuple(sys.path))
    try:
        entries = entry_points(group=ENTRY_POINTS)
    except (TypeError, ValueError) as error:  # some versions of Python check them all at once
        logger.warning(f"The installed plug-ins are left out, as an entry point is wrong: {error}")
        return
    for entry in entries:
        try:
            if not entry.pattern.match(entry.value):
                raise InputError(
                    "an entry point has the form package.module or package.module:Class"
                )
            with explaining([_package(entry.module)]):
                found = entry.load()
                if inspect.isclass(found):
                    register(found)
        except Exception as error:
            logger.warning(f"The installed plug-in {entry.value} is left out: {error}")


def load_installed() -> None:
    """Register what installed packages offer, unless that is done already."""
    if tuple(sys.path) not in _searched_paths:
        _load_entry_points()


def packed_registrations() -> tuple[int, list[bytes]]:
    """The classes that were registered in this process, for `restore_registrations` in another."""
    packed = []
    for cls in filter(is_plugin_code, _registered()):
        # A class that cannot be pickled is left out. A worker that needs it reports that.
        with suppress(pickle.PickleError, TypeError):
            packed.append(cloudpickle.dumps(cls))
    return os.getpid(), packed


def restore_registrations(process: int, packed: list[bytes]) -> None:
    if process != os.getpid():
        for content in packed:
            with suppress(ImportError, AttributeError, InputError):
                adopt(pickle.loads(content))


@contextmanager
def loaded(files: Iterable[Path]) -> Iterator[None]:
    """Run a command with the plug-in `files`, and with those that are installed."""
    _load_entry_points()
    try:
        with explaining(packages_of(_registered())):
            for path in files:
                import_file(path)
            if SOURCES and SOURCES.keys().isdisjoint(packages_of(_registered())):
                logger.warning("--plugin: no class was registered; put @register above each.")
            yield
    finally:
        use_sources({})
