"""Each batch's word counts, and the layers of the word model that are their sums."""

from collections.abc import Sequence

from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage import blobs
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.word_model.passes import Layer


def add(store: Transaction, batch: int, layer: Layer, counts: bytes) -> None:
    """Store a batch's compressed counts for one layer."""
    row = {"batch": batch, "layer": layer.value, "live": True, "saved": False}
    blobs.write(store, "word_counts", counts, **row)


def retire(store: Transaction, batches: Sequence[int], layer: Layer) -> None:
    """Take these batches' counts out of a layer.

    Counts that the saved sum includes stay until it is next saved, so that they can be subtracted.
    """
    where = f"layer = ? AND {sql_in('batch', batches)}"
    store.execute(f"DELETE FROM word_counts WHERE {where} AND NOT saved", layer.value)
    store.execute(f"UPDATE word_counts SET live = false WHERE {where}", layer.value)


def sum_batches(store: Transaction, batches: Sequence[int], layer: Layer) -> Counts:
    """Return the sum of these batches' live counts in a layer."""
    return _sum(store, layer, f"live AND {sql_in('batch', batches)}")


class PartialSum:
    """The sum of some batches' counts as they were stored, which spares reading them again."""

    def __init__(self) -> None:
        self.batches: set[int] = set()
        self.sum = CountsSum()

    def add(self, batch: int, counts: bytes) -> None:
        self.batches.add(batch)
        self.sum.add(Counts.decompress(counts))


def read_layer(store: Transaction, layer: Layer, fresh: PartialSum | None = None) -> Counts:
    """Return a layer of the word model: its saved sum, with the changes since that was saved."""
    saved = blobs.read(store, "FROM word_model WHERE layer = ?", layer.value)
    changes = _sum(store, layer, "NOT saved", fresh).minus(_sum(store, layer, "NOT live"))
    return Counts.from_bytes(saved).plus(changes) if saved else changes


def read_and_save_layer(
    store: Transaction, layer: Layer, fresh: PartialSum | None = None
) -> Counts:
    """Return a layer of the word model, and save it if it has changed."""
    total = read_layer(store, layer, fresh)
    sql = "SELECT count(*) FROM word_counts WHERE layer = ? AND live != saved"
    if store.value(sql, layer.value):
        save(store, layer, total)
    return total


def save(store: Transaction, layer: Layer, total: Counts) -> None:
    """Save a layer's sum, which must be current, and drop the counts that are no longer in it."""
    store.execute("DELETE FROM word_counts WHERE layer = ? AND NOT live", layer.value)
    store.execute("UPDATE word_counts SET saved = true WHERE layer = ? AND NOT saved", layer.value)
    store.execute("DELETE FROM word_model WHERE layer = ?", layer.value)
    blobs.write(store, "word_model", total.to_bytes(), layer=layer.value)


def _sum(store: Transaction, layer: Layer, where: str, fresh: PartialSum | None = None) -> Counts:
    """Sum the counts that meet a condition, or use `fresh` if it has just the same batches."""
    rows = f"FROM word_counts WHERE layer = '{layer}' AND {where}"
    batches = store.numbers(f"SELECT DISTINCT batch {rows} ORDER BY batch")
    if fresh and fresh.batches == set(batches):
        return fresh.sum.total()
    tables = (blobs.read(store, f"{rows} AND batch = ?", batch) for batch in batches)
    return CountsSum(map(Counts.decompress, tables)).total()
