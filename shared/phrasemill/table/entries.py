"""Sums the occurrences into entries, and scores them, in one sorted pass."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.api.selection import Selection
from phrasemill.batch.columns import Candidates
from phrasemill.numeric.arrays import Array, Bools, Doubles, Hashes, Ints, owners, runs
from phrasemill.numeric.external_sort import LEAD, in_parts
from phrasemill.numeric.string_sort import in_byte_order
from phrasemill.numeric.strings import Strings
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.storage import batches, labels
from phrasemill.storage.database import Transaction
from phrasemill.table import entry_labels
from phrasemill.table.entry_scores import EntryScorer, ScoredEntries
from phrasemill.table.label_columns import Labels, labels_of, syntax_columns
from phrasemill.table.target_counts import PARTS, Targets

# From a batch's number and its candidates to the further columns that a format needs of them.
Describe = Callable[[int, Candidates], dict[str, Any]]


class Entries(NamedTuple):
    """Every entry of some source phrases."""

    rows: pa.RecordBatch  # Their occurrences.
    first: Ints  # Entry e has rows `first[e]` up to the next.
    source_first: Ints  # Source s has entries `source_first[s]` up to the next.
    source_id: Hashes
    target_id: Hashes
    counts: EntryCounts
    scored: ScoredEntries
    kept: Bools
    labels: Labels | None  # If they were asked for, and the workspace has any.
    target_parts: Ints | None  # For rules.

    @property
    def scores(self) -> Doubles:
        return self.scored.scores

    @property
    def has_rules(self) -> bool:
        return self.target_parts is not None

    def moses_counts(self) -> tuple[Array, Array, Array]:
        """Of each entry, its source and its target. A rule has only a share of each occurrence."""
        if self.target_parts is None:
            return self.counts.joint_count, self.counts.source_count, self.counts.target_count
        together = np.add.reduceat(self.rows["parts"].to_numpy(), self.first[:-1])
        source = np.add.reduceat(together, self.source_first[:-1])[owners(self.source_first)]
        return together / PARTS, source / PARTS, self.target_parts / PARTS

    def best_first(self) -> Ints:
        """The kept entries, with each source's in the order that people want."""
        order = self.scored.ranking()
        return order[self.kept[order]]


def entries(
    store: Transaction,
    selection: Selection,
    describe: Describe = lambda batch, candidates: {},
    *,
    by_key: bool = False,
    labelled: bool = False,
) -> Iterator[Entries]:
    """In the order of their ids, or else of a `key` column that `describe` gives with its `LEAD`.

    Only with `by_key` is `describe` called for several batches at once.
    """
    judges, sizes = EntryScorer.of(store), batches.occurrence_counts(store, selection.corpora)
    names = labels.names(store) if labelled or selection.is_syntactic else [""]
    targets = Targets.of(store, sizes, is_of_rules=batches.has_rules(store))

    def rows_of(batch: int) -> pa.RecordBatch:
        return _occurrences(store, batch, describe, len(names) > 1)

    def finish(rows: pa.RecordBatch) -> Entries:
        ordered = rows.drop_columns(LEAD).take(_order(rows, by_key))
        return _fold(ordered, targets, judges, selection, names)

    return in_parts(store.folder, sizes, rows_of, finish, None if by_key else 1)


def _occurrences(
    store: Transaction, batch: int, describe: Describe, labelled: bool
) -> pa.RecordBatch:
    candidates, scores = batches.occurrences(store, batch)
    columns = {
        LEAD: candidates.source_id,
        "source_id": candidates.source_id,
        "target_id": candidates.target_id,
        "score": scores,
    }
    if candidates.gaps:
        columns["parts"] = PARTS // candidates.gaps.share.astype(np.int64)
    if labelled:
        columns |= syntax_columns(batches.sentences(store, batch), candidates)
    return pa.record_batch({**columns, **describe(batch, candidates)})


def _order(rows: pa.RecordBatch, by_key: bool) -> Ints:
    ids = rows["target_id"].to_numpy(), rows["source_id"].to_numpy()
    if not by_key:
        return np.lexsort(ids)
    # Two rules that differ only in which gap goes where have one key.
    return in_byte_order(Strings.of(rows["key"]), ids[0].copy())


def _fold(
    rows: pa.RecordBatch,
    targets: Targets,
    judges: EntryScorer,
    selection: Selection,
    names: list[str],
) -> Entries:
    source_id, target_id, score = (rows[n].to_numpy() for n in ("source_id", "target_id", "score"))
    first = runs(source_id, target_id)
    heads = first[:-1]
    source_first = runs(source_id[heads])
    own_parts = rows["parts"].to_numpy()[heads] if targets.is_of_rules else None
    target_count, target_parts = targets.totals(target_id[heads], own_parts)
    evidence = EntryCounts(
        np.diff(first),
        np.add.reduceat(score, heads, dtype=np.int64),
        np.diff(first[source_first])[owners(source_first)],
        target_count,
    )
    ids = source_id[heads], target_id[heads]
    rated = judges.score(source_first, evidence, *ids)
    found = labels_of(rows, first, names) if len(names) > 1 else None
    allowed: Bools | bool = not selection.is_syntactic
    if found and selection.is_syntactic:
        allowed = entry_labels.allowed(selection, *found)
    kept = rated.kept(selection, allowed)
    return Entries(rows, first, source_first, *ids, evidence, rated, kept, found, target_parts)
