"""The summing of a look-up's occurrences into entries, as people read them."""

from collections import Counter
from dataclasses import replace
from itertools import chain, compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from phrasemill.api.replies import Entry
from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Hashes, Ints, run_offsets
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.storage.verdicts import VERDICT_NAMES
from phrasemill.table.entry_labels import matches_syntax, usual_rows
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup import occurrence_text
from phrasemill.table.lookup.examples import shortest_examples

EXAMPLES = 3
# An entry's examples are the shortest among this many of its best-scored occurrences.
_EXAMPLE_POOL = 12


class Hit(NamedTuple):
    """An entry that a look-up has found, with what is needed to rank it."""

    entry: Entry
    verdict_rank: int
    ids: tuple[int, int] | None = None  # None for one that the corpus does not have.
    totals: tuple[int, int] = (0, 0)  # The counts of its source and of its target.


class _EntryGroups(NamedTuple):
    """Occurrences grouped by entry, with the best-scored of each entry first."""

    columns: Columns
    first: Ints

    @classmethod
    def of(cls, columns: Columns) -> "_EntryGroups":
        keys = (columns["position"], ~columns["score"], columns["target_id"], columns["source_id"])
        order = np.lexsort(keys)
        columns = {name: column[order] for name, column in columns.items()}
        return cls(columns, run_offsets(columns["source_id"], columns["target_id"]))

    def ids(self, side: str) -> Hashes:
        """Return each entry's phrase id on one side."""
        return self.columns[f"{side}_id"][self.first[:-1]]

    def entry_counts(self, stored: Occurrences) -> EntryCounts:
        """Sum each entry's occurrences, and look up the counts of its two phrases."""
        sums = np.add.reduceat(self.columns["score"], self.first[:-1], dtype=np.int64)
        totals = (totals_of(stored, side, self.ids(side)) for side in SIDES)
        return EntryCounts(np.diff(self.first), sums, *totals)


def totals_of(stored: Occurrences, side: str, ids: Hashes) -> Ints:
    """Return the count of each of these phrases on one side. The ids may repeat."""
    distinct, inverse = np.unique(ids, return_inverse=True)
    return stored.totals(side, distinct)[inverse]


def hits(
    stored: Occurrences, scorer: EntryScorer, columns: Columns, selection: Selection
) -> list[Hit]:
    """Return the selected entries of these occurrences, by verdict and then by count times score.

    `selection.top` is not applied.
    """
    if not len(columns.get("position", ())):
        return []
    groups = _EntryGroups.of(columns)
    source_id, target_id = map(groups.ids, SIDES)
    counts = groups.entry_counts(stored)
    scored = scorer.score(np.array([0, len(source_id)]), counts, source_id, target_id)
    order, kept = scored.ranking(), scored.keep_mask(replace(selection, top=None))
    bounds = list(pairwise(groups.first.tolist()))
    wanted = {e: _rows_to_read(groups, *bounds[e]) for e in order[kept[order]].tolist()}
    columns, first = groups
    names = stored.label_names()
    usual = [usual_rows(first, columns[f"{s}_label"], columns[f"{s}_head"], names) for s in SIDES]
    rows = [row for e, kinds in wanted.items() for row in chain(*kinds, (u[e] for u in usual))]
    sentences = stored.sentences(columns["position"][rows])

    def sides(row: int) -> tuple[str, str]:
        return sentences[int(columns["position"][row])]

    def side_fields(e: int, k: int) -> dict[str, Any]:
        side, row = SIDES[k], usual[k][e]
        return {
            side: min(occurrence_text.phrase(columns, r, k, sides(r)[k]) for r in wanted[e][k]),
            f"{side}_label": names[columns[f"{side}_label"][row]] or None,
            f"{side}_head": occurrence_text.head_word(columns, row, k, sides(row)[k]) or None,
        }

    results = [
        Hit(
            Entry(
                **side_fields(e, 0),
                **side_fields(e, 1),
                count=scored.counts[e],
                score=scored.scores[e],
                examples=shortest_examples(columns, best, sentences, EXAMPLES),
                verdict=VERDICT_NAMES[scored.verdict_ranks[e]],
            ),
            int(scored.verdict_ranks[e]),
            (int(source_id[e]), int(target_id[e])),
            (int(counts.source_count[e]), int(counts.target_count[e])),
        )
        for e, (_, _, best) in wanted.items()
    ]
    return _filter_by_syntax(results, selection) if selection.is_syntactic else results


def _filter_by_syntax(results: list[Hit], selection: Selection) -> list[Hit]:
    """Keep the hits that have a label and a head that the selection asks for."""

    def column(field: str) -> Array:
        return np.array([getattr(hit.entry, field) or "" for hit in results], object)

    labels = [column("source_label"), column("target_label")]
    heads = [column("source_head"), column("target_head")]
    return list(compress(results, matches_syntax(selection, labels, heads)))


def _rows_to_read(groups: _EntryGroups, start: int, end: int) -> list[list[int]]:
    """Return the rows of one entry whose sentences must be read, as three lists.

    They are the rows with the source's most frequent forms, the same for the target, and the rows
    to choose examples from.
    """
    wanted = []
    for side in SIDES:
        forms = groups.columns[f"{side}_form"][start:end].tolist()
        counts = Counter(forms)
        max_count = max(counts.values())
        wanted.append([start + forms.index(form) for form in counts if counts[form] == max_count])
    return [*wanted, list(range(start, min(end, start + _EXAMPLE_POOL)))]
