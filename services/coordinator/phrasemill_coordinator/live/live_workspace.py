"""A service's workspace, with the little that the service keeps in memory beside it."""

import shutil
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from phrasemill.errors import DiskFullError, StorageError, StoreUnavailableError
from phrasemill.formats.pairs import Reject
from phrasemill.messages.batch_jobs import StoredResult
from phrasemill.runtime.message import Task
from phrasemill.storage import metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.index.reader import Index
from phrasemill.table.lookup.search import LookupContext
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import entry_count, ledger
from phrasemill_coordinator.catalog.inputs import corpora, quarantine

# Input is refused with less than this free, so that what has been accepted can be finished.
RESERVE_BYTES, RESERVE_SHARE = 256 << 20, 0.1


class LiveWorkspace:
    """A service's one way to change what its workspace holds, which tells its threads of changes.

    Memory changes only after the transaction has committed. While a thread holds `write_lock`, no
    other is writing, and memory shows every write that has been made.
    """

    def __init__(self, database: Database, model_cap: int) -> None:
        self.database, self.model_cap = database, model_cap
        self.write_lock = database.write_lock
        self.changed = threading.Event()  # Set after every write.
        self.table_changed = threading.Event()  # Set after those that change the occurrences.
        self.version = 0  # Counts all writes.
        self.table_version = 0  # Counts the writes that changed the table or its verdicts.
        self.removals = 0  # And those that took searchable pairs out.
        self.verdicts_version = 0  # Counts those that may have changed the verdicts.
        self.write_error: str | None = None  # Why the last write failed, if it did.
        self._after_commit: list[Callable[[], None]] = []
        with self.write_transaction() as catalog:
            self.settings = metadata.stored_settings(catalog)
            self.lookup_context = LookupContext.of(catalog)
            ledger.plan_streaming(catalog)

    @contextmanager
    def write_transaction(self) -> Iterator[Transaction]:
        """Open a transaction to write in, and update memory once it has committed."""
        with self.write_lock:
            self._after_commit = []
            try:
                with self.database.transaction() as catalog:
                    before = entry_count.table_version(catalog)
                    yield catalog
                    after = entry_count.table_version(catalog)
            except StoreUnavailableError:
                raise
            except (StorageError, OSError) as error:
                self.write_error = f"the last write to the workspace failed: {error}"
                raise
            for action in self._after_commit:
                action()
            if after != before:
                self.table_version += 1
                self.table_changed.set()
            self.write_error = None
            self.version += 1
        self.changed.set()

    @contextmanager
    def scoring_transaction(self) -> Iterator[Transaction]:
        """Open a write transaction in which the verdicts or the filter may be changed."""
        with self.write_transaction() as catalog:
            yield catalog
            self._after_commit.append(partial(self._set_lookup_context, LookupContext.of(catalog)))

    @contextmanager
    def index(self) -> Iterator[Index]:
        """Open the index as it is now."""
        with self.database.transaction() as catalog:
            yield Index(catalog)

    def check_disk_space(self) -> None:
        """Raise if the disk of the catalog, or of the store, is too full for more input."""
        store = self.database.store
        for folder in [str(self.database.folder), *([] if store.is_remote else [store.url])]:
            try:
                disk = shutil.disk_usage(folder)
            except OSError:  # A store that is away is reported by whatever needs it.
                continue
            if disk.free < (reserve := min(RESERVE_BYTES, int(disk.total * RESERVE_SHARE))):
                raise DiskFullError(
                    f"The workspace's disk is full: {disk.free >> 20} MB are free, and it needs "
                    f"{reserve >> 20}. Nothing was stored. Make room, and send the pairs again."
                )

    def try_write(self) -> None:
        """Make a write that changes nothing, which clears `write_error` if it works."""
        self.database.erase_deleted()  # The log may be what has filled the disk.
        with self.write_transaction() as catalog:
            catalog.set_metadata(metadata.IDENTITY, catalog.get_metadata(metadata.IDENTITY))

    def commit(self, result: StoredResult, pairs_at_alignment: int) -> bool:
        """Commit a result as `ledger.commit` does, with the size of the model that aligned it."""
        task = result.attempt.task
        with self.write_transaction() as catalog:
            if (is_committed := ledger.commit(catalog, result)) and task.operation != Pass.SCORE:
                ledger.record_alignment(catalog, task.batch, pairs_at_alignment)
        return is_committed

    def reject_poison_pairs(
        self, task: Task, errors: Mapping[int, str], merged: Sequence[int], pairs: int
    ) -> list[Reject]:
        """End a task by rejecting its poison pairs. The batches that had them are new again.

        If the task's batches no longer have so many `pairs`, the positions are of other pairs.
        """
        members = [task.batch, *merged]
        rejects: list[Reject] = []
        with self.write_transaction() as catalog, self.track_removals(catalog):
            if ledger.cancel(catalog, task) and ledger.pair_counts(catalog, members)[0] == pairs:
                rejects, _ = quarantine.reject_poison_pairs(catalog, members, errors)
            ledger.add_tasks_for_new_batches(catalog)
        return rejects

    def forget(self, corpus: str) -> int:
        """Take a corpus out, and return the number of pairs that it had."""
        with self.write_transaction() as catalog, self.track_removals(catalog):
            return corpora.forget_existing(catalog, corpus)

    @contextmanager
    def track_removals(self, catalog: Transaction) -> Iterator[None]:
        """Enclose changes that may take out searchable pairs, and add none."""
        before = entry_count.table_version(catalog)
        yield
        if entry_count.table_version(catalog) != before:
            self._after_commit.append(partial(setattr, self, "removals", self.removals + 1))

    def _set_lookup_context(self, context: LookupContext) -> None:
        self.lookup_context = context
        self.verdicts_version += 1
        self.table_version += 1
