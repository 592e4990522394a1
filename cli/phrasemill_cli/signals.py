"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

MESSAGE = "Interrupted. Run the same command again to go on."

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_received: list[int] = []


def install() -> None:
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under `nohup`.
            signal.signal(number, _interrupt)


@contextmanager
def ending_at_once() -> Iterator[None]:
    """Around a long native call with nothing to clean up, until whose end Python would wait."""
    ours = [number for number in _STOPS if signal.getsignal(number) is _interrupt]
    for number in ours:
        signal.signal(number, signal.SIG_DFL)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, _interrupt)


def was_interrupted() -> bool:
    """Native libraries turn a KeyboardInterrupt into errors of their own, or swallow it."""
    return bool(_received)


def _interrupt(number: int, frame: FrameType | None) -> None:
    _received.append(number)
    raise KeyboardInterrupt
