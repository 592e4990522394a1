"""Makes, opens and removes a workspace's catalog."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from phrasemill.errors import PhrasemillError
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill.storage import metadata, schema
from phrasemill.storage.database import Database
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.resources import filters
from phrasemill.storage.schema import (
    CATALOG_FILE,
    FORMAT_1_FILE,
    FORMAT_FILE,
    OWNER_FILE,
    STORE_FOLDER,
)
from phrasemill.system.atomic_files import rename_durably, write_durably
from phrasemill.system.scratch_files import SPILL_PREFIX

NEW_FILE = f"{CATALOG_FILE}.new"


class CatalogFile(WorkspaceFolder):
    """A workspace's folder, with the means to make and open the catalog in it.

    Every method but `is_vacant` must be called with the folder's lock held.
    """

    def is_vacant(self) -> bool:
        """Return whether the folder is empty, but for what an unfinished workspace leaves."""
        with self._translate_errors():
            names = [path.name for path in self.path.iterdir()] if self.path.exists() else []
        leftovers = (NEW_FILE, STORE_FOLDER, SPILL_PREFIX, FORMAT_FILE, OWNER_FILE, "lost+found")
        return all(name.startswith((*leftovers, f"{FORMAT_1_FILE}.wal")) for name in names)

    def create(self, settings: Settings) -> None:
        """Make the catalog of a new workspace."""
        with self.prepare() as database, database.transaction() as catalog:
            catalog.set_metadata(metadata.SETTINGS, settings._asdict())
            catalog.set_metadata(metadata.IDENTITY, secrets.token_hex(16))
            catalog.set_metadata(metadata.ENTRIES, [0, 0])
            filters.use(catalog, built_in_model())
        self.install()

    @contextmanager
    def prepare(self) -> Iterator[Database]:
        """Make a catalog with empty tables under another name, for `install` to put in use."""
        with self.preparing() as file, closing(Database(self.path, file, "mode=rwc")) as database:
            # Nothing is flushed until it is installed, and it has no log to leave behind.
            options = "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = MEMORY"
            database.run_script(f"{options}; BEGIN; {schema.TABLES}; COMMIT")
            yield database

    @contextmanager
    def preparing(self) -> Iterator[Path]:
        """Yield the path of a file to prepare, and leave nothing of it after an error."""
        with self._translate_errors():
            self._drop_prepared()  # Left by a process that was killed.
        try:
            yield self.path / NEW_FILE
        except BaseException:
            with suppress(OSError):
                self._drop_prepared()
            raise

    def install(self, version: int = schema.FORMAT, name: str = CATALOG_FILE) -> None:
        """Give the prepared file its name. The step that makes it the workspace comes last."""
        with self._translate_errors():
            is_migration = self.exists()
            if not is_migration:
                write_durably(self.path / FORMAT_FILE, f"{version}\n")
            for suffix in ("-wal", "-shm"):  # Of a catalog that was deleted by hand.
                (self.path / f"{name}{suffix}").unlink(missing_ok=True)
            rename_durably(self.path / NEW_FILE, self.path / name)
            if is_migration:
                write_durably(self.path / FORMAT_FILE, f"{version}\n")

    def open_to_write(self) -> Database:
        """Open the catalog. Other processes can go on reading it."""
        database = Database(self.path, self.path / CATALOG_FILE)
        try:
            database.run_script("PRAGMA journal_mode = WAL")
            with database.transaction() as catalog:
                if (version := metadata.stored_settings(catalog).tokenizer) > TOKENIZER_VERSION:
                    raise PhrasemillError(
                        f"The workspace {self.path} has version {version} of the tokenizer, and "
                        f"this phrasemill has {TOKENIZER_VERSION}. Upgrade phrasemill to change it."
                    )
        except BaseException:
            database.close()
            raise
        return database

    def remove(self) -> None:
        """Delete a workspace that has nothing in it. Its catalog must be closed."""
        with self._translate_errors():
            for name in (CATALOG_FILE, FORMAT_FILE, OWNER_FILE):
                (self.path / name).unlink()
        shutil.rmtree(self.path / STORE_FOLDER, ignore_errors=True)
        with suppress(OSError):
            self.path.rmdir()

    def _drop_prepared(self) -> None:
        for leftover in self.path.glob(f"{NEW_FILE}*"):
            leftover.unlink()
