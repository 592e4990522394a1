"""Which entries a selection keeps, and in what order."""

from typing import NamedTuple

import numpy as np

from phrasemill.arrays import Bools, Doubles, Hashes, Ints, owners
from phrasemill.scoring.entries import Evidence
from phrasemill.scoring.models import FilterModel
from phrasemill.selection import Selection
from phrasemill.verdicts import Verdict
from phrasemill_coordinator.store import filters
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.verdicts import STANDINGS, Verdicts

_PINNED = STANDINGS[Verdict.PIN]


class Rated(NamedTuple):
    """Phrase p has entries `phrase_first[p]` up to the next."""

    phrase_first: Ints
    counts: Ints
    scores: Doubles
    standings: Ints  # See `STANDINGS`.
    ids: Hashes  # Ties go by these, so that every format breaks them alike.
    threshold: float

    def ranking(self) -> Ints:
        """Each phrase's entries: by verdict, then by how many occurrences are likely right."""
        expected = self.counts * self.scores
        return np.lexsort((self.ids, -expected, -self.standings, owners(self.phrase_first)))

    def floor(self, selection: Selection) -> float:
        return self.threshold if selection.min_score is None else selection.min_score

    def kept(self, selection: Selection, allowed: Bools | bool = True) -> Bools:
        is_good = selection.all | (self.scores >= self.floor(selection)) & (self.standings >= 0)
        is_frequent = (self.counts >= (selection.min_count or 1)) | (self.standings == _PINNED)
        keep: Bools = is_good & is_frequent & allowed
        if selection.top is not None:
            order, first = self.ranking(), self.phrase_first
            before = np.append(0, np.cumsum(keep[order]))
            keep[order] &= before[:-1] - before[first][owners(first)] < selection.top
        return keep


class Judges(NamedTuple):
    """The filter, and the people who outrank it."""

    model: FilterModel
    verdicts: Verdicts

    @classmethod
    def of(cls, store: Transaction) -> "Judges":
        return cls(filters.in_use(store), Verdicts.read(store))

    def rate(
        self, phrase_first: Ints, evidence: Evidence, source_id: Hashes, target_id: Hashes
    ) -> Rated:
        standings = self.verdicts.standings(source_id, target_id)
        scores = np.where(standings, standings > 0, self.model.entry_scores(evidence))
        ids = source_id ^ target_id
        return Rated(phrase_first, evidence.together, scores, standings, ids, self.model.threshold)
