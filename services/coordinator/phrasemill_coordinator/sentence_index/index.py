"""The sentence index as a whole: the parts that cover a workspace's searchable batches.

It is made by the first search, and each later one first adds what has come since.
"""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import Segment
from phrasemill.errors import StorageError
from phrasemill.grouping import split_by_size
from phrasemill.settings import Settings
from phrasemill.storage import manifest, metadata
from phrasemill.storage.database import Database
from phrasemill.storage.schema import CACHE_FOLDER, FORMAT
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill.system.scratch_files import temporary_folder
from phrasemill.system.threads import BACKGROUND_THREAD
from phrasemill.table.lookup.examples import Marks, segment
from phrasemill_coordinator.catalog.entry_count import table_version
from phrasemill_coordinator.sentence_index import cache_folder
from phrasemill_coordinator.sentence_index.parts import Part, write_part

# The text of one part, which bounds the memory and the time that it takes to make one again.
PART_BYTES = 16 << 20
_MAX_SMALL_PARTS = 6  # More are merged, since each adds to every search.
_QUIET_PAIRS = 20_000  # Fewer are indexed too quickly to be worth a word.


class Hit(NamedTuple):
    """Holds a pair that a search has found, with its sides tokenized."""

    batch: StoredBatch
    index_in_files: int
    line: int
    sides: tuple[str, str]

    def shown(self, source_marks: Marks, target_marks: Marks) -> Segment:
        marks = source_marks, target_marks
        return segment(self.batch, self.index_in_files, self.line, self.sides, marks)


class View(NamedTuple):
    """Holds the parts that can be searched at one version of the table."""

    version: int
    settings: Settings
    batches: dict[int, StoredBatch]
    by_key: dict[str, StoredBatch]
    parts: list[Part]
    missing: frozenset[str]  # The keys of the batches that no part has yet.

    def hit(self, part: Part, row: int) -> Hit:
        position, line, source, target = (part.pairs.column(k)[row].as_py() for k in range(4))
        batch, index = divmod(position, 1 << PAIR_BITS)
        return Hit(self.batches[batch], index, line, (source, target))

    def with_parts(self, candidates: Sequence[Part]) -> "View":
        """Return the view with the largest parts that have only its batches, and none twice."""
        parts, missing = [], set(self.by_key)
        for part in sorted(candidates, key=lambda part: -len(part.keys)):
            if part.keys <= missing:
                parts.append(part)
                missing -= part.keys
        return self._replace(parts=parts, missing=frozenset(missing))


class SentenceIndex:
    """Keeps the parts current. Threads may share it."""

    def __init__(self, database: Database, reporter: Reporter) -> None:
        self._database, self._reporter = database, reporter
        self._changed, self._temporary = threading.Condition(), ExitStack()
        self._view: View | None = None
        self._is_building = False
        self._error: Exception | None = None

    @cached_property
    def folder(self) -> Path:
        """The workspace's cache, or a temporary one where that must not or cannot be written."""
        folder = self._database.folder / CACHE_FOLDER
        with suppress(OSError):
            if self._database.format == FORMAT:
                folder.mkdir(exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
        return self._temporary.enter_context(temporary_folder())

    @contextmanager
    def searching(self, seconds: float | None) -> Iterator[tuple[View, bool]]:
        """Yield a view, and whether it has all the pairs that were searchable at the call.

        What is missing is indexed here or, with a limit of `seconds`, on a thread that goes on.
        """
        with self._database.pin():
            wanted = self._current().missing
            if wanted and seconds is None:
                self._build()
            elif wanted:
                self._await(wanted, time.monotonic() + (seconds or 0))
            view = self._current() if wanted else self._view
            assert view
            yield view, wanted.isdisjoint(view.missing)

    def close(self) -> None:
        self._temporary.close()

    def _current(self, new: Sequence[Part] = ()) -> View:
        """Return the view of the table as it is now, with any new parts."""
        with self._changed, self._database.transaction() as catalog:
            view, version = self._view, table_version(catalog)
            if view and view.version == version and not new:
                return view
            settings, batches = metadata.stored_settings(catalog), manifest.searchable(catalog)
            by_key = {cache_folder.batch_key(batch, settings): batch for batch in batches}
            parts = [*new, *(view.parts if view else self._open_all(by_key))]
            by_number = {batch.batch: batch for batch in batches}
            self._view = View(version, settings, by_number, by_key, [], frozenset()).with_parts(
                parts
            )
            for part in set(parts) - set(self._view.parts):
                if all(part.folder != kept.folder for kept in self._view.parts):
                    cache_folder.remove(part.folder)
            self._changed.notify_all()
            return self._view

    def _open_all(self, by_key: dict[str, StoredBatch]) -> Iterator[Part]:
        for folder in self.folder.glob(f"{cache_folder.PART_PREFIX}*"):
            try:
                if cache_folder.is_part_of(folder, by_key):
                    yield Part(folder)
            except (OSError, ValueError):  # It is damaged, and is made again.
                cache_folder.remove(folder)

    def _await(self, wanted: frozenset[str], deadline: float) -> None:
        with self._changed:
            while wanted & self._current().missing and time.monotonic() < deadline:
                if error := self._error:
                    self._error = None
                    raise error
                if not self._is_building:
                    self._is_building = True
                    threading.Thread(
                        target=self._build_in_background, name=BACKGROUND_THREAD, daemon=True
                    ).start()
                self._changed.wait(deadline - time.monotonic())

    def _build_in_background(self) -> None:
        try:
            self._build()
        except Exception as error:
            self._error = error
        finally:
            with self._changed:
                self._is_building = False
                self._changed.notify_all()

    def _build(self) -> None:
        """Index the batches that are missing now, the newest first, and then merge small parts."""
        with self._database.pin(), self._reporter.progress():
            view = self._current()
            missing = sorted((view.by_key[key] for key in view.missing), reverse=True)
            total = sum(batch.pairs for batch in missing)
            for batches in split_by_size(missing, _text_bytes, PART_BYTES):
                view = self._add_part(batches, view.settings)
                if total > _QUIET_PAIRS:
                    self._reporter.advance("Indexing", total, sum(b.pairs for b in batches))
            if batches := _due_for_merge(view):
                self._add_part(batches, view.settings)

    def _add_part(self, batches: Sequence[StoredBatch], settings: Settings) -> View:
        try:
            self.folder.mkdir(exist_ok=True)
            part = Part(write_part(self.folder, self._database.store, settings, batches))
        except (OSError, ValueError) as error:
            raise StorageError(
                f"Cannot write the sentence index in {self.folder} ({error}). Check that its disk "
                "has room."
            ) from error
        return self._current([part])


def _due_for_merge(view: View) -> list[StoredBatch]:
    """Return the batches of the smallest parts, if there are too many that are small.

    A part joins only if it is no more than twice the size of the smaller ones together, so a pair
    is indexed again only a logarithmic number of times.
    """
    groups = [[view.by_key[key] for key in part.keys] for part in view.parts]
    small = sorted((size, g) for g in groups if (size := sum(map(_text_bytes, g))) < PART_BYTES / 2)
    merged, total = list[StoredBatch](), 0
    for k, (size, batches) in enumerate(small if len(small) > _MAX_SMALL_PARTS else ()):
        if k < 2 or (size <= 2 * total and total + size <= PART_BYTES):
            merged, total = merged + batches, total + size
    return merged


def _text_bytes(batch: StoredBatch) -> int:
    return batch.files[FileKind.TEXT].size
