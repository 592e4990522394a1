"""How much likelier some sentences are as a translation of others than by chance.

A term of the *explained* text is either drawn as any term of that text is, or translates a term of
the *given* text, as in IBM Model 1. The ratio of that probability to the first alone has a mean of
one over unrelated sentences. So a term that nothing is known of counts neither for nor against a
pair, and a well-known term that has no translation counts against it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_miner.lexicon.matrices import SparseRows
from phrasemill_miner.lexicon.terms import IndexedText, Terms

PADDING = 2.0  # Tokens added to the given sentences, so that a very short one proves less.


class Direction(NamedTuple):
    """All that is needed to explain one text's sentences by the other's."""

    given: Terms
    explained: Terms
    fold: Ints  # Of each given sentence.
    table: SparseRows  # The rows of the prior table, and then those of each fold's.
    given_terms: int
    floor: Floats  # (folds, explained terms): the ratio for a term with no translation.
    scale: Floats  # The same: what a unit of probability adds to the ratio.

    @classmethod
    def of(
        cls,
        given: IndexedText,
        explained: IndexedText,
        known: sparse.csr_array,
        learnt: list[sparse.csr_array],
        fold: Ints,
        translated: float,
    ) -> "Direction":
        """Combine the prior table with that which each fold has learnt.

        `translated` is the share of a well-known term's occurrences that the tables account for.
        """
        chance = np.array([given.shares @ table for table in learnt]) + given.shares @ known
        chance /= explained.shares  # The mean ratio that the tables give unrelated sentences.
        floor = 1 - translated * np.minimum(chance, 1)
        scale = translated / (np.maximum(chance, 1) * explained.shares)
        table = SparseRows.of(sparse.vstack([known, *learnt], format="csr"))
        return cls(
            given=given.terms,
            explained=explained.terms,
            fold=fold,
            table=table,
            given_terms=len(given.names),
            floor=np.ascontiguousarray(floor, np.float32),
            scale=np.ascontiguousarray(scale, np.float32),
        )


@kernel
def add_translations(direction: Direction, sentence: int, sums: Floats) -> None:
    """Add to each explained term its probabilities given each term of a given sentence."""
    table, given = direction.table, direction.given
    for item in range(given.first[sentence], given.first[sentence + 1]):
        for row in table_rows(direction, sentence, item):
            for at in range(table.first[row], table.first[row + 1]):
                sums[table.column[at]] += given.weight[item] * table.value[at]


@kernel
def clear_translations(direction: Direction, sentence: int, sums: Floats) -> None:
    """Set to zero all that `add_translations` has added to."""
    table, given = direction.table, direction.given
    for item in range(given.first[sentence], given.first[sentence + 1]):
        for row in table_rows(direction, sentence, item):
            for at in range(table.first[row], table.first[row + 1]):
                sums[table.column[at]] = 0


@kernel
def table_rows(direction: Direction, sentence: int, item: int) -> tuple[int, int]:
    """Return the rows of a given item in the prior table, and in its fold's."""
    term: Any = np.int64(direction.given.term[item])
    return term, term + (direction.fold[sentence] + 1) * direction.given_terms


@kernel
def token_count(terms: Terms, start: int, end: int) -> float:
    """Return the number of tokens in the sentences from `start` up to `end`."""
    return float(terms.offset[terms.first[end]] - terms.offset[terms.first[start]])


@kernel
def log_ratio(direction: Direction, fold: int, sentence: int, sums: Floats, tokens: float) -> float:
    """Return the log-likelihood ratio of an explained sentence, whatever the order of its words.

    `sums` has a probability for each of its items, summed over so many given `tokens`.
    """
    explained, floor, scale = direction.explained, direction.floor[fold], direction.scale[fold]
    first, total, share = (
        explained.first[sentence],
        np.float32(0),
        np.float32(1 / (tokens + PADDING)),
    )
    for item in range(first, explained.first[sentence + 1]):
        term = explained.term[item]
        total += explained.weight[item] * np.log(
            floor[term] + scale[term] * share * sums[item - first]
        )
    return float(total)


@kernel
def pair_log_ratios(direction: Direction, given: Ints, explained: Ints) -> Floats:
    """Return `log_ratio` for pairs of sentences, of which those with one given one are together."""
    text, out = direction.explained, np.empty(len(given), np.float32)
    by_term = np.zeros(direction.floor.shape[1], np.float32)
    sums = np.empty(len(text.term), np.float32)
    for k in range(len(given)):
        if k == 0 or given[k] != given[k - 1]:
            clear_translations(direction, given[max(k - 1, 0)], by_term)
            add_translations(direction, given[k], by_term)
        first = text.first[explained[k]]
        for item in range(first, text.first[explained[k] + 1]):
            sums[item - first] = by_term[text.term[item]]
        tokens = token_count(direction.given, given[k], given[k] + 1)
        out[k] = log_ratio(direction, direction.fold[given[k]], explained[k], sums, tokens)
    return out
