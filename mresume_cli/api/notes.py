"""Progress, notes and warnings on stderr."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

logger = logging.getLogger("mresume")


class _Notes(logging.Handler):
    """Each note once, on a line of its own above any progress bar."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        text = record.getMessage()
        if record.levelno >= logging.WARNING:
            text = f"Warning: {text}"
        if text not in self._said:
            self._said.add(text)
            tqdm.write(text, file=sys.stderr)


@contextmanager
def printing_notes(level: int = logging.INFO) -> Iterator[None]:
    notes, before = _Notes(), logger.level
    logger.setLevel(level)
    logger.addHandler(notes)
    try:
        yield
    finally:
        logger.removeHandler(notes)
        logger.setLevel(before)


@contextmanager
def reporting(progress: bool) -> Iterator[None]:
    """For a call from Python. A caller who has set up logging decides what becomes of the notes."""
    from mresume_cli.runner.progress import SHOWN

    with ExitStack() as stack:
        stack.callback(SHOWN.reset, SHOWN.set(progress))
        if not logger.hasHandlers():
            stack.enter_context(printing_notes(logging.INFO if progress else logging.WARNING))
        yield
