"""Asso: how often two words share a sentence pair, beside chance (Gale and Church 1991)."""

from functools import cached_property

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, owners
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT, Row, as_row, read_row
from phrasemill_aligner.grid import Grid, View, collect
from phrasemill_aligner.sides import Sentences

# What a shared sentence pair counts: so little that a cap on the model drops the single ones early.
_TOGETHER = 1 / 32
_SALT = np.uint64(0x2545F4914F6CDD1D)  # Keeps these counts apart from those of links.
SIGNIFICANT = 10.83  # The chi-square that chance gives once in a thousand times.


class Association:
    def __init__(self, sides: tuple[Sentences, Sentences], grid: Grid) -> None:
        self._sides, self._grid = sides, grid
        self.view = View.of(*(side.whole.under(side.whole.words ^ _SALT) for side in sides))

    def counts(self) -> list[Counts]:
        """The batch's contribution."""
        firsts = list(map(_first_in_sentence, self._sides))
        rows = []
        for k, side in enumerate(self._sides):
            having = np.bincount(side.whole.word, firsts[k])
            values = np.append(len(side.tokens.first) - 1, having)
            rows.append(as_row(Row.SENTENCES + k, side.tallied, values))
        source, target = self._tokens
        together = (firsts[0][source] & firsts[1][target]) * np.float32(_TOGETHER)
        return [
            *rows,
            collect(together, float(together.sum()), self.view, self._grid, _TOGETHER / 2),
        ]

    def strengths(self, model: Counts) -> Floats:
        """For each cell, the root of chi-square over the number of pairs. It is 0 unless the two
        words are significantly more often together than by chance."""
        (source, target), view = self._tokens, self.view
        row = positions(model.rows, view.source.words)[view.source.word][source]
        column = positions(model.columns, view.target.words)[view.target.word][target]
        together = model.at_positions(row, column) / (UNIT * _TOGETHER)
        pairs, with_source = self._sentences(model, 0, source)
        _, with_target = self._sentences(model, 1, target)
        spread = with_source * (pairs - with_source) * with_target * (pairs - with_target)
        phi = (pairs * together - with_source * with_target) / np.sqrt(spread.clip(min=1))
        is_significant = (phi > 0) & (spread > 0) & (pairs * phi * phi >= SIGNIFICANT)
        return np.where(is_significant, phi, 0).astype(np.float32)

    def _sentences(self, model: Counts, side: int, tokens: Ints) -> tuple[float, Doubles]:
        counts = read_row(model, Row.SENTENCES + side, self._sides[side].tallied)
        return counts[0], counts[1:][self._sides[side].whole.word][tokens]

    @cached_property
    def _tokens(self) -> tuple[Ints, Ints]:
        """Each cell's two."""
        grid, source = self._grid, owners(self._grid.row_first)
        return source, np.arange(grid.cells) + (grid.row_target - grid.row_first[:-1])[source]


def _first_in_sentence(side: Sentences) -> Bools:
    keys = owners(side.tokens.first) * len(side.whole.words) + side.whole.word
    is_first = np.zeros(len(keys), np.bool_)
    is_first[np.unique(keys, return_index=True)[1]] = True
    return is_first
