"""A workspace's folder, with its format, its lock and its owner. This module loads no database."""

import fcntl
import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from phrasemill.errors import LockedError, PhrasemillError
from phrasemill.storage.schema import (
    CACHE_FOLDER,
    CATALOG_FILE,
    FORMAT,
    FORMAT_1_FILE,
    FORMAT_FILE,
    OWNER_FILE,
    STORE_FOLDER,
)

RETRY_SECONDS = 0.05

_MAIN_FILES = {"1": FORMAT_1_FILE, str(FORMAT): CATALOG_FILE}


class WorkspaceFolder:
    """The folder in which a workspace is, or is to be made."""

    def __init__(self, folder: Path) -> None:
        self.path = folder

    def exists(self) -> bool:
        """Return whether there is a workspace, and refuse one that this version cannot read."""
        return self.format() is not None

    def format(self) -> int | None:
        """Return the format of the workspace, or None if there is none."""
        with self._translate_errors():
            # A later format may keep its data in other files.
            names = (*_MAIN_FILES.values(), FORMAT_FILE)
            if not any((self.path / name).exists() for name in names):
                return None
            version = (self.path / FORMAT_FILE).read_text("ascii", "replace").strip()
            if version in _MAIN_FILES:
                return int(version) if (self.path / _MAIN_FILES[version]).exists() else None
        raise PhrasemillError(
            f"The workspace {self.path} has format {version[:20]!r}, and this phrasemill reads "
            f"formats up to {FORMAT}. Upgrade phrasemill to open it."
        )

    def workspace_paths(self) -> list[Path]:
        """Return the paths of the folder and of the workspace's own files in it."""
        logs = (f"{CATALOG_FILE}-wal", f"{CATALOG_FILE}-shm", f"{FORMAT_1_FILE}.wal")
        names = (*_MAIN_FILES.values(), *logs, FORMAT_FILE, OWNER_FILE, STORE_FOLDER, CACHE_FOLDER)
        return [self.path, *(self.path / name for name in names)]

    def require(self) -> None:
        """Raise an error that says what to do, unless there is a workspace."""
        if self.exists():
            return
        remedy = (
            "Go to the folder where you made it, name it with -w DIR, or make one with "
            "`phrasemill run FILE --pair zh-en`."
        )
        with self._translate_errors():
            if inside := min(self.path.glob(f"*/{FORMAT_FILE}"), default=None):
                remedy = f"There is one inside it: -w {shlex.quote(str(inside.parent))}"
        raise PhrasemillError(f"There is no workspace at {self.path}. {remedy}")

    def owner_socket(self) -> str:
        """Return the socket that the last owner listened on, or "". It may have died since."""
        try:
            return (self.path / OWNER_FILE).read_text("utf-8", "replace")
        except OSError:
            return ""

    @contextmanager
    def lock(self) -> Iterator[TextIO]:
        """Become the owner, and yield the file in which to write the path of its socket."""
        with self._translate_errors():
            self.path.mkdir(parents=True, exist_ok=True)
            file = (self.path / OWNER_FILE).open("a", encoding="utf-8")
        with file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise LockedError(
                    f"Another phrasemill is writing to the workspace {self.path}. Wait for it to "
                    "end, or stop it. If it is `serve`, `phrasemill ingest` gives it more pairs."
                ) from None
            try:
                yield file
            finally:
                file.truncate(0)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Keep any owner from deleting a file of the store, while another process reads."""
        with self._translate_errors():
            descriptor = os.open(self.path, os.O_RDONLY)
        try:
            with suppress(OSError):  # See `has_readers`.
                fcntl.flock(descriptor, fcntl.LOCK_SH)
            yield
        finally:
            os.close(descriptor)

    def has_readers(self) -> bool:
        """Return whether any process is `reading`."""
        with self._translate_errors():
            descriptor = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # NFS cannot lock a folder, and the grace period has to do.
            return isinstance(error, BlockingIOError)
        finally:
            os.close(descriptor)
        return False

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise PhrasemillError(
                f"Cannot use {self.path} as a workspace: {error.strerror} ({error.filename}). "
                "Give -w a folder that is yours to write."
            ) from error
