"""Stores that can be taken away or made to fail, and the files in one that nothing needs."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.s3_server import BUCKET, FaultyProxy, S3Server
from phrasemill.storage import manifest
from phrasemill.storage.connect import open_to_read
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.store.files import FileKind

FAILURE_RATE = 0.5


class FolderFaults:
    """A shared folder, which one workspace uses."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.url = folder, str(folder)

    @contextmanager
    def away(self) -> Iterator[None]:
        """Leave an empty folder in its place, as a file system does that is no longer mounted."""
        hidden = self._folder.rename(self._folder.with_suffix(".hidden"))
        self._folder.mkdir()
        yield
        hidden.rename(self._folder)

    @contextmanager
    def failing(self) -> Iterator[None]:
        """Make every read and write of a batch's occurrences fail, and leave the rest."""
        (own,) = self._folder.iterdir()
        folder, hidden = own / FileKind.OCCURRENCES, own / "hidden"
        folder.mkdir(exist_ok=True)
        folder.rename(hidden)
        folder.touch()
        yield
        folder.unlink()
        hidden.rename(folder)

    def close(self) -> None:
        pass


class S3Faults:
    """A bucket behind a proxy. This process, and all that it then starts, are set to use it."""

    url = f"s3://{BUCKET}"

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._proxy = self._stack.enter_context(FaultyProxy(self._stack.enter_context(S3Server())))
        os.environ.update(self._proxy.variables)

    @contextmanager
    def away(self) -> Iterator[None]:
        self._proxy.is_away = True
        yield
        self._proxy.is_away = False

    @contextmanager
    def failing(self) -> Iterator[None]:
        self._proxy.failure_rate = FAILURE_RATE
        yield
        self._proxy.failure_rate = 0

    def close(self) -> None:
        self._stack.close()


StoreFaults = FolderFaults | S3Faults


def orphans(workspace: Path) -> set[str]:
    """Return the files in a workspace's store that it does not need."""
    with open_to_read(WorkspaceFolder(workspace)) as database, database.transaction() as catalog:
        return set(catalog.store.list_files()) - {f.path for f in manifest.live_files(catalog)}
