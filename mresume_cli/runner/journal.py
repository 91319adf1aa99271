"""Finished trials, appended as they arrive: one line each, a checksum and then JSON."""

import json
import os
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from mresume_cli.errors import InputError
from mresume_cli.runner.manifest import MANIFEST, Manifest
from mresume_cli.runner.records import Key, Record, Saved, check_record, key_of
from mresume_cli.runner.storage import writing

JOURNAL = "journal.log"

_SYNC_SECONDS = 2.0


@dataclass
class JournalContent:
    saved: list[Saved] = field(default_factory=list)
    stamped: set[Key] = field(default_factory=set)  # known to be this run's; format 1 did not say
    damaged: list[str] = field(default_factory=list)  # the places of lines that fail their checksum

    @cached_property
    def records(self) -> list[Record]:
        return [record for record, _ in self.saved]

    @cached_property
    def keys(self) -> set[Key]:
        return set(map(key_of, self.records))


def _parse(body: bytes, place: str, manifest: Manifest) -> tuple[Saved, bool]:
    """The trial on an intact line, and whether it bears the run's fingerprint."""
    try:
        content = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: not valid JSON: {error}") from None
    stamp = content.pop("run", None) if isinstance(content, dict) else None
    from_format_1 = stamp is None and manifest["begun_in_format"] == 1
    if stamp != manifest["fingerprint"] and not from_format_1:
        raise InputError(
            f"{place}: this trial is another run's ({stamp or 'of format version 1'}), and "
            f"{MANIFEST} is of {manifest['fingerprint']}; move the journal away"
        )
    return check_record(content, manifest, place), not from_format_1


def read_journal(path: Path, manifest: Manifest) -> JournalContent:
    """A line that a crash cut short is skipped, and its trial runs again."""
    content = JournalContent()
    if not path.exists():
        return content
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            checksum, _, body = line.rstrip(b"\r\n").partition(b" ")
            if body and checksum == b"%08x" % zlib.crc32(body):
                saved, is_stamped = _parse(body, f"{path}:{number}", manifest)
                content.saved.append(saved)
                if is_stamped:
                    content.stamped.add(key_of(saved.record))
            elif line.strip():
                content.damaged.append(f"{path}:{number}")
    return content


class Journal:
    def __init__(self, path: Path, fingerprint: str) -> None:
        self._path, self._stamp, self._synced = path, {"run": fingerprint}, time.monotonic()
        with writing(path):
            self._file = path.open("ab+", buffering=0)
            if self._file.seek(0, os.SEEK_END):
                self._file.seek(-1, os.SEEK_END)
                if self._file.read(1) != b"\n":
                    self._file.write(b"\n")

    def append(self, records: Iterable[Record]) -> None:
        bodies = (
            json.dumps(self._stamp | each, separators=(",", ":")).encode() for each in records
        )
        pending = b"".join(b"%08x %b\n" % (zlib.crc32(body), body) for body in bodies)
        with writing(self._path):
            while pending:
                pending = pending[self._file.write(pending) :]
            # A killed process loses nothing that was written; this is for a lost machine.
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()
