"""Which entries a selection keeps, and in what order."""

from typing import NamedTuple

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.numeric.arrays import Bools, Doubles, Hashes, Ints, owners
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import filters
from phrasemill.storage.verdicts import VERDICT_RANKS, Verdicts
from phrasemill.verdicts import Verdict

_PINNED = VERDICT_RANKS[Verdict.PIN]


class ScoredEntries(NamedTuple):
    """Phrase p has entries `phrase_first[p]` up to the next."""

    phrase_first: Ints
    counts: Ints
    scores: Doubles
    verdict_ranks: Ints  # See `STANDINGS`.
    ids: Hashes  # Ties go by these, so that every format breaks them alike.
    threshold: float

    def ranking(self) -> Ints:
        """Each phrase's entries: by verdict, then by how many occurrences are likely right."""
        expected = self.counts * self.scores
        return np.lexsort((self.ids, -expected, -self.verdict_ranks, owners(self.phrase_first)))

    def threshold_for(self, selection: Selection) -> float:
        return self.threshold if selection.min_score is None else selection.min_score

    def kept(self, selection: Selection, allowed: Bools | bool = True) -> Bools:
        is_good = selection.all | (self.scores >= self.threshold_for(selection)) & (
            self.verdict_ranks >= 0
        )
        is_frequent = (self.counts >= (selection.min_count or 1)) | (self.verdict_ranks == _PINNED)
        keep: Bools = is_good & is_frequent & allowed
        if selection.top is not None:
            order, first = self.ranking(), self.phrase_first
            before = np.append(0, np.cumsum(keep[order]))
            keep[order] &= before[:-1] - before[first][owners(first)] < selection.top
        return keep


class EntryScorer(NamedTuple):
    """The filter, and the people who outrank it."""

    model: FilterModel
    verdicts: Verdicts

    @classmethod
    def of(cls, store: Transaction) -> "EntryScorer":
        return cls(filters.in_use(store), Verdicts.read(store))

    def score(
        self, phrase_first: Ints, evidence: EntryCounts, source_id: Hashes, target_id: Hashes
    ) -> ScoredEntries:
        standings = self.verdicts.ranks(source_id, target_id)
        scores = np.where(standings, standings > 0, self.model.entry_scores(evidence))
        ids = source_id ^ target_id
        return ScoredEntries(
            phrase_first, evidence.joint_count, scores, standings, ids, self.model.threshold
        )
