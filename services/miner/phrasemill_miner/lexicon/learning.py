"""Learns translation probabilities from the pairs that have been found so far.

It is IBM Model 1 with a preference for the diagonal, trained in both directions at once by
agreement. A table that has learnt from a pair would confirm that pair, right or wrong. So there is
a table for each of several folds, which leaves out that fold's pairs. All are trained in one sweep,
with a lane of a vector instruction for each.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import Array, Floats, Ints, offsets
from phrasemill.numeric.kernels import kernel, vector_kernel
from phrasemill_miner.lexicon.probabilities import Probabilities
from phrasemill_miner.lexicon.terms import IndexedText, Terms
from phrasemill_miner.spans import Spans

FOLDS = 8
# The most pairs of items that are learnt from, which bounds the memory at about 300 MB. A book has
# about so many. Of a longer text, an even sample of the pairs is used.
MAX_ITEM_PAIRS = 4_000_000

# The values were chosen on all the gold documents together; none is a sharp optimum.
ITERATIONS = 4
TENSION = 3.0  # The pull towards the diagonal.
NULL = 0.3  # The weight of having no translation.
SMOOTHING, FINAL_SMOOTHING = 0.7, 2.0  # Added to a term's count, in training and after it.
MIN_COUNT, MIN_PROBABILITY = 0.05, 0.01

_SPREAD = 0x2545F4914F6CDD1D  # An odd number whose product with a key has well-mixed high bits.


class _Corpus(NamedTuple):
    """The pairs to learn from. A cell is a distinct source term with a distinct target term."""

    source: Terms
    target: Terms
    items: Spans  # Of items, not of sentences.
    first: Ints  # Pair p has `cell[first[p] : first[p + 1]]`, row by source item.
    cell: Array
    weights: Floats  # (pairs, FOLDS)


class _Counts(NamedTuple):
    """The expected counts of an iteration, each with shape (cells or terms, FOLDS)."""

    cells: Floats
    source: Floats
    target: Floats


class _Priors(NamedTuple):
    """What is known before training."""

    forward: Floats  # By cell.
    backward: Floats
    source_shares: Floats
    target_shares: Floats


def learn(
    source: IndexedText, target: IndexedText, pairs: Spans, weights: Floats, known: Probabilities
) -> list[Probabilities]:
    """Return a table for each fold. `weights` is (pairs, FOLDS): what each pair counts in each."""
    bounds = [source.terms.first[b] for b in pairs[:2]] + [target.terms.first[b] for b in pairs[2:]]
    sizes = (items := Spans(*bounds)).source_size * items.target_size
    if not sizes.any():
        return [Probabilities.empty(source, target)] * FOLDS
    chosen = np.flatnonzero(sizes)[:: -(-sizes.sum() // MAX_ITEM_PAIRS)]
    items, first = items.take(chosen), offsets(sizes[chosen])
    cell, rows, columns = _number_cells(source.terms, target.terms, items, first)
    corpus = _Corpus(source.terms, target.terms, items, first, cell, weights[chosen].astype("f4"))
    by_cell = known.forward[rows, columns], known.backward[columns, rows]
    priors = _Priors(*by_cell, source.shares, target.shares)
    lengths = len(rows), len(source.names), len(target.names)
    counts = _Counts(*(np.zeros((length, FOLDS), np.float32) for length in lengths))
    for _ in range(ITERATIONS):
        counts = _expected_counts(corpus, counts, priors)
    kept = np.flatnonzero(counts.cells.max(axis=1) >= MIN_COUNT)
    cells, rows, columns = counts.cells[kept], rows[kept], columns[kept]
    return [
        Probabilities(
            _table(cells[:, fold], counts.source[:, fold], rows, columns, len(target.names)),
            _table(cells[:, fold], counts.target[:, fold], columns, rows, len(source.names)),
        )
        for fold in range(FOLDS)
    ]


def _table(
    counts: Floats, totals: Floats, rows: Ints, columns: Ints, width: int
) -> sparse.csr_array:
    """Return one fold's probabilities in one direction, without the small ones."""
    probability = counts / (totals[rows] + FINAL_SMOOTHING)
    kept = (counts >= MIN_COUNT) & (probability >= MIN_PROBABILITY)
    return sparse.csr_array((probability[kept], (rows[kept], columns[kept])), (len(totals), width))


@kernel
def _number_cells(
    source: Terms, target: Terms, items: Spans, first: Ints
) -> tuple[Array, Ints, Ints]:
    """Return the cell of each two items of each pair, and each cell's source and target term."""
    bits = int(np.log2(first[-1] + 1)) + 2
    slots, mask = np.full(1 << bits, -1, np.int32), (1 << bits) - 1
    cell, keys, size = np.empty(first[-1], np.int32), np.empty(first[-1], np.int64), 0
    for pair in range(len(first) - 1):
        at = first[pair]
        for s in source.term[items.source_start[pair] : items.source_end[pair]]:
            for t in target.term[items.target_start[pair] : items.target_end[pair]]:
                key = (np.int64(s) << 32) | t
                slot = ((key * _SPREAD) >> (64 - bits)) & mask
                while slots[slot] >= 0 and keys[slots[slot]] != key:
                    slot = (slot + 1) & mask
                if slots[slot] < 0:
                    slots[slot], keys[size] = size, key
                    size += 1
                cell[at] = slots[slot]
                at += 1
    return cell, keys[:size] >> 32, keys[:size] & 0xFFFFFFFF


@vector_kernel
def _expected_counts(corpus: _Corpus, last: _Counts, priors: _Priors) -> _Counts:
    """Run one iteration. A link's count is the geometric mean of its two posteriors."""
    out = _Counts(np.zeros_like(last.cells), np.zeros_like(last.source), np.zeros_like(last.target))
    for pair in range(len(corpus.weights)):
        products, row_sums, column_sums = _link_weights(corpus, pair, last, priors)
        weights, at = corpus.weights[pair], corpus.first[pair]
        for i in range(len(row_sums)):
            for j in range(len(column_sums)):
                cell = corpus.cell[at + i * len(column_sums) + j]
                for k in range(FOLDS):
                    both = products[i, j, k] / (row_sums[i, k] * column_sums[j, k])
                    out.cells[cell, k] += weights[k] * np.sqrt(both)
        source, target, items = corpus.source, corpus.target, corpus.items
        _count_terms(source, items.source_start[pair], items.source_end[pair], weights, out.source)
        _count_terms(target, items.target_start[pair], items.target_end[pair], weights, out.target)
    return out


@vector_kernel
def _link_weights(
    corpus: _Corpus, pair: int, counts: _Counts, priors: _Priors
) -> tuple[Floats, Floats, Floats]:
    """Return the product of each link's two weights, and the sums that scale those."""
    items, smoothing = corpus.items, np.float32(SMOOTHING)
    s, a, x, n = _side(corpus.source, items.source_start[pair], items.source_end[pair])
    t, b, y, m = _side(corpus.target, items.target_start[pair], items.target_end[pair])
    products = np.empty((len(s), len(t), FOLDS), np.float32)
    row_sums = np.empty((len(s), FOLDS), np.float32)
    column_sums = np.empty((len(t), FOLDS), np.float32)
    for j in range(len(t)):
        column_sums[j] = NULL * n * priors.target_shares[t[j]]
    for i in range(len(s)):
        row_sums[i] = NULL * m * priors.source_shares[s[i]]
        for j in range(len(t)):
            cell = corpus.cell[corpus.first[pair] + i * len(t) + j]
            nearness = np.float32((1 + TENSION) / (1 + TENSION * abs(x[i] - y[j])) ** 2)
            for k in range(FOLDS):
                count = counts.cells[cell, k]
                forward = (count + priors.target_shares[t[j]]) / (
                    counts.source[s[i], k] + smoothing
                )
                backward = (count + priors.source_shares[s[i]]) / (
                    counts.target[t[j], k] + smoothing
                )
                forward = (forward + priors.forward[cell]) * nearness * a[i]
                backward = (backward + priors.backward[cell]) * nearness * b[j]
                column_sums[j, k] += forward
                row_sums[i, k] += backward
                products[i, j, k] = forward * backward * a[i] * b[j]
    return products, row_sums, column_sums


@kernel
def _side(text: Terms, start: int, end: int) -> tuple[Array, Floats, Floats, float]:
    """Return some items' terms, weights and positions from 0 to 1, and their number of tokens."""
    tokens, position = text.offset[end] - text.offset[start], np.empty(end - start, np.float32)
    for item in range(start, end):
        middle = text.offset[item] + text.weight[item] / 2
        position[item - start] = (middle - text.offset[start]) / tokens
    return text.term[start:end], text.weight[start:end], position, tokens


@vector_kernel
def _count_terms(text: Terms, start: int, end: int, weights: Floats, totals: Floats) -> None:
    for item in range(start, end):
        for k in range(FOLDS):
            totals[text.term[item], k] += weights[k] * text.weight[item]
