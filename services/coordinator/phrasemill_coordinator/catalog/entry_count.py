"""Keeps the number of the table's entries, so that `status` never has to count them.

A small change is looked up in the index, which keeps the number exact. After a large one the number
is out of date, until reducers have counted again.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from phrasemill.errors import StorageError
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.segments.stored_batch import StoredBatch

# The most occurrences that a service looks up within a commit: those of a few dozen pairs.
SMALL_CHANGE = 2000

_CHANGES = "table_changes"


def latest(catalog: Transaction) -> int:
    """Return the number of entries, as it was when it was last known."""
    entries, _ = catalog.get_metadata(metadata.ENTRIES) or (0, None)
    return int(entries)


def is_current(catalog: Transaction) -> bool:
    _, counted_at = catalog.get_metadata(metadata.ENTRIES) or (0, None)
    return bool(counted_at == table_version(catalog))


def table_version(catalog: Transaction) -> int:
    """Return a number that rises whenever the table's occurrences change."""
    return catalog.counter(_CHANGES)


def record_count(catalog: Transaction, entries: int, version: int) -> None:
    """Record how many entries the table had at a version, unless that is known of a later one."""
    if not is_current(catalog):
        catalog.set_metadata(metadata.ENTRIES, [entries, version])


def record_change(
    catalog: Transaction,
    removed: Sequence[StoredBatch] = (),
    added: Sequence[StoredBatch] = (),
    *,
    max_occurrences: int = SMALL_CHANGE,
) -> None:
    """Record that this transaction has taken some slices out of the table, and put some in."""
    entries = latest(catalog) if is_current(catalog) else None
    version = catalog.take_numbers(_CHANGES) + 1
    size = sum(
        batch.occurrences * batch.pairs // batch.stored_pairs for batch in (*removed, *added)
    )
    if not catalog.counter("searchable_pairs"):
        record_count(catalog, 0, version)
    elif entries is not None and size <= max_occurrences:
        with suppress(StorageError):  # The change itself does not need the store.
            record_count(catalog, entries + _difference(catalog, removed, added), version)


def _difference(
    catalog: Transaction, removed: Sequence[StoredBatch], added: Sequence[StoredBatch]
) -> int:
    """Return how many more entries the table has after a change than it had before."""
    if not (removed or added):
        return 0
    from phrasemill.storage.index.reader import Index  # These load Arrow.
    from phrasemill.storage.index.rows import concatenate, row_hashes
    from phrasemill.storage.segments import reading

    parts = []
    for sign, batches in ((-1, removed), (1, added)):
        for batch in batches:
            ids = reading.occurrence_columns(catalog.store, batch, ["source_id", "target_id"])
            parts.append(ids | {"sign": np.full(len(ids["source_id"]), sign)})
    source_id, target_id, signs = concatenate(parts).values()
    _, rows, entry = np.unique(row_hashes(source_id, target_id), True, True)
    after = Index(catalog).entry_counts(source_id[rows], target_id[rows])
    before = after - np.bincount(entry, signs, len(rows))
    return int((after > 0).sum() - (before > 0).sum())
