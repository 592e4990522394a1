"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

INTERRUPTED_MESSAGE = "Interrupted. Run the same command again to go on."

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_received: list[int] = []


def install() -> None:
    """Make each stop signal raise KeyboardInterrupt, unless it is being ignored."""
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under `nohup`.
            signal.signal(number, _interrupt)


@contextmanager
def default_handlers() -> Iterator[None]:
    """Let a stop signal kill the process at once, during a native call with nothing to clean up.

    Python would run its own handler only after the call had returned.
    """
    handled = [number for number in _STOP_SIGNALS if signal.getsignal(number) is _interrupt]
    for number in handled:
        signal.signal(number, signal.SIG_DFL)
    try:
        yield
    finally:
        for number in handled:
            signal.signal(number, _interrupt)


def was_interrupted() -> bool:
    """Return whether a stop signal has come.

    Native libraries turn a KeyboardInterrupt into errors of their own, or swallow it.
    """
    return bool(_received)


def _interrupt(number: int, frame: FrameType | None) -> None:
    _received.append(number)
    raise KeyboardInterrupt
