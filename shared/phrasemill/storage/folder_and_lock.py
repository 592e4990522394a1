"""A workspace's folder, with its format, its lock and its owner. This module loads no database."""

import fcntl
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from phrasemill.errors import LockedError, PhrasemillError
from phrasemill.storage.schema import DATABASE_FILE, FORMAT, FORMAT_FILE, OWNER_FILE

RETRY_SECONDS = 0.05


class WorkspaceFolder:
    """The folder in which a workspace is, or is to be made."""

    def __init__(self, folder: Path) -> None:
        self.path = folder

    def exists(self) -> bool:
        """Return whether there is a workspace, and refuse one that this version cannot read."""
        with self._translate_errors():
            has_database = (self.path / DATABASE_FILE).exists()
            # A later format may keep its data in other files.
            if not has_database and not (self.path / FORMAT_FILE).exists():
                return False
            version = (self.path / FORMAT_FILE).read_text("ascii", "replace").strip()
        if version != str(FORMAT):
            raise PhrasemillError(
                f"The workspace {self.path} has format {version[:20]!r}, and this phrasemill reads "
                f"format {FORMAT}. Upgrade phrasemill to open it."
            )
        return has_database

    def workspace_paths(self) -> list[Path]:
        """Return the paths of the folder and of the workspace's files in it."""
        names = (DATABASE_FILE, f"{DATABASE_FILE}.wal", FORMAT_FILE, OWNER_FILE)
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
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise PhrasemillError(
                f"Cannot use {self.path} as a workspace: {error.strerror} ({error.filename}). "
                "Give -w a folder that is yours to write."
            ) from error
