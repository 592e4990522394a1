"""Retrieves, for each sentence, those of the other text that share most of its translation."""

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import group_ids
from phrasemill_miner.lexicon.likelihood import Direction
from phrasemill_miner.lexicon.matrices import scale_rows, without_small
from phrasemill_miner.lexicon.retrieval import Hits, retrieve
from phrasemill_miner.lexicon.terms import IndexedText, term_matrix

MIN_PROBABILITY = 0.03
POWER = 0.5


def similar_sentences(
    direction: Direction, given: IndexedText, explained: IndexedText, count: int, postings: int
) -> Hits:
    """Translate each given sentence term by term, and retrieve explained ones by tf-idf."""
    first, column, value = direction.table
    shape = len(first) - 1, len(explained.names)
    table = without_small(sparse.csr_array((value, column, first), shape), MIN_PROBABILITY)
    terms = term_matrix(given)
    in_fold = terms.indices + (direction.fold[group_ids(terms.indptr)] + 1) * len(given.names)
    shape = given.size, shape[0]
    rows = sparse.csr_array((terms.data, terms.indices, terms.indptr), shape)
    rows += sparse.csr_array((terms.data, in_fold, terms.indptr), shape)
    queries = rows @ table
    scale = direction.scale[direction.fold[group_ids(queries.indptr)], queries.indices]
    tokens = terms.sum(axis=1)[group_ids(queries.indptr)]
    queries.data = np.log1p(queries.data * scale / (tokens + 2) * 2).astype(np.float32)
    documents = term_matrix(explained)
    lengths = documents.sum(axis=1)
    documents.data = np.minimum(documents.data, 1)
    return retrieve(queries, scale_rows(documents, (lengths + 4) ** -POWER), count, postings)
