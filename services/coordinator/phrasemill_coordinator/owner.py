"""Owning a workspace: being its one writer, and answering for it to everyone else.

While one process writes a DuckDB file no other can open it, so the owner listens on a private
socket, whose path it leaves in the workspace.
"""

import select
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.private_folder import make_private_folder
from phrasemill.settings import Settings
from phrasemill_coordinator.answering import Answers, Local
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.workspace import Workspace

if TYPE_CHECKING:
    import uvicorn

_SOCKET_NAME = "phrasemill-owner.sock"


@contextmanager
def own(
    workspace: Workspace, settings: Settings | None, tell: Callable[[str], None]
) -> Iterator[Database]:
    """`settings` are for making the workspace, if it is not there."""
    with workspace.lock() as owner_file:
        _remove_socket(Path(workspace.owner_socket()))  # Its owner was killed.
        if settings and not workspace.exists():
            workspace.create(settings)
        with (
            closing(workspace.open_to_write(tell)) as database,
            _listening(Local(database)) as path,
        ):
            owner_file.truncate(0)
            print(path, end="", file=owner_file, flush=True)
            yield database


@contextmanager
def _listening(answers: Answers) -> Iterator[Path]:
    path = make_private_folder() / _SOCKET_NAME
    server = _Server(path, answers)
    finished = False
    try:
        yield path
        finished = True
    finally:
        _remove_socket(path)
        server.stop(patiently=finished)


class _Server:
    """Loads the HTTP libraries only when someone connects, which in most runs nobody does."""

    def __init__(self, path: Path, answers: Answers) -> None:
        self._answers = answers
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(path))
        self._listener.listen()
        self._stopping, self._stop = socket.socketpair()
        self._lock = threading.Lock()
        self._server: uvicorn.Server | None = None
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def stop(self, *, patiently: bool) -> None:
        """Stopping `patiently` lets the answers that have begun reach their end."""
        with self._lock:
            self._stop.close()
            if self._server:
                self._server.should_exit, self._server.force_exit = True, not patiently
        self._thread.join()
        self._listener.close()
        self._stopping.close()

    def _serve(self) -> None:
        if self._stopping in select.select([self._listener, self._stopping], [], [])[0]:
            return
        import uvicorn

        from phrasemill_coordinator.api import application

        config = uvicorn.Config(application(self._answers), log_level="critical", lifespan="off")
        with self._lock:
            if self._stop.fileno() < 0:
                return
            self._server = uvicorn.Server(config)
        self._server.run([self._listener])


def _remove_socket(path: Path) -> None:
    with suppress(OSError, ValueError):
        if path.name == _SOCKET_NAME and path.is_socket():
            path.unlink()
            path.parent.rmdir()
