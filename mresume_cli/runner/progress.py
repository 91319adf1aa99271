"""The progress bar of a run or a training."""

import sys
from contextvars import ContextVar
from typing import Any

from tqdm import tqdm

SHOWN = ContextVar("progress_is_shown", default=True)


def progress_bar(title: str, total: int, **options: Any) -> Any:
    """A tqdm bar on stderr. A log file gets few updates, and a terminal or a notebook many."""
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    interval = 0.1 if is_watched else 10
    return tqdm(desc=title, total=total, mininterval=interval, disable=not SHOWN.get(), **options)
