"""The progress bar of a run or a training."""

import sys
from contextvars import ContextVar
from typing import Any, Self

from tqdm import tqdm

SHOWN = ContextVar("progress_is_shown", default=True)
# Without the rate, so that the score fits in 80 columns.
_WITH_SCORE = "{l_bar}{bar}| {n}/{total} [{elapsed}<{remaining}{postfix}]"


def progress_bar(title: str, total: int, **options: Any) -> Any:
    """A tqdm bar on stderr. A log file gets few updates, and a terminal or a notebook many."""
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    interval = 0.1 if is_watched else 10
    return tqdm(desc=title, total=total, mininterval=interval, disable=not SHOWN.get(), **options)


class IterationBar:
    """The iterations of one training up to its `limit`, with its latest score."""

    def __init__(self, title: str, limit: int) -> None:
        self._bar = progress_bar(title, limit, bar_format=_WITH_SCORE)

    def tick(self, iteration: int, score: str) -> None:
        self._bar.set_postfix_str(score, refresh=False)
        self._bar.update(iteration - self._bar.n)

    def skip_to(self, iteration: int) -> None:
        """The iterations before a checkpoint took no time."""
        self._bar.n = self._bar.last_print_n = self._bar.initial = iteration

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if not error:
            self._bar.total = self._bar.n  # it may have stopped before the limit
            self._bar.leave = self._bar.n > 0
        self._bar.close()
