"""The part of the alignment lattice that is searched.

Node (i, j) stands for having aligned the first i source sentences with the first j target ones. A
band has a range of nodes in each row, so its size follows the length of the documents.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Ints, expand_ranges, group_ids, offsets
from phrasemill.numeric.kernels import inlined


class Band(NamedTuple):
    """Row i has the nodes from `low[i]` up to `high[i]`, numbered from `first[i]`."""

    low: Ints
    high: Ints
    first: Ints

    @classmethod
    def of(cls, low: Ints, high: Ints) -> "Band":
        return cls(low, high, offsets(high - low))

    @classmethod
    def through(cls, rows: Ints, columns: Ints, margin: int, width: int) -> "Band":
        """Return a band through some nodes, which rise from the first node to the last.

        Between each two it has their rectangle, as far as that is within `width` of the line that
        joins them. It is then widened by `margin` in every direction.
        """
        row = np.arange(rows[-1] + 1)
        low = columns[np.maximum(rows.searchsorted(row - margin) - 1, 0)]
        high = columns[np.minimum(rows.searchsorted(row + margin, "right"), len(rows) - 1)]
        # Interpolation needs rows that rise strictly.
        spread = rows + np.linspace(0, 0.5, len(rows))
        low = np.maximum(low, np.interp(row - width, spread, columns).astype(np.int64) - width)
        high = np.minimum(high, np.interp(row + width, spread, columns).astype(np.int64) + width)
        return cls.of(np.maximum(low - margin, 0), np.minimum(high + margin, columns[-1]) + 1)

    @property
    def size(self) -> int:
        return int(self.first[-1])

    def nodes(self) -> tuple[Ints, Ints]:
        """Return the row and the column of each node."""
        return group_ids(self.first), expand_ranges(self.low, self.high)

    def numbers(self, rows: Ints, columns: Ints) -> Ints:
        """Return the numbers of some nodes that are in the band."""
        numbers: Ints = self.first[rows] + columns - self.low[rows]
        return numbers

    def transposed(self) -> "Band":
        columns = np.arange(self.high[-1])
        return Band.of(
            self.high.searchsorted(columns, "right"), self.low.searchsorted(columns, "right")
        )


@inlined
def node_at(band: Band, row: int, column: int) -> int:
    """Return a node's number, or -1 if it is not in the band."""
    if row < 0 or row >= len(band.low) or column < band.low[row] or column >= band.high[row]:
        return -1
    return int(band.first[row] + column - band.low[row])
