"""Finds the rows of one sparse matrix that have the greatest products with each row of another.

It is an inverted index, of which a query reads a bounded part: its most telling terms first, until
it has read so many postings. So the time follows the number of queries, and not their product with
the number of documents.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import Doubles, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_miner.lexicon.matrices import SparseRows

# Of documents with equal scores, the one whose relative position is nearest to the query's is
# first. The score changes by at most this share.
_TIE_BREAK = 1e-3


class Limits(NamedTuple):
    """The most that a query returns, and reads."""

    documents: int
    postings: int


class Hits(NamedTuple):
    """What was found, query by query and the best first."""

    query: Ints
    document: Ints
    rank: Ints


def retrieve(
    queries: Iterable[sparse.sparray], size: int, documents: sparse.sparray, limits: Limits
) -> Hits:
    """Return the best documents for `size` queries, which come in blocks of rows."""
    index, done = SparseRows.of(documents.T), 0
    parts = [Hits(*np.zeros((3, 0), np.int64))]
    for block in queries:
        places = np.arange(done, done + block.shape[0]) / size
        found, scores = _search(SparseRows.of(block), places, index, documents.shape[0], limits)
        query, rank = np.nonzero(scores > 0)
        parts.append(Hits(done + query, found[query, rank], rank))
        done += block.shape[0]
    return Hits(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _search(
    queries: SparseRows, places: Doubles, index: SparseRows, documents: int, limits: Limits
) -> tuple[Ints, Floats]:
    """Return the best documents and their scores, each with shape (queries, count)."""
    size, (count, postings) = len(places), limits
    found, best = np.zeros((size, count), np.int64), np.zeros((size, count), np.float32)
    scores, touched = np.zeros(documents, np.float32), np.empty(documents + 1, np.int32)
    lengths = index.first[1:] - index.first[:-1]
    for query in range(size):
        terms = queries.column[queries.first[query] : queries.first[query + 1]]
        weights = queries.value[queries.first[query] : queries.first[query + 1]]
        budget, seen = postings, 0
        for k in np.argsort((lengths[terms] + 1) / weights):
            if lengths[terms[k]] > budget:
                continue
            budget -= lengths[terms[k]]
            for at in range(index.first[terms[k]], index.first[terms[k] + 1]):
                document = index.column[at]
                touched[seen] = document
                seen += scores[document] == 0
                scores[document] += weights[k] * index.value[at]
        top, top_scores = found[query], best[query]
        for document in touched[:seen]:
            score, scores[document] = scores[document], 0
            if score > top_scores[-1]:
                score *= 1 - _TIE_BREAK * abs(places[query] - document / documents)
                _insert(top, top_scores, document, score)
    return found, best


@kernel
def _insert(documents: Ints, scores: Floats, document: int, score: float) -> None:
    """Put a document in its place in a ranking, if it is better than the last."""
    place = len(scores)
    while place and scores[place - 1] < score:
        place -= 1
        if place + 1 < len(scores):
            documents[place + 1], scores[place + 1] = documents[place], scores[place]
    if place < len(scores):
        documents[place], scores[place] = document, score
