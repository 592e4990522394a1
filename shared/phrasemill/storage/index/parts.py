"""The parts that the index has at one instant, and the reading of rows from all of them.

As in Lucene, a *segment* covers some batches and never changes, and a *mask* hides those of its
pairs that no longer count. Batches that are in no segment yet are the *tail*, and are read whole.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.storage import manifest
from phrasemill.storage.corpus_names import inputs_of
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.index import index_file
from phrasemill.storage.index.rows import (
    REST_COLUMNS,
    batch_rows,
    concatenate,
    count_rows,
    is_masked,
    select,
)
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.memory import budget_share
from phrasemill.system.threads import map_waiting

# The upper half of an id hashes the phrase's spelling. Files divide the ids by that half, so the
# phrases that a look-up takes for one are in one file.
SPELLING_SHIFT = 32
SPELLINGS = 1 << SPELLING_SHIFT

TAIL = f"segment IS NULL AND {manifest.SEARCHABLE}"

_TAIL_ROWS: SizedCache[Columns] = SizedCache(
    budget_share(0.05, 96 << 20), lambda rows: sum(column.nbytes for column in rows.values())
)


class IndexFile(NamedTuple):
    low: int  # Its first spelling hash. It has all up to the next file's.
    file: FileRef


class Segment(NamedTuple):
    """A segment's files by side and in order, with its mask."""

    segment: int
    occurrences: int
    masked: int  # About how many of those the mask hides.
    files: dict[str, list[IndexFile]]
    mask: list[tuple[int, int]]

    def within(self, side: str, low: int, stop: int) -> "Segment":
        """Return the segment with only the files that have a range of one side's spellings."""
        lows = [file.low for file in self.files[side]]
        which = slice(max(bisect_right(lows, low) - 1, 0), bisect_right(lows, stop - 1))
        return self._replace(files={side: self.files[side][which]})


class IndexParts(NamedTuple):
    """Some or all of the index's segments and tail, as plain data that a message can carry."""

    segments: list[Segment]
    tail: list[StoredBatch]
    has_rules: bool

    @classmethod
    def of(cls, catalog: Transaction, corpora: Sequence[str] = ()) -> "IndexParts":
        """Return the index as if the workspace had only these corpora, or else all of it."""
        segments = _segments(catalog)
        if corpora:
            segments = list(_mask_other_corpora(catalog, segments, corpora))
        batches = manifest.batches_where(catalog, TAIL, corpora)
        tail = [batch.with_files(FileKind.OCCURRENCES) for batch in batches]
        return cls(segments, tail, stored_settings(catalog).has_rules)

    @classmethod
    def of_some(
        cls, catalog: Transaction, segments: Sequence[int], batches: Sequence[int]
    ) -> "IndexParts":
        """Return only these segments, and these batches as a tail."""
        chosen = [segment for segment in _segments(catalog) if segment.segment in segments]
        tail = [b.with_files(FileKind.OCCURRENCES) for b in manifest.batches(catalog, batches)]
        return cls(chosen, tail, stored_settings(catalog).has_rules)

    @property
    def occurrences(self) -> int:
        return sum(s.occurrences for s in self.segments) + sum(b.occurrences for b in self.tail)

    def within(self, side: str, low: int, stop: int) -> "IndexParts":
        return self._replace(segments=[s.within(side, low, stop) for s in self.segments])

    def read(
        self,
        store: Store,
        side: str,
        ranges: tuple[Hashes, Hashes],
        names: Sequence[str] | None = None,
        *,
        complete: bool = False,
    ) -> Columns:
        """Return the rows that count, of the ids in some sorted and inclusive ranges.

        `names` are the columns wanted, or None for all. Unless the rows are to be `complete`, they
        may have the `REST_COLUMNS`. With no rows, there may be no columns.
        """

        def read_file(item: tuple[Segment, FileRef, slice]) -> Columns:
            segment, file, which = item
            own = ranges[0][which], ranges[1][which]
            if not segment.mask:
                return index_file.read_rows(store, file, side, own, names, complete=complete)
            wanted = names and list(dict.fromkeys([*names, "position"]))
            rows = index_file.read_rows(store, file, side, own, wanted, complete=True)
            return rows and select(rows, ~is_masked(rows["position"], segment.mask))

        def read_batch(batch: StoredBatch) -> Columns:
            rows = self._tail_rows(store, batch, is_cached=not complete)
            if names:
                rows = {name: rows[name] for name in names if name not in REST_COLUMNS}
            ids = rows[f"{side}_id"]
            lows, highs = ranges
            near = np.flatnonzero((ids >= lows[0]) & (ids <= highs[-1]))
            if len(lows) > 1:
                near = near[ids[near] <= highs[lows.searchsorted(ids[near], "right") - 1]]
            return rows if len(near) == len(ids) else select(rows, near)

        if not len(ranges[0]):
            return {}
        files = (item for segment in self.segments for item in _files(segment, side, *ranges))
        apply = map_waiting if store.is_remote else map
        return concatenate([*apply(read_file, files), *apply(read_batch, self.tail)])

    def totals(self, store: Store, side: str, lows: Hashes, highs: Hashes) -> Ints:
        """Count the occurrences whose id is in each of some sorted and inclusive ranges."""
        counts, may_keep = np.zeros(len(lows), np.int64), self.occurrences <= index_file.MAX_COUNTED
        files = [f for s in self.segments if not s.mask for f in _files(s, side, lows, highs)]

        def count(item: tuple[Segment, FileRef, slice]) -> Ints:
            _, file, which = item
            ranges = lows[which], highs[which]
            return index_file.count_ids(store, file, side, ranges, may_keep=may_keep)

        apply = map_waiting if store.is_remote else map
        for (*_, which), found in zip(files, apply(count, files), strict=True):
            counts[which] += found
        others = [segment for segment in self.segments if segment.mask]
        names = [f"{side}_id", "rest_count"]
        if rows := self._replace(segments=others).read(store, side, (lows, highs), names):
            counts += count_rows(lows.searchsorted(rows[names[0]], "right") - 1, rows, len(lows))
        return counts

    def read_spellings(
        self, store: Store, side: str, low: int, stop: int, names: Sequence[str] | None = None
    ) -> Columns:
        """Return every occurrence that counts, in a range of one side's spelling hashes."""
        ends = np.array([low << SPELLING_SHIFT, (stop << SPELLING_SHIFT) - 1], np.uint64)
        return self.read(store, side, (ends[:1], ends[1:]), names, complete=True)

    def _tail_rows(self, store: Store, batch: StoredBatch, *, is_cached: bool) -> Columns:
        def read() -> Columns:
            return batch_rows(store, batch, has_rules=self.has_rules)

        key = store.url, batch.files[FileKind.OCCURRENCES], tuple(batch.slices)
        return _TAIL_ROWS.get(key, read) if is_cached else read()


def split_spellings(low: int, stop: int, parts: int) -> list[tuple[int, int]]:
    """Divide a range of spelling hashes evenly. Hashes are uniform, so that divides the rows."""
    parts = max(min(parts, stop - low), 1)
    bounds = [low + (stop - low) * k // parts for k in range(parts + 1)]
    return list(pairwise(bounds))


def _files(
    segment: Segment, side: str, lows: Hashes, highs: Hashes
) -> Iterable[tuple[Segment, FileRef, slice]]:
    """Yield each of a segment's files that some of these ranges meet, with the slice of those."""
    files = segment.files[side]
    firsts = np.array([file.low << SPELLING_SHIFT for file in files], np.uint64)
    starts, stops = highs.searchsorted(firsts), np.append(lows.searchsorted(firsts[1:]), len(lows))
    for k in np.flatnonzero(starts < stops).tolist():
        yield segment, files[k].file, slice(starts[k], stops[k])


def _segments(catalog: Transaction) -> list[Segment]:
    sql = "SELECT segment, occurrences, masked FROM index_segments ORDER BY segment"
    segments = {
        number: Segment(number, size, masked, {side: [] for side in SIDES}, [])
        for number, size, masked in catalog.rows(sql)
    }
    for segment, side, low, *file in catalog.rows(
        f"SELECT segment, side, low, {manifest.FILE_COLUMNS} FROM index_files JOIN files "
        "USING (path) ORDER BY segment, side, low"
    ):
        segments[segment].files[side].append(IndexFile(low, FileRef(*file)))
    for segment, start, stop in catalog.rows("SELECT segment, start, stop FROM index_masks"):
        segments[segment].mask.append((start, stop))
    return list(segments.values())


def _mask_other_corpora(
    catalog: Transaction, segments: list[Segment], corpora: Sequence[str]
) -> Iterable[Segment]:
    """Yield the segments that have pairs of these corpora, with all their other pairs masked."""
    is_wanted = sql_in("input", inputs_of(catalog, corpora))
    slices = "FROM slices JOIN batches USING (batch) WHERE"
    wanted = set(catalog.values(f"SELECT DISTINCT segment {slices} {is_wanted}"))
    start = f"(batch << {PAIR_BITS} | start)"
    others = f"SELECT {start}, {start} + slices.pairs {slices} segment = ? AND NOT {is_wanted}"
    for segment in segments:
        if segment.segment in wanted:
            mask = catalog.rows(f"{others} AND {manifest.SEARCHABLE}", segment.segment)
            yield segment._replace(mask=[*segment.mask, *mask])
