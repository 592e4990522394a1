"""Making and opening a workspace's database."""

import itertools
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress

from phrasemill.errors import LockedError
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import Settings
from phrasemill.storage import metadata
from phrasemill.storage.database import SPILL_PREFIX, Database, Transaction
from phrasemill.storage.folder import (
    DATABASE_FILE,
    FORMAT_FILE,
    OWNER_FILE,
    RETRY_SECONDS,
    WorkspaceFolder,
)
from phrasemill.storage.resources import filters
from phrasemill.storage.schema import COUNTERS, FORMAT, TABLES
from phrasemill.system.atomic_files import rename_durably, write_durably

_NEW_FILE = f"{DATABASE_FILE}.new"


class DatabaseFile(WorkspaceFolder):
    def is_vacant(self) -> bool:
        """Whether the folder has nothing but what a workspace that was never finished leaves."""
        with self._errors():
            names = [path.name for path in self.path.iterdir()] if self.path.exists() else []
        ours = (_NEW_FILE, SPILL_PREFIX, FORMAT_FILE, OWNER_FILE, "lost+found")
        return all(name.startswith(ours) for name in names)

    def create(self, settings: Settings) -> None:
        """Call with the lock held."""
        self.prepare(settings, lambda store: None)
        self.install()

    def prepare(self, settings: Settings, fill: Callable[[Transaction], None]) -> None:
        """Make a new database beside any that there is. Call with the lock held."""
        with self.preparing() as store:
            store.insert("counters", {"name": COUNTERS}, next=0)
            store.set_metadata(metadata.SETTINGS, settings._asdict())
            store.set_metadata(metadata.IDENTITY, secrets.token_hex(16))
            filters.use(store, built_in_model())
            fill(store)

    @contextmanager
    def preparing(self) -> Iterator[Transaction]:
        """As `prepare`, with nothing in the tables."""
        with self._errors():
            self._drop_prepared()  # Left by a process that was killed.
        try:
            with closing(Database(self.path, _NEW_FILE)) as new:
                with new.transaction() as store:
                    store.execute(TABLES)
                    yield store
                new.checkpoint()
        except BaseException:
            with suppress(OSError):
                self._drop_prepared()
            raise

    def _drop_prepared(self) -> None:
        for leftover in self.path.glob(f"{_NEW_FILE}*"):
            leftover.unlink()

    def install(self) -> None:
        """Give the prepared database its name. The old one must be checkpointed and closed."""
        with self._errors():
            if not self.exists():
                write_durably(self.path / FORMAT_FILE, f"{FORMAT}\n")
            rename_durably(self.path / _NEW_FILE, self.path / DATABASE_FILE)

    def open_to_write(self, tell: Callable[[str], None]) -> Database:
        """Call with the lock held. Waits for those who were already reading the file."""
        for tries in itertools.count():
            try:
                database = Database(self.path, DATABASE_FILE)
                break
            except LockedError:
                if tries == round(2 / RETRY_SECONDS):
                    tell(f"Waiting for another command to finish reading {self.path}.")
                time.sleep(RETRY_SECONDS)
        for spill in self.path.glob(f"{SPILL_PREFIX}*"):  # Left by a process that was killed.
            shutil.rmtree(spill, ignore_errors=True)
        return database
