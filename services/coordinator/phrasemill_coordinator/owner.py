"""The owner of a workspace is its one writer, and answers other processes on a private socket.

It leaves the socket's path in the workspace. Others could read the catalog beside it, but only the
owner knows of its workers, and only it can take their changes.
"""

import math
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from phrasemill.api.reporter import Notify, Reporter
from phrasemill.errors import StorageError
from phrasemill.settings import Settings, resolve_settings
from phrasemill.storage.database import Database
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.schema import FORMAT_1_FILE, STORE_FOLDER
from phrasemill.system.socket_folder import make_private_folder
from phrasemill_coordinator.catalog.catalog_file import CatalogFile
from phrasemill_coordinator.catalog.inputs import corpora
from phrasemill_coordinator.dispatch.reducers import LoadReducer, Reducers
from phrasemill_coordinator.http.server import Server
from phrasemill_coordinator.maintenance.store_move import remove_own_store, use_store
from phrasemill_coordinator.queries import Queries
from phrasemill_coordinator.translation.translators import Translators

if TYPE_CHECKING:
    from phrasemill_coordinator.ingest.miners import NewMiner

_SOCKET_NAME = "phrasemill-owner.sock"


class Place(NamedTuple):
    """Where a workspace is, with what its owner needs from the command."""

    path: Path
    store: str | None  # What `--store` names, if it was given.
    load_reducer: LoadReducer
    translators: Translators
    new_miner: "NewMiner"
    reporter: Reporter


class Owner:
    """The process's hold on a locked workspace: its open catalog and its private socket."""

    def __init__(self, database: Database, owner_file: TextIO, place: Place) -> None:
        self.database, self._owner_file = database, owner_file
        self._notify: Notify = place.reporter.notify
        self.reducers = Reducers(database, place.load_reducer)  # Those that need no queue.
        self.translators, self.new_miner = place.translators, place.new_miner
        self.is_discarded = False  # If set, the workspace is deleted as its owner ends.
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

    def check_listening(self) -> None:
        """Raise if the socket's server has failed."""
        if self._server:
            self._server.check()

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

    def collect_garbage(self) -> None:
        """Delete all that is no longer needed. If that fails, the next owner will."""
        from phrasemill_coordinator.maintenance.garbage import GarbageCollector

        try:
            GarbageCollector(self.reducers).finish()
        except StorageError as error:
            self._notify(f"Files that are no longer needed were left for later. {error}")

    def close(self) -> None:
        self.stop_listening()
        self.database.close()

    def _reading_app(self) -> Any:
        from phrasemill_coordinator.http.app import read_only_app

        return read_only_app(Queries(self.reducers, self.translators, Reporter()))


@contextmanager
def own(place: Place, new_settings: Settings | None) -> Iterator[Owner]:
    """Lock a workspace and open it to write, making it with `new_settings` if it is not there.

    One of an earlier format is migrated first.
    """
    folder = CatalogFile(place.path)
    if new_settings is None:
        folder.require()
    with folder.lock() as owner_file:
        _remove_socket(Path(folder.owner_socket()))  # Left by an owner that was killed.
        if is_new := bool(new_settings and not folder.exists()):
            assert new_settings
            folder.create(new_settings)
        elif folder.format() == 1:
            from phrasemill_coordinator.maintenance.migration import migrate

            migrate(folder, place.load_reducer, place.reporter)
        owner = Owner(folder.open_to_write(), owner_file, place)
        try:
            with closing(owner):
                owner.is_discarded = is_new  # Until its store is known to work.
                _prepare(folder, owner.database, place, new_settings)
                owner.is_discarded = False
                yield owner
        finally:
            if owner.is_discarded:
                folder.remove()


def _prepare(folder: CatalogFile, database: Database, place: Place, new: Settings | None) -> None:
    """Put the files in the store that is wanted, and clear away what the last owner left."""
    with database.transaction() as catalog:
        if new:  # Raise if another process has just made it with other settings.
            resolve_settings(stored_settings(catalog), new._asdict())
        corpora.drop_unadmitted(catalog)
    if place.store:
        use_store(database, place.store, place.reporter.notify)
    if (folder.path / STORE_FOLDER).exists():
        remove_own_store(database)
    if (folder.path / FORMAT_1_FILE).exists():
        from phrasemill_coordinator.maintenance.migration import remove_old_database

        remove_old_database(folder, database)


def _remove_socket(path: Path) -> None:
    """Remove an owner's socket and its folder, but nothing else that the path may name."""
    with suppress(OSError, ValueError):
        if path.name == _SOCKET_NAME and path.is_socket():
            path.unlink()
            path.parent.rmdir()
