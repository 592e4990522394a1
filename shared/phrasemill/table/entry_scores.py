"""The scoring of entries, which decides their order and which of them a selection keeps."""

from typing import NamedTuple

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.numeric.arrays import Bools, Doubles, Hashes, Ints, group_ids
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import filters
from phrasemill.storage.verdicts import VERDICT_RANKS, Verdicts
from phrasemill.verdicts import Verdict

_PINNED = VERDICT_RANKS[Verdict.PIN]


class ScoredEntries(NamedTuple):
    """Entries with their scores and verdicts. Phrase p has `phrase_first[p]` up to the next."""

    phrase_first: Ints
    counts: Ints
    scores: Doubles
    verdict_ranks: Ints  # See `VERDICT_RANKS`.
    ids: Hashes  # Ties go by these, so that every format breaks them alike.
    threshold: float

    def ranking(self) -> Ints:
        """Return the order of each phrase's entries: by verdict, then by count times score."""
        expected = self.counts * self.scores
        return np.lexsort((self.ids, -expected, -self.verdict_ranks, group_ids(self.phrase_first)))

    def threshold_for(self, selection: Selection) -> float:
        """Return the selection's minimum score, or else the filter's threshold."""
        return self.threshold if selection.min_score is None else selection.min_score

    def keep_mask(self, selection: Selection, allowed: Bools | bool = True) -> Bools:
        """Return which entries the selection keeps, among those that are `allowed`."""
        passes = (self.scores >= self.threshold_for(selection)) & (self.verdict_ranks >= 0)
        is_frequent = (self.counts >= (selection.min_count or 1)) | (self.verdict_ranks == _PINNED)
        keep: Bools = (selection.all | passes) & is_frequent & allowed
        if selection.top is not None:
            order, first = self.ranking(), self.phrase_first
            before = np.append(0, np.cumsum(keep[order]))
            keep[order] &= before[:-1] - before[first][group_ids(first)] < selection.top
        return keep


class EntryScorer(NamedTuple):
    """The filter's model, and people's verdicts, which override it."""

    model: FilterModel
    verdicts: Verdicts

    @classmethod
    def of(cls, catalog: Transaction) -> "EntryScorer":
        return cls(filters.in_use(catalog), Verdicts.read(catalog))

    def score(
        self, phrase_first: Ints, counts: EntryCounts, source_id: Hashes, target_id: Hashes
    ) -> ScoredEntries:
        """Score entries by the model. One with a verdict scores 1, or 0 if it was rejected."""
        ranks = self.verdicts.ranks(source_id, target_id)
        scores = np.where(ranks, ranks > 0, self.model.entry_scores(counts))
        ids = source_id ^ target_id
        threshold = self.model.threshold
        return ScoredEntries(phrase_first, counts.joint_count, scores, ranks, ids, threshold)
