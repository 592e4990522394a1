"""Sums the occurrences into entries, and scores them, in one sorted pass."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.arrays import Bools, Doubles, Hashes, Ints, owners, runs
from phrasemill.columns import Candidates
from phrasemill.scoring import Evidence, FilterModel
from phrasemill.selection import Selection
from phrasemill_coordinator import choice
from phrasemill_coordinator.store import batches
from phrasemill_coordinator.store.database import Transaction, among
from phrasemill_coordinator.store.workspace import stored_filter
from phrasemill_coordinator.table import sorting

# From a batch's number and its candidates to the further columns that a format needs of them.
Describe = Callable[[int, Candidates], dict[str, Any]]

# Most targets occur once, so leaving those out makes the join several times smaller.
_REPEATED_TARGETS = """
    SELECT target_id, count(*) AS target_count FROM occurrences WHERE {scope}
    GROUP BY target_id HAVING target_count > 1
"""
_SORTED = """
    SELECT stream.*, coalesce(target_count, 1) AS target_count
    FROM stream LEFT JOIN repeated USING (target_id) ORDER BY {order}
"""


class Entries(NamedTuple):
    """Every entry of some source phrases."""

    rows: pa.RecordBatch  # Their occurrences.
    first: Ints  # Entry e has rows `first[e]` up to the next.
    source_first: Ints  # Source s has entries `source_first[s]` up to the next.
    source_id: Hashes
    target_id: Hashes
    evidence: Evidence
    scores: Doubles
    kept: Bools

    def best_first(self) -> Ints:
        """The kept entries, with each source's in the order that people want."""
        order = choice.ranking(
            self.source_first, self.evidence.together, self.scores, self.target_id
        )
        return order[self.kept[order]]


def entries(
    store: Transaction,
    selection: Selection,
    describe: Describe = lambda batch, candidates: {},
    order: str = "source_id, target_id",
) -> Iterator[Entries]:
    """`order` must keep each entry's rows together, and each source's."""
    model, numbers = stored_filter(store), batches.searchable(store, selection.corpora)
    described = (_occurrences(store, batch, describe) for batch in numbers)
    scope = among("batch", numbers) if selection.corpora else "true"
    repeated = store.cursor.sql(_REPEATED_TARGETS.format(scope=scope)).to_arrow_reader()
    chunks = sorting.query(store.folder, _SORTED.format(order=order), described, repeated=repeated)
    for rows in _whole_sources(chunks):
        yield _fold(rows, model, selection)


def _occurrences(store: Transaction, batch: int, describe: Describe) -> pa.RecordBatch:
    candidates, scores = batches.occurrences(store, batch)
    ids = {"source_id": candidates.source_id, "target_id": candidates.target_id}
    return pa.record_batch({**ids, "score": scores, **describe(batch, candidates)})


def _whole_sources(chunks: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The same rows, cut only between one source and the next."""
    held: list[pa.RecordBatch] = []
    for chunk in chunks:
        if cut := runs(chunk["source_id"].to_numpy())[-2]:
            yield pa.concat_batches([*held, chunk[:cut]])
            held = []
        held.append(chunk[cut:])
    if held:
        yield pa.concat_batches(held)


def _fold(rows: pa.RecordBatch, model: FilterModel, selection: Selection) -> Entries:
    source_id, target_id, score, target_count = (
        rows[name].to_numpy() for name in ("source_id", "target_id", "score", "target_count")
    )
    first = runs(source_id, target_id)
    heads = first[:-1]
    source_first = runs(source_id[heads])
    evidence = Evidence(
        np.diff(first),
        np.add.reduceat(score, heads, dtype=np.int64),
        np.diff(first[source_first])[owners(source_first)],
        target_count[heads],
    )
    scores, ids = model.entry_scores(evidence), target_id[heads]
    kept = choice.kept(selection, model.threshold, source_first, evidence.together, scores, ids)
    return Entries(rows, first, source_first, source_id[heads], ids, evidence, scores, kept)
