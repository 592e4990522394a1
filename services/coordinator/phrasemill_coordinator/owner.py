"""Owning a workspace: being its one writer, and answering for it to everyone else.

While one process writes a DuckDB file no other can open it, so the owner listens on a private
socket, whose path it leaves in the workspace.
"""

import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from phrasemill.settings import Settings, resolve_settings
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_coordinator.catalog import corpora
from phrasemill_coordinator.catalog.database_file import DatabaseFile, stored_settings
from phrasemill_coordinator.http.server import Server
from phrasemill_coordinator.queries import Local

_SOCKET_NAME = "phrasemill-owner.sock"


class Owner:
    def __init__(self, database: Database, owner_file: TextIO) -> None:
        self.database, self._file = database, owner_file

    def settings(self, given: dict[str, Any]) -> Settings:
        """The workspace's own, unless those that are given conflict with them."""
        with self.database.transaction() as store:
            return resolve_settings(stored_settings(store), given)

    def keep_parsers(self, settings: Settings) -> list[str]:
        """Store what `settings` gave, where only parsers can be new. Returns what to tell."""
        with self.database.transaction() as store:
            if stored_settings(store) == settings:
                return []
            store.set_metadata(metadata.SETTINGS, settings._asdict())
            has_earlier = store.value("SELECT 1 FROM sentences LIMIT 1")
        note = (
            "The change of parser is for new pairs. `phrasemill rebuild` redoes the earlier ones."
        )
        return [note] if has_earlier else []

    @contextmanager
    def listening(self, make_app: Callable[[], Any] | None = None) -> Iterator[Server]:
        """By default it answers questions, and turns away changes."""
        path = make_private_folder() / _SOCKET_NAME
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(path))
        listener.listen()
        server = Server(listener, make_app or self._reading_app)
        try:
            self._file.truncate(0)
            print(path, end="", file=self._file, flush=True)
            yield server
        finally:
            _remove_socket(path)
            server.stop()

    def _reading_app(self) -> Any:
        from phrasemill_coordinator.http.app import reading_app

        return reading_app(Local(self.database))


@contextmanager
def own(
    workspace: DatabaseFile, settings: Settings | None, tell: Callable[[str], None]
) -> Iterator[Owner]:
    """`settings` are for making the workspace, if it is not there."""
    if settings is None:
        workspace.require()
    with workspace.lock() as owner_file:
        _remove_socket(Path(workspace.owner_socket()))  # Its owner was killed.
        if settings and not workspace.exists():
            workspace.create(settings)
        with closing(workspace.open_to_write(tell)) as database:
            with database.transaction() as store:
                corpora.drop_unadmitted(store)
            yield Owner(database, owner_file)


def _remove_socket(path: Path) -> None:
    with suppress(OSError, ValueError):
        if path.name == _SOCKET_NAME and path.is_socket():
            path.unlink()
            path.parent.rmdir()
