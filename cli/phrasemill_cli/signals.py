"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import signal
from types import FrameType

MESSAGE = "Interrupted. Run the same command again to go on."

_received: list[int] = []


def install() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under `nohup`.
            signal.signal(number, _interrupt)


def was_interrupted() -> bool:
    """Native libraries turn a KeyboardInterrupt into errors of their own, or swallow it."""
    return bool(_received)


def _interrupt(number: int, frame: FrameType | None) -> None:
    _received.append(number)
    raise KeyboardInterrupt
