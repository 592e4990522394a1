"""The grid of a batch: one cell for every source and target token that share a pair.

`gather_counts` copies the model's counts into the cells, and `collect_counts` sums the cells into
new counts. Both go one source word at a time through a dense row over the batch's target words.
That row stays in the processor's cache, which a hash table of word pairs would not.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.numeric.arrays import Array, Floats, Ints, group_ids, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT
from phrasemill.word_model.views import Vocabulary

# A count c is read as c * c / (c + DISCOUNT), which stops a rare word from learning its own
# mistakes. On the gold sets, 0 costs up to 3 points of error rate, and 1 to 1.5 are level.
DISCOUNT = 1.0

# Extra count for two identical strings: names, numbers and punctuation.
IDENTITY_BONUS = 1.0


class Grid(NamedTuple):
    """The layout of a batch's cells in one flat array.

    Pair p has an I by J block of cells from `cell_first[p]`, one row for each source token.
    """

    source_first: Ints
    target_first: Ints
    cell_first: Ints
    row_first: Ints  # Where each source token's row starts.
    row_target: Ints  # The target token of that row's first cell.

    @classmethod
    def of(cls, source_first: Ints, target_first: Ints) -> "Grid":
        """Lay out the cells, given the offset of each sentence's first token on each side."""
        pair = group_ids(source_first)
        rows = offsets(np.diff(target_first)[pair])
        return cls(source_first, target_first, rows[source_first], rows, target_first[pair])

    @property
    def cells(self) -> int:
        """The number of cells."""
        return int(self.cell_first[-1])

    def cells_of(self, links: Links) -> Ints:
        """Return each link's cell."""
        source, _ = links.tokens(self.source_first, self.target_first)
        return self.row_first[source] + links.target

    def links_of(self, cells: Ints) -> Links:
        """Return the links that these cells stand for. `cells` must be sorted."""
        first = cells.searchsorted(self.cell_first)
        pair = group_ids(first)
        source, target = np.divmod(cells - self.cell_first[pair], np.diff(self.target_first)[pair])
        return Links(first, source.astype(np.uint16), target.astype(np.uint16))


class Posteriors(NamedTuple):
    """Holds each cell's posterior probability of being a link, in the two directions."""

    forward: Floats  # That the target word came from the source word.
    backward: Floats


class View(NamedTuple):
    """Both sides' vocabularies under one view, with an index of the source's tokens by word.

    Source word w occurs at `tokens[first[w] : first[w + 1]]`.
    """

    source: Vocabulary
    target: Vocabulary
    tokens: Ints
    first: Ints
    target_word: Array  # `target.word` as uint32, which indexes with no test for a negative.

    @classmethod
    def of(cls, source: Vocabulary, target: Vocabulary) -> "View":
        narrow = source.word.astype(np.min_scalar_type(len(source.words)))  # For a radix sort.
        tokens, first = np.argsort(narrow, kind="stable"), offsets(np.bincount(source.word))
        return cls(source, target, tokens, first, target.word.astype(np.uint32))


def gather_counts(model: Counts, view: View, grid: Grid, cells: Floats) -> None:
    """Fill each cell with the model's discounted count for its two words."""
    # A word that the batch lacks goes to one spare slot at the end of the dense row.
    spare = len(view.target.words)
    slot = np.full(len(model.columns) + 1, spare, np.uint32)
    slot[positions(model.columns, view.target.words)] = np.arange(spare)
    identical = positions(view.target.words, view.source.words)
    _gather(model, positions(model.rows, view.source.words), slot, identical, view, grid, cells)


def collect_counts(cells: Floats, total: float, view: View, grid: Grid, floor: float) -> Counts:
    """Sum the cells, which add up to `total`, by word pair. Sums under `floor` are left out."""
    capacity = min(grid.cells, int(2 * total / floor)) + 1
    first, column, value = _collect(cells, view, grid, floor, capacity)
    return Counts.of_rows(view.source.words, first, view.target.words, column, value)


@kernel
def _gather(
    model: Counts, rows: Ints, slot: Array, identical: Ints, view: View, grid: Grid, cells: Floats
) -> None:
    """Fill the cells, one source word at a time.

    `rows` has each source word's row in the model, and `identical` the target word that is the same
    string; either may be -1. `slot` maps the model's columns into the dense row.
    """
    dense = np.zeros(len(view.target.words) + 1, np.float32)
    for w in range(len(rows)):
        start, end = (model.first[rows[w]], model.first[rows[w] + 1]) if rows[w] >= 0 else (0, 0)
        columns, values = model.column[start:end], model.value[start:end]
        for k in range(len(columns)):
            count = np.float32(values[k]) * np.float32(1 / UNIT)
            dense[slot[columns[k]]] = count * count / (count + np.float32(DISCOUNT))
        dense[identical[w]] += IDENTITY_BONUS
        for token in view.tokens[view.first[w] : view.first[w + 1]]:
            cell, target, width = _row(grid, token)
            for j in range(width):
                cells[cell + j] = dense[view.target_word[target + j]]
        for k in range(len(columns)):
            dense[slot[columns[k]]] = 0
        dense[identical[w]] = 0


@kernel
def _collect(
    cells: Floats, view: View, grid: Grid, floor: float, capacity: int
) -> tuple[Ints, Array, Ints]:
    """Return the sums by word pair as sparse rows: offsets, columns and fixed-point values."""
    first, column = np.zeros(len(view.source.words) + 1, np.int64), np.empty(capacity, np.uint32)
    value = np.empty(capacity, np.float32)
    dense = np.zeros(len(view.target.words), np.float32)
    size, threshold = np.uint64(0), np.float32(floor)
    for w in range(len(view.source.words)):
        tokens = view.tokens[view.first[w] : view.first[w + 1]]
        for token in tokens:
            cell, target, width = _row(grid, token)
            for j in range(width):
                dense[view.target_word[target + j]] += cells[cell + j]
        for token in tokens:
            cell, target, width = _row(grid, token)
            for j in range(width):
                word = view.target_word[target + j]
                # Written every time and kept only sometimes, which is faster than a branch.
                column[size], value[size] = word, dense[word]
                size += np.uint64(dense[word] >= threshold)
                dense[word] = 0
        first[w + 1] = size
    return first, column[:size], (value[:size] * UNIT + 0.5).astype(np.int64)


@kernel
def _row(grid: Grid, token: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """Return a source token's first cell, that cell's target token, and the number of cells."""
    start, end = grid.row_first[token], grid.row_first[token + 1]
    return np.uint64(start), np.uint64(grid.row_target[token]), np.uint64(end - start)
