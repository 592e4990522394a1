"""Migrates a workspace of format 1, without aligning anything again.

The old database is only read. The new catalog is made under another name, and the workspace stays
format 1 until that has been checked and installed. So a kill or a full disk leaves it as it was.
"""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import groupby

from phrasemill.api.reporter import Reporter
from phrasemill.errors import DamagedFileError, StorageError
from phrasemill.storage import metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.format1 import catalog_rows
from phrasemill.storage.format1.as_format_2 import Format1Store
from phrasemill.storage.format1.duckdb_file import DuckdbFile
from phrasemill.storage.schema import FORMAT, FORMAT_1_FILE, STORE_FOLDER
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.threads import ordered_map
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import contributions, ledger
from phrasemill_coordinator.catalog.catalog_file import CatalogFile
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.dispatch.reducers import LoadReducer, Reducers
from phrasemill_coordinator.maintenance.check import check
from phrasemill_coordinator.maintenance.garbage import GarbageCollector
from phrasemill_coordinator.scheduling.compaction import AFTER_A_COMMAND, Compactor

_OLD_FILES = (f"{FORMAT_1_FILE}.wal", FORMAT_1_FILE)
_KEEP_OLD = "keep format 1"  # Metadata, set if the migrated workspace did not pass its check.
_MAX_DIFFERENCES_SHOWN = 3


def migrate(folder: CatalogFile, load_reducer: LoadReducer, reporter: Reporter) -> None:
    """Make a locked workspace of format 1 into one of format 2."""
    reporter.notify(
        f"Migrating the workspace {folder.path} from format 1 to format {FORMAT}. Nothing is "
        "aligned again, and it stays as it is until the new format has been checked."
    )
    with (
        _cleaning_up(folder),
        closing(DuckdbFile(folder.path)) as old,
        folder.prepare() as database,
    ):
        with database.transaction() as catalog:
            catalog_rows.copy_catalog(old, catalog)
        claim_store(database)
        collector = GarbageCollector(reducers := Reducers(database, load_reducer))
        with reporter.progress(), database.transaction() as catalog:
            _copy_batches(old, catalog, reporter)
        with reporter.progress():
            reporter.wait("Indexing")
            with closing(Compactor(reducers, None)) as compactor:
                compactor.reach(AFTER_A_COMMAND._replace(whole_layers=list(Layer)))
                compactor.reach(AFTER_A_COMMAND)
            collector.collect()
            reporter.wait("Checking")
            _check(database, reporter)
    folder.install()
    reporter.notify(f"The workspace now has format {FORMAT}.")


def remove_old_database(folder: CatalogFile, database: Database) -> None:
    """Delete the database of format 1, if a migration has passed its check and left it."""
    with database.transaction() as catalog:
        is_kept = catalog.get_metadata(_KEEP_OLD)
    if not is_kept and not folder.has_readers():
        for name in _OLD_FILES:
            (folder.path / name).unlink(missing_ok=True)


@contextmanager
def _cleaning_up(folder: CatalogFile) -> Iterator[None]:
    """Give back the room that a migration took if it fails, and say that nothing has changed."""
    remove_files = partial(shutil.rmtree, folder.path / STORE_FOLDER, ignore_errors=True)
    remove_files()  # Left by a migration that was killed.
    try:
        yield
    except StorageError as error:
        remove_files()
        size = (folder.path / FORMAT_1_FILE).stat().st_size
        raise type(error)(
            f"{error} The workspace is unchanged, and can still be read. Migrating it needs room "
            f"for about {size / 1e6:,.0f} MB more until it is done."
        ) from error


def _copy_batches(old: DuckdbFile, catalog: Transaction, reporter: Reporter) -> None:
    """Write each batch's files. One whose derived data cannot be read is left to be done again."""
    source, writer = Format1Store(old, catalog.database.folder), catalog.writer
    by_batch = groupby(catalog_rows.batch_files(old), lambda file: file[0])
    kinds = {batch: [kind for _, kind in files] for batch, files in by_batch}

    def write(batch: int, kind: FileKind) -> FileRef:
        return writer.write(kind, source.read(FileRef(f"{kind}/{batch}", 0, 0)))

    def copy(batch: int) -> dict[FileKind, FileRef]:
        files = {FileKind.PAIRS: write(batch, FileKind.PAIRS)}
        with suppress(DamagedFileError):
            files |= {kind: write(batch, kind) for kind in kinds[batch] if kind not in files}
        return files

    sizes, has_lost = dict(catalog.rows("SELECT batch, pairs FROM batches")), False
    advance = partial(reporter.advance, "Migrating", sum(sizes.values()))
    for batch, files in zip(kinds, ordered_map(copy, kinds), strict=True):
        contributions.replace_files(catalog, batch, files)
        if len(files) < len(kinds[batch]):
            contributions.drop_derived_data(catalog, [batch])
            catalog.execute("UPDATE batches SET pairs_at_alignment = 0 WHERE batch = ?", batch)
            reporter.notify(f"Batch {batch} is damaged, and will be aligned again from its pairs.")
            has_lost = True
        advance(sizes[batch])
    if has_lost:
        catalog.set_metadata(metadata.ENTRIES, None)
        ledger.add_tasks_for_new_batches(catalog)


def _check(database: Database, reporter: Reporter) -> None:
    """Check the new format. If it fails, so did the old, and only `rebuild` can mend either."""
    with database.transaction() as catalog:
        if differences := check(catalog).differences:
            catalog.set_metadata(_KEEP_OLD, True)
            reporter.notify(
                f"Warning: {'; '.join(differences[:_MAX_DIFFERENCES_SHOWN])}. `phrasemill rebuild` "
                f"makes everything again from the pairs. {database.folder / FORMAT_1_FILE} is "
                "kept, and is yours to delete once `phrasemill check` passes."
            )
