"""Importing the files that `--plugin` names, from their text.

That same text is digested and sent to workers, so all run one version, need no shared disk, and
never meet stale bytecode.
"""

import re
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import decode_source, find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import NamedTuple


class Source(NamedTuple):
    path: Path
    text: bytes


SOURCES: dict[str, Source] = {}  # by module name: the files, and those beside them that they import


class _Loader(SourceFileLoader):
    def get_source(self, name: str) -> str | None:
        return decode_source(SOURCES[name].text) if name in SOURCES else None

    def get_code(self, name: str) -> CodeType:
        return self.source_to_code(SOURCES[name].text, self.path)


class _Finder(NamedTuple):
    folder: Path | None

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if self.folder and name not in (*SOURCES, *sys.stdlib_module_names):
            beside = self.folder / f"{name}.py"
            if beside.is_file():
                SOURCES[name] = Source(beside, beside.read_bytes())
        if name not in SOURCES:
            return None
        file = str(SOURCES[name].path)
        return spec_from_file_location(name, file, loader=_Loader(name, file))


def import_source(name: str, folder: Path | None = None) -> None:
    """Import one of `SOURCES`. What it imports from `folder` joins them."""
    finder = _Finder(folder)
    sys.meta_path.insert(0, finder)
    try:
        import_module(name)
    finally:
        sys.meta_path.remove(finder)


def _is_taken(name: str, path: Path) -> bool:
    if name in sys.modules:
        return True
    spec = find_spec(name)
    return spec is not None and Path(spec.origin or "").resolve() != path.resolve()


def import_file(path: Path) -> None:
    """Import a plug-in file as a module named after it, unless that name would hide another."""
    if not any(path.samefile(source.path) for source in SOURCES.values()):
        name = re.sub(r"\W", "_", path.stem)
        while _is_taken(name, path):
            name += "_"
        SOURCES[name] = Source(path, path.read_bytes())
        import_source(name, path.parent)
