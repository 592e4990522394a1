"""The association score Asso: how much more often than by chance two words share a sentence pair.

It is the phi coefficient of Gale and Church (1991).
"""

from functools import cached_property

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, group_ids
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT, Row, as_row, read_row
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.grid import Grid, View, collect_counts

# The count of one co-occurrence. It is so small that a cap on the model drops single ones early.
_WEIGHT = 1 / 32
_SALT = np.uint64(0x2545F4914F6CDD1D)  # Keeps these counts apart from those of links.
MIN_CHI_SQUARE = 10.83  # The chi-square that chance gives once in a thousand times.


class Association:
    """The co-occurrence counts of one batch's words, and the association scores of its cells."""

    def __init__(self, sides: tuple[BatchSide, BatchSide], grid: Grid) -> None:
        self._sides, self._grid = sides, grid
        self.view = View.of(*(side.vocab.rekey(side.vocab.words ^ _SALT) for side in sides))

    def counts(self) -> list[Counts]:
        """Count the sentences that have each word, and the pairs that have each two words."""
        is_first = list(map(_first_in_sentence, self._sides))
        rows = []
        for k, side in enumerate(self._sides):
            sentence_counts = np.bincount(side.vocab.word, is_first[k])
            values = np.append(len(side.tokens.first) - 1, sentence_counts)
            rows.append(as_row(Row.SENTENCES + k, side.count_keys, values))
        source, target = self._cell_tokens
        joint = (is_first[0][source] & is_first[1][target]) * np.float32(_WEIGHT)
        rows.append(collect_counts(joint, float(joint.sum()), self.view, self._grid, _WEIGHT / 2))
        return rows

    def strengths(self, model: Counts) -> Floats:
        """Return each cell's phi: the square root of chi-square over the number of pairs.

        It is 0 unless the two words are together significantly more often than by chance.
        """
        source, target = self._cell_tokens
        view = self.view
        row = positions(model.rows, view.source.words)[view.source.word][source]
        column = positions(model.columns, view.target.words)[view.target.word][target]
        joint = model.at_positions(row, column) / (UNIT * _WEIGHT)
        pairs, with_source = self._sentence_counts(model, 0, source)
        _, with_target = self._sentence_counts(model, 1, target)
        variance = with_source * (pairs - with_source) * with_target * (pairs - with_target)
        phi = (pairs * joint - with_source * with_target) / np.sqrt(variance.clip(min=1))
        is_significant = (phi > 0) & (variance > 0) & (pairs * phi * phi >= MIN_CHI_SQUARE)
        return np.where(is_significant, phi, 0).astype(np.float32)

    def _sentence_counts(self, model: Counts, side: int, tokens: Ints) -> tuple[float, Doubles]:
        """Return the number of sentences in all, and the number that have each token's word."""
        counts = read_row(model, Row.SENTENCES + side, self._sides[side].count_keys)
        return counts[0], counts[1:][self._sides[side].vocab.word][tokens]

    @cached_property
    def _cell_tokens(self) -> tuple[Ints, Ints]:
        """The source token and the target token of each cell."""
        grid, source = self._grid, group_ids(self._grid.row_first)
        return source, np.arange(grid.cells) + (grid.row_target - grid.row_first[:-1])[source]


def _first_in_sentence(side: BatchSide) -> Bools:
    """Return a mask of the tokens that are their word's first occurrence in their sentence."""
    keys = group_ids(side.tokens.first) * len(side.vocab.words) + side.vocab.word
    is_first = np.zeros(len(keys), np.bool_)
    is_first[np.unique(keys, return_index=True)[1]] = True
    return is_first
