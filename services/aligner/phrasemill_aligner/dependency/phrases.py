"""Phrase translation probabilities (equations 9 and 15), seeded from the HMM's."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT, Row, read_row
from phrasemill_aligner.dependency.hill_climbing import LONGEST

# A phrase pair's own estimate has half of the say at this count. Its words' have the rest.
HALF_TRUST = 2.0
NO_PHRASE = -2


class Phrases(NamedTuple):
    """One side's, each array (token, size)."""

    place: Ints  # Among the model's rows or columns; -1 if it is not there, or else NO_PHRASE.
    frequency: Floats  # In the whole corpus.

    @classmethod
    def of(cls, model: Counts, side: int, keys: Hashes) -> "Phrases":
        place = positions(model.columns if side else model.rows, keys.ravel()).reshape(keys.shape)
        frequency = read_row(model, Row.PHRASES + side, keys.ravel()).reshape(keys.shape)
        return cls(np.where(keys, place, NO_PHRASE), frequency.astype(np.float32))

    def part(self, tokens: slice) -> "Phrases":
        return Phrases(self.place[tokens], self.frequency[tokens])


@kernel
def match_scores(model: Counts, source: Phrases, target: Phrases, lexical: Floats) -> Floats:
    """Of one pair. `lexical` is (side, I, J): p(this side's word | the other's)."""
    _, rows, columns = lexical.shape
    scores = np.full((rows, LONGEST + 1, columns, LONGEST + 1), -np.inf, np.float32)
    for a, m in np.ndindex(rows, LONGEST + 1):
        row = source.place[a, m]
        if row == NO_PHRASE:
            continue
        begin, end = (model.first[row], model.first[row + 1]) if row >= 0 else (0, 0)
        known, counts = model.column[begin:end], model.value[begin:end]
        for c, n in np.ndindex(columns, LONGEST + 1):
            column = target.place[c, n]
            if column == NO_PHRASE:
                continue
            at = np.searchsorted(known, np.uint32(column)) if column >= 0 else len(known)
            # Less the pair's own count, or a phrase that occurs once would be certain.
            count = max(counts[at] / UNIT - 1, 0) if at < len(known) and known[at] == column else 0
            of_source, of_target = _by_words(lexical, a, m, c, n)
            scores[a, m, c, n] = _log_power(count, float(target.frequency[c, n]), of_source, m)
            scores[a, m, c, n] += _log_power(count, float(source.frequency[a, m]), of_target, n)
    return scores


@inlined
def _by_words(lexical: Floats, a: int, m: int, c: int, n: int) -> tuple[float, float]:
    """Each phrase's probability under Model 1."""
    of_source = of_target = 1.0
    for i in range(a, a + m):
        total = 0.0
        for j in range(c, c + n):
            total += lexical[0, i, j]
        of_source *= total / n
    for j in range(c, c + n):
        total = 0.0
        for i in range(a, a + m):
            total += lexical[1, i, j]
        of_target *= total / m
    return of_source, of_target


@inlined
def _log_power(count: float, frequency: float, by_words: float, size: int) -> float:
    """Of p(phrase | the other) ** size. `frequency` is the other's."""
    if not count:
        return float(np.log(by_words))
    trust, own = count / (count + HALF_TRUST), count / max(frequency - 1, count)
    return float(size * np.log(trust * own + (1 - trust) * by_words ** (1 / size)))
