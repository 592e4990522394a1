"""The summing of occurrences into scored entries, in one sorted pass."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.api.selection import Selection
from phrasemill.batch.columns import Candidates
from phrasemill.numeric.arrays import Array, Bools, Doubles, Hashes, Ints, group_ids, run_offsets
from phrasemill.numeric.external_sort import SORT_KEY, map_partitions
from phrasemill.numeric.string_sort import argsort_strings
from phrasemill.numeric.strings import Strings
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table import entry_labels
from phrasemill.table.entry_scores import EntryScorer, ScoredEntries
from phrasemill.table.label_columns import EntryLabels, labels_of, syntax_columns
from phrasemill.table.target_counts import COUNT_UNIT, TargetCounts

# Given a batch's number and its candidates, returns the further columns that a format needs.
Describe = Callable[[int, Candidates], dict[str, Any]]


class Entries(NamedTuple):
    """One partition of the table, which holds every entry of some source phrases."""

    rows: pa.RecordBatch  # Their occurrences.
    first: Ints  # Entry e has rows `first[e]` up to the next.
    source_first: Ints  # Source s has entries `source_first[s]` up to the next.
    source_id: Hashes
    target_id: Hashes
    counts: EntryCounts
    scored: ScoredEntries
    is_kept: Bools
    labels: EntryLabels | None  # If they were asked for, and the workspace has any.
    target_parts: Ints | None  # For rules: each target's count, in fixed point.

    @property
    def scores(self) -> Doubles:
        return self.scored.scores

    @property
    def has_rules(self) -> bool:
        return self.target_parts is not None

    def moses_counts(self) -> tuple[Array, Array, Array]:
        """Return the counts of each entry, of its source and of its target.

        A rule has only a share of each occurrence, so its counts may be fractions.
        """
        if self.target_parts is None:
            return self.counts.joint_count, self.counts.source_count, self.counts.target_count
        joint = np.add.reduceat(self.rows["parts"].to_numpy(), self.first[:-1])
        source = np.add.reduceat(joint, self.source_first[:-1])[group_ids(self.source_first)]
        return joint / COUNT_UNIT, source / COUNT_UNIT, self.target_parts / COUNT_UNIT

    def kept_by_rank(self) -> Ints:
        """Return the indexes of the kept entries, with each source's best first."""
        order = self.scored.ranking()
        return order[self.is_kept[order]]


def _no_columns(batch: int, candidates: Candidates) -> dict[str, Any]:
    return {}


def entries(
    snapshot: Snapshot, selection: Selection, describe: Describe = _no_columns
) -> Iterator[Entries]:
    """Yield the table's entries in the order of their ids, one partition at a time."""
    return EntrySort(snapshot, selection, describe).partitions()


class EntrySort:
    """The two passes of the external sort that turns occurrences into entries.

    The entries are in the order of their ids or, with `by_key`, of a `key` column that `describe`
    gives together with its `SORT_KEY`. Only with `by_key` is `describe` called for several batches
    at once.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        selection: Selection,
        describe: Describe = _no_columns,
        *,
        by_key: bool = False,
        labelled: bool = False,
    ) -> None:
        self._snapshot, self._selection, self._describe = snapshot, selection, describe
        self._by_key = by_key
        self._names = snapshot.spec.label_names if labelled or selection.is_syntactic else [""]

    def partitions(self) -> Iterator[Entries]:
        """Make both passes in this process."""
        folder, sizes = self._snapshot.scratch_folder, self._snapshot.occurrence_counts()
        finish = partial(self.finish, targets=TargetCounts.of(self._snapshot))
        return map_partitions(folder, sizes, self.rows_of, finish, None if self._by_key else 1)

    def rows_of(self, batch: int) -> pa.RecordBatch:
        """Read one batch's occurrences as rows for the sort."""
        candidates, scores = self._snapshot.occurrences(batch)
        columns = {
            SORT_KEY: candidates.source_id,
            "source_id": candidates.source_id,
            "target_id": candidates.target_id,
            "score": scores,
        }
        if candidates.gaps:
            columns["parts"] = COUNT_UNIT // candidates.gaps.share.astype(np.int64)
        if len(self._names) > 1:
            columns |= syntax_columns(self._snapshot.sentences(batch), candidates)
        return pa.record_batch({**columns, **self._describe(batch, candidates)})

    def finish(self, rows: pa.RecordBatch, targets: TargetCounts) -> Entries:
        """Turn a partition's rows into its entries."""
        ordered = rows.drop_columns(SORT_KEY).take(_sort_order(rows, self._by_key))
        scorer = EntryScorer(self._snapshot.filter, self._snapshot.verdicts)
        return _sum_entries(ordered, targets, scorer, self._selection, self._names)


def _sort_order(rows: pa.RecordBatch, by_key: bool) -> Ints:
    """Return the order of a partition's rows that puts each entry's occurrences together."""
    target_id = rows["target_id"].to_numpy()
    if not by_key:
        return np.lexsort((target_id, rows["source_id"].to_numpy()))
    # Two rules that differ only in which gap goes where have one key.
    return argsort_strings(Strings.of(rows["key"]), target_id.copy())


def _sum_entries(
    rows: pa.RecordBatch,
    targets: TargetCounts,
    scorer: EntryScorer,
    selection: Selection,
    names: list[str],
) -> Entries:
    """Sum sorted occurrences into entries, score them, and mark those that the selection keeps."""
    source_id, target_id, score = (rows[n].to_numpy() for n in ("source_id", "target_id", "score"))
    first = run_offsets(source_id, target_id)
    starts = first[:-1]
    source_first = run_offsets(source_id[starts])
    parts = rows["parts"].to_numpy()[starts] if targets.has_rules else None
    target_count, target_parts = targets.totals(target_id[starts], parts)
    counts = EntryCounts(
        np.diff(first),
        np.add.reduceat(score, starts, dtype=np.int64),
        np.diff(first[source_first])[group_ids(source_first)],
        target_count,
    )
    ids = source_id[starts], target_id[starts]
    scored = scorer.score(source_first, counts, *ids)
    syntax = labels_of(rows, first, names) if len(names) > 1 else None
    allowed: Bools | bool = not selection.is_syntactic
    if syntax and selection.is_syntactic:
        allowed = entry_labels.matches_syntax(selection, syntax.labels, syntax.heads)
    kept = scored.keep_mask(selection, allowed)
    return Entries(rows, first, source_first, *ids, counts, scored, kept, syntax, target_parts)
