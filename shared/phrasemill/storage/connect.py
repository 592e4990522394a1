"""Read access to a workspace, through the process that owns it or else from its file."""

import os
import shutil
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from phrasemill.api.reporter import Reporter
from phrasemill.errors import LockedError, UnreachableError
from phrasemill.storage.folder_and_lock import RETRY_SECONDS, WorkspaceFolder
from phrasemill.storage.schema import CATALOG_FILE
from phrasemill.system.scratch_files import temporary_folder

if TYPE_CHECKING:
    from phrasemill.api.remote_workspace import RemoteWorkspace
    from phrasemill.storage.database import Database

T = TypeVar("T")

# An owner has the file open without listening while it starts, and while it closes.
OWNER_WAIT_SECONDS = 60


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
            with open_to_read(folder) as database:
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
    # HTTP is imported only if it is needed, since that takes longer than a query.
    from phrasemill.api.connection import Connection
    from phrasemill.api.remote_workspace import RemoteWorkspace

    connection = Connection(find_socket=folder.owner_socket, timeout=OWNER_WAIT_SECONDS, retries=0)
    return RemoteWorkspace(connection, reporter)


@contextmanager
def open_to_read(folder: WorkspaceFolder) -> Iterator["Database"]:
    """Open an existing workspace of any format, without changing it."""
    from phrasemill.storage.database import Database

    folder.require()
    with ExitStack() as stack:
        stack.enter_context(folder.reading())
        file, options = folder.path / CATALOG_FILE, "mode=rw"  # So that it removes its log files.
        if folder.format() == 1:
            from phrasemill.storage.format1.as_format_2 import open_format_1

            yield stack.enter_context(open_format_1(folder.path))
            return
        if not (os.access(folder.path, os.W_OK) and os.access(file, os.W_OK)):
            if (log := folder.path / f"{CATALOG_FILE}-wal").exists():  # Reading it means writing.
                copies = stack.enter_context(temporary_folder())
                file, _ = (shutil.copyfile(p, Path(copies, p.name)) for p in (file, log))
            else:
                options = "immutable=1"
        yield stack.enter_context(closing(Database(folder.path, file, options)))
