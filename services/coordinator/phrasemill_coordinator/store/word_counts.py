"""Each batch's word counts, and the layers of the word model that are their sums."""

from collections.abc import Sequence

from phrasemill.words.counts import Counts, Sum
from phrasemill.words.schedule import Layer
from phrasemill_coordinator.store.database import Transaction, among


def add(store: Transaction, batch: int, layer: Layer, counts: bytes) -> None:
    store.run("INSERT INTO word_counts VALUES (?, ?, true, false, ?)", batch, layer.value, counts)


def retire(store: Transaction, batches: Sequence[int], layer: Layer) -> None:
    theirs = f"layer = ? AND {among('batch', batches)}"
    store.run(f"DELETE FROM word_counts WHERE {theirs} AND NOT saved", layer.value)
    store.run(f"UPDATE word_counts SET live = false WHERE {theirs}", layer.value)


def of_batches(store: Transaction, batches: Sequence[int], layer: Layer) -> Counts:
    return _sum(store, layer, f"live AND {among('batch', batches)}")


def tables_of(store: Transaction, batch: int, layer: Layer) -> list[Counts]:
    """At most one, in a sound workspace."""
    sql = "SELECT counts FROM word_counts WHERE batch = ? AND layer = ? AND live"
    return [Counts.from_bytes(data) for (data,) in store.rows(sql, batch, layer.value)]


def model(store: Transaction, layer: Layer) -> Counts:
    saved = store.value("SELECT counts FROM word_model WHERE layer = ?", layer.value)
    changes = _sum(store, layer, "NOT saved").minus(_sum(store, layer, "NOT live"))
    return Counts.from_bytes(saved).plus(changes) if saved else changes


def fold(store: Transaction, layer: Layer) -> Counts:
    """As `model`, saving the result, and so dropping the counts that are no longer in it."""
    total = model(store, layer)
    if store.value(
        "SELECT count(*) FROM word_counts WHERE layer = ? AND live != saved", layer.value
    ):
        save(store, layer, total)
    return total


def save(store: Transaction, layer: Layer, total: Counts) -> None:
    """`total` must be the layer as it now is."""
    store.run("DELETE FROM word_counts WHERE layer = ? AND NOT live", layer.value)
    store.run("UPDATE word_counts SET saved = true WHERE layer = ? AND NOT saved", layer.value)
    store.run("DELETE FROM word_model WHERE layer = ?", layer.value)
    store.run("INSERT INTO word_model VALUES (?, ?)", layer.value, total.to_bytes())


def _sum(store: Transaction, layer: Layer, condition: str) -> Counts:
    rows = f"FROM word_counts WHERE layer = '{layer}' AND {condition}"
    batches = [batch for (batch,) in store.rows(f"SELECT batch {rows}")]
    # One at a time, since DuckDB would hold two thousand of these large values at once.
    tables = (store.value(f"SELECT counts {rows} AND batch = ?", batch) for batch in batches)
    return Sum(map(Counts.from_bytes, tables)).total()
