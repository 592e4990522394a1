"""A service's workspace, with the word model and the index that are kept in step with it."""

import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from phrasemill.errors import DiskFullError, StorageError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.messages.pipeline import BatchResult
from phrasemill.messages.published_models import WordModel
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.runtime.message import Task
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.table.lookup.search import LookupContext
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_coordinator.catalog import corpora, ledger, quarantine
from phrasemill_coordinator.live.index import Index

# Input is refused with less than this free, so that what has been accepted can be finished.
RESERVE_BYTES, RESERVE_SHARE = 256 << 20, 0.1

# The model is saved after this many commits, and one more for each so many of its counts. That
# bounds the work of a restart, and keeps saving a small part of the cost of each commit.
SAVE_COMMITS, SAVE_COUNTS = 200, 20_000

# Each time this much text has arrived, it is moved out of memory: it may have long to wait.
RELEASE_BYTES = 4 << 20


class LiveWorkspace:
    """A service's one way to write to its database, which keeps the model and the index current.

    Memory changes only after the transaction has committed. While a thread holds `write_lock`, no
    other is writing, and memory shows every write that has been made.
    """

    def __init__(self, database: Database, model_cap: int) -> None:
        self.database, self._model_cap = database, model_cap
        self.changed = threading.Event()  # Set after every write.
        self.version = 0  # Counts all writes.
        self.table_version = 0  # Counts the writes that changed the table or its verdicts.
        self.removals = 0  # And those that took searchable pairs out.
        self.write_error: str | None = None  # Why the last write failed, if it did.
        self.model: WordModel = {}
        self.index = Index()
        self._sums: dict[Layer, CountsSum] = {}
        self._unsaved_commits = 0
        self._arrived = self._unreleased = 0  # Bytes of text: new, and not freed by earlier tries.
        self.write_lock = threading.RLock()
        self._after_commit: list[Callable[[], None]] = []
        with self.write_transaction() as store:
            self.settings = stored_settings(store)
            self.lookup_context = LookupContext.of(store)
            ledger.plan_streaming(store)
            self._reload(store, batches.searchable(store))

    @contextmanager
    def write_transaction(self) -> Iterator[Transaction]:
        """Open a transaction to write in, and update memory once it has committed.

        There is one writer at a time, since DuckDB would fail one of two that touch the same row.
        """
        with self.write_lock:
            self._after_commit = []
            try:
                with self.database.transaction() as store:
                    yield store
            except (StorageError, OSError) as error:
                self.write_error = f"the last write to the workspace failed: {error}"
                raise
            for action in self._after_commit:
                action()
            self.write_error = None
            self.version += 1
        self.changed.set()

    @contextmanager
    def ingest_transaction(self, items: Iterable[Pair | Reject]) -> Iterator[Transaction]:
        """Open a write transaction for these items, first releasing earlier text from memory."""
        size = sum(len(_all_text(item).encode(errors="replace")) for item in items)
        with self.write_lock:
            if self._arrived >= RELEASE_BYTES:
                self._unreleased += self._arrived
                self._arrived = 0
                if self.database.release_memory(self._unreleased):
                    self._unreleased = 0
            self._arrived += size
            with self.write_transaction() as store:
                yield store

    @contextmanager
    def scoring_transaction(self) -> Iterator[Transaction]:
        """Open a write transaction in which the verdicts or the filter may be changed."""
        with self.write_transaction() as store:
            yield store
            self._after_commit.append(partial(self._set_lookup_context, LookupContext.of(store)))

    def check_disk_space(self) -> None:
        """Raise if the disk is too full to accept more input."""
        disk = shutil.disk_usage(self.database.folder)
        if disk.free < (reserve := min(RESERVE_BYTES, int(disk.total * RESERVE_SHARE))):
            raise DiskFullError(
                f"The workspace's disk is full: {disk.free >> 20} MB are free, and it needs "
                f"{reserve >> 20}. Nothing was stored. Make room, and send the pairs again."
            )

    def commit(self, result: BatchResult, merged: Sequence[int], pairs_at_alignment: int) -> bool:
        """Commit a result as `ledger.commit` does, with the size of the model that aligned it."""
        batch, expected = result.attempt.task.batch, result.expected_counts
        members = [batch, *merged]
        with self.write_transaction() as store:
            changes = {}
            for layer, data in expected.word_counts.items():
                changes[layer] = Counts.decompress(data)
                if not expected.tokenized_text:  # A batch has no counts before it is tokenized.
                    superseded = word_counts.sum_batches(store, members, layer)
                    changes[layer] = changes[layer].minus(superseded)
            if not ledger.commit(store, result, merged):
                return False
            if result.attempt.task.operation != Pass.SCORE:
                ledger.record_alignment(store, batch, pairs_at_alignment)
            index = self.index.updated(store, members)
            self._after_commit.append(lambda: self._apply_changes(changes, index))
        return True

    def reject_poison_pairs(
        self, task: Task, errors: Mapping[int, str], merged: Sequence[int]
    ) -> list[Reject]:
        """End a task by rejecting its poison pairs. The batches that had them are new again."""
        with self.write_transaction() as store:
            if not ledger.cancel(store, task):
                return []
            with self.track_removals(store):
                rejects, _ = quarantine.reject_poison_pairs(store, [task.batch, *merged], errors)
                ledger.add_tasks_for_new_batches(store)
        return rejects

    def forget(self, corpus: str) -> int:
        """Take a corpus out, and return the number of pairs that it had."""
        with self.write_transaction() as store, self.track_removals(store):
            return corpora.forget_existing(store, corpus)

    @contextmanager
    def track_removals(self, store: Transaction) -> Iterator[None]:
        """Enclose changes that may take out searchable batches, and drop those from memory."""
        before = set(batches.searchable(store))
        yield
        gone = sorted(before.difference(batches.searchable(store)))
        self._reload(store, gone)
        if gone:
            self._after_commit.append(partial(setattr, self, "removals", self.removals + 1))

    def save_model(self, *, if_due: bool = False) -> None:
        """Save the word model if it has changed or, with `if_due`, if it has changed enough."""
        size = sum(part.size for parts in self.model.values() for part in parts)
        if self._unsaved_commits > (SAVE_COMMITS + size // SAVE_COUNTS if if_due else 0):
            with self.write_transaction() as store:
                for layer, total in self._sums.items():
                    word_counts.save(store, layer, total.total())
                self._after_commit.append(lambda: self._install(self._sums, self.index, 0))

    def _set_lookup_context(self, context: LookupContext) -> None:
        self.lookup_context = context
        self.table_version += 1

    def _reload(self, store: Transaction, changed: list[int]) -> None:
        """Read the word model and these batches' index again, for use after the commit."""
        sums = {
            layer: CountsSum([word_counts.read_and_save_layer(store, layer)]) for layer in Layer
        }
        index = self.index.updated(store, changed)
        self._after_commit.append(lambda: self._install(sums, index, 0))

    def _apply_changes(self, changes: dict[Layer, Counts], index: Index) -> None:
        """Add one commit's changes to the word model, and put that and a new index in use."""
        for layer, change in changes.items():
            total = self._sums[layer]
            total.add(change)
            # Each part is capped on its own, so the later ones must stay small beside the cap.
            if sum(part.size for part in total.parts[1:]) > self._model_cap // 4:
                total.total()
        self._install(self._sums, index, self._unsaved_commits + 1)

    def _install(self, sums: dict[Layer, CountsSum], index: Index, unsaved: int) -> None:
        """Put a model and an index in use. `unsaved` counts the commits since the last save."""
        if index is not self.index:
            self.table_version += 1
        self._sums, self.index, self._unsaved_commits = sums, index, unsaved
        self.model = {layer: tuple(total.parts) for layer, total in sums.items()}


def _all_text(item: Pair | Reject) -> str:
    if isinstance(item, Reject):
        return item.text
    return item.source + item.target + (item.source_tree or "") + (item.target_tree or "")
