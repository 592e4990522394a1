"""Greedy linking: each strategy in turn links, best first, the words that are still unlinked."""

from collections.abc import Callable, Collection

import numpy as np

from phrasemill.numeric.arrays import Bools, Bytes, Floats
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import Strategy
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY, Kind
from phrasemill_aligner.grid import Grid

# The paper gives no thresholds. These are the best on the two Chinese gold sets together.
THRESHOLDS = {
    Strategy.DICTIONARY: 0.3,
    Strategy.OVERLAP: 0.3,
    Strategy.THESAURUS: 0.7,
    Strategy.CHI_SQUARE: 0.1,
}
# The paper has no rule for ties, so a score is scaled by 1 - cost * its distance from the diagonal.
DISTANCE_COST = 1.0

_KINDS = {
    Strategy.DICTIONARY: [Kind.LISTED, Kind.PHRASE],
    Strategy.OVERLAP: [Kind.OVERLAP],
    Strategy.THESAURUS: [Kind.SYNONYM],
}


def cascade(
    strategies: Collection[Strategy], by_kind: Bytes, association: Callable[[], Floats], grid: Grid
) -> Bools:
    """Return a mask of the cells that the strategies link.

    `by_kind` is what `similarities` returns, or is empty if there is no dictionary.
    """
    linked = np.zeros(grid.cells, np.bool_)
    in_phrase = by_kind[Kind.PHRASE] > by_kind[Kind.LISTED] if len(by_kind) else linked.copy()
    for strategy in strategies:
        if strategy is Strategy.CHI_SQUARE:
            scores = association()
        elif len(by_kind):
            scores = by_kind[_KINDS[strategy]].max(axis=0) / np.float32(MAX_SIMILARITY)
        else:
            continue
        may_share = in_phrase & (strategy is Strategy.DICTIONARY)
        _link(scores, THRESHOLDS[strategy], may_share, grid, linked)
    return linked


@kernel
def _link(scores: Floats, threshold: float, may_share: Bools, grid: Grid, linked: Bools) -> None:
    """Add to `linked` the cells that reach the threshold, best first.

    A word has one link, but the words of one dictionary term may share a partner.
    """
    for pair in range(len(grid.cell_first) - 1):
        start, end = grid.cell_first[pair], grid.cell_first[pair + 1]
        rows = grid.source_first[pair + 1] - grid.source_first[pair]
        columns = (end - start) // rows
        links = linked[start:end].reshape(rows, columns)
        shares = may_share[start:end].reshape(rows, columns)
        source_links, target_links = links.sum(axis=1), links.sum(axis=0)
        cells = np.flatnonzero(scores[start:end] >= threshold)
        distance = np.abs((cells // columns + 0.5) / rows - (cells % columns + 0.5) / columns)
        priority = scores[start:end][cells] * (1 - DISTANCE_COST * distance)
        for cell in cells[np.argsort(-priority, kind="mergesort")]:
            i, j = divmod(cell, columns)
            is_free = not source_links[i] and not target_links[j]
            joins_source = not source_links[i] and _adjoins_link(links[:, j], shares[:, j], i)
            joins_target = not target_links[j] and _adjoins_link(links[i], shares[i], j)
            if is_free or joins_source or joins_target:
                links[i, j] = True
                source_links[i] += 1
                target_links[j] += 1


@kernel
def _adjoins_link(links: Bools, shares: Bools, position: int) -> bool:
    """Return whether an unbroken run of cells that may share leads from `position` to a link."""
    for step in (-1, 1):
        k = position
        while 0 <= k + step < len(links) and shares[k]:
            k += step
            if links[k]:
                return True
    return False
