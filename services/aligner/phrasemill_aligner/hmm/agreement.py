"""One expectation step for both directions at once (Liang, Taskar and Klein 2006).

The geometric mean of the two posteriors is a link's expected count, so one table serves both. The
paper has their product. But where two words stand for one, one direction must choose between them,
and the product then forgets the weaker. The mean gains 1.5 points of error rate on a small corpus.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats
from phrasemill.numeric.kernels import vector_kernel
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.hmm.forward_backward import BAND, LANES, diagonal_posteriors, hmm_posteriors
from phrasemill_aligner.hmm.parameters import HmmSide

USE_JUMPS = -1.0  # In place of a diagonal tension, this selects the HMMs and their jumps.


class Expectation(NamedTuple):
    """The posteriors and expected counts that one expectation step gives for a batch."""

    forward: Floats  # (cells): the posterior that the target word came from the source word.
    backward: Floats
    agreed: Floats  # (cells): the link's expected count.
    source_linked: Floats  # (tokens): the sum of `agreed`.
    target_linked: Floats
    jumps: Doubles  # (side, BAND + 1)

    @classmethod
    def allocate(cls, grid: Grid) -> "Expectation":
        """Allocate the arrays. The cells are uninitialized, since `e_step` writes them all."""
        forward, backward, agreed = (np.empty(grid.cells, np.float32) for _ in range(3))
        firsts = grid.source_first, grid.target_first
        source, target = (np.zeros(first[-1], np.float32) for first in firsts)
        return cls(forward, backward, agreed, source, target, np.zeros((2, BAND + 1)))


class Cells(NamedTuple):
    """One pair's first cell, its first token on each side, and the shape of its cells."""

    cell: int
    source: int
    target: int
    rows: int
    columns: int


@vector_kernel
def e_step(
    counts: Floats, grid: Grid, source: HmmSide, target: HmmSide, tension: float, out: Expectation
) -> None:
    """Write every pair's posteriors and expected counts to `out`.

    `counts` has shape (views, cells). `tension` is the pull towards the diagonal, or `USE_JUMPS`.
    """
    diagonal = tension != USE_JUMPS
    for pair in range(len(grid.cell_first) - 1):
        s, t = grid.source_first[pair], grid.target_first[pair]
        rows, columns = grid.source_first[pair + 1] - s, grid.target_first[pair + 1] - t
        cells = Cells(grid.cell_first[pair], s, t, rows, columns)
        forward, backward = _emissions(counts, cells, source, target)
        source_null, target_null = source.null[s : s + rows], target.null[t : t + columns]
        if diagonal:
            forward = diagonal_posteriors(forward, target_null, rows, tension)
            backward = diagonal_posteriors(backward, source_null, columns, tension)
        else:
            forward = hmm_posteriors(forward, target_null, rows, source.jumps, out.jumps[0])
            backward = hmm_posteriors(backward, source_null, columns, target.jumps, out.jumps[1])
        _agree(forward, backward, cells, out)


@vector_kernel
def _emissions(
    counts: Floats, cells: Cells, source: HmmSide, target: HmmSide
) -> tuple[Floats, Floats]:
    """Return p(target | source) with shape (J, states), and p(source | target) with (I, states)."""
    cell, s, t, rows, columns = cells
    forward = np.zeros((columns, _padded_states(rows)), np.float32)
    backward = np.zeros((rows, _padded_states(columns)), np.float32)
    for view in range(len(counts)):
        count = counts[view][cell : cell + rows * columns].reshape(rows, columns)
        target_unigram, target_inverse = target.unigram[view][t:], target.inverse_total[view][t:]
        source_unigram, source_inverse = source.unigram[view][s:], source.inverse_total[view][s:]
        for i in range(rows):
            for j in range(columns):
                forward[j, i + 1] += (count[i, j] + target_unigram[j]) * source_inverse[i]
            for j in range(columns):
                backward[i, j + 1] += (count[i, j] + source_unigram[i]) * target_inverse[j]
    return forward, backward


@vector_kernel
def _agree(forward: Floats, backward: Floats, cells: Cells, out: Expectation) -> None:
    """Write one pair's posteriors to `out`, with each link's expected count."""
    cell, s, t, rows, columns = cells
    end = cell + rows * columns
    out_forward = out.forward[cell:end].reshape(rows, columns)
    out_backward = out.backward[cell:end].reshape(rows, columns)
    agreed = out.agreed[cell:end].reshape(rows, columns)
    target_linked = out.target_linked[t:]
    for i in range(rows):
        for j in range(columns):
            out_forward[i, j], out_backward[i, j] = forward[j, i + 1], backward[i, j + 1]
        total = np.float32(0)
        for j in range(columns):
            count = np.sqrt(out_forward[i, j] * out_backward[i, j])
            agreed[i, j] = count
            target_linked[j] += count
            total += count
        out.source_linked[s + i] = total


@vector_kernel
def _padded_states(words: int) -> int:
    """Return the number of states, one for each word and one for the start, padded to `LANES`."""
    return (words + LANES) // LANES * LANES
