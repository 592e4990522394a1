"""Turns the pairs that workers fail on into rejects."""

from collections.abc import Mapping, Sequence

from phrasemill.formats.pairs import Pair, Reject, reject_pair
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction, sql_in
from phrasemill_coordinator.catalog import corpora

_REMEDY = "the rest of its batch was done without it, and `rebuild` would try it again"


def reject_poison_pairs(
    store: Transaction, members: Sequence[int], errors: Mapping[int, str]
) -> tuple[list[Reject], list[int]]:
    """Move poison pairs out of their batches, and into the rejects.

    `errors` has the error of each, by its position among the pairs of the `members`. Returns the
    new rejects, and the batches that had them, which have to be aligned from nothing.
    """
    rows = store.rows(
        f"SELECT batch, pair, input, file, {corpora.PAIR_COLUMNS} FROM pairs "
        f"JOIN inputs USING (input) WHERE {sql_in('batch', members)} ORDER BY batch, pair"
    )
    rejects, removed = [], []
    for position, (batch, pair, number, file, *cells) in enumerate(rows):
        if position in errors:
            reason = f"{errors[position]} on this pair; {_REMEDY}"
            rejects.append(reject_pair(file, Pair._make(cells), reason))
            corpora.add_rejects(store, number, rejects[-1:])
            removed.append((batch, pair))
    for batch, pair in reversed(removed):
        store.execute("DELETE FROM pairs WHERE batch = ? AND pair = ?", batch, pair)
        store.execute("UPDATE pairs SET pair = pair - 1 WHERE batch = ? AND pair > ?", batch, pair)
        store.execute("UPDATE batches SET pairs = pairs - 1 WHERE batch = ?", batch)
    changed = sorted({batch for batch, _ in removed})
    batches.drop_derived_data(store, changed)
    store.execute(f"DELETE FROM batches WHERE {sql_in('batch', changed)} AND pairs = 0")
    return rejects, changed
