"""A deployment's parts as processes of their own, each of which can be stopped and started."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, Self

import psutil

from benchmarks.measure import PHRASEMILL
from benchmarks.serving import POLL_SECONDS, Served
from phrasemill import Client
from phrasemill.messages.pipeline import Stage
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.stack import redis_server
from phrasemill_cli.stack.supervisor_protocol import SERVER_SOCKET
from phrasemill_coordinator.http.server import listen


class Part:
    def __init__(self, command: Sequence[object], log: Path) -> None:
        self._command, self.log = list(map(str, command)), log

    def start(self) -> None:
        with self.log.open("a") as stream:
            self.process = psutil.Popen(self._command, stdout=stream, stderr=stream)

    def stop(self) -> None:
        if self.process.poll() is None:
            self.process.kill()
        self.process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class Server(Part):
    """Valkey, on a private socket."""

    def __init__(self) -> None:
        folder = make_private_folder()
        super().__init__(redis_server.command(redis_server.find_program(), folder), folder / "log")
        self._socket, self.url = folder / SERVER_SOCKET, f"unix://{folder / SERVER_SOCKET}"

    def start(self) -> None:
        self._socket.unlink(missing_ok=True)
        super().start()
        while not self._socket.exists():
            if self.process.poll() is not None:
                raise OSError(self.log.read_text())
            time.sleep(POLL_SECONDS / 10)

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._socket.parent)


class Deployment(NamedTuple):
    server: Server
    coordinator: Part
    workers: list[tuple[Stage, Part]]
    served: Served


def _part(folder: Path, redis: Server, name: str, *words: object) -> Part:
    command = [*PHRASEMILL, *words, "--redis", redis.url, "--log-format", "json"]
    return Part(command, folder / f"{name}.log")


@contextmanager
def working(
    folder: Path, redis: Server, stages: Sequence[Stage]
) -> Iterator[list[tuple[Stage, Part]]]:
    """A worker for each of `stages`, all ready."""
    with ExitStack() as held:
        workers = [
            (stage, held.enter_context(_part(folder, redis, f"{stage}{number}", "worker", stage)))
            for number, stage in enumerate(stages)
        ]
        for _, worker in workers:
            while '"working"' not in worker.log.read_text():
                if worker.process.poll() is not None:
                    raise OSError(worker.log.read_text())
                time.sleep(POLL_SECONDS)
        yield workers


@contextmanager
def deployed(folder: Path, pair: str, stages: Sequence[Stage]) -> Iterator[Deployment]:
    """For tokenized text, with a worker for each of `stages`, all ready."""
    with listen("127.0.0.1", 0) as listener:
        port = listener.getsockname()[1]
    flags = ["--pair", pair, "--tokenized", "-w", folder / "served", "--port", port]
    with (
        Server() as redis,
        _part(folder, redis, "coordinator", "coordinator", *flags) as coordinator,
        working(folder, redis, stages) as workers,
        Client(url := f"http://127.0.0.1:{port}", retries=20) as client,
    ):
        while sum(client.status().workers.values()) < len(stages):
            time.sleep(POLL_SECONDS)
        served = Served(url, client, coordinator.process.pid, coordinator.log)
        yield Deployment(redis, coordinator, workers, served)
