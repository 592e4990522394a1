"""The deadline of a job, after which its worker is taken to be hung, and is replaced."""

import faulthandler
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from phrasemill.errors import UsageError
from phrasemill.system.logs import log_event

TIMEOUT_VARIABLE = "PHRASEMILL_JOB_TIMEOUT"

# What the smallest job gets. It is three times what compiling a job's kernels may take.
_DEFAULT_SECONDS = 180.0
# A job gets as long again for each such amount of input, which takes a worker under a second.
_STEP_BYTES = 1 << 20
# How long the thread that is called at the deadline has, before the process is ended without it.
_GRACE_SECONDS = 10
_MAX_SECONDS = 1e7  # A timer cannot be set for ever.


def base_seconds() -> float:
    """Return the time that a job with no input may take."""
    try:
        if (seconds := float(os.environ.get(TIMEOUT_VARIABLE) or _DEFAULT_SECONDS)) > 0:
            return seconds
    except ValueError:
        pass
    raise UsageError(f"{TIMEOUT_VARIABLE} takes a number of seconds above 0, such as 600.")


def seconds_for(input_bytes: int) -> float:
    """Return the time that a job with so much input may take."""
    return min(base_seconds() * (1 + input_bytes / _STEP_BYTES), _MAX_SECONDS)


@contextmanager
def enforced(seconds: float, end_process: Callable[[], object]) -> Iterator[None]:
    """Call `end_process` on another thread, if the block takes longer than `seconds`.

    Native code that hangs while it holds the GIL lets no thread of Python's run. Then the watchdog
    of `faulthandler`, which needs no GIL, prints the stacks and exits.
    """
    job_thread = threading.get_ident()

    def at_deadline() -> None:
        stack = "".join(traceback.format_stack(sys._current_frames()[job_thread]))
        log_event("job timed out", "error", seconds=round(seconds), stack=stack)
        end_process()

    timer = threading.Timer(seconds, at_deadline)
    timer.daemon = True
    timer.start()
    faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True, file=2)
    try:
        yield
    finally:
        timer.cancel()
        timer.join()  # If it has begun, no other job must be taken before the process ends.
        faulthandler.cancel_dump_traceback_later()
