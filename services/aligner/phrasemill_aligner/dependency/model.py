"""The dependency model on one batch: the counts that it reads from the word model and adds to it.

Its rows and columns are phrases' hashes, so its counts travel, add up and are taken out again just
as the HMM's are.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Hashes, Ints
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import UNIT, Row, as_row, numbered_keys, read_row
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.dependency import hill_climbing, relations
from phrasemill_aligner.dependency.parsed_side import ParsedSide
from phrasemill_aligner.dependency.phrases import Phrases, match_scores
from phrasemill_aligner.grid import Grid

# The search grows with the cube of a sentence's length, so longer pairs keep the HMM's links.
MAX_SENTENCE = 128
# A batch's count for a match is dropped under this.
COUNT_FLOOR = 0.1
# The link classifier scores each cell whose posterior is over this.
MIN_POSTERIOR = 0.1
# Before any are counted, each step of a path makes it this much less likely. That prior is worth
# so many counts, and the HMM's p(word | NULL) so many.
STEP_PRIOR, PRIOR_RELATIONS, PRIOR_NULLS = 0.4, 20.0, 1000.0
# Equation 11 takes a word's relations to be independent, which overrates them.
RELATION_WEIGHT = 0.5

_SHAPE = (2, relations.REACHES, relations.RELATIONS)


class Priors(NamedTuple):
    """The HMM's probabilities, from which the dependency model starts."""

    lexical: Floats  # (side, cell): p(this side's word | the other's).
    nulls: tuple[Floats, Floats]  # For each token, p(word | NULL).


class TreeLinks(NamedTuple):
    """The best alignment of each parsed pair, and the fractional counts of those near it."""

    best: Bools  # For each cell, whether the best alignment links it.
    posterior: Floats  # For each cell, over the n best alignments.
    matches: Ints  # (match, 4), by token in the batch, the proposed ones included.
    weights: Floats  # Their counts.
    unlinked: tuple[Bools, Bools]  # For each token, whether the best alignment leaves it so.
    relations: Doubles

    @property
    def proposed_cells(self) -> Bools:
        """A mask of the cells that the link classifier should also score."""
        return self.best | (self.posterior > MIN_POSTERIOR)


class DependencyModel:
    """The dependency model over the trees of one batch.

    A pair that lacks a tree, or is too long, counts as unparsed.
    """

    def __init__(self, text: Text, sides: tuple[BatchSide, BatchSide], grid: Grid) -> None:
        self._grid = grid
        longer = np.maximum(np.diff(grid.source_first), np.diff(grid.target_first))
        pairs = zip(text.source_trees or (), text.target_trees or (), longer, strict=True)
        trees = [(s, t) if s and t and n <= MAX_SENTENCE else ("", "") for s, t, n in pairs]
        self.is_parsed = np.array([bool(source) for source, _ in trees])
        numbers: dict[str, int] = {}
        self.source, self.target = (
            ParsedSide.of(side, [t[k] for t in trees], numbers) for k, side in enumerate(sides)
        )

    @cached_property
    def keys(self) -> list[Hashes]:
        """The key of every occurrence of a phrase, for each side."""
        return [side.keys[side.keys > 0] for side in (self.source, self.target)]

    def search(self, model: Counts, priors: Priors) -> TreeLinks:
        """Align the parsed pairs by hill climbing.

        If the model has no relation counts yet, the greedy alignments of this batch supply them.
        """
        columns = numbered_keys(relations.REACHES * relations.RELATIONS)
        counts = np.reshape([read_row(model, Row.RELATIONS + k, columns) for k in (0, 1)], _SHAPE)
        if not counts.any():
            counts = self._search(model, priors, counts, climbs=False).relations
        return self._search(model, priors, counts, climbs=True)

    def counts(self, result: TreeLinks) -> list[Counts]:
        """Return the batch's counts of matches, relations, phrases and unaligned words."""
        a, m, c, n = result.matches.T
        rows, row = np.unique(self.source.keys[a, m], return_inverse=True)
        columns, column = np.unique(self.target.keys[c, n], return_inverse=True)
        values = np.rint(result.weights * UNIT).astype(np.int64)
        parts = [Counts.of_items(rows, columns, row, column, values)] if len(values) else []
        for k, side in enumerate((self.source, self.target)):
            counted, null_keys = result.relations[k].ravel(), side.keys[result.unlinked[k], 1]
            null_keys = np.append(null_keys, np.zeros_like(null_keys))  # Column 0 has the sum.
            parts += [
                as_row(Row.RELATIONS + k, numbered_keys(len(counted)), counted),
                as_row(Row.PHRASES + k, *np.unique(self.keys[k], return_counts=True)),
                as_row(Row.NULLS + k, *np.unique(null_keys, return_counts=True)),
            ]
        return parts

    def _search(self, model: Counts, priors: Priors, counts: Doubles, *, climbs: bool) -> TreeLinks:
        """Align each parsed pair, given the model's `counts` of relations.

        Without `climbs`, only count the greedy alignment's relations.
        """
        sides = self.source, self.target
        phrases = [Phrases.of(model, k, side.keys) for k, side in enumerate(sides)]
        nulls = [_null_logs(model, k, side, priors.nulls[k]) for k, side in enumerate(sides)]
        grid, logs = self._grid, _relation_logs(counts)
        best, posterior = np.zeros(grid.cells, np.bool_), np.zeros(grid.cells, np.float32)
        unlinked = np.zeros(len(sides[0].head), np.bool_), np.zeros(len(sides[1].head), np.bool_)
        counted = np.zeros(_SHAPE)
        matches, weights = [np.empty((0, 4), np.int64)], [np.empty(0, np.float32)]
        firsts = grid.source_first, grid.target_first, grid.cell_first
        for pair in np.flatnonzero(self.is_parsed).tolist():
            i, j, cells = (slice(*first[pair : pair + 2]) for first in firsts)
            state = relations.empty_state(sides[0].head[i], sides[1].head[j])
            source, target = phrases[0].select(i), phrases[1].select(j)
            lexical = np.ascontiguousarray(priors.lexical[:, cells]).reshape(2, *state.sizes)
            null = np.zeros((2, max(state.sizes)), np.float32)
            null[0, : state.sizes[0]], null[1, : state.sizes[1]] = nulls[0][i], nulls[1][j]
            scores = hill_climbing.Scores(match_scores(model, source, target, lexical), null, logs)
            hill_climbing.align_greedily(state, scores)
            if not climbs:
                relations.count_relations(state, 1, counted)
                continue
            shares = np.zeros_like(scores.matches)
            hill_climbing.add_counts(state, hill_climbing.climb(state, scores), counted, shares)
            hill_climbing.fill_cells(state.words, shares, best[cells], posterior[cells])
            hill_climbing.propose_phrases(state, scores, shares)
            for k, at in enumerate((i, j)):
                unlinked[k][at] = state.is_unaligned(k)
            matches.append(np.argwhere(shares >= COUNT_FLOOR) + np.array([i.start, 0, j.start, 0]))
            weights.append(shares[shares >= COUNT_FLOOR])
        return TreeLinks(best, posterior, np.vstack(matches), np.hstack(weights), unlinked, counted)


def _relation_logs(counts: Doubles) -> Doubles:
    """Turn relation counts into smoothed log probabilities, times `RELATION_WEIGHT`."""
    steps = np.indices((relations.MAX_STEPS + 1,) * 2).sum(axis=0).ravel()  # Up plus down.
    prior = np.append(STEP_PRIOR**steps, np.ones(relations.RELATIONS - len(steps)))
    smoothed = counts + PRIOR_RELATIONS * prior / prior.sum()
    logs: Doubles = RELATION_WEIGHT * np.log(smoothed / smoothed.sum(axis=2, keepdims=True))
    return logs


def _null_logs(model: Counts, side: int, parsed: ParsedSide, prior: Floats) -> Floats:
    """Return each token's log p(word | NULL) by equation 14, smoothed towards the HMM's."""
    counts = read_row(model, Row.NULLS + side, np.append(np.uint64(0), parsed.keys[:, 1]))
    total, others = counts[0], np.maximum(counts[1:] - 1, 0)  # Column 0 has the sum.
    logs: Floats = np.log((others + PRIOR_NULLS * prior) / (total + PRIOR_NULLS), dtype=np.float32)
    return logs
