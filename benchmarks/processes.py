"""Runs a deployment as separate processes, each of which can be stopped and started."""

import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, Self

import psutil

from benchmarks.measure import PHRASEMILL
from benchmarks.serving import POLL_SECONDS, Service
from phrasemill import Client
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack.supervisor_protocol import SERVER_SOCKET
from phrasemill_coordinator.http.server import listen


class ManagedProcess:
    """A command that can be killed and started again, and that appends its output to a log."""

    def __init__(
        self, command: Sequence[object], log: Path, variables: Mapping[str, str] | None = None
    ) -> None:
        self._variables = variables or {}
        self._command = list(map(str, command))
        self.log = log

    def start(self) -> None:
        with self.log.open("a") as stream:
            self.process = psutil.Popen(
                self._command, stdout=stream, stderr=stream, env={**os.environ, **self._variables}
            )

    def stop(self) -> None:
        if self.process.poll() is None:
            self.process.kill()
        self.process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class RedisServer(ManagedProcess):
    """A Valkey server on a private socket, with any further options of its command line."""

    def __init__(self, *options: object) -> None:
        folder = make_private_folder()
        command = redis_server.command(redis_server.find_program(), folder)
        super().__init__([*command, *options], folder / "log")
        self.socket = folder / SERVER_SOCKET
        self.url = f"unix://{self.socket}"

    def start(self) -> None:
        self.socket.unlink(missing_ok=True)
        super().start()
        while not self.socket.exists():
            if self.process.poll() is not None:
                raise OSError(self.log.read_text())
            time.sleep(POLL_SECONDS / 10)

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self.socket.parent)


class Deployment(NamedTuple):
    """The running processes of a deployment, and the service that they make."""

    server: RedisServer
    coordinator: ManagedProcess
    workers: list[tuple[str, ManagedProcess]]
    service: Service


def _command(folder: Path, redis: RedisServer, name: str, *words: object) -> ManagedProcess:
    """Return a phrasemill command, not yet started, that uses this server and logs JSON."""
    command = [*PHRASEMILL, *words, "--redis", redis.url, "--log-format", "json"]
    return ManagedProcess(command, folder / f"{name}.log")


@contextmanager
def run_workers(
    folder: Path, redis: RedisServer, kinds: Sequence[str]
) -> Iterator[list[tuple[str, ManagedProcess]]]:
    """Run a worker for each of `kinds`, and yield them once all are ready."""
    with ExitStack() as running:
        workers = [
            (
                kind,
                running.enter_context(_command(folder, redis, f"{kind}{number}", "worker", kind)),
            )
            for number, kind in enumerate(kinds)
        ]
        for _, worker in workers:
            while '"working"' not in worker.log.read_text():
                if worker.process.poll() is not None:
                    raise OSError(worker.log.read_text())
                time.sleep(POLL_SECONDS)
        yield workers


@contextmanager
def deploy(folder: Path, pair: str, kinds: Sequence[str], *more: object) -> Iterator[Deployment]:
    """Run a deployment for tokenized text, and yield it once its workers are ready."""
    with listen("127.0.0.1", 0) as listener:
        port = listener.getsockname()[1]
    flags = ["--pair", pair, "--tokenized", "-w", folder / "served", "--port", port, *more]
    with (
        RedisServer() as redis,
        _command(folder, redis, "coordinator", "coordinator", *flags) as coordinator,
        run_workers(folder, redis, kinds) as workers,
        Client(url := f"http://127.0.0.1:{port}", retries=20) as client,
    ):
        while sum(client.status().workers.values()) < len(kinds):
            time.sleep(POLL_SECONDS)
        service = Service(url, client, coordinator.process.pid, coordinator.log)
        yield Deployment(redis, coordinator, workers, service)
