"""Sums the occurrences into entries, and scores them, in one sorted pass."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.arrays import Array, Bools, Doubles, Hashes, Ints, owners, runs
from phrasemill.columns import Candidates
from phrasemill.scoring.entries import Evidence
from phrasemill.selection import Selection
from phrasemill_coordinator import labelling
from phrasemill_coordinator.choice import Judges, Rated
from phrasemill_coordinator.store import batches, labels
from phrasemill_coordinator.store.database import Transaction, among
from phrasemill_coordinator.table import sorting
from phrasemill_coordinator.table.syntax import Labels, labels_of, syntax_columns

# From a batch's number and its candidates to the further columns that a format needs of them.
Describe = Callable[[int, Candidates], dict[str, Any]]

# A count of 1, in the fixed point in which rules share it.
PARTS = 1 << 32

# Most targets occur once, so leaving those out makes the join several times smaller.
_REPEATED_TARGETS = """
    SELECT target_id, count(*) AS target_count FROM occurrences WHERE {scope}
    GROUP BY target_id HAVING target_count > 1
"""
_SORTED = """
    SELECT stream.*, coalesce(target_count, 1) AS target_count
    FROM stream LEFT JOIN repeated USING (target_id) ORDER BY {order}
"""
# For rules, a target is the same whichever way round its gaps are.
_TARGETS_OF_RULES = f"""
    SELECT target_id >> 1 AS either_way, count(*) AS target_count,
           sum({PARTS} // share)::BIGINT AS target_parts
    FROM occurrences WHERE {{scope}} GROUP BY 1 HAVING target_count > 1
"""
_SORTED_RULES = """
    SELECT stream.*, coalesce(target_count, 1) AS target_count,
           coalesce(target_parts, parts) AS target_parts
    FROM stream LEFT JOIN repeated ON target_id >> 1 = either_way ORDER BY {order}, target_id
"""


class Entries(NamedTuple):
    """Every entry of some source phrases."""

    rows: pa.RecordBatch  # Their occurrences.
    first: Ints  # Entry e has rows `first[e]` up to the next.
    source_first: Ints  # Source s has entries `source_first[s]` up to the next.
    source_id: Hashes
    target_id: Hashes
    evidence: Evidence
    rated: Rated
    kept: Bools
    labels: Labels | None  # If they were asked for, and the workspace has any.

    @property
    def scores(self) -> Doubles:
        return self.rated.scores

    @property
    def has_rules(self) -> bool:
        return "parts" in self.rows.schema.names

    def moses_counts(self) -> tuple[Array, Array, Array]:
        """Of each entry, its source and its target. A rule has only a share of each occurrence."""
        if not self.has_rules:
            return self.evidence.together, self.evidence.source_count, self.evidence.target_count
        together = np.add.reduceat(self.rows["parts"].to_numpy(), self.first[:-1])
        source = np.add.reduceat(together, self.source_first[:-1])[owners(self.source_first)]
        target = self.rows["target_parts"].to_numpy()[self.first[:-1]]
        return together / PARTS, source / PARTS, target / PARTS

    def best_first(self) -> Ints:
        """The kept entries, with each source's in the order that people want."""
        order = self.rated.ranking()
        return order[self.kept[order]]


def entries(
    store: Transaction,
    selection: Selection,
    describe: Describe = lambda batch, candidates: {},
    order: str = "source_id, target_id",
    *,
    labelled: bool = False,
) -> Iterator[Entries]:
    """`order` must keep each entry's rows together, and each source's."""
    judges, numbers = Judges.of(store), batches.searchable(store, selection.corpora)
    names = labels.names(store) if labelled or selection.is_syntactic else [""]
    described = (_occurrences(store, batch, describe, len(names) > 1) for batch in numbers)
    is_of_rules = batches.has_rules(store)
    totals, whole = (
        (_TARGETS_OF_RULES, _SORTED_RULES) if is_of_rules else (_REPEATED_TARGETS, _SORTED)
    )
    scope = among("batch", numbers) if selection.corpora else "true"
    repeated = store.cursor.sql(totals.format(scope=scope)).to_arrow_reader()
    chunks = sorting.query(store.folder, whole.format(order=order), described, repeated=repeated)
    for rows in whole_sources(chunks):
        yield _fold(rows, judges, selection, names)


def _occurrences(
    store: Transaction, batch: int, describe: Describe, labelled: bool
) -> pa.RecordBatch:
    candidates, scores = batches.occurrences(store, batch)
    columns = {
        "source_id": candidates.source_id,
        "target_id": candidates.target_id,
        "score": scores,
    }
    if candidates.gaps:
        columns["parts"] = PARTS // candidates.gaps.share.astype(np.int64)
    if labelled:
        columns |= syntax_columns(batches.sentences(store, batch), candidates)
    return pa.record_batch({**columns, **describe(batch, candidates)})


def whole_sources(chunks: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The same rows, cut only between one source and the next."""
    held: list[pa.RecordBatch] = []
    for chunk in chunks:
        if cut := runs(chunk["source_id"].to_numpy())[-2]:
            yield pa.concat_batches([*held, chunk[:cut]])
            held = []
        held.append(chunk[cut:])
    if held:
        yield pa.concat_batches(held)


def _fold(rows: pa.RecordBatch, judges: Judges, selection: Selection, names: list[str]) -> Entries:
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
    ids = source_id[heads], target_id[heads]
    rated = judges.rate(source_first, evidence, *ids)
    found = labels_of(rows, first, names) if len(names) > 1 else None
    allowed: Bools | bool = not selection.is_syntactic
    if found and selection.is_syntactic:
        allowed = labelling.allowed(selection, *found)
    kept = rated.kept(selection, allowed)
    return Entries(rows, first, source_first, *ids, evidence, rated, kept, found)
