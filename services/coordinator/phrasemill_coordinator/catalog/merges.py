"""Commits what reducers have merged: parts of the word model, and segments of the index.

The manifest may have changed since a merge began. A result that no longer fits it is dropped.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from phrasemill.messages.reduce import SummedCounts
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.index.parts import TAIL, IndexFile, IndexParts
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.catalog import contributions


class SegmentSize(NamedTuple):
    segment: int
    occurrences: int  # That still count, more or less.
    masked_share: float  # More than 0 if it has any mask.


def tail_sizes(catalog: Transaction) -> dict[int, int]:
    """Return the number of occurrences of each batch in the index's tail, in order."""
    return dict(catalog.rows(f"SELECT batch, occurrences FROM batches WHERE {TAIL} ORDER BY batch"))


def segment_sizes(catalog: Transaction) -> list[SegmentSize]:
    sql = """
        SELECT segment, max(occurrences - masked, 0),
               (masked + (segment IN (SELECT segment FROM index_masks))) / (occurrences + 1.0)
        FROM index_segments
    """
    return list(map(SegmentSize._make, catalog.rows(sql)))


def last_mask(catalog: Transaction) -> int:
    """Return a number that every later mask's is above."""
    return int(catalog.value("SELECT coalesce(max(mask), 0) FROM index_masks"))


def commit_sum(
    catalog: Transaction, layer: str, parts: Sequence[int], total: SummedCounts, cap: int | None
) -> None:
    """Replace some parts of a layer by their sum."""
    contributions.add_files(catalog, filter(None, (total.file, total.capped)))
    rows = f"FROM model_parts WHERE {sql_in('part', parts)}"
    if catalog.value(f"SELECT count(*) {rows}") != len(parts):
        return
    catalog.execute(f"DELETE {rows}")
    if total.counts:
        row = layer, 1, total.file.path, total.counts, cap, total.capped and total.capped.path
        catalog.insert("model_parts", "layer, sign, path, counts, cap, capped_path", [row])


def commit_segment(
    catalog: Transaction,
    merged: IndexParts,
    masks_until: int,
    files: Mapping[str, Sequence[IndexFile]],
    occurrences: int,
) -> None:
    """Replace some of the index's parts by one segment, and mask in it what has changed since.

    `masks_until` is the `last_mask` when the parts were read.
    """
    contributions.add_files(catalog, (file.file for side in files.values() for file in side))
    old = sql_in("segment", numbers := [segment.segment for segment in merged.segments])
    masked = catalog.values(f"SELECT masked FROM index_segments WHERE {old}")
    if len(masked) != len(numbers):
        return
    catalog.insert("index_segments", "occurrences", [(occurrences,)])
    new = catalog.value("SELECT last_insert_rowid()")
    rows = [(new, side, file.low, file.file.path) for side in files for file in files[side]]
    catalog.insert("index_files", "segment, side, low, path", rows)
    later = catalog.rows(
        f"SELECT start, stop FROM index_masks WHERE {old} AND mask > ?", masks_until
    )
    newly_masked = sum(masked) - sum(segment.masked for segment in merged.segments)
    contributions.add_mask(catalog, new, later, newly_masked)
    catalog.execute(f"UPDATE batches SET segment = ? WHERE {old} AND {manifest.SEARCHABLE}", new)
    contributions.drop_segments(catalog, numbers)
    now = {
        batch.batch: batch for batch in manifest.batches(catalog, (b.batch for b in merged.tail))
    }
    for batch in merged.tail:
        _enter_segment(catalog, new, batch, now.get(batch.batch))
    contributions.drop_if_unused(catalog, new)


def _enter_segment(
    catalog: Transaction, segment: int, merged: StoredBatch, now: StoredBatch | None
) -> None:
    """Take a batch from the tail if it still has the occurrences that were merged."""
    gone = set(merged.slices)
    if now and now.files.get(FileKind.OCCURRENCES) == merged.files[FileKind.OCCURRENCES]:
        catalog.execute("UPDATE batches SET segment = ? WHERE batch = ?", segment, merged.batch)
        gone.difference_update(now.slices)
    starts = [(merged.batch << PAIR_BITS | part.start, part.pairs) for part in gone]
    occurrences = merged.occurrences * sum(pairs for _, pairs in starts) // merged.stored_pairs
    contributions.add_mask(
        catalog, segment, [(at, at + pairs) for at, pairs in starts], occurrences
    )
