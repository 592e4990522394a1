"""Each strategy in turn links, best first, the words that the earlier ones left."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from phrasemill.numeric.arrays import Bools, Bytes, Floats
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import Strategy
from phrasemill_aligner.evidence.similarity import FULL, Kind
from phrasemill_aligner.grid import Grid

# The paper gives no thresholds. These are the best on the two Chinese gold sets together.
LEAST = {
    Strategy.DICTIONARY: 0.3,
    Strategy.OVERLAP: 0.3,
    Strategy.THESAURUS: 0.7,
    Strategy.CHI_SQUARE: 0.1,
}
# Nor has it a rule for ties. A score is scaled by 1 - cost * its distance from the diagonal.
DISTANCE_COST = 1.0


def cascade(
    strategies: Collection[Strategy], listed: Bytes, association: Callable[[], Floats], grid: Grid
) -> Bools:
    """Which cells are linked. `listed` is as `similarities` gives it, or empty."""
    linked = np.zeros(grid.cells, np.bool_)
    in_phrase = listed[Kind.PHRASE] > listed[Kind.LISTED] if len(listed) else linked.copy()
    for strategy, scores in _scores(strategies, listed, association):
        may_share = in_phrase & (strategy is Strategy.DICTIONARY)
        _link(scores, LEAST[strategy], may_share, DISTANCE_COST, grid, linked)
    return linked


def _scores(
    strategies: Collection[Strategy], listed: Bytes, association: Callable[[], Floats]
) -> Iterator[tuple[Strategy, Floats]]:
    kinds = {
        Strategy.DICTIONARY: [Kind.LISTED, Kind.PHRASE],
        Strategy.OVERLAP: [Kind.OVERLAP],
        Strategy.THESAURUS: [Kind.SYNONYM],
    }
    for strategy in strategies:
        if strategy is Strategy.CHI_SQUARE:
            yield strategy, association()
        elif len(listed):
            yield strategy, listed[kinds[strategy]].max(axis=0) / np.float32(FULL)


@kernel
def _link(
    scores: Floats, least: float, may_share: Bools, cost: float, grid: Grid, linked: Bools
) -> None:
    """A word has one link, but the words of one dictionary term may share a partner."""
    for pair in range(len(grid.cell_first) - 1):
        start, end = grid.cell_first[pair], grid.cell_first[pair + 1]
        rows = grid.source_first[pair + 1] - grid.source_first[pair]
        columns = (end - start) // rows
        made = linked[start:end].reshape(rows, columns)
        shares = may_share[start:end].reshape(rows, columns)
        source_links, target_links = made.sum(axis=1), made.sum(axis=0)
        cells = np.flatnonzero(scores[start:end] >= least)
        distance = np.abs((cells // columns + 0.5) / rows - (cells % columns + 0.5) / columns)
        merit = scores[start:end][cells] * (1 - cost * distance)
        for cell in cells[np.argsort(-merit, kind="mergesort")]:
            i, j = divmod(cell, columns)
            is_free = not source_links[i] and not target_links[j]
            joins_source = not source_links[i] and _is_beside(made[:, j], shares[:, j], i)
            joins_target = not target_links[j] and _is_beside(made[i], shares[i], j)
            if is_free or joins_source or joins_target:
                made[i, j] = True
                source_links[i] += 1
                target_links[j] += 1


@kernel
def _is_beside(made: Bools, shares: Bools, place: int) -> bool:
    """Whether an unbroken run of cells that may share leads from here to a link."""
    for step in (-1, 1):
        k = place
        while 0 <= k + step < len(made) and shares[k]:
            k += step
            if made[k]:
                return True
    return False
