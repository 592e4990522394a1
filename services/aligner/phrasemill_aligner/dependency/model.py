"""The dependency model on one batch: what it reads from the word model, and what it adds to it.

Its rows and columns are phrases' hashes, so its counts travel, add up and are taken out again just
as the HMM's are.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import UNIT, Row, as_row, numbered, read_row
from phrasemill_aligner.dependency.hill_climbing import (
    Scores,
    align_greedily,
    climb,
    expect,
    generate,
)
from phrasemill_aligner.dependency.phrases import Phrases, match_scores
from phrasemill_aligner.dependency.relations import (
    FARTHEST,
    NONE,
    PARTNER,
    REACHES,
    RELATIONS,
    count_relations,
    match_at,
    unaligned,
)
from phrasemill_aligner.dependency.sides import Parsed
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.sides import Sentences

# The search grows with the cube of a sentence's length, so longer pairs keep the HMM's links.
LONGEST_SENTENCE = 128
# A batch's count for a match is dropped under this.
COUNT_FLOOR = 0.1
# The decoder is asked about each cell whose posterior is over this.
LEAST_PROPOSED = 0.1
# Before any are counted, each step of a path makes it this much less likely. That prior is worth
# so many counts, and the HMM's p(word | NULL) so many.
STEP_PRIOR, PRIOR_RELATIONS, PRIOR_NULLS = 0.4, 20.0, 1000.0
# Equation 11 takes a word's relations to be independent, which overrates them.
RELATION_WEIGHT = 0.5

_SHAPE = (2, REACHES, RELATIONS)


class Seeds(NamedTuple):
    """What the HMM knows."""

    lexical: Floats  # (side, cell): p(this side's word | the other's).
    nulls: tuple[Floats, Floats]  # For each token, p(word | NULL).


class Found(NamedTuple):
    best: Bools  # For each cell, whether the best alignment links it.
    posterior: Floats  # For each cell, over the n best.
    matches: Ints  # (match, 4), by token in the batch, those that were generated included.
    weights: Floats  # Their counts.
    is_free: tuple[Bools, Bools]  # For each token, whether the best alignment leaves it so.
    relations: Doubles

    @property
    def proposed(self) -> Bools:
        """The cells that are worth the decoder's look."""
        return self.best | (self.posterior > LEAST_PROPOSED)


class Dependencies:
    def __init__(self, text: Text, sides: tuple[Sentences, Sentences], grid: Grid) -> None:
        self._grid = grid
        longer = np.maximum(*map(np.diff, grid[:2]))
        both = zip(text.source_trees or (), text.target_trees or (), longer, strict=True)
        trees = [(s, t) if s and t and n <= LONGEST_SENTENCE else ("", "") for s, t, n in both]
        self.is_parsed = np.array([bool(source) for source, _ in trees])
        relations: dict[str, int] = {}
        self.source, self.target = (
            Parsed.of(side, [own[k] for own in trees], relations) for k, side in enumerate(sides)
        )

    @cached_property
    def keys(self) -> list[Hashes]:
        return [side.keys[side.keys > 0] for side in (self.source, self.target)]

    def search(self, model: Counts, seeds: Seeds) -> Found:
        """With no relations counted yet, the greedy alignments of this batch supply them."""
        counted = [
            read_row(model, Row.RELATIONS + k, numbered(REACHES * RELATIONS)) for k in (0, 1)
        ]
        relations = np.reshape(counted, _SHAPE)
        if not relations.any():
            relations = self._search(model, seeds, relations, climbs=False).relations
        return self._search(model, seeds, relations, climbs=True)

    def counts(self, found: Found) -> list[Counts]:
        a, m, c, n = found.matches.T
        rows, row = np.unique(self.source.keys[a, m], return_inverse=True)
        columns, column = np.unique(self.target.keys[c, n], return_inverse=True)
        values = np.rint(found.weights * UNIT).astype(np.int64)
        parts = [Counts.of_items(rows, columns, row, column, values)] if len(values) else []
        for k, side in enumerate((self.source, self.target)):
            relations, free = found.relations[k].ravel(), side.keys[found.is_free[k], 1]
            parts += [
                as_row(Row.RELATIONS + k, numbered(len(relations)), relations),
                as_row(Row.PHRASES + k, *_tally(self.keys[k])),
                as_row(Row.NULLS + k, *_tally(np.append(free, np.zeros_like(free)))),
            ]
        return parts

    def _search(self, model: Counts, seeds: Seeds, relations: Doubles, *, climbs: bool) -> Found:
        sides = self.source, self.target
        phrases = [Phrases.of(model, k, side.keys) for k, side in enumerate(sides)]
        nulls = [_null_logs(model, k, side, seeds.nulls[k]) for k, side in enumerate(sides)]
        grid, logs = self._grid, _relation_logs(relations)
        best, posterior = np.zeros(grid.cells, np.bool_), np.zeros(grid.cells, np.float32)
        is_free = np.zeros(len(sides[0].head), np.bool_), np.zeros(len(sides[1].head), np.bool_)
        counted, matches, weights = np.zeros(_SHAPE), [np.empty((0, 4), np.int64)], [posterior[:0]]
        for pair in np.flatnonzero(self.is_parsed).tolist():
            i, j, cells = (slice(*first[pair : pair + 2]) for first in grid[:3])
            state = unaligned(sides[0].head[i], sides[1].head[j])
            source, target = phrases[0].part(i), phrases[1].part(j)
            lexical = np.ascontiguousarray(seeds.lexical[:, cells]).reshape(2, *state.sizes)
            null = np.zeros((2, max(state.sizes)), np.float32)
            null[0, : state.sizes[0]], null[1, : state.sizes[1]] = nulls[0][i], nulls[1][j]
            scores = Scores(match_scores(model, source, target, lexical), null, logs)
            align_greedily(state, scores)
            if not climbs:
                count_relations(state, 1, counted)
                continue
            shares = np.zeros_like(scores.matches)
            expect(state, climb(state, scores), counted, shares)
            _as_cells(state.words, shares, best[cells], posterior[cells])
            generate(state, scores, shares)
            for k, at in enumerate((i, j)):
                is_free[k][at] = state.words[k, PARTNER, : state.sizes[k]] == NONE
            matches.append(np.argwhere(shares >= COUNT_FLOOR) + np.array([i.start, 0, j.start, 0]))
            weights.append(shares[shares >= COUNT_FLOOR])
        return Found(best, posterior, np.vstack(matches), np.hstack(weights), is_free, counted)


def _tally(keys: Hashes) -> tuple[Hashes, Ints]:
    return np.unique(keys, return_counts=True)


def _relation_logs(counts: Doubles) -> Doubles:
    steps = np.add.outer(*[np.arange(FARTHEST + 1)] * 2).ravel()
    prior = np.append(STEP_PRIOR**steps, np.ones(RELATIONS - len(steps)))
    smoothed = counts + PRIOR_RELATIONS * prior / prior.sum()
    logs: Doubles = RELATION_WEIGHT * np.log(smoothed / smoothed.sum(axis=2, keepdims=True))
    return logs


def _null_logs(model: Counts, side: int, parsed: Parsed, seeded: Floats) -> Floats:
    """Equation 14. Column 0 has the sum."""
    counts = read_row(model, Row.NULLS + side, np.append(np.uint64(0), parsed.keys[:, 1]))
    total, others = counts[0], np.maximum(counts[1:] - 1, 0)
    logs: Floats = np.log((others + PRIOR_NULLS * seeded) / (total + PRIOR_NULLS), dtype=np.float32)
    return logs


@kernel
def _as_cells(words: Ints, shares: Floats, best: Bools, posterior: Floats) -> None:
    """A match links every word of one phrase to every word of the other."""
    rows, _, columns, _ = shares.shape
    for a, m, c, n in np.ndindex(shares.shape):
        for i in range(a, a + m if shares[a, m, c, n] else a):
            posterior[i * columns + c : i * columns + c + n] += shares[a, m, c, n]
    for word in range(rows):
        a, m, c, n = match_at(words, word)
        for i in range(a, a + m):
            best[i * columns + c : i * columns + c + n] = True
