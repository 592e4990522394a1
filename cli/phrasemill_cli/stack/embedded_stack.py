"""A command's hold on its server and workers, which a supervisor process runs for it."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from phrasemill.api.reporter import Notify
from phrasemill.errors import PhrasemillError
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.settings import MODEL_CAP
from phrasemill.system.cores import cores
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.display.terminal import COMPILING_NOTE
from phrasemill_cli.signals import was_interrupted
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
    from phrasemill.batch.text import Text
    from phrasemill.runtime.broker import Broker
    from phrasemill.text.dictionary import Dictionary

_STOP_SECONDS = 5


class EmbeddedStack:
    """Implements the coordinator's `WorkerPool`.

    It runs `workers` of each kind, or by default as many as suit the cores. With 0, it runs
    nothing, and stands for the workers that others have started on the server at `url`.
    """

    def __init__(
        self, url: str | None = None, workers: int | None = None, model_cap: int = MODEL_CAP
    ) -> None:
        self._workers = {
            name: kind.default_count(cores()) if workers is None else workers
            for name, kind in WORKER_KINDS.items()
        }
        self.model_cap, self.is_embedded = model_cap, not url
        # One for each worker that is always there, and one more waiting for each aligner.
        self.capacity = self._workers["aligner"] + sum(
            self._workers[name] for name, kind in WORKER_KINDS.items() if kind.is_required
        )
        self._url = url
        self._folder: Path | None = None
        self._program: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._false_starts = 0

    def check_server(self) -> None:
        if not self.is_embedded:
            self.broker().check()

    def start(self) -> None:
        if self._process or not any(self._workers.values()):
            return
        if self.is_embedded:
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

    def check(self, notify: Notify) -> None:
        """Raise if the user has interrupted, and start the supervisor again if it has died."""
        if was_interrupted():
            raise KeyboardInterrupt
        if not self._process:
            return
        assert self._process.stdout
        said = self._process.stdout.read(select.PIPE_BUF) or b""
        if COMPILING in said:
            notify(COMPILING_NOTE)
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

    def close(self) -> None:
        if self._process:
            _stop(self._process)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._process = self._folder = None

    def coverage_warnings(
        self, dictionaries: Mapping[str, "Dictionary"], texts: Iterable["Text"], *, has_terms: bool
    ) -> Iterable[str]:
        from phrasemill_aligner.dictionary_coverage import coverage_warnings

        return coverage_warnings(dictionaries, texts, has_dictionary=has_terms)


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
