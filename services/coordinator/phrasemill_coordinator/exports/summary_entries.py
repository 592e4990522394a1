"""Chooses the few entries that a run's summary shows."""

from collections.abc import Sequence

from phrasemill.api.replies import Entry
from phrasemill.api.selection import Selection
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.parts import IndexParts
from phrasemill.storage.index.reader import Index
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.hits import hits
from phrasemill.table.lookup.search import entries_by_id, entry_rows

MAX_SAMPLES = 5


def sample_entries(catalog: Transaction, strongest: Sequence[tuple[int, int]]) -> list[Entry]:
    """Return the most interesting of the entries with these ids, which come strongest first.

    The table's most frequent phrases are slow to look up, and nearly any batch has them. So they
    are chosen by their text in the largest batch, and only the chosen are looked up in the index.
    """
    largest = catalog.values(
        f"SELECT batch FROM batches WHERE {manifest.SEARCHABLE} "
        "ORDER BY occurrences DESC, batch LIMIT 1"
    )
    batch = Index(catalog, IndexParts.of_some(catalog, [], largest))
    scorer = EntryScorer.of(catalog)
    found = hits(batch, scorer, entry_rows(batch, strongest), Selection(all=True))
    interest = {hit.ids: _interest(hit.entry) for hit in found}
    chosen = sorted((i for i in strongest if i in interest), key=interest.__getitem__, reverse=True)
    entries = entries_by_id(Index(catalog), scorer, chosen[:MAX_SAMPLES])
    return sorted(entries, key=_interest, reverse=True)


def _interest(entry: Entry) -> tuple[bool, int]:
    """Rank long words highest, as the most frequent entries are punctuation and function words."""
    sides = entry.source, entry.target
    is_words = all(side.replace(" ", "").isalpha() for side in sides) and sides[0] != sides[1]
    shorter = min(max(map(len, side.encode().split()), default=0) for side in sides)
    return is_words, min(shorter, 6)
