"""Phrase translation probabilities (equations 9 and 15), seeded from the HMM's."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT, Row, read_row
from phrasemill_aligner.dependency.hill_climbing import MAX_PHRASE

# At this count, a phrase pair's own estimate and that from its words have equal weight.
EQUAL_WEIGHT_COUNT = 2.0
NO_PHRASE = -2


class Phrases(NamedTuple):
    """The model's position and frequency for each phrase of one side, with shape (token, size)."""

    position: Ints  # In the model's rows or columns; -1 if unseen, and NO_PHRASE for no phrase.
    frequency: Floats  # In the whole corpus.

    @classmethod
    def of(cls, model: Counts, side: int, keys: Hashes) -> "Phrases":
        known = model.columns if side else model.rows
        position = positions(known, keys.ravel()).reshape(keys.shape)
        frequency = read_row(model, Row.PHRASES + side, keys.ravel()).reshape(keys.shape)
        return cls(np.where(keys, position, NO_PHRASE), frequency.astype(np.float32))

    def select(self, tokens: slice) -> "Phrases":
        return Phrases(self.position[tokens], self.frequency[tokens])


@kernel
def match_scores(model: Counts, source: Phrases, target: Phrases, lexical: Floats) -> Floats:
    """Return the log probability of each match of one pair, in the shape of `Scores.matches`.

    `lexical` has shape (side, I, J), and holds p(this side's word | the other's).
    """
    _, rows, columns = lexical.shape
    scores = np.full((rows, MAX_PHRASE + 1, columns, MAX_PHRASE + 1), -np.inf, np.float32)
    for a, m in np.ndindex(rows, MAX_PHRASE + 1):
        row = source.position[a, m]
        if row == NO_PHRASE:
            continue
        begin, end = (model.first[row], model.first[row + 1]) if row >= 0 else (0, 0)
        known, counts = model.column[begin:end], model.value[begin:end]
        for c, n in np.ndindex(columns, MAX_PHRASE + 1):
            column = target.position[c, n]
            if column == NO_PHRASE:
                continue
            at = np.searchsorted(known, np.uint32(column)) if column >= 0 else len(known)
            # Less the pair's own count, or a phrase that occurs once would be certain.
            count = max(counts[at] / UNIT - 1, 0) if at < len(known) and known[at] == column else 0
            p_source, p_target = _model1(lexical, a, m, c, n)
            scores[a, m, c, n] = _log_power(count, float(target.frequency[c, n]), p_source, m)
            scores[a, m, c, n] += _log_power(count, float(source.frequency[a, m]), p_target, n)
    return scores


@inlined
def _model1(lexical: Floats, a: int, m: int, c: int, n: int) -> tuple[float, float]:
    """Return the probability of each of a match's phrases given the other, under IBM Model 1."""
    p_source = p_target = 1.0
    for i in range(a, a + m):
        total = 0.0
        for j in range(c, c + n):
            total += lexical[0, i, j]
        p_source *= total / n
    for j in range(c, c + n):
        total = 0.0
        for i in range(a, a + m):
            total += lexical[1, i, j]
        p_target *= total / m
    return p_source, p_target


@inlined
def _log_power(count: float, frequency: float, model1: float, size: int) -> float:
    """Return size * log p(phrase | other phrase), interpolating its estimate with Model 1's.

    `frequency` is that of the other phrase.
    """
    if not count:
        return float(np.log(model1))
    weight, estimate = count / (count + EQUAL_WEIGHT_COUNT), count / max(frequency - 1, count)
    return float(size * np.log(weight * estimate + (1 - weight) * model1 ** (1 / size)))
