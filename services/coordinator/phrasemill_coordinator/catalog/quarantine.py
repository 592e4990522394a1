"""Turns the pairs that workers fail on into rejects."""

from collections.abc import Mapping, Sequence

from phrasemill.formats.pairs import Pair, Reject, reject_pair
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction, sql_in
from phrasemill_coordinator.catalog import corpora

_REMEDY = "the rest of its batch was done without it, and `rebuild` would try it again"


def reject_poison_pairs(
    store: Transaction, members: Sequence[int], guilty: Mapping[int, str]
) -> tuple[list[Reject], list[int]]:
    """`guilty` has the error of each, by its place among the pairs of the `members`.

    Returns the new rejects, and the batches that they left, which have to be aligned from nothing.
    """
    rows = store.rows(
        f"SELECT batch, pair, input, file, {corpora.PAIR} FROM pairs "
        f"JOIN inputs USING (input) WHERE {sql_in('batch', members)} ORDER BY batch, pair"
    )
    rejects, places = [], []
    for place, (batch, pair, number, file, *cells) in enumerate(rows):
        if place in guilty:
            rejects.append(
                reject_pair(file, Pair(*cells), f"{guilty[place]} on this pair; {_REMEDY}")
            )
            corpora.add_rejects(store, number, rejects[-1:])
            places.append((batch, pair))
    for batch, pair in reversed(places):
        store.execute("DELETE FROM pairs WHERE batch = ? AND pair = ?", batch, pair)
        store.execute("UPDATE pairs SET pair = pair - 1 WHERE batch = ? AND pair > ?", batch, pair)
        store.execute("UPDATE batches SET pairs = pairs - 1 WHERE batch = ?", batch)
    left = sorted({batch for batch, _ in places})
    batches.drop_derived_data(store, left)
    store.execute(f"DELETE FROM batches WHERE {sql_in('batch', left)} AND pairs = 0")
    return rejects, left
