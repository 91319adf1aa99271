"""A user's file as bytes or as text, within a limit of size."""

import codecs
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from mresume_cli.data.summary import logger
from mresume_cli.errors import InputError

MAX_DATA_BYTES = 256 * 2**20  # of a file that is loaded whole, after unpacking
MAX_SPIKES = 150_000_000  # of a Phy folder, an NWB or HDF5 file, and of the trials cut from them

_MARKS = [  # UTF-32 first: its little-endian mark begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF8,), "utf-8"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"\x93NUMPY": "a NumPy array",
    b"\x89HDF": "an HDF5 file",
}


def check_size(path: Path, size: float, limit: int | None = None) -> None:
    """Refuse a `size` in bytes that is over `limit`, or by default over the limit for data."""
    if limit and size > limit:
        raise InputError(f"{path}: holds more than the limit of {limit // 2**20} MiB")
    if not limit and size > MAX_DATA_BYTES:
        raise InputError(
            f"{path}: holds more than the limit of {MAX_DATA_BYTES // 2**20} MiB. Save only the "
            "rows and variables that you need. A Phy folder, or an NWB or HDF5 file that is not "
            f"packed, may hold {MAX_SPIKES:,} spikes"
        )


def check_spikes(
    place: Path | str, count: int, cure: str = "Save a part of it: fewer units, or a shorter time"
) -> None:
    if count > MAX_SPIKES:
        raise InputError(f"{place}: {count:,} spikes are over the limit of {MAX_SPIKES:,}. {cure}")


@contextmanager
def decoding(path: Path, kind: str, extra: str = "") -> Iterator[None]:
    """Turn the exceptions of a format's own library into messages.

    The library may not be installed, and may raise anything on a damaged file.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"{path}: reading {kind} needs {error.name}; install mresume with its extra: "
            f"pip install '.[{extra}]'"
        ) from None
    except (PermissionError, FileNotFoundError) as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except NotImplementedError as error:
        raise InputError(f"{path}: this form of {kind} is not read: {error!s:.200}") from None
    except Exception as error:
        raise InputError(f"{path}: damaged or cut short, as {kind}: {error!s:.200}") from None


def read_limited(path: Path, file: IO[bytes], limit: int | None = None) -> bytes:
    content = io.BytesIO()
    while block := file.read(2**20):
        content.write(block)
        check_size(path, content.tell(), limit)
    return content.getvalue()


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        check_size(path, path.stat().st_size, limit)
        with path.open("rb") as file:
            return file.read() if path.is_file() else read_limited(path, file, limit)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def read_text(path: Path, limit: int | None = None) -> str:
    return as_utf8(path, read_bytes(path, limit), advice="save it as UTF-8").decode()


def _evident_encoding(content: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    head = content[:1000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros and zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def as_utf8(
    path: Path, content: bytes, stated: str | None = None, usual: str = "", advice: str = ""
) -> bytes:
    """The text as UTF-8 with plain newlines. What is not UTF-8 is taken to be in `usual`."""
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{path}: this is {kind}; save it as plain text, such as CSV")
    stated = _evident_encoding(content) or stated
    if stated or not content.isascii():
        text = _decoded(path, content, stated, usual, advice).lstrip("\ufeff")
        content = unicodedata.normalize("NFC", text).encode(errors="replace")
    if b"\0" in content:
        raise InputError(f"{path}: not a text file")
    if b"\r" in content:
        content = re.sub(rb"\r(?!\r?\n)", b"\n", content).replace(b"\r", b"")
    return content.rstrip(b"\x1a")


def _decoded(path: Path, content: bytes, stated: str | None, usual: str, advice: str) -> str:
    try:
        return content.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"task.encoding: unknown encoding {stated!r}") from None
    except UnicodeError as error:
        if stated or b"\0" in content:
            cause = f"not valid {stated}: {error}" if stated else "not a text file"
            raise InputError(f"{path}: {cause}") from None
    if usual and not usual.lower().startswith("utf"):
        return _decoded(path, content, usual, "", advice)
    # Only the bytes that are not UTF-8, as a file edited in two programs may hold both.
    legacy = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
    text = content.decode(errors="surrogateescape").translate(legacy)
    # Numbers read the same in any code page, so the guess can only misspell words. Show one.
    if odd := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", re.sub(r"(?m)(^|\s)#.*", "", text)):
        logger.warning(
            f"{path} is not UTF-8 and was read as Windows-1252. If {odd[0]!r} looks wrong, "
            f"{advice or 'set task.encoding'}."
        )
    return text
