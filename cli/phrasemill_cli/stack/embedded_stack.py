"""Starts, watches and stops the supervisor process that runs a command's server and workers."""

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
from phrasemill.runtime import deadline
from phrasemill.runtime.worker_kinds import MINER, REDUCER, TRANSLATOR, WORKER_KINDS
from phrasemill.settings import MODEL_CAP
from phrasemill.system.cores import cores
from phrasemill.system.memory import local_threads
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.display.terminal import COMPILING_NOTE
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack import supervisor_protocol as protocol
from phrasemill_cli.stack.memory_plan import MemoryWatcher, StackPlan, fit_to_budget

if TYPE_CHECKING:
    from phrasemill.batch.text import Text
    from phrasemill.runtime.broker import Broker
    from phrasemill.text.dictionary import Dictionary

_STOP_SECONDS = 5


class EmbeddedStack:
    """A Redis server and workers for one command. It implements the coordinator's `WorkerPool`.

    It runs `workers` of each kind, or by default as many as suit the cores and the memory. With 0,
    it runs nothing, and stands for the workers that others have started on the server at `url`.
    """

    def __init__(
        self,
        url: str | None = None,
        workers: int | None = None,
        model_cap: int = MODEL_CAP,
        *,
        has_encoder: bool = False,
    ) -> None:
        counts = {
            name: kind.default_count(cores()) if workers is None else workers
            for name, kind in WORKER_KINDS.items()
        }
        counts[TRANSLATOR] = min(counts[TRANSLATOR], 1)  # Each would hold all the examples.
        if workers is None:  # Each holds the word model, and a book takes it half a gigabyte.
            counts[MINER] = local_threads()
        plan = fit_to_budget(
            StackPlan(counts, model_cap, has_encoder), may_change_workers=workers is None
        )
        self._workers, self.model_cap = dict(plan.workers), plan.model_cap
        self.has_lowered_cap = plan.model_cap < model_cap
        self._memory_watcher = MemoryWatcher(plan)
        self.is_embedded = not url
        # Batches in flight: one for each required worker, and one more waiting for each aligner.
        self.capacity = self._workers["aligner"] + sum(
            self._workers[name] for name, kind in WORKER_KINDS.items() if kind.is_required
        )
        self.reducers, self.translators = self._workers[REDUCER], self._workers[TRANSLATOR]
        self.miners = self._workers[MINER]
        deadline.base_seconds()  # A bad value is for the command to report, and not for workers.
        self._url = url
        self._folder: Path | None = None
        self._program: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._failed_starts = 0

    @property
    def is_running(self) -> bool:
        return bool(self._process) or not any(self._workers.values())

    def check_server(self) -> None:
        """Raise if a server that the user named cannot be used."""
        if not self.is_embedded:
            from phrasemill.runtime.redis_requirements import check_server

            check_server(self.broker())

    def start(self) -> None:
        """Start the processes, unless they are running. Jobs can be queued while they load."""
        if self._process or not any(self._workers.values()):
            return
        if self.is_embedded:
            self._program = redis_server.find_program()
            self._folder = make_private_folder()
            self._url = f"unix://{quote(str(self._folder / protocol.SERVER_SOCKET))}"
        self._start_supervisor()

    def _start_supervisor(self) -> None:
        self._failed_starts += 1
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
        spec = protocol.StackSpec(str(self._url), self._workers, self._program, folder)
        with suppress(BrokenPipeError):  # It has died already, as `check` will find.
            self._process.stdin.write(json.dumps(spec).encode() + b"\n")

    def broker(self) -> "Broker":
        from phrasemill.runtime.broker import Broker

        return Broker(str(self._url))

    def check(self, notify: Notify) -> None:
        """Raise if the user has interrupted, and start the supervisor again if it has died."""
        if was_interrupted():
            raise KeyboardInterrupt
        if not self._process:
            return
        self._memory_watcher.check(notify)
        assert self._process.stdout
        output = self._process.stdout.read(select.PIPE_BUF) or b""
        if protocol.COMPILING in output:
            notify(COMPILING_NOTE)
        if protocol.READY in output:
            self._failed_starts = 0
        if protocol.FAILED in output:
            raise _start_error(output.split(protocol.FAILED)[1].decode())
        if self._process.poll() is None:
            return
        if self._failed_starts >= protocol.MAX_FAILED_STARTS:
            raise _start_error()
        _stop(self._process)
        self._start_supervisor()

    def keep_only_reducers(self) -> None:
        if self._process and self._process.stdin:
            with suppress(BrokenPipeError):  # It has died, and `check` will start another.
                self._process.stdin.write(protocol.ONLY_REDUCERS)

    def close(self) -> None:
        """Stop the processes, and remove the server's folder."""
        if self._process:
            _stop(self._process)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._process = self._folder = None

    def coverage_warnings(
        self, dictionaries: Mapping[str, "Dictionary"], texts: Iterable["Text"], *, has_terms: bool
    ) -> Iterable[str]:
        """Return the aligner's warnings about dictionaries. The coordinator cannot import it."""
        from phrasemill_aligner.dictionary_coverage import coverage_warnings

        return coverage_warnings(dictionaries, texts, has_dictionary=has_terms)


def _start_error(error: str = "") -> PhrasemillError:
    cause = f", with {error}" if error else ""
    return PhrasemillError(
        f"The workers or their server died {protocol.MAX_FAILED_STARTS} times while starting"
        f"{cause}. Check that memory is free and the installation is whole, "
        "and run the same command again to go on."
    )


def _stop(supervisor: "subprocess.Popen[bytes]") -> None:
    """Ask a supervisor to stop by closing its input, and then kill whatever is left."""
    with supervisor:
        assert supervisor.stdin
        supervisor.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            supervisor.wait(_STOP_SECONDS)
        # Nothing is left by now, unless the supervisor was itself killed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(supervisor.pid, signal.SIGKILL)
