"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

INTERRUPTED_MESSAGE = "Interrupted. Run the same command again to go on."

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_RESEND_SECONDS = 0.1
_received: list[int] = []


def install() -> None:
    """Make each stop signal raise KeyboardInterrupt, unless it is being ignored."""
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under `nohup`.
            signal.signal(number, _interrupt)
    sys.unraisablehook = _resend_lost_signal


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


def _resend_lost_signal(lost: "sys.UnraisableHookArgs") -> None:
    """Send a stop signal again if it came during a finalizer, whose exceptions Python discards."""
    if not (_received and issubclass(lost.exc_type, KeyboardInterrupt)):
        sys.__unraisablehook__(lost)
        return
    # Sent at once, it would be handled inside this hook and be lost in the same way.
    arguments = (threading.main_thread().ident, _received[-1])
    timer = threading.Timer(_RESEND_SECONDS, signal.pthread_kill, arguments)
    timer.daemon = True
    with suppress(RuntimeError):  # A process that is already exiting cannot start a thread.
        timer.start()
