"""Scored pairs of sentences, and how each stands among those that share a sentence with it."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints


class ScoredPairs(NamedTuple):
    """Pairs of a source and a target sentence, by their indexes."""

    source: Ints
    target: Ints
    score: Doubles

    def take(self, chosen: Array) -> "ScoredPairs":
        return ScoredPairs(self.source[chosen], self.target[chosen], self.score[chosen])

    def one_to_one(self) -> "ScoredPairs":
        """Take the best pairs first, but none that has a sentence of one taken before."""
        sources, targets, kept = set(), set(), []
        order = np.argsort(-self.score, kind="stable")
        for k, i, j in zip(
            *(x.tolist() for x in (order, self.source[order], self.target[order])), strict=True
        ):
            if i not in sources and j not in targets:
                sources.add(i)
                targets.add(j)
                kept.append(k)
        return self.take(np.sort(np.array(kept, np.int64)))


def ranks(sentence: Ints, score: Array) -> Ints:
    """Return each pair's rank among those of its sentence, from 0 for the best."""
    order, rank = np.lexsort((-score, sentence)), np.empty(len(score), np.int64)
    rank[order] = np.arange(len(order)) - sentence[order].searchsorted(sentence[order])
    return rank
