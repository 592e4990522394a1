"""The summing of a look-up's occurrences into entries, as people read them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from phrasemill.api.replies import Entry
from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Hashes, Ints, group_ids, run_offsets
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.storage.index.rows import MAX_EXAMPLES
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.storage.verdicts import VERDICT_NAMES
from phrasemill.table.entry_labels import matches_syntax, usual_rows
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.examples import shortest_examples
from phrasemill.table.lookup.occurrence_text import Occurrence, read_occurrences

EXAMPLES = 3


class Hit(NamedTuple):
    """An entry that a look-up has found, with what is needed to rank it and give it examples."""

    entry: Entry
    verdict_rank: int
    ids: tuple[int, int] | None = None  # None for one that the corpus does not have.
    totals: tuple[int, int] = (0, 0)  # The counts of its source and of its target.
    read_best: Callable[[], list[Occurrence]] = list  # Returns its best-scored occurrences.

    def with_examples(self) -> "Hit":
        """Give the entry its examples. That is most of its cost, so is done only if it is shown."""
        self.entry.examples = shortest_examples(self.read_best(), EXAMPLES)
        return self


class _EntryGroups(NamedTuple):
    """Occurrences grouped by entry, with the best-scored of each entry first."""

    columns: Columns
    first: Ints

    @classmethod
    def of(cls, columns: Columns) -> "_EntryGroups":
        places = (columns["target_start"], columns["source_start"], columns["position"])
        order = np.lexsort((*places, ~columns["score"], columns["target_id"], columns["source_id"]))
        columns = {name: column[order] for name, column in columns.items()}
        return cls(columns, run_offsets(columns["source_id"], columns["target_id"]))

    def ids(self, side: str) -> Hashes:
        """Return each entry's phrase id on one side."""
        return self.columns[f"{side}_id"][self.first[:-1]]

    def sums(self, name: str) -> Ints:
        """Return each entry's sum of a column."""
        sums: Ints = np.add.reduceat(self.columns[name], self.first[:-1])
        return sums

    def form_rows(self, side: str) -> dict[int, list[int]]:
        """Return, for each entry, the first row of each of one side's most frequent forms."""
        entry, form = group_ids(self.first), self.columns[f"{side}_form"]
        order = np.lexsort((form, entry))
        starts = run_offsets(entry[order], form[order])[:-1]
        counts, rows = np.add.reduceat(self.columns["count"][order], starts), order[starts]
        most = np.maximum.reduceat(counts, run_offsets(entry[rows])[:-1])
        rows = rows[counts == most[entry[rows]]]
        by_entry = defaultdict(list)
        for e, row in zip(entry[rows].tolist(), rows.tolist(), strict=True):
            by_entry[e].append(row)
        return by_entry

    def label_rows(self, side: str, names: Sequence[str]) -> list[int]:
        """Return, for each entry, a row with one side's most frequent label and head."""
        label, head = (self.columns[f"{side}_{kind}"] for kind in ("label", "head"))
        rows: list[int] = usual_rows(self.first, label, head, names, self.columns["count"]).tolist()
        return rows


class _EntryText:
    """The text of some entries, from the sentences that they occur in.

    Sentences are cheapest to read all at once. So those that give each entry its text are read
    together with the examples of the entries that are `likely_shown`. Other examples wait.
    """

    def __init__(
        self, stored: Occurrences, groups: _EntryGroups, entries: list[int], likely_shown: list[int]
    ) -> None:
        self._stored, self._columns, self._first = stored, groups.columns, groups.first.tolist()
        self._names = names = stored.label_names()
        self._forms = [groups.form_rows(side) for side in SIDES]
        self._labels = [groups.label_rows(side, names) for side in SIDES] if len(names) > 1 else []
        rows = {row for e in likely_shown for row in self._best_rows(e)}
        rows.update(row for side in self._forms for e in entries for row in side[e])
        rows.update(side[e] for side in self._labels for e in entries)
        self._by_row: dict[int, Occurrence] = {}
        self._read(list(rows))

    def fields(self, entry: int) -> dict[str, Any]:
        """Return an entry's phrases, with their labels and heads if they have any."""
        fields = {
            side: min(self._by_row[row].phrase(k) for row in self._forms[k][entry])
            for k, side in enumerate(SIDES)
        }
        for k, label_rows in enumerate(self._labels):
            side, row = SIDES[k], label_rows[entry]
            if label := self._names[self._columns[f"{side}_label"][row]]:
                head = int(self._columns[f"{side}_head"][row])
                fields |= {f"{side}_label": label, f"{side}_head": self._by_row[row].word(k, head)}
        return fields

    def best_occurrences(self, entry: int) -> list[Occurrence]:
        """Return an entry's best-scored occurrences."""
        rows = self._best_rows(entry)
        self._read([row for row in rows if row not in self._by_row])
        return [self._by_row[row] for row in rows]

    def _best_rows(self, entry: int) -> range:
        return range(self._first[entry], self._first[entry + 1])[:MAX_EXAMPLES]

    def _read(self, rows: list[int]) -> None:
        if rows:
            found = read_occurrences(self._stored, self._columns, rows)
            self._by_row.update(zip(rows, found, strict=True))


def totals_of(stored: Occurrences, side: str, ids: Hashes) -> Ints:
    """Return the count of each of these phrases on one side. The ids may repeat."""
    distinct, inverse = np.unique(ids, return_inverse=True)
    return stored.totals(side, distinct)[inverse]


def hits(
    stored: Occurrences,
    scorer: EntryScorer,
    columns: Columns,
    selection: Selection,
    whole_side: str | None = None,
) -> list[Hit]:
    """Return the selected entries of these occurrences, by verdict and then by count times score.

    `selection.top` drops none of them. `whole_side` is one whose phrases have no other occurrences.
    """
    if not columns:
        return []
    groups = _EntryGroups.of(columns)
    ids, joint_count = [groups.ids(side) for side in SIDES], groups.sums("count")
    totals = [
        _own_totals(own, joint_count) if side == whole_side else totals_of(stored, side, own)
        for side, own in zip(SIDES, ids, strict=True)
    ]
    counts = EntryCounts(joint_count, groups.sums("score_sum"), *totals)
    scored = scorer.score(np.array([0, len(joint_count)]), counts, *ids)
    order, kept = scored.ranking(), scored.keep_mask(replace(selection, top=None))
    shown = order[kept[order]]
    numbers = (joint_count, scored.scores, scored.verdict_ranks, *ids, *totals)
    entries = shown.tolist()
    text = _EntryText(stored, groups, entries, likely_shown=entries[: selection.top])
    results = [
        Hit(
            Entry(
                **text.fields(e), count=count, score=score, examples=[], verdict=VERDICT_NAMES[rank]
            ),
            rank,
            (source_id, target_id),
            (source_count, target_count),
            partial(text.best_occurrences, e),
        )
        for e, count, score, rank, source_id, target_id, source_count, target_count in zip(
            entries, *(column[shown].tolist() for column in numbers), strict=True
        )
    ]
    return _filter_by_syntax(results, selection) if selection.is_syntactic else results


def _own_totals(ids: Hashes, counts: Ints) -> Ints:
    """Return, for each entry, the sum of the counts of all the entries with its id."""
    _, phrase = np.unique(ids, return_inverse=True)
    return np.bincount(phrase, counts).astype(np.int64)[phrase]


def _filter_by_syntax(results: list[Hit], selection: Selection) -> list[Hit]:
    """Keep the hits that have a label and a head that the selection asks for."""

    def column(field: str) -> Array:
        return np.array([getattr(hit.entry, field) or "" for hit in results], object)

    labels = [column("source_label"), column("target_label")]
    heads = [column("source_head"), column("target_head")]
    return list(compress(results, matches_syntax(selection, labels, heads)))
