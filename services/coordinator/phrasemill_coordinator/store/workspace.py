"""Making and opening a workspace's database."""

import itertools
import shutil
import time
from collections.abc import Callable
from contextlib import closing

from phrasemill.errors import LockedError
from phrasemill.languages import LanguagePair
from phrasemill.scoring import FilterModel, built_in_model
from phrasemill.settings import Extraction, Settings
from phrasemill_coordinator.store.database import SPILL_PREFIX, Database, Transaction
from phrasemill_coordinator.store.folder import DATABASE_FILE, FORMAT_FILE, RETRY_SECONDS, Folder
from phrasemill_coordinator.store.schema import FORMAT, TABLES

_NEW_FILE = f"{DATABASE_FILE}.new"


class Workspace(Folder):
    def open_to_read(self) -> Database:
        self.require()
        return Database(self.folder, DATABASE_FILE, read_only=True)

    def create(self, settings: Settings) -> None:
        """Call with the lock held."""
        self.prepare(settings, lambda store: None)
        self.install()

    def prepare(self, settings: Settings, fill: Callable[[Transaction], None]) -> None:
        """Make a new database beside any that there is. Call with the lock held."""
        with self._errors():
            for leftover in self.folder.glob(f"{_NEW_FILE}*"):
                leftover.unlink()
            with closing(Database(self.folder, _NEW_FILE)) as new:
                with new.transaction() as store:
                    store.run(TABLES)
                    store.set_fact("settings", settings._asdict())
                    # Stored scores keep the model that made them, whatever a later release ships.
                    store.set_fact("filter", built_in_model().model_dump())
                    fill(store)
                new.checkpoint()

    def install(self) -> None:
        """Give the prepared database its name. The old one must be checkpointed and closed."""
        with self._errors():
            if not self.exists():
                (self.folder / FORMAT_FILE).write_text(f"{FORMAT}\n")
            (self.folder / _NEW_FILE).replace(self.folder / DATABASE_FILE)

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


def stored_settings(store: Transaction) -> Settings:
    stored = Settings(**store.fact("settings"))
    return stored._replace(pair=LanguagePair(*stored.pair), extract=Extraction(stored.extract))


def stored_filter(store: Transaction) -> FilterModel:
    return FilterModel.model_validate(store.fact("filter"))
