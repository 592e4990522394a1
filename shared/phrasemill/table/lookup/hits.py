"""From some occurrences to their entries, as people read them."""

from collections import Counter
from dataclasses import replace
from itertools import chain, compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from phrasemill.api.replies import Entry
from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Hashes, Ints, runs
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.storage.verdicts import VERDICTS
from phrasemill.table import entry_labels
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup import occurrence_text
from phrasemill.table.lookup.examples import shortest_examples

EXAMPLES = 3
# An entry's examples are the shortest among this many of its best-scored occurrences.
_EXAMPLE_CHOICE = 12


class Hit(NamedTuple):
    entry: Entry
    verdict_rank: int
    ids: tuple[int, int] | None = None  # None for one that the corpus does not have.
    totals: tuple[int, int] = (0, 0)  # The counts of its source and of its target.


class _Found(NamedTuple):
    """Occurrences, entry by entry, the best-scored of each entry first."""

    columns: Columns
    first: Ints

    @classmethod
    def of(cls, columns: Columns) -> "_Found":
        keys = (columns["place"], ~columns["score"], columns["target_id"], columns["source_id"])
        order = np.lexsort(keys)
        columns = {name: column[order] for name, column in columns.items()}
        return cls(columns, runs(columns["source_id"], columns["target_id"]))

    def ids(self, side: str) -> Hashes:
        return self.columns[f"{side}_id"][self.first[:-1]]

    def evidence(self, stored: Occurrences) -> EntryCounts:
        sums = np.add.reduceat(self.columns["score"], self.first[:-1], dtype=np.int64)
        totals = (totals_of(stored, side, self.ids(side)) for side in SIDES)
        return EntryCounts(np.diff(self.first), sums, *totals)


def totals_of(stored: Occurrences, side: str, ids: Hashes) -> Ints:
    distinct, which = np.unique(ids, return_inverse=True)
    return stored.totals(side, distinct)[which]


def hits(
    stored: Occurrences, judges: EntryScorer, columns: Columns, selection: Selection
) -> list[Hit]:
    """By verdict and then by count times score. `selection.top` is not applied."""
    if not len(columns.get("place", ())):
        return []
    found = _Found.of(columns)
    evidence, (source_id, target_id) = found.evidence(stored), map(found.ids, SIDES)
    rated = judges.score(np.array([0, len(source_id)]), evidence, source_id, target_id)
    order, kept = rated.ranking(), rated.kept(replace(selection, top=None))
    bounds = list(pairwise(found.first.tolist()))
    wanted = {e: _wanted_rows(found, *bounds[e]) for e in order[kept[order]].tolist()}
    names, columns = stored.label_names(), found.columns
    usual = [
        entry_labels.usual_rows(
            found.first, columns[f"{side}_label"], columns[f"{side}_head"], names
        )
        for side in SIDES
    ]
    rows = [row for e, kinds in wanted.items() for row in chain(*kinds, (u[e] for u in usual))]
    sentences = stored.sentences(columns["place"][rows])

    def sides(row: int) -> tuple[str, str]:
        return sentences[int(columns["place"][row])]

    def described(e: int, k: int) -> dict[str, Any]:
        side, row = SIDES[k], usual[k][e]
        return {
            side: min(occurrence_text.phrase(columns, r, k, sides(r)[k]) for r in wanted[e][k]),
            f"{side}_label": names[columns[f"{side}_label"][row]] or None,
            f"{side}_head": occurrence_text.head_word(columns, row, k, sides(row)[k]) or None,
        }

    every = [
        Hit(
            Entry(
                **described(e, 0),
                **described(e, 1),
                count=rated.counts[e],
                score=rated.scores[e],
                examples=shortest_examples(columns, best, sentences, EXAMPLES),
                verdict=VERDICTS[rated.verdict_ranks[e]],
            ),
            int(rated.verdict_ranks[e]),
            (int(source_id[e]), int(target_id[e])),
            (int(evidence.source_count[e]), int(evidence.target_count[e])),
        )
        for e, (_, _, best) in wanted.items()
    ]
    return _of_wanted_syntax(every, selection) if selection.is_syntactic else every


def _of_wanted_syntax(found: list[Hit], selection: Selection) -> list[Hit]:
    labels, heads = (
        [
            np.array([getattr(h.entry, f"{side}_{kind}") or "" for h in found], object)
            for side in SIDES
        ]
        for kind in ("label", "head")
    )
    return list(compress(found, entry_labels.allowed(selection, labels, heads)))


def _wanted_rows(found: _Found, start: int, end: int) -> list[list[int]]:
    """Rows that have each side's most frequent forms, and rows to choose examples from."""
    wanted = []
    for side in SIDES:
        forms = found.columns[f"{side}_form"][start:end].tolist()
        counts = Counter(forms)
        most = max(counts.values())
        wanted.append([start + forms.index(form) for form in counts if counts[form] == most])
    return [*wanted, list(range(start, min(end, start + _EXAMPLE_CHOICE)))]
