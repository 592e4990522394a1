"""A service's sorted copy of the occurrences, so that a look-up needs no scan.

The copy is in immutable segments of a few batches each, as in Lucene. A change rebuilds only its
own segment, from the database, and small segments are merged as they grow, so the cost of a commit
does not depend on the table's size.
"""

import mmap
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bytes, Hashes, Ints, offsets
from phrasemill.storage import labels
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.occurrences import PAIR_POSITION, Columns, OccurrenceScan
from phrasemill_coordinator.catalog.realignment import group_by_load

# In full batches. A look-up visits every segment, and a commit may rebuild a whole one.
MAX_SEGMENT_LOAD = 4.0
# A larger segment is kept in a file with no name, which the system pages in and out.
IN_MEMORY_BYTES = 1 << 20

_ALIGNMENT_BYTES = 8


class IndexSegment(NamedTuple):
    """The occurrences and sentences of a few batches, sorted for binary search on either side."""

    batches: frozenset[int]
    load: float
    rows: Array  # Records, in order of source id.
    source_id: Hashes
    target_id: Hashes  # Sorted.
    target_row: Array  # The row of each of those.
    positions: Ints  # Sorted. The k-th of these pairs is `text[starts[k] : starts[k + 1]]`.
    starts: Ints
    text: Bytes

    @classmethod
    def read(cls, store: Transaction, loads: dict[int, float]) -> "IndexSegment":
        """Build the segment of these batches, each given with its load."""
        condition = sql_in("batch", list(loads))
        columns = OccurrenceScan(store).where(condition)
        order = np.argsort(columns["source_id"])
        rows = np.empty(len(order), [(name, column.dtype) for name, column in columns.items()])
        for name, column in columns.items():
            rows[name] = column[order]
        by_target = np.argsort(rows["target_id"]).astype(np.uint32)
        pairs = store.rows(
            f"SELECT {PAIR_POSITION}, encode(source || chr(10) || target) FROM sentences "
            f"WHERE {condition} ORDER BY 1"
        )
        arrays = [
            rows,
            rows["source_id"].copy(),
            rows["target_id"][by_target],
            by_target,
            np.array([position for position, _ in pairs], np.int64),
            offsets(np.array([len(text) for _, text in pairs])),
            np.frombuffer(b"".join(text for _, text in pairs), np.uint8),
        ]
        return cls(frozenset(loads), sum(loads.values()), *_page_out(arrays, store.folder))

    def ids(self, side: str) -> Hashes:
        """Return one side's phrase ids, sorted."""
        return self.source_id if side == "source" else self.target_id

    def pair(self, k: int) -> tuple[str, str]:
        """Return the tokenized source and target of the segment's k-th pair."""
        text = self.text[self.starts[k] : self.starts[k + 1]]
        source, target = text.tobytes().decode().split("\n")
        return source, target


class Index:
    """Implements `Occurrences` over segments. It never changes, so look-ups need no lock."""

    def __init__(self, segments: Sequence[IndexSegment] = (), names: Sequence[str] = ("",)) -> None:
        self.segments, self._label_names = segments, list(names)

    def updated(self, store: Transaction, changed: Collection[int]) -> "Index":
        """Return an index with these batches as the database now has them: new, replaced or gone.

        The smallest other segments are merged with theirs, if not much larger and if they fit.
        """
        kept, stale = [], set(changed)
        for segment in sorted(self.segments, key=lambda segment: -segment.load):
            if segment.batches.isdisjoint(changed):
                kept.append(segment)
            else:
                stale |= segment.batches
        loads = _loads(store, stale)
        total = sum(loads.values())
        while kept and kept[-1].load <= min(1.5 * total, MAX_SEGMENT_LOAD - total):
            total += kept[-1].load
            stale |= kept.pop().batches
        loads = loads if stale <= set(loads) else _loads(store, stale)
        for group in group_by_load(loads.items(), MAX_SEGMENT_LOAD):
            kept.append(IndexSegment.read(store, {batch: loads[batch] for batch in group}))
        return Index(kept, labels.names(store))

    def label_names(self) -> list[str]:
        return self._label_names

    def paged_bytes(self) -> int:
        """Return the size of the segments that are kept in files."""
        sizes = (sum(a.nbytes for a in s if isinstance(a, np.ndarray)) for s in self.segments)
        return sum(size for size in sizes if size > IN_MEMORY_BYTES)

    def between(self, side: str, low: int, high: int) -> Columns:
        if not self.segments:
            return {}
        low_id, high_id = np.uint64(low), np.uint64(high)
        parts = []
        for segment in self.segments:
            ids = segment.ids(side)
            at = slice(ids.searchsorted(low_id), ids.searchsorted(high_id, "right"))
            parts.append(segment.rows[at if side == "source" else segment.target_row[at]])
        # As bytes, since NumPy would compare the fields of every two parts' types, in Python.
        rows = np.frombuffer(b"".join(part.tobytes() for part in parts), parts[0].dtype)
        return {name: rows[name] for name in rows.dtype.names or ()}

    def totals(self, side: str, ids: Hashes) -> Ints:
        return self.totals_between(side, ids, ids)

    def totals_between(self, side: str, lows: Hashes, highs: Hashes) -> Ints:
        """Count the occurrences whose id on this side is in each range, both ends included."""
        totals = np.zeros(len(lows), np.int64)
        for segment in self.segments:
            ids = segment.ids(side)
            totals += ids.searchsorted(highs, "right") - ids.searchsorted(lows)
        return totals

    def sentences(self, positions: Ints) -> dict[int, tuple[str, str]]:
        wanted = np.unique(positions)
        texts: dict[int, tuple[str, str]] = {}
        for segment in self.segments:
            at = segment.positions[:-1].searchsorted(wanted)
            at = at[segment.positions[at] == wanted]
            pairs = map(segment.pair, at.tolist())
            texts.update(zip(segment.positions[at].tolist(), pairs, strict=True))
        return texts


def _loads(store: Transaction, batches: Collection[int]) -> dict[int, float]:
    """Return the load of each of these batches that is searchable."""
    condition = f"{sql_in('batch', sorted(batches))} AND revision IS NOT NULL"
    return dict(store.rows(f"SELECT batch, load FROM batches WHERE {condition} ORDER BY batch"))


def _page_out(arrays: list[Array], folder: Path) -> list[Array]:
    """Return the arrays as they are if they are small, or else mapped from an unnamed file."""
    if sum(array.nbytes for array in arrays) <= IN_MEMORY_BYTES:
        return arrays
    with tempfile.TemporaryFile(dir=folder) as file:
        starts = []
        for array in arrays:
            starts.append(file.tell())
            file.writelines([array.view(np.uint8).data, bytes(-array.nbytes % _ALIGNMENT_BYTES)])
        file.flush()
        pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return [np.frombuffer(pages, a.dtype, len(a), at) for a, at in zip(arrays, starts, strict=True)]
