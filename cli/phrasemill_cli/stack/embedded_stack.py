"""A command's hold on its server and workers, which a supervisor process runs for it."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self
from urllib.parse import quote

from phrasemill.errors import PhrasemillError
from phrasemill.system.cores import cores
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.display.terminal import COMPILING_NOTE
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack.supervisor_protocol import (
    COMPILING,
    FAILED,
    MOST_FALSE_STARTS,
    READY,
    SERVER_SOCKET,
    Orders,
)

if TYPE_CHECKING:
    from phrasemill.runtime.broker import Broker

# Beyond this many, the coordinator cannot keep even slow aligners busy, and each holds the model.
_MOST_DEFAULT_ALIGNERS = 8
# The later stages together cost about a fifth of what the aligner does.
_ALIGNERS_PER_LATER_WORKER = 4

_STOP_SECONDS = 5


class Stack:
    def __init__(self, url: str | None, workers: int | None) -> None:
        aligners = workers or min(cores(), _MOST_DEFAULT_ALIGNERS)
        later = workers or -(-aligners // _ALIGNERS_PER_LATER_WORKER)
        self._workers = {"aligner": aligners, "extractor": later, "filter": later}
        self._url = url
        self._folder: Path | None = None
        self._program: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._false_starts = 0

    @property
    def capacity(self) -> int:
        """How many batches in flight keep every worker busy."""
        return sum(self._workers.values()) + self._workers["aligner"]

    def __enter__(self) -> Self:
        if self._url and not self._folder:  # Its own server may be starting still.
            self.broker().check()
        return self

    def start(self) -> None:
        """Returns at once: jobs can be queued while the workers load."""
        if self._process:
            return
        if not self._url:
            self._program = redis_server.find_program()
            self._folder = make_private_folder()
            self._url = f"unix://{quote(str(self._folder / SERVER_SOCKET))}"
        self._start_supervisor()

    def _start_supervisor(self) -> None:
        self._false_starts += 1
        folder = str(self._folder) if self._folder else None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "phrasemill_cli.stack.supervisor"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for the command, which then stops these in order.
        )
        assert self._process.stdin
        assert self._process.stdout
        os.set_blocking(self._process.stdout.fileno(), False)
        orders = Orders(str(self._url), self._workers, self._program, folder)
        with suppress(BrokenPipeError):  # It has died already, as `check` will find.
            self._process.stdin.write(json.dumps(orders).encode() + b"\n")

    def broker(self) -> "Broker":
        from phrasemill.runtime.broker import Broker

        return Broker(str(self._url))

    def check(self, tell: Callable[[str], None]) -> None:
        """Call now and then. It starts the supervisor again if that has died."""
        assert self._process
        assert self._process.stdout
        said = self._process.stdout.read(select.PIPE_BUF) or b""
        if COMPILING in said:
            tell(COMPILING_NOTE)
        if READY in said:
            self._false_starts = 0
        if FAILED in said:
            raise _cannot_start(said.split(FAILED)[1].decode())
        if self._process.poll() is None:
            return
        if self._false_starts >= MOST_FALSE_STARTS:
            raise _cannot_start()
        _stop(self._process)
        self._start_supervisor()

    def __exit__(self, *_: object) -> None:
        if self._process:
            _stop(self._process)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def _cannot_start(error: str = "") -> PhrasemillError:
    return PhrasemillError(
        f"The workers or their server died {MOST_FALSE_STARTS} times while starting"
        f"{error and f', with {error}'}. Check that memory is free and the installation is whole, "
        "and run the same command again to go on."
    )


def _stop(supervisor: "subprocess.Popen[bytes]") -> None:
    with supervisor:
        assert supervisor.stdin
        supervisor.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            supervisor.wait(_STOP_SECONDS)
        # Nothing is left by now, unless the supervisor was itself killed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(supervisor.pid, signal.SIGKILL)
