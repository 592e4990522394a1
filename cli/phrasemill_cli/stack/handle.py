"""A command's hold on its server and workers, which a supervisor process runs for it."""

import json
import os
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
from phrasemill.private_folder import make_private_folder
from phrasemill_cli.stack import server
from phrasemill_cli.stack.orders import COMPILING, SERVER_SOCKET, Orders

if TYPE_CHECKING:
    from phrasemill.queues.broker import Broker

# Beyond this many, the coordinator cannot keep aligners busy, and each holds the word model.
_MOST_DEFAULT_ALIGNERS = 8
# The later stages together cost about a fifth of what the aligner does.
_ALIGNERS_PER_LATER_WORKER = 4

_STOP_SECONDS = 5

# A job allocates and frees arrays of many megabytes. Left to itself, glibc hands each back to the
# system, and a fifth of a worker's time goes to faulting the same pages in again.
_KEEP_FREED_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}


class Stack:
    def __init__(self, url: str | None, workers: int | None) -> None:
        aligners = workers or min(_cores(), _MOST_DEFAULT_ALIGNERS)
        later = workers or -(-aligners // _ALIGNERS_PER_LATER_WORKER)
        self._workers = {"aligner": aligners, "extractor": later, "filter": later}
        self._url = url
        self._folder: Path | None = None
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def capacity(self) -> int:
        """How many batches in flight keep every worker busy."""
        return sum(self._workers.values()) + self._workers["aligner"]

    def __enter__(self) -> Self:
        if self._url:
            self.broker().check()
        return self

    def start(self) -> None:
        """Returns at once: jobs can be queued while the workers load."""
        if self._process:
            return
        program = None if self._url else server.find_program()
        if program:
            self._folder = make_private_folder()
            self._url = f"unix://{quote(str(self._folder / SERVER_SOCKET))}"
        folder = str(self._folder) if self._folder else None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "phrasemill_cli.stack.supervisor"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env={**_KEEP_FREED_MEMORY, **os.environ},
            start_new_session=True,  # Ctrl-C is for the command, which then stops these in order.
        )
        assert self._process.stdin
        assert self._process.stdout
        os.set_blocking(self._process.stdout.fileno(), False)
        orders = Orders(str(self._url), self._workers, program, folder)
        self._process.stdin.write(json.dumps(orders).encode() + b"\n")

    def broker(self) -> "Broker":
        from phrasemill.queues.broker import Broker

        return Broker(str(self._url))

    def check(self, tell: Callable[[str], None]) -> None:
        assert self._process
        assert self._process.stdout
        if self._process.stdout.read(1) == COMPILING:
            tell("Compiling for this machine. That takes a minute, the first time only.")
        if self._process.poll() is not None:
            raise PhrasemillError(
                "The workers stopped before their work was done. "
                "Run the same command again to go on."
            )

    def __exit__(self, *_: object) -> None:
        if self._process:
            with self._process as process:
                assert process.stdin
                process.stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_STOP_SECONDS)
                # Nothing is left by now, unless the supervisor was itself killed.
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
