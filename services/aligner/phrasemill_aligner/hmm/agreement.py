"""One expectation step for both directions at once (Liang, Taskar and Klein 2006).

The product of the two posteriors is a link's expected count, so one table serves both.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats
from phrasemill.numeric.kernels import vector_kernel
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.hmm.forward_backward import BAND, LANES, diagonal_posteriors, hmm_posteriors
from phrasemill_aligner.hmm.parameters import Side

LEARNT_JUMPS = -1.0


class Expectation(NamedTuple):
    forward: Floats  # (cells): the posterior that the target word came from the source word.
    backward: Floats
    agreed: Floats  # (cells): the link's expected count.
    source_linked: Floats  # (tokens): the sum of `agreed`.
    target_linked: Floats
    jumps: Doubles  # (side, BAND + 1)

    @classmethod
    def blank(cls, grid: Grid) -> "Expectation":
        """Its cells are not even zero, since `expect` writes them all."""
        forward, backward, agreed = (np.empty(grid.cells, np.float32) for _ in range(3))
        source, target = (np.zeros(first[-1], np.float32) for first in grid[:2])
        return cls(forward, backward, agreed, source, target, np.zeros((2, BAND + 1)))


class Block(NamedTuple):
    """One pair's place in the grid."""

    cell: int
    source: int
    target: int
    rows: int
    columns: int


@vector_kernel
def expect(
    counts: Floats, grid: Grid, source: Side, target: Side, pull: float, out: Expectation
) -> None:
    """`counts` is (views, cells). `pull` is towards the diagonal, or else is LEARNT_JUMPS."""
    diagonal = pull != LEARNT_JUMPS
    for pair in range(len(grid.cell_first) - 1):
        s, t = grid.source_first[pair], grid.target_first[pair]
        rows, columns = grid.source_first[pair + 1] - s, grid.target_first[pair + 1] - t
        block = Block(grid.cell_first[pair], s, t, rows, columns)
        forward, backward = _emissions(counts, block, source, target)
        source_null, target_null = source.null[s : s + rows], target.null[t : t + columns]
        if diagonal:
            forward = diagonal_posteriors(forward, target_null, rows, pull)
            backward = diagonal_posteriors(backward, source_null, columns, pull)
        else:
            forward = hmm_posteriors(forward, target_null, rows, source.jumps, out.jumps[0])
            backward = hmm_posteriors(backward, source_null, columns, target.jumps, out.jumps[1])
        _agree(forward, backward, block, diagonal, out)


@vector_kernel
def _emissions(counts: Floats, block: Block, source: Side, target: Side) -> tuple[Floats, Floats]:
    """p(target | source) as (J, states) and p(source | target) as (I, states)."""
    cell, s, t, rows, columns = block
    forward = np.zeros((columns, _states(rows)), np.float32)
    backward = np.zeros((rows, _states(columns)), np.float32)
    for view in range(len(counts)):
        count = counts[view][cell : cell + rows * columns].reshape(rows, columns)
        unigram, inverse = target.unigram[view][t:], target.inverse_total[view][t:]
        own_unigram, own_inverse = source.unigram[view][s:], source.inverse_total[view][s:]
        for i in range(rows):
            for j in range(columns):
                forward[j, i + 1] += (count[i, j] + unigram[j]) * own_inverse[i]
            for j in range(columns):
                backward[i, j + 1] += (count[i, j] + own_unigram[i]) * inverse[j]
    return forward, backward


@vector_kernel
def _agree(forward: Floats, backward: Floats, block: Block, soften: bool, out: Expectation) -> None:
    """With `soften`, the count is the product's root: two vague posteriors multiply to nothing."""
    cell, s, t, rows, columns = block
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
            product = out_forward[i, j] * out_backward[i, j]
            count = np.sqrt(product) if soften else product
            agreed[i, j] = count
            target_linked[j] += count
            total += count
        out.source_linked[s + i] = total


@vector_kernel
def _states(words: int) -> int:
    return (words + LANES) // LANES * LANES
