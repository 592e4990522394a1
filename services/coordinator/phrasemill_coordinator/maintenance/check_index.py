"""Checks that the index has just the occurrences that its batches have."""

from collections.abc import Iterator

import numpy as np

from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Hashes
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.parts import SPELLING_SHIFT, SPELLINGS, IndexParts, split_spellings
from phrasemill.storage.index.rows import OPTIONAL_COLUMNS, batch_rows, row_hashes
from phrasemill.storage.occurrences import Columns

_ROWS_AT_ONCE = 500_000


def check_index(catalog: Transaction) -> Iterator[str]:
    """Yield a message for each side of a segment that differs from the segment's batches."""
    store, parts = catalog.store, IndexParts.of(catalog)
    is_gone = "segment IS NOT NULL AND segment NOT IN (SELECT segment FROM index_segments)"
    for batch in catalog.values(f"SELECT batch FROM batches WHERE {is_gone}"):
        yield f"batch {batch} is in a segment of the index that is gone"
    for segment in parts.segments:
        expected = np.zeros(3, np.uint64)
        condition = f"segment = {segment.segment} AND {manifest.SEARCHABLE}"
        for batch in manifest.batches_where(catalog, condition):
            expected += _totals(batch_rows(store, batch, has_rules=parts.has_rules))
        own = parts._replace(segments=[segment], tail=[])
        for side in SIDES:
            found, summed = np.zeros((2, 3), np.uint64)
            for low, stop in _ranges(own):
                found += _totals(own.read_spellings(store, side, low, stop))
                ends = np.array(
                    [[low << SPELLING_SHIFT], [(stop << SPELLING_SHIFT) - 1]], np.uint64
                )
                summed += _totals(own.read(store, side, (ends[0], ends[1])))
            if (found != expected).any() or (summed[:2] != expected[:2]).any():
                yield f"the {side}s in segment {segment.segment} of the index are not its batches'"


def count_entries(catalog: Transaction) -> int:
    parts, names, entries = IndexParts.of(catalog), ["source_id", "target_id"], 0
    for low, stop in _ranges(parts):
        if rows := parts.read_spellings(catalog.store, "source", low, stop, names):
            entries += len(np.unique(row_hashes(*(rows[name] for name in names))))
    return entries


def _ranges(parts: IndexParts) -> list[tuple[int, int]]:
    return split_spellings(0, SPELLINGS, -(-parts.occurrences // _ROWS_AT_ONCE))


def _totals(rows: Columns) -> Hashes:
    """Return the occurrences that rows stand for, their scores, and a hash that ignores order."""
    if not rows:
        return np.zeros(3, np.uint64)
    count = len(rows["score"]) + np.sum(rows.pop("rest_count", 0))
    score = rows["score"].sum(dtype=np.int64) + np.sum(rows.pop("rest_score", 0))
    rows = {name: np.zeros(len(rows["score"]), np.uint8) for name in OPTIONAL_COLUMNS} | rows
    digest = row_hashes(*(rows[name] for name in sorted(rows))).sum()
    return np.array([int(count), int(score), int(digest)], np.uint64)
