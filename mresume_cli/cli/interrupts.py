"""Ctrl-C and SIGTERM end the program with one line and code 130, wherever they strike."""

import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

INTERRUPTED = 130


def acknowledge() -> int:
    print("Interrupted.", file=sys.stderr, flush=True)
    return INTERRUPTED


def run_interruptibly(command: Callable[[], int]) -> int:
    """Run a command so that Ctrl-C or SIGTERM ends it at once.

    That is always safe, as finished trials are saved, and workers exit when their parent does.
    """
    interrupted = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        if interrupted:
            os._exit(INTERRUPTED)
        interrupted = True
        raise KeyboardInterrupt

    def not_raised(event: Any) -> None:
        # Python discards an exception in a destructor, or in one of the compiler's callbacks.
        if interrupted:
            os._exit(acknowledge())
        sys.__unraisablehook__(event)

    sys.unraisablehook = not_raised
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    try:
        return command()
    except BaseException:
        if interrupted:  # compiled code may turn KeyboardInterrupt into another error
            return acknowledge()
        raise
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):  # only shutting down remains
            signal.signal(number, lambda *_: os._exit(INTERRUPTED))
