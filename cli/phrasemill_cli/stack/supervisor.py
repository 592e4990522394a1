"""A process that keeps the server and the workers running for as long as its parent wants them.

It is apart from the command so that it outlives a `kill -9` long enough to clean up. Workers are
forked from it, so they share its imports and compiled kernels.
"""

import ctypes
import gc
import io
import json
import logging
import mmap
import os
import shutil
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NoReturn

from phrasemill.runtime.worker_kinds import REDUCER
from phrasemill_cli import startup
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack import supervisor_protocol as protocol

_POLL_SECONDS = 0.1
# A child that dies at once is not started again sooner than this.
_RESTART_SECONDS = 1.0
# One that ends by itself within this time has failed to start. A pair that kills it does not count.
_START_SECONDS = 5.0
_ERROR_BYTES = 300
# An idle worker signs off from a shared server within this time.
_SIGN_OFF_SECONDS = 2.0

_PR_SET_PDEATHSIG = 1


class Child:
    """A forked process that calls `target`, and is started again whenever it dies."""

    def __init__(self, target: Callable[[], object], kind: str | None = None) -> None:
        self._target, self.kind = target, kind  # The server has no kind.
        self._pid = 0
        self._started = -_RESTART_SECONDS
        self._failed_starts = 0
        self._error = mmap.mmap(-1, _ERROR_BYTES)  # Shared with each process that it forks.

    def is_alive(self) -> bool:
        """Return whether it is running. If it has failed to start too often, report that."""
        ended, status = os.waitpid(self._pid, os.WNOHANG) if self._pid else (0, 0)
        if ended:
            has_failed = os.WIFEXITED(status) and time.monotonic() - self._started < _START_SECONDS
            self._failed_starts = self._failed_starts + 1 if has_failed else 0
            self._pid = 0
            if self._failed_starts == protocol.MAX_FAILED_STARTS:
                os.write(1, protocol.FAILED + self._error[:].rstrip(b"\0"))
        return bool(self._pid)

    def keep_alive(self) -> None:
        """Start it, if it is not running and was not started a moment ago."""
        if not self.is_alive() and time.monotonic() - self._started >= _RESTART_SECONDS:
            self._started = time.monotonic()
            parent = os.getpid()
            self._pid = _fork() or self._run_in_child(parent)

    def signal(self, number: int) -> None:
        if self.is_alive():
            os.kill(self._pid, number)

    def _run_in_child(self, parent: int) -> NoReturn:
        """Call the target in the forked process, and leave any error for the supervisor."""
        try:
            if sys.platform == "linux":  # In case the supervisor is killed along with its parent.
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            null = os.open(os.devnull, os.O_RDWR)
            os.dup2(null, 0)
            os.dup2(null, 1)
            if os.getppid() == parent:
                self._target()
        except Exception as error:
            self._error[:] = ascii(error).encode()[:_ERROR_BYTES].ljust(_ERROR_BYTES, b"\0")
        finally:
            os._exit(1)


class Supervisor:
    """Runs the server and the workers of a `StackSpec`, until its standard input ends."""

    def __init__(self, spec: protocol.StackSpec) -> None:
        self._spec = spec
        self._children: list[Child] = []
        self._unwanted: set[str] = set()
        self._lock = threading.Lock()  # Once stopping has it, nothing more is started.

    def run(self) -> NoReturn:
        """Start the server, load the kernels, and fork each kind of worker once it is needed."""
        # A thread, since the main one may be a minute inside the compiler.
        threading.Thread(target=self._stop_at_end_of_input, daemon=True).start()
        if self._spec.server and self._spec.folder:
            command = redis_server.command(self._spec.server, Path(self._spec.folder))
            self._keep_running([Child(partial(os.execv, command[0], command))])

        startup.tune()
        from phrasemill.numeric.kernel_cache import on_first_compile
        from phrasemill.runtime.broker import Broker
        from phrasemill_cli.stack import workers

        on_first_compile(partial(os.write, 1, protocol.COMPILING))
        workers.warm_up()
        gc.freeze()  # A worker's collections would copy every page that it shares.
        os.write(1, protocol.READY)
        # A failed job reaches the user through the coordinator, and a lost server is started again.
        logging.disable()
        unstarted = dict(self._spec.workers)
        broker = Broker(self._spec.url)
        while True:
            due = [kind for kind in unstarted if workers.is_needed(kind, broker)]
            kinds = [kind for kind in due for _ in range(unstarted.pop(kind))]
            self._keep_running([Child(partial(workers.work, k, self._spec.url), k) for k in kinds])
            time.sleep(_POLL_SECONDS)

    def _keep_running(self, new: list[Child]) -> None:
        """Add new children, and start every child that is not running."""
        with self._lock:
            self._children += [child for child in new if child.kind not in self._unwanted]
            for child in self._children:
                child.keep_alive()

    def _stop_at_end_of_input(self) -> None:
        """Wait for standard input to end, and then stop every child and exit."""
        while request := os.read(0, 1):
            if request == protocol.ONLY_REDUCERS:
                self._stop_stages()
        with self._lock:
            self._stop(self._children)
            if self._spec.folder:
                shutil.rmtree(self._spec.folder, ignore_errors=True)
            os._exit(0)

    def _stop_stages(self) -> None:
        """Stop the workers of every kind but the reducers, for good."""
        with self._lock:
            self._unwanted = set(self._spec.workers) - {REDUCER}
            self._stop([child for child in self._children if child.kind in self._unwanted])

    def _stop(self, children: list[Child]) -> None:
        """Stop some children. On a shared server, they first have a moment to sign off."""
        if not self._spec.server:
            _signal_all(children, signal.SIGTERM, _SIGN_OFF_SECONDS)
        _signal_all(children, signal.SIGKILL, float("inf"))
        self._children = [child for child in self._children if child not in children]


def _fork() -> int:
    """Fork, without the warning that Python 3.12 and later give in a process that has threads.

    The danger is a lock that another thread holds. This process's one other thread is either
    waiting to read, or waiting for the supervisor's lock, which no child takes.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*multi-threaded, use of fork", DeprecationWarning)
        return os.fork()


def _signal_all(children: list[Child], number: int, seconds: float) -> None:
    """Signal children, newest first, and wait up to `seconds` for them to end."""
    deadline = time.monotonic() + seconds
    for child in reversed(children):
        child.signal(number)
    while any(child.is_alive() for child in children) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS / 10)


if __name__ == "__main__" and (line := io.FileIO(0, closefd=False).readline()):
    Supervisor(protocol.StackSpec(*json.loads(line))).run()
