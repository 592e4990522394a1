"""Judges the decoder's links again, in the light of the trees and of the dependency model.

Only links between two content words are judged. The gold links that have trees leave most function
words out, so a network fitted on them would learn to drop those.
"""

from functools import cache
from itertools import combinations

import numpy as np

from phrasemill.ml.network import logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill.trees.head_rules import Category
from phrasemill_aligner.dependency.model import Dependencies, Found
from phrasemill_aligner.dependency.sides import KINDS
from phrasemill_aligner.grid import Grid

# Sets of words, as seen from one word. A link is likelier if its words' kin are linked alike.
KIN = ("self", "head", "grandparent", "children", "siblings", "rest")
_SELF, _HEAD, _GRANDPARENT, _CHILDREN, _SIBLINGS, _REST = range(len(KIN))
_UNLIKE = [*combinations(range(_REST), 2), (_SELF, _REST), (_HEAD, _REST)]
_PAIRINGS = {
    **{f"both_{KIN[k]}": (k, k) for k in range(_REST)},
    **{f"source_{KIN[a]}_with_{KIN[b]}": (a, b) for a, b in _UNLIKE},
    **{f"target_{KIN[a]}_with_{KIN[b]}": (b, a) for a, b in _UNLIKE},
}
FEATURES = (
    "odds",
    "posterior",
    "best",
    "same_kind",
    "same_relation",
    "source_leaf",
    "target_leaf",
    *_PAIRINGS,
)

_CONTENT = (Category.NOUN, Category.NUMBER, Category.VERB, Category.ADJECTIVE, Category.ADVERB)
_MOST_MASS, _MOST_ODDS = 2.0, 8.0


@cache
def built_in_refiner() -> Predictor:
    """`training.fit_refiner` fits it."""
    return Predictor.shipped("phrasemill_aligner.dependency", "refiner.json", FEATURES)


def refiner_features(
    trees: Dependencies, found: Found, grid: Grid, cells: Ints, odds: Floats
) -> tuple[Bools, Floats]:
    """Which of the decoder's cells are to be judged again, and (len(FEATURES), those)."""
    source, target, mass = trees.source, trees.target, np.zeros(grid.cells, np.float32)
    mass[cells] = logistic(odds)
    i, j = grid.links_of(cells).tokens(grid.source_first, grid.target_first)
    content = [KINDS[kind] for kind in _CONTENT]
    which = np.isin(source.kind[i], content) & np.isin(target.kind[j], content)
    i, j, cells = i[which], j[which], cells[which]
    kin = _kin_masses(mass, grid, (source.head, target.head), i, j)
    columns = [
        odds[which].clip(-_MOST_ODDS, _MOST_ODDS),
        found.posterior[cells],
        found.best[cells],
        source.kind[i] == target.kind[j],
        source.relation[i] == target.relation[j],
        source.is_leaf[i],
        target.is_leaf[j],
        *(kin[:, a, b].clip(max=_MOST_MASS) for a, b in _PAIRINGS.values()),
    ]
    return which, np.array(columns, np.float32)


@kernel
def _kin_masses(
    mass: Floats, grid: Grid, heads: tuple[Ints, Ints], one: Ints, other: Ints
) -> Floats:
    """(link, source kin, target kin): the probability of the links between those words."""
    found, pair = np.zeros((len(one), _REST + 1, _REST + 1), np.float32), 0
    for k in range(len(one)):
        while grid.source_first[pair + 1] <= one[k]:
            pair += 1
        source = heads[0][grid.source_first[pair] : grid.source_first[pair + 1]]
        target = heads[1][grid.target_first[pair] : grid.target_first[pair + 1]]
        for i in range(len(source)):
            a = _kinship(source, one[k] - grid.source_first[pair], i)
            for j in range(len(target) if a != _REST else 0):
                here = mass[grid.cell_first[pair] + i * len(target) + j]
                if here:
                    found[k, a, _kinship(target, other[k] - grid.target_first[pair], j)] += here
        for j in range(len(target)):
            b = _kinship(target, other[k] - grid.target_first[pair], j)
            for i in range(len(source) if b <= _HEAD else 0):
                if _kinship(source, one[k] - grid.source_first[pair], i) == _REST:
                    found[k, _REST, b] += mass[grid.cell_first[pair] + i * len(target) + j]
    return found


@kernel
def _kinship(heads: Ints, word: int, other: int) -> int:
    head = heads[word]
    if other in (word, head):
        return _SELF if other == word else _HEAD
    if heads[other] in (word, head):
        return _CHILDREN if heads[other] == word else _SIBLINGS
    return _GRANDPARENT if head != NO_HEAD and heads[head] == other else _REST
