"""Retrieves, for each sentence, those of the other text that share most of its translation."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import group_ids
from phrasemill_miner.lexicon.likelihood import PADDING, Direction
from phrasemill_miner.lexicon.matrices import scale_rows, without_small
from phrasemill_miner.lexicon.retrieval import Hits, Limits, retrieve
from phrasemill_miner.lexicon.terms import IndexedText, term_matrix

_MIN_PROBABILITY = 0.03  # Of a translation in a query.
_BLOCK_SENTENCES = 4000  # The queries that are held at once.
# A document's score is divided by this power of its length, with a few tokens added.
_LENGTH_POWER, _LENGTH_PADDING = 0.65, 4


def similar_sentences(
    direction: Direction, given: IndexedText, explained: IndexedText, limits: Limits
) -> Hits:
    """Translate each given sentence term by term, and retrieve the explained ones that match."""
    documents = term_matrix(explained)
    factors = (documents.sum(axis=1) + _LENGTH_PADDING) ** -_LENGTH_POWER
    documents.data = np.minimum(documents.data, 1)
    return retrieve(_queries(direction, given), given.size, scale_rows(documents, factors), limits)


def _queries(direction: Direction, given: IndexedText) -> Iterator[sparse.csr_array]:
    """Yield the queries in blocks. A term's weight is about what it would add to the log ratio."""
    first, column, value = direction.table
    shape = len(first) - 1, direction.floor.shape[1]
    table = without_small(sparse.csr_array((value, column, first), shape), _MIN_PROBABILITY)
    sentences = term_matrix(given)
    for start in range(0, given.size, _BLOCK_SENTENCES):
        terms, fold = sentences[start : start + _BLOCK_SENTENCES], direction.fold[start:]
        in_fold = terms.indices + (fold[group_ids(terms.indptr)] + 1) * direction.given_terms
        prior, learnt = (
            sparse.csr_array((terms.data, rows, terms.indptr), (terms.shape[0], shape[0]))
            for rows in (terms.indices, in_fold)
        )
        queries = scale_rows((prior + learnt) @ table, 2 / (terms.sum(axis=1) + PADDING))
        scale = direction.scale[fold[group_ids(queries.indptr)], queries.indices]
        queries.data = np.log1p(queries.data * scale)
        yield queries
