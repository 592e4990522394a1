"""The owner of a workspace is its one writer, and answers every other process's queries.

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
    """The process's hold on a locked workspace: its open database and its private socket."""

    def __init__(self, folder: DatabaseFile, owner_file: TextIO, notify: Notify) -> None:
        self._folder, self._owner_file, self._notify = folder, owner_file, notify
        self.database = folder.open_to_write(notify)
        self._server: Server | None = None

    def listen(self, make_app: Callable[[], Any] | None = None) -> None:
        """Start to answer on the socket. By default it answers queries, and refuses changes."""
        self._socket_path = make_private_folder() / _SOCKET_NAME
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(self._socket_path))
        listener.listen()
        self._server = Server(listener, make_app or self._reading_app)
        self._owner_file.truncate(0)
        print(self._socket_path, end="", file=self._owner_file, flush=True)

    def stop_listening(self) -> None:
        if self._server:
            _remove_socket(self._socket_path)
            self._server.stop()
            self._server = None

    def wait_for_readers(self) -> None:
        """Wait for other commands' requests to end.

        The owner's own work is complete by now, so Ctrl-C only ends the wait and is no failure.
        """
        with suppress(KeyboardInterrupt):
            if self._server and not self._server.wait_until_idle(1):
                self._notify(
                    "Done. Waiting for an export by another command; Ctrl-C cuts it short."
                )
                self._server.wait_until_idle(math.inf)

    def replace_database(self, settings: Settings, fill: Callable[[Transaction], None]) -> None:
        """Make a new database beside the old one, `fill` it, and replace the old one with it."""
        self._folder.prepare(settings, fill)
        self.stop_listening()
        self.database.checkpoint()
        self.database.close()
        self._folder.install()
        self.database = self._folder.open_to_write(self._notify)
        self.listen()

    def close(self) -> None:
        self.stop_listening()
        self.database.close()

    def _reading_app(self) -> Any:
        from phrasemill_coordinator.http.app import read_only_app

        return read_only_app(Queries(self.database))


@contextmanager
def own(path: Path, new_settings: Settings | None, notify: Notify) -> Iterator[Owner]:
    """Lock a workspace and open it to write, making it with `new_settings` if it is not there."""
    folder = DatabaseFile(path)
    if new_settings is None:
        folder.require()
    with folder.lock() as owner_file:
        _remove_socket(Path(folder.owner_socket()))  # Left by an owner that was killed.
        if new_settings and not folder.exists():
            folder.create(new_settings)
        with closing(Owner(folder, owner_file, notify)) as owner:
            with owner.database.transaction() as store:
                if new_settings:  # Raise if another process has just made it with other settings.
                    resolve_settings(stored_settings(store), new_settings._asdict())
                corpora.drop_unadmitted(store)
            yield owner


def _remove_socket(path: Path) -> None:
    """Remove an owner's socket and its folder, but nothing else that the path may name."""
    with suppress(OSError, ValueError):
        if path.name == _SOCKET_NAME and path.is_socket():
            path.unlink()
            path.parent.rmdir()
