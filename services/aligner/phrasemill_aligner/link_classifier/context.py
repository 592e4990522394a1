"""The candidate links, and the features that a link gets from the cells around it.

A cell's mass is the mean of its two posteriors. Each direction gives a word one link, so neither
has much for "the" with 火车站. The cells beside a likely link are therefore candidates too.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_aligner.grid import Grid, Posteriors

# A cell is a candidate if it has MIN_MASS, or is beside a likely one while its word is not taken.
MIN_MASS, LIKELY_MASS, TAKEN_MASS = 0.02, 0.3, 0.8

_SIDE_FEATURES = (
    "rest",  # The mass of the word's other cells.
    "unlinked",  # The posterior of NULL.
    "best",  # The greatest mass of any of its cells.
    "previous",  # The mass of the previous word with the same partner.
    "next",
    "crossing",  # The mass of the previous word with the partner's next.
    "sentence_linked",
)
CONTEXT_FEATURES = (
    *(f"{side}_{name}" for side in ("source", "target") for name in _SIDE_FEATURES),
    *("both_previous", "both_next", "distance"),
)
_PER_SIDE = len(_SIDE_FEATURES)


class _Marginals(NamedTuple):
    """Holds the total mass, greatest mass and total posterior of each word on one side."""

    mass: Floats
    best: Floats
    posterior: Floats


@kernel
def candidate_cells(posteriors: Posteriors, grid: Grid) -> Bools:
    """Return a mask of the cells that the link classifier should score."""
    is_candidate = np.empty(grid.cell_first[-1], np.bool_)
    for pair in range(len(grid.cell_first) - 1):
        mass, source, target = _masses(posteriors, grid, pair)
        rows, columns = len(source.mass), len(target.mass)
        out = is_candidate[grid.cell_first[pair] : grid.cell_first[pair + 1]].reshape(rows, columns)
        for i in range(rows):
            for j in range(columns):
                above_or_below = max(mass[i, j + 1], mass[i + 2, j + 1]) > LIKELY_MASS
                left_or_right = max(mass[i + 1, j], mass[i + 1, j + 2]) > LIKELY_MASS
                out[i, j] = (
                    (mass[i + 1, j + 1] > MIN_MASS)
                    | above_or_below & (source.mass[i] < TAKEN_MASS)
                    | left_or_right & (target.mass[j] < TAKEN_MASS)
                )
    return is_candidate


@kernel
def write_context(
    posteriors: Posteriors, grid: Grid, sources: Ints, targets: Ints, out: Floats
) -> None:
    """Write the context features of links, in order of pair, to the first rows of `out`."""
    k = 0
    for pair in range(len(grid.cell_first) - 1):
        mass, source, target = _masses(posteriors, grid, pair)
        linked = np.minimum(source.mass, 1).mean(), np.minimum(target.mass, 1).mean()
        while k < len(sources) and sources[k] < grid.source_first[pair + 1]:
            i, j = sources[k] - grid.source_first[pair], targets[k] - grid.target_first[pair]
            for side, sums, word in ((0, source, i), (1, target, j)):
                f, down, right = side * _PER_SIDE, 1 - side, side
                out[f, k] = min(sums.mass[word] - mass[i + 1, j + 1], 2)
                out[f + 1, k], out[f + 2, k] = 1 - sums.posterior[word], sums.best[word]
                out[f + 3, k] = mass[i + 1 - down, j + 1 - right]
                out[f + 4, k] = mass[i + 1 + down, j + 1 + right]
                out[f + 5, k], out[f + 6, k] = mass[i + 2 * right, j + 2 * down], linked[side]
            out[2 * _PER_SIDE, k], out[2 * _PER_SIDE + 1, k] = mass[i, j], mass[i + 2, j + 2]
            distance = (i + 0.5) / len(source.mass) - (j + 0.5) / len(target.mass)
            out[2 * _PER_SIDE + 2, k] = abs(distance)
            k += 1


@kernel
def _masses(posteriors: Posteriors, grid: Grid, pair: int) -> tuple[Floats, _Marginals, _Marginals]:
    """Return one pair's masses inside a border of zeros, and their sums for each side."""
    rows = grid.source_first[pair + 1] - grid.source_first[pair]
    columns = grid.target_first[pair + 1] - grid.target_first[pair]
    start, end = grid.cell_first[pair], grid.cell_first[pair + 1]
    forward = posteriors.forward[start:end].reshape(rows, columns)
    backward = posteriors.backward[start:end].reshape(rows, columns)
    mass = np.zeros((rows + 2, columns + 2), np.float32)
    down, across = np.zeros((3, rows), np.float32), np.zeros((3, columns), np.float32)
    for i in range(rows):
        total = best = posterior = np.float32(0)
        for j in range(columns):
            mass[i + 1, j + 1] = here = (forward[i, j] + backward[i, j]) * np.float32(0.5)
            total, best, posterior = total + here, max(best, here), posterior + backward[i, j]
            across[0, j], across[1, j] = across[0, j] + here, max(across[1, j], here)
            across[2, j] += forward[i, j]
        down[0, i], down[1, i], down[2, i] = total, best, posterior
    return mass, _Marginals(down[0], down[1], down[2]), _Marginals(across[0], across[1], across[2])
