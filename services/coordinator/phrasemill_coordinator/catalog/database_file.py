"""Makes and opens a workspace's database."""

import itertools
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress

from phrasemill.api.reporter import Notify
from phrasemill.errors import LockedError
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import Settings
from phrasemill.storage import metadata, schema
from phrasemill.storage.database import SPILL_PREFIX, Database, Transaction
from phrasemill.storage.folder_and_lock import RETRY_SECONDS, WorkspaceFolder
from phrasemill.storage.resources import filters
from phrasemill.storage.schema import DATABASE_FILE, FORMAT_FILE, OWNER_FILE
from phrasemill.system.atomic_files import rename_durably, write_durably

_NEW_FILE = f"{DATABASE_FILE}.new"


class DatabaseFile(WorkspaceFolder):
    """A workspace's folder, with the means to make, replace and open the database in it.

    Every method but `is_vacant` must be called with the folder's lock held.
    """

    def is_vacant(self) -> bool:
        """Return whether the folder is empty, but for what an unfinished workspace leaves."""
        with self._translate_errors():
            names = [path.name for path in self.path.iterdir()] if self.path.exists() else []
        leftovers = (_NEW_FILE, SPILL_PREFIX, FORMAT_FILE, OWNER_FILE, "lost+found")
        return all(name.startswith(leftovers) for name in names)

    def create(self, settings: Settings) -> None:
        """Make the database of a new workspace."""
        self.prepare(settings, lambda store: None)
        self.install()

    def prepare(self, settings: Settings, fill: Callable[[Transaction], None]) -> None:
        """Make and `fill` a new database beside any that there is, for `install` to put in use."""
        with self.prepare_empty() as store:
            store.insert("counters", {"name": schema.COUNTERS}, next=0)
            store.set_metadata(metadata.SETTINGS, settings._asdict())
            store.set_metadata(metadata.IDENTITY, secrets.token_hex(16))
            filters.use(store, built_in_model())
            fill(store)

    @contextmanager
    def prepare_empty(self) -> Iterator[Transaction]:
        """Make a database as `prepare` does, but yield it with nothing in its tables."""
        with self._translate_errors():
            self._drop_prepared()  # Left by a process that was killed.
        try:
            with closing(Database(self.path, _NEW_FILE)) as new:
                with new.transaction() as store:
                    store.execute(schema.TABLES)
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
        with self._translate_errors():
            if not self.exists():
                write_durably(self.path / FORMAT_FILE, f"{schema.FORMAT}\n")
            rename_durably(self.path / _NEW_FILE, self.path / DATABASE_FILE)

    def open_to_write(self, notify: Notify) -> Database:
        """Open the database, waiting for any processes that were already reading the file."""
        for tries in itertools.count():
            try:
                database = Database(self.path, DATABASE_FILE)
                break
            except LockedError:
                if tries == round(2 / RETRY_SECONDS):
                    notify(f"Waiting for another command to finish reading {self.path}.")
                time.sleep(RETRY_SECONDS)
        for spill in self.path.glob(f"{SPILL_PREFIX}*"):  # Left by a process that was killed.
            shutil.rmtree(spill, ignore_errors=True)
        return database
