"""Sums over the cells of phrase pairs.

A cell is a source and a target token of one sentence pair, so a phrase pair is a rectangle of
cells.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, group_ids, offsets
from phrasemill.numeric.kernels import kernel


class Cells(NamedTuple):
    """The cells of a batch, in one flat array.

    Pair p has cells `first[p]` up to the next, with a row of `width[p]` for each source token.
    """

    first: Ints
    width: Ints
    source: Ints  # Each cell's tokens, counted from the start of the batch.
    target: Ints

    @classmethod
    def of(cls, source_first: Ints, target_first: Ints) -> "Cells":
        width, pair = np.diff(target_first), group_ids(source_first)
        row_first = offsets(width[pair])
        source = group_ids(row_first)
        target = np.arange(row_first[-1]) + (target_first[pair] - row_first[:-1])[source]
        return cls(row_first[source_first], width, source, target)

    def link_mask(self, links: Links) -> Floats:
        """Return 1 for each cell that is a link, and 0 for the rest."""
        pair = group_ids(links.first)
        marks = np.zeros(len(self.source), np.float32)
        marks[self.first[pair] + links.source * self.width[pair] + links.target] = 1
        return marks

    def sums(self, values: Array, spans: Spans) -> Doubles:
        """Return the sum of the cells' values inside each span."""
        return _reduce_rows(self.first, self.width, values.astype(np.float32), spans, np.inf, 0.0)

    def count_marked_words(self, marks: Array, spans: Spans) -> Doubles:
        """Return how many of each span's source words have a marked cell inside the span."""
        return _reduce_rows(self.first, self.width, marks.astype(np.float32), spans, 1.0, 0.0)

    def log_product(self, values: Array, spans: Spans, floor: float) -> Doubles:
        """Return the log of the product of each span's row sums, each at least `floor`."""
        return _reduce_rows(self.first, self.width, values.astype(np.float32), spans, np.inf, floor)


@kernel
def _reduce_rows(
    first: Ints, width: Ints, values: Floats, spans: Spans, cap: float, floor: float
) -> Doubles:
    """Add up each span's row sums: their logs if there is a `floor`, or else each up to `cap`."""
    out = np.zeros(len(spans.pair))
    for k in range(len(out)):
        pair = spans.pair[k]
        for i in range(spans.source_start[k], spans.source_end[k] + 1):
            row, total = first[pair] + i * width[pair], 0.0
            for j in range(spans.target_start[k], spans.target_end[k] + 1):
                total += values[row + j]
            out[k] += np.log(max(total, floor)) if floor else min(total, cap)
    return out
