"""Finished trials, appended as they arrive: one line each, a checksum and then JSON."""

import json
import os
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from mresume_cli.errors import InputError
from mresume_cli.runner.manifest import MANIFEST, Manifest
from mresume_cli.runner.records import Key, Record, Saved, check_record, key_of
from mresume_cli.runner.storage import parse_json, writing

JOURNAL = "journal.log"

_SYNC_SECONDS = 2.0


class JournalContent(NamedTuple):
    saved: list[Saved]
    records: list[Record]
    keys: set[Key]
    damaged: list[str]  # the places of lines that fail their checksum


def _parse(body: bytes, place: str, manifest: Manifest) -> Saved:
    content = parse_json(body, place)
    stamp = content.pop("run", None) if isinstance(content, dict) else None
    if stamp != manifest["fingerprint"] and (stamp or manifest["begun_in_format"] > 1):
        raise InputError(
            f"{place}: this trial is another run's ({stamp or 'of format version 1'}), and "
            f"{MANIFEST} is of {manifest['fingerprint']}; move the journal away"
        )
    return check_record(content, manifest, place)._replace(stamped=bool(stamp))


def read_journal(path: Path, manifest: Manifest) -> JournalContent:
    """The trials in a journal. A line that a crash cut short is skipped, and runs again."""
    if not path.exists():
        return JournalContent([], [], set(), [])
    saved, damaged = [], []
    for number, line in enumerate(path.read_bytes().split(b"\n"), start=1):
        checksum, _, body = line.rstrip(b"\r").partition(b" ")
        if body and checksum == b"%08x" % zlib.crc32(body):
            saved.append(_parse(body, f"{path}:{number}", manifest))
        elif line.strip():
            damaged.append(f"{path}:{number}")
    records = [each.record for each in saved]
    return JournalContent(saved, records, set(map(key_of, records)), damaged)


class Journal:
    def __init__(self, path: Path, fingerprint: str) -> None:
        self._path, self._stamp, self._synced = path, {"run": fingerprint}, time.monotonic()
        with writing(path):
            self._file = path.open("ab+", buffering=0)
            # A crash may have cut the last line short. New lines must not be joined to it.
            if self._file.seek(0, os.SEEK_END) > 0:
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
