"""Puts a question to a workspace: through its owner if it has one, or else to its file."""

import socket
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from phrasemill.errors import LockedError, UnreachableError
from phrasemill.storage.folder import RETRY_SECONDS, WorkspaceFolder

if TYPE_CHECKING:
    from phrasemill.api.remote_workspace import RemoteWorkspace
    from phrasemill_coordinator.queries import Answers

T = TypeVar("T")

# An owner has the file open without listening while it starts, and while it closes.
PATIENCE_SECONDS = 60


def ask(workspace: WorkspaceFolder, question: Callable[["Answers"], T]) -> T:
    """`question` is put again if the owner leaves before it has begun to answer."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            with closing(reach_owner(workspace) or _open(workspace)) as answers:
                return question(answers)
        except (LockedError, UnreachableError):
            if time.monotonic() > deadline:
                raise
            time.sleep(RETRY_SECONDS)


def reach_owner(workspace: WorkspaceFolder) -> "RemoteWorkspace | None":
    path = workspace.owner_socket()
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(PATIENCE_SECONDS)
        try:
            probe.connect(path)
        except OSError:
            return None
    # Each route loads only its own libraries, since either takes longer than the answer.
    from phrasemill.api.connection import Connection
    from phrasemill.api.remote_workspace import RemoteWorkspace

    return RemoteWorkspace(Connection(socket=path, timeout=PATIENCE_SECONDS, retries=0))


def _open(workspace: WorkspaceFolder) -> "Answers":
    from phrasemill_coordinator.catalog.database_file import DatabaseFile
    from phrasemill_coordinator.queries import Local

    return Local(DatabaseFile(workspace.path).open_to_read())
