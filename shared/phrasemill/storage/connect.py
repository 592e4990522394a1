"""Read access to a workspace, through the process that owns it or else from its file."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from phrasemill.api.reporter import Reporter
from phrasemill.errors import LockedError, UnreachableError
from phrasemill.storage.folder_and_lock import RETRY_SECONDS, WorkspaceFolder
from phrasemill.storage.schema import DATABASE_FILE

if TYPE_CHECKING:
    from phrasemill.api.remote_workspace import RemoteWorkspace
    from phrasemill.storage.database import Database

T = TypeVar("T")

# An owner has the file open without listening while it starts, and while it closes.
OWNER_WAIT_SECONDS = 60
# DuckDB would refuse a second thread the same file, since each opening has its own spill folder.
_FILE_LOCK = threading.RLock()


def read_workspace(
    folder: WorkspaceFolder,
    from_owner: Callable[["RemoteWorkspace"], T],
    from_file: Callable[["Database"], T],
) -> T:
    """Call whichever function applies, and again if the owner leaves before it has answered."""
    deadline = time.monotonic() + OWNER_WAIT_SECONDS
    while True:
        try:
            if remote := connect_to_owner(folder):
                with closing(remote):
                    return from_owner(remote)
            with _FILE_LOCK, closing(open_to_read(folder)) as database:
                return from_file(database)
        except (LockedError, UnreachableError):
            if time.monotonic() > deadline:
                raise
            time.sleep(RETRY_SECONDS)


def connect_to_owner(
    folder: WorkspaceFolder, reporter: Reporter | None = None
) -> "RemoteWorkspace | None":
    """Return the workspace as its owner serves it, if one is listening."""
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(OWNER_WAIT_SECONDS)
        try:
            client.connect(folder.owner_socket())
        except OSError:
            return None
    # HTTP and DuckDB are each imported only if needed, since either takes longer than a query.
    from phrasemill.api.connection import Connection
    from phrasemill.api.remote_workspace import RemoteWorkspace

    connection = Connection(find_socket=folder.owner_socket, timeout=OWNER_WAIT_SECONDS, retries=0)
    return RemoteWorkspace(connection, reporter)


def open_to_read(folder: WorkspaceFolder) -> "Database":
    """Open an existing workspace's database read-only."""
    from phrasemill.storage.database import Database

    folder.require()
    return Database(folder.path, DATABASE_FILE, read_only=True)
