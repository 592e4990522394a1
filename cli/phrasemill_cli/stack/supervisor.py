"""A process that keeps the server and the workers running for as long as its parent wants them.

It is apart from the command so that it outlives a `kill -9` long enough to clean up. Workers are
forked from it, so they share its imports and compiled kernels.
"""

import ctypes
import gc
import json
import logging
import mmap
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NoReturn

from phrasemill_cli import startup
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack.supervisor_protocol import (
    COMPILING,
    FAILED,
    MOST_FALSE_STARTS,
    READY,
    Orders,
)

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
    def __init__(self, body: Callable[[], object]) -> None:
        self._body = body
        self._pid = 0
        self._started = -_RESTART_SECONDS
        self._false_starts = 0
        self._last_words = mmap.mmap(-1, _ERROR_BYTES)  # Shared with each process that it forks.

    def is_alive(self) -> bool:
        if self._pid and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
            is_early = time.monotonic() - self._started < _START_SECONDS
            self._false_starts = (
                self._false_starts + 1 if is_early and os.WIFEXITED(ended[1]) else 0
            )
            self._pid = 0
            if self._false_starts == MOST_FALSE_STARTS:
                os.write(1, FAILED + self._last_words[:].rstrip(b"\0"))
        return bool(self._pid)

    def keep_alive(self) -> None:
        if not self.is_alive() and time.monotonic() - self._started >= _RESTART_SECONDS:
            parent, self._started = os.getpid(), time.monotonic()
            self._pid = os.fork() or self._become(parent)

    def signal(self, number: int) -> None:
        if self.is_alive():
            os.kill(self._pid, number)

    def _become(self, parent: int) -> NoReturn:
        try:
            if sys.platform == "linux":  # In case the supervisor is killed along with its parent.
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.dup2(nowhere, 0)
            os.dup2(nowhere, 1)
            if os.getppid() == parent:
                self._body()
        except Exception as error:
            self._last_words[:] = ascii(error).encode()[:_ERROR_BYTES].ljust(_ERROR_BYTES, b"\0")
        finally:
            os._exit(1)


class Supervisor:
    def __init__(self, orders: Orders) -> None:
        self._orders = orders
        self._children: list[Child] = []
        self._lock = threading.Lock()  # Once stopping has it, nothing more is started.

    def run(self) -> NoReturn:
        # A thread, since the main one may be a minute inside the compiler.
        threading.Thread(target=self._stop_at_end_of_input, daemon=True).start()
        if self._orders.server and self._orders.folder:
            command = redis_server.command(self._orders.server, Path(self._orders.folder))
            self._adopt([Child(partial(os.execv, command[0], command))])

        startup.tune()
        from phrasemill.numeric.kernel_cache import on_first_compile
        from phrasemill.runtime.broker import Broker
        from phrasemill_cli.stack import workers

        on_first_compile(partial(os.write, 1, COMPILING))
        workers.warm_up()
        gc.freeze()  # A worker's collections would copy every page that it shares.
        os.write(1, READY)
        # A failed job reaches the user through the coordinator, and a lost server is started again.
        logging.disable()
        unstarted, broker = dict(self._orders.workers), Broker(self._orders.url)
        while True:
            due = [kind for kind in unstarted if workers.is_needed(kind, broker)]
            work = partial(workers.work, url=self._orders.url)
            self._adopt(
                [Child(partial(work, kind)) for kind in due for _ in range(unstarted.pop(kind))]
            )
            time.sleep(_POLL_SECONDS)

    def _adopt(self, children: list[Child]) -> None:
        """Add these, and start whichever are not running."""
        with self._lock:
            self._children += children
            for child in self._children:
                child.keep_alive()

    def _stop_at_end_of_input(self) -> None:
        while os.read(0, 1):
            pass
        with self._lock:
            if not self._orders.server:
                self._signal_all(signal.SIGTERM, _SIGN_OFF_SECONDS)
            self._signal_all(signal.SIGKILL, float("inf"))
            if self._orders.folder:
                shutil.rmtree(self._orders.folder, ignore_errors=True)
            os._exit(0)

    def _signal_all(self, number: int, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for child in reversed(self._children):
            child.signal(number)
        while any(child.is_alive() for child in self._children) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS / 10)


if __name__ == "__main__" and (line := sys.stdin.buffer.readline()):
    Supervisor(Orders(*json.loads(line))).run()
