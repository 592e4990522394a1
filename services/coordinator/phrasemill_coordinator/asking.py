"""Puts a question to a workspace: through its owner if it has one, or else to its file."""

import socket
import time
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar

from phrasemill.errors import UnreachableError
from phrasemill_coordinator.answering import Answers, Local
from phrasemill_coordinator.store.database import LockedError
from phrasemill_coordinator.store.workspace import RETRY_SECONDS, Workspace

T = TypeVar("T")

# An owner has the file open without listening while it replays its log, and while it closes.
PATIENCE_SECONDS = 60


def ask(workspace: Workspace, question: Callable[[Answers], T]) -> T:
    """`question` is put again if the owner leaves before it has begun to answer."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            with closing(_connect(workspace)) as answers:
                return question(answers)
        except (LockedError, UnreachableError):
            if time.monotonic() > deadline:
                raise
            time.sleep(RETRY_SECONDS)


def _connect(workspace: Workspace) -> Answers:
    path = workspace.owner_socket()
    with socket.socket(socket.AF_UNIX) as probe:
        try:
            probe.connect(path)
        except OSError:
            return Local(workspace.open_to_read())
    from phrasemill.client import Remote  # Loads an HTTP library.

    return Remote(path)
