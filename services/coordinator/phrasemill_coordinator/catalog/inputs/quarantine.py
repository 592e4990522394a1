"""Takes pairs out of a batch's file: those that workers fail on, and those that are forgotten."""

from collections.abc import Mapping, Sequence

from phrasemill.formats.pairs import Reject, reject_pair
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.writing import write_pairs
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.catalog import contributions, entry_count
from phrasemill_coordinator.catalog.inputs import new_batches

_REMEDY = "the rest of its batch was done without it, and `rebuild` would try it again"


def reject_poison_pairs(
    catalog: Transaction, members: Sequence[int], errors: Mapping[int, str]
) -> tuple[list[Reject], list[int]]:
    """Move poison pairs out of their batches, and into the rejects.

    `errors` has the error of each, by its position among the pairs of the `members`. Returns the
    new rejects, and the batches that had them, which have to be aligned from nothing.
    """
    rejects, changed, start = [], [], 0
    for batch in manifest.batches(catalog, members):
        if own := {k - start: error for k, error in errors.items() if 0 <= k - start < batch.pairs}:
            rejects += _rewrite(catalog, batch, own)
            changed.append(batch.batch)
        start += batch.pairs
    return rejects, changed


def remove_forgotten_pairs(catalog: Transaction) -> bool:
    """Rewrite the batches that still have forgotten pairs, and return whether there were any.

    Their other pairs then have to be aligned from nothing. A service does better: it keeps those
    searchable until it has aligned them again.
    """
    batches = manifest.batches_where(catalog, "pairs < stored_pairs")
    for batch in batches:
        _rewrite(catalog, batch, {})
    return bool(batches)


def _rewrite(catalog: Transaction, batch: StoredBatch, errors: Mapping[int, str]) -> list[Reject]:
    """Give a batch a new file, with its slices' pairs but for those that become rejects."""
    origins = (part for part in batch.slices for _ in range(part.pairs))
    kept, rejects = [], []
    for k, (pair, origin) in enumerate(
        zip(reading.pairs(catalog.store, batch), origins, strict=True)
    ):
        if k in errors:
            rejects.append(reject_pair(origin.file, pair, f"{errors[k]} on this pair; {_REMEDY}"))
            new_batches.add_rejects(catalog, origin.input, rejects[-1:])
        else:
            kept.append((origin.input, pair))
    contributions.drop_derived_data(catalog, [batch.batch])
    if kept:
        file = write_pairs(catalog.writer, [pair for _, pair in kept])
        contributions.replace_files(catalog, batch.batch, {FileKind.PAIRS: file})
        new_batches.set_slices(catalog, batch.batch, [(number, 1) for number, _ in kept])
        catalog.execute("UPDATE batches SET pairs_at_alignment = 0 WHERE batch = ?", batch.batch)
    else:
        contributions.drop_batches(catalog, [batch.batch])
    if FileKind.OCCURRENCES in batch.files:
        entry_count.record_change(catalog, [batch])
    return rejects
