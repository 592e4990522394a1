"""A cell is a source and a target token of one pair. A phrase pair is a rectangle of cells."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, offsets, owners
from phrasemill.numeric.kernels import kernel


class Cells(NamedTuple):
    """Pair p has cells `first[p]` up to the next, a row of `width[p]` for each source token."""

    first: Ints
    width: Ints
    source: Ints  # Each cell's tokens, counted from the start of the batch.
    target: Ints

    @classmethod
    def of(cls, source_first: Ints, target_first: Ints) -> "Cells":
        width, pair = np.diff(target_first), owners(source_first)
        row_first = offsets(width[pair])
        source = owners(row_first)
        target = np.arange(row_first[-1]) + (target_first[pair] - row_first[:-1])[source]
        return cls(row_first[source_first], width, source, target)

    def marking(self, links: Links) -> Floats:
        pair, marks = owners(links.first), np.zeros(len(self.source), np.float32)
        marks[self.first[pair] + links.source * self.width[pair] + links.target] = 1
        return marks

    def sums(self, values: Array, spans: Spans) -> Doubles:
        return self._fold(values, spans, np.inf, 0.0)

    def words_with(self, marks: Array, spans: Spans) -> Doubles:
        """How many of each span's source words have a marked cell inside it."""
        return self._fold(marks, spans, 1.0, 0.0)

    def log_product(self, values: Array, spans: Spans, floor: float) -> Doubles:
        """Over the source words, of each one's sum, which counts as at least `floor`."""
        return self._fold(values, spans, np.inf, floor)

    def _fold(self, values: Array, spans: Spans, most: float, floor: float) -> Doubles:
        return _fold(self.first, self.width, values.astype(np.float32), spans, most, floor)


@kernel
def _fold(
    first: Ints, width: Ints, values: Floats, spans: Spans, most: float, floor: float
) -> Doubles:
    out = np.zeros(len(spans.pair))
    for k in range(len(out)):
        pair = spans.pair[k]
        for i in range(spans.source_start[k], spans.source_end[k] + 1):
            row, total = first[pair] + i * width[pair], 0.0
            for j in range(spans.target_start[k], spans.target_end[k] + 1):
                total += values[row + j]
            out[k] += np.log(max(total, floor)) if floor else min(total, most)
    return out
