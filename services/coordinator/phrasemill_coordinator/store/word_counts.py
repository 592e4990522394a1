"""Each batch's word counts, and the versions of the word model that are their sums.

Counts that are replaced stay on disk while a wave still reads them, so a run that is interrupted
goes on with the very model that it had.
"""

from phrasemill.words.counts import Counts, Sum
from phrasemill_coordinator.store.database import Transaction


def replace(store: Transaction, batch: int, wave: int, counts: bytes) -> None:
    retire(store, [batch], wave)
    store.run("INSERT INTO word_counts VALUES (?, ?, NULL, ?)", batch, wave, counts)


def retire(store: Transaction, batches: list[int], wave: int) -> None:
    sql = "UPDATE word_counts SET retired = ? WHERE retired IS NULL AND batch IN ?"
    store.run(sql, wave, batches)


def model(store: Transaction, wave: int) -> Counts:
    """The word model that a wave reads."""
    saved = store.value("SELECT counts FROM word_model")
    base = Counts.from_bytes(saved) if saved else Counts.empty()
    since = _saved_wave(store)
    added = _sum(store, "added >= $1 AND added < $2 AND coalesce(retired, $2) >= $2", since, wave)
    return base.minus(_sum(store, "added < ? AND retired < ?", since, wave)).plus(added)


def added_in(store: Transaction, wave: int) -> Counts:
    return _sum(store, "added = ?", wave)


def retired_in(store: Transaction, wave: int) -> Counts:
    return _sum(store, "retired = ?", wave)


def any_older(store: Transaction, wave: int) -> bool:
    """Whether any counts from before this wave outlast it."""
    return bool(store.rows("SELECT 1 FROM word_counts WHERE added < ? AND retired IS NULL", wave))


def drop_unread(store: Transaction, wave: int) -> None:
    """Delete the counts that neither this wave, a later one nor the saved model has."""
    store.run("DELETE FROM word_counts WHERE added >= ? AND retired < ?", _saved_wave(store), wave)


def save(store: Transaction, wave: int, counts: Counts) -> None:
    """Save the model that `wave` reads. Every earlier wave must have ended."""
    store.run("DELETE FROM word_counts WHERE retired < ?", wave)
    store.run("DELETE FROM word_model")
    store.run("INSERT INTO word_model VALUES (?, ?)", wave, counts.to_bytes())


def _saved_wave(store: Transaction) -> int:
    return int(store.value("SELECT wave FROM word_model") or 0)


def _sum(store: Transaction, condition: str, *values: int) -> Counts:
    total = Sum()
    for row in store.rows(f"SELECT batch, added FROM word_counts WHERE {condition}", *values):
        data = store.value("SELECT counts FROM word_counts WHERE batch = ? AND added = ?", *row)
        total.add(Counts.from_bytes(data))
    return total.total()
