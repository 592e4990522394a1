"""Owning a workspace: being its one writer, and answering for it to everyone else.

While one process writes a DuckDB file no other can open it, so the owner listens on a private
socket, whose path it leaves in the workspace.
"""

import math
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from phrasemill.api.reporter import Notify
from phrasemill.settings import Settings, resolve_settings
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_coordinator.catalog import corpora
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.http.server import Server
from phrasemill_coordinator.queries import Queries

_SOCKET_NAME = "phrasemill-owner.sock"


class Owner:
    """The lock on a workspace, its open database, and the private socket."""

    def __init__(self, folder: DatabaseFile, owner_file: TextIO, notify: Notify) -> None:
        self.folder, self._file, self._notify = folder, owner_file, notify
        self.database = folder.open_to_write(notify)
        self._server: Server | None = None

    def listen(self, make_app: Callable[[], Any] | None = None) -> None:
        """Start to answer on the socket. By default it answers queries, and refuses changes."""
        path = make_private_folder() / _SOCKET_NAME
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(path))
        listener.listen()
        self._server, self._socket = Server(listener, make_app or self._reading_app), path
        self._file.truncate(0)
        print(path, end="", file=self._file, flush=True)

    def stop_listening(self) -> None:
        if self._server:
            _remove_socket(self._socket)
            self._server.stop()
            self._server = None

    def wait_for_readers(self) -> None:
        """Let other commands' requests end. The work here is complete, whatever becomes of them."""
        with suppress(KeyboardInterrupt):
            if self._server and not self._server.wait_until_idle(1):
                self._notify(
                    "Done. Waiting for an export by another command; Ctrl-C cuts it short."
                )
                self._server.wait_until_idle(math.inf)

    def replace_database(self, settings: Settings, fill: Callable[[Transaction], None]) -> None:
        """Make a new database beside the old one, and then put it in that one's place."""
        self.folder.prepare(settings, fill)
        self.stop_listening()
        self.database.checkpoint()
        self.database.close()
        self.folder.install()
        self.database = self.folder.open_to_write(self._notify)
        self.listen()

    def close(self) -> None:
        self.stop_listening()
        self.database.close()

    def _reading_app(self) -> Any:
        from phrasemill_coordinator.http.app import reading_app

        return reading_app(Queries(self.database))


@contextmanager
def own(path: Path, new: Settings | None, notify: Notify) -> Iterator[Owner]:
    """Lock a workspace and open it to write. If it is not there, it is made with `new` settings."""
    folder = DatabaseFile(path)
    if new is None:
        folder.require()
    with folder.lock() as owner_file:
        _remove_socket(Path(folder.owner_socket()))  # Its owner was killed.
        if new and not folder.exists():
            folder.create(new)
        with closing(Owner(folder, owner_file, notify)) as owner:
            with owner.database.transaction() as store:
                if new:  # Another process may have made it meanwhile, under other settings.
                    resolve_settings(stored_settings(store), new._asdict())
                corpora.drop_unadmitted(store)
            yield owner


def _remove_socket(path: Path) -> None:
    with suppress(OSError, ValueError):
        if path.name == _SOCKET_NAME and path.is_socket():
            path.unlink()
            path.parent.rmdir()
