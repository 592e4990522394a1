"""Puts a question to a workspace: through its owner if it has one, or else to its file."""

import socket
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from phrasemill.errors import LockedError, UnreachableError
from phrasemill_coordinator.store.folder import RETRY_SECONDS, Folder

if TYPE_CHECKING:
    from phrasemill.remote import Remote
    from phrasemill_coordinator.answering import Answers

T = TypeVar("T")

# An owner has the file open without listening while it starts, and while it closes.
PATIENCE_SECONDS = 60


def ask(workspace: Folder, question: Callable[["Answers"], T]) -> T:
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


def reach_owner(workspace: Folder) -> "Remote | None":
    path = workspace.owner_socket()
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(PATIENCE_SECONDS)
        try:
            probe.connect(path)
        except OSError:
            return None
    # Each route loads only its own libraries, since either takes longer than the answer.
    from phrasemill.connection import Connection
    from phrasemill.remote import Remote

    return Remote(Connection(socket=path, timeout=PATIENCE_SECONDS, retries=0))


def _open(workspace: Folder) -> "Answers":
    from phrasemill_coordinator.answering import Local
    from phrasemill_coordinator.store.workspace import Workspace

    return Local(Workspace(workspace.folder).open_to_read())
