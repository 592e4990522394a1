"""A workspace's folder: making it, checking its format, and opening its database."""

import fcntl
import itertools
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TextIO

from phrasemill.errors import PhrasemillError
from phrasemill.languages import LanguagePair
from phrasemill.scoring import FilterModel, built_in_model
from phrasemill.settings import Extraction, Settings
from phrasemill_coordinator.store.database import SPILL_PREFIX, Database, LockedError, Transaction
from phrasemill_coordinator.store.schema import FORMAT, TABLES

DATABASE_FILE = "phrasemill.duckdb"
# Outside the database, so that a later format is recognised without opening anything.
FORMAT_FILE = "phrasemill.format"
# Locked by the one process that may write, and holds the path of that process's socket.
OWNER_FILE = "phrasemill.owner"

RETRY_SECONDS = 0.05


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def exists(self) -> bool:
        """Raises for a workspace that this version cannot read."""
        with self._errors():
            if not (self.folder / DATABASE_FILE).exists():
                return False
            found = (self.folder / FORMAT_FILE).read_text("ascii", "replace").strip()
        if found != str(FORMAT):
            raise PhrasemillError(
                f"The workspace {self.folder} has format {found[:20]!r}, and this phrasemill reads "
                f"format {FORMAT}. Upgrade phrasemill to open it."
            )
        return True

    def own_files(self) -> list[Path]:
        names = (DATABASE_FILE, f"{DATABASE_FILE}.wal", FORMAT_FILE, OWNER_FILE)
        return [self.folder / name for name in names]

    def open_to_read(self) -> Database:
        if not self.exists():
            raise PhrasemillError(
                f"There is no workspace at {self.folder}. Make one with "
                "`phrasemill run FILE --pair zh-en`, or name another with -w DIR."
            )
        return Database(self.folder, DATABASE_FILE, read_only=True)

    def owner_socket(self) -> str:
        """What the last owner listened on. It may have died since."""
        try:
            return (self.folder / OWNER_FILE).read_text("utf-8", "replace")
        except OSError:
            return ""

    @contextmanager
    def lock(self) -> Iterator[TextIO]:
        """Become the owner, and get the file in which to name a socket."""
        with self._errors():
            self.folder.mkdir(parents=True, exist_ok=True)
            file = (self.folder / OWNER_FILE).open("a", encoding="utf-8")
        with file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise PhrasemillError(
                    f"Another phrasemill is writing to the workspace {self.folder}. "
                    "Wait for it to end, or use another workspace with -w DIR."
                ) from None
            try:
                yield file
            finally:
                file.truncate(0)

    def create(self, settings: Settings) -> None:
        """Call with the lock held. The database gets its name only once it is whole."""
        partial = self.folder / f"{DATABASE_FILE}.new"
        with self._errors():
            for leftover in self.folder.glob(f"{partial.name}*"):
                leftover.unlink()
            (self.folder / FORMAT_FILE).write_text(f"{FORMAT}\n")
            with closing(Database(self.folder, partial.name)) as new, new.transaction() as store:
                store.run(TABLES)
                store.set_fact("settings", settings._asdict())
                # Stored scores must keep the model that made them, whatever a later release ships.
                store.set_fact("filter", built_in_model().model_dump())
            partial.rename(self.folder / DATABASE_FILE)

    def open_to_write(self, tell: Callable[[str], None]) -> Database:
        """Call with the lock held. Waits for those who were already reading the file."""
        for tries in itertools.count():
            try:
                database = Database(self.folder, DATABASE_FILE)
                break
            except LockedError:
                if tries == round(2 / RETRY_SECONDS):
                    tell(f"Waiting for another command to finish reading {self.folder}.")
                time.sleep(RETRY_SECONDS)
        for spill in self.folder.glob(f"{SPILL_PREFIX}*"):  # Left by a process that was killed.
            shutil.rmtree(spill, ignore_errors=True)
        return database

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise PhrasemillError(
                f"Cannot use {self.folder} as a workspace: {error.strerror} ({error.filename}). "
                "Give -w a folder that is yours to write."
            ) from error


def stored_settings(store: Transaction) -> Settings:
    stored = Settings(**store.fact("settings"))
    return stored._replace(pair=LanguagePair(*stored.pair), extract=Extraction(stored.extract))


def stored_filter(store: Transaction) -> FilterModel:
    return FilterModel.model_validate(store.fact("filter"))
