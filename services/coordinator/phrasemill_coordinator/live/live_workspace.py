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
SHED_BYTES = 4 << 20


class LiveWorkspace:
    def __init__(self, database: Database, model_cap: int) -> None:
        self.database, self._cap = database, model_cap
        self.changed = threading.Event()  # Set after every write.
        self.version = 0
        self.table_version = 0  # Counts the writes that changed the table or its verdicts.
        self.removals = 0  # And those that took searchable pairs out.
        self.write_error: str | None = None  # Why the last write failed, if it did.
        self.model: WordModel = {}
        self.index = Index()
        self._sums: dict[Layer, CountsSum] = {}
        self._unsaved = 0
        self._arrived = self._unshed = 0  # Bytes, since the last try and the last success.
        self._lock = threading.RLock()
        self._afterwards: list[Callable[[], None]] = []
        with self.writing() as store:
            self.settings = stored_settings(store)
            self.lookup_context = LookupContext.of(store)
            ledger.plan_streaming(store)
            self._reload(store, batches.searchable(store))

    @contextmanager
    def exclusively(self) -> Iterator[None]:
        """No write is under way inside this, and memory shows every one that has been made."""
        with self._lock:
            yield

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """One writer at a time, since DuckDB would fail one of two that touch the same row."""
        with self._lock:
            self._afterwards = []
            try:
                with self.database.transaction() as store:
                    yield store
            except (StorageError, OSError) as error:
                self.write_error = f"the last write to the workspace failed: {error}"
                raise
            for action in self._afterwards:
                action()
            self.write_error, self.version = None, self.version + 1
        self.changed.set()

    @contextmanager
    def receiving(self, items: Iterable[Pair | Reject]) -> Iterator[Transaction]:
        """As `writing`, to store these."""
        texts = (
            i.source + i.target + (i.source_tree or "") + (i.target_tree or "")
            if isinstance(i, Pair)
            else i.text
            for i in items
        )
        size = sum(len(text.encode(errors="replace")) for text in texts)
        with self._lock:
            if self._arrived >= SHED_BYTES:
                self._arrived, self._unshed = 0, self._unshed + self._arrived
                if self.database.release_memory(self._unshed):
                    self._unshed = 0
            self._arrived += size
            with self.writing() as store:
                yield store

    @contextmanager
    def changing_scores(self) -> Iterator[Transaction]:
        """As `writing`, to change the verdicts or the filter."""
        with self.writing() as store:
            yield store
            self._afterwards.append(partial(self._adopt, LookupContext.of(store)))

    def check_room(self) -> None:
        disk = shutil.disk_usage(self.database.folder)
        if disk.free < (reserve := min(RESERVE_BYTES, int(disk.total * RESERVE_SHARE))):
            raise DiskFullError(
                f"The workspace's disk is full: {disk.free >> 20} MB are free, and it needs "
                f"{reserve >> 20}. Nothing was stored. Make room, and send the pairs again."
            )

    def commit(self, result: BatchResult, absorbed: Sequence[int], pairs_at_alignment: int) -> bool:
        """Commit a result as `ledger.commit` does, with the size of the model that aligned it."""
        batch, learnt = result.attempt.task.batch, result.expected_counts
        members = [batch, *absorbed]
        with self.writing() as store:
            changes = {layer: Counts.decompress(data) for layer, data in learnt.word_counts.items()}
            for layer in () if learnt.tokenized_text else changes:
                changes[layer] = changes[layer].minus(word_counts.of_batches(store, members, layer))
            if not ledger.commit(store, result, absorbed):
                return False
            if result.attempt.task.operation != Pass.SCORE:
                ledger.record_alignment(store, batch, pairs_at_alignment)
            index = self.index.updated(store, members)
            self._afterwards.append(lambda: self._advance(changes, index))
        return True

    def reject_poison_pairs(
        self, task: Task, guilty: Mapping[int, str], absorbed: Sequence[int]
    ) -> list[Reject]:
        """End a task by rejecting its guilty pairs. The batches that had them are new again."""
        with self.writing() as store:
            if not ledger.cancel(store, task):
                return []
            with self.removing(store):
                rejects, _ = quarantine.reject_poison_pairs(store, [task.batch, *absorbed], guilty)
                ledger.add_tasks_for_new_batches(store)
        return rejects

    def forget(self, corpus: str) -> int:
        """Returns the number of pairs that it had."""
        with self.writing() as store, self.removing(store):
            return corpora.forget_existing(store, corpus)

    @contextmanager
    def removing(self, store: Transaction) -> Iterator[None]:
        """Around changes that may take out searchable batches."""
        before = set(batches.searchable(store))
        yield
        self._reload(store, gone := sorted(before.difference(batches.searchable(store))))
        self._afterwards.append(partial(setattr, self, "removals", self.removals + bool(gone)))

    def save_model(self, *, if_due: bool = False) -> None:
        size = sum(part.size for parts in self.model.values() for part in parts)
        if self._unsaved > (SAVE_COMMITS + size // SAVE_COUNTS if if_due else 0):
            with self.writing() as store:
                for layer, total in self._sums.items():
                    word_counts.save(store, layer, total.total())
                self._afterwards.append(lambda: self._install(self._sums, self.index, 0))

    def _adopt(self, context: LookupContext) -> None:
        self.lookup_context, self.table_version = context, self.table_version + 1

    def _reload(self, store: Transaction, changed: list[int]) -> None:
        sums = {layer: CountsSum([word_counts.fold_and_save(store, layer)]) for layer in Layer}
        index = self.index.updated(store, changed)
        self._afterwards.append(lambda: self._install(sums, index, 0))

    def _advance(self, changes: dict[Layer, Counts], index: Index) -> None:
        for layer, change in changes.items():
            total = self._sums[layer]
            total.add(change)
            # Each part is capped on its own, so the later ones must stay small beside the cap.
            if sum(part.size for part in total.parts[1:]) > self._cap // 4:
                total.total()
        self._install(self._sums, index, self._unsaved + 1)

    def _install(self, sums: dict[Layer, CountsSum], index: Index, unsaved: int) -> None:
        self.table_version += index is not self.index
        self._sums, self.index, self._unsaved = sums, index, unsaved
        self.model = {layer: tuple(total.parts) for layer, total in sums.items()}
