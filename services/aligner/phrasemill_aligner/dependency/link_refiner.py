"""The link refiner, which rescores the link classifier's links using the dependency model.

Only links between two content words are rescored. The gold links that have trees leave most
function words out, so a network fitted on them would learn to drop those.
"""

from itertools import combinations

import numpy as np

from phrasemill.ml.network import logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill.trees.head_rules import Category
from phrasemill_aligner.dependency.model import DependencyModel, TreeLinks
from phrasemill_aligner.dependency.parsed_side import CATEGORIES
from phrasemill_aligner.grid import Grid

# A word's relatives in its tree. A link is likelier if its words' relatives are linked alike.
RELATIVES = ("self", "head", "grandparent", "children", "siblings", "rest")
_SELF, _HEAD, _GRANDPARENT, _CHILDREN, _SIBLINGS, _REST = range(len(RELATIVES))
_MIXED = [*combinations(range(_REST), 2), (_SELF, _REST), (_HEAD, _REST)]
_PAIRINGS = {
    **{f"both_{RELATIVES[k]}": (k, k) for k in range(_REST)},
    **{f"source_{RELATIVES[a]}_with_{RELATIVES[b]}": (a, b) for a, b in _MIXED},
    **{f"target_{RELATIVES[a]}_with_{RELATIVES[b]}": (b, a) for a, b in _MIXED},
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
_MAX_MASS, _MAX_LOG_ODDS = 2.0, 8.0


def built_in_refiner() -> Predictor:
    """Load the shipped network, which `training.fit_refiner` fits."""
    return Predictor.built_in("phrasemill_aligner.dependency", "refiner.json", FEATURES)


def refiner_features(
    trees: DependencyModel, tree_links: TreeLinks, grid: Grid, cells: Ints, log_odds: Floats
) -> tuple[Bools, Floats]:
    """Return a mask of the `cells` to rescore, and their features as (len(FEATURES), cells)."""
    source, target = trees.source, trees.target
    mass = np.zeros(grid.cells, np.float32)
    mass[cells] = logistic(log_odds)
    i, j = grid.links_of(cells).tokens(grid.source_first, grid.target_first)
    content = [CATEGORIES[kind] for kind in _CONTENT]
    is_content = np.isin(source.kind[i], content) & np.isin(target.kind[j], content)
    i, j, cells = i[is_content], j[is_content], cells[is_content]
    masses = _relative_masses(mass, grid, (source.head, target.head), i, j)
    columns = [
        log_odds[is_content].clip(-_MAX_LOG_ODDS, _MAX_LOG_ODDS),
        tree_links.posterior[cells],
        tree_links.best[cells],
        source.kind[i] == target.kind[j],
        source.relation[i] == target.relation[j],
        source.is_leaf[i],
        target.is_leaf[j],
        *(masses[:, a, b].clip(max=_MAX_MASS) for a, b in _PAIRINGS.values()),
    ]
    return is_content, np.array(columns, np.float32)


@kernel
def _relative_masses(
    mass: Floats, grid: Grid, heads: tuple[Ints, Ints], sources: Ints, targets: Ints
) -> Floats:
    """Sum the probabilities of the links between the relatives of each link's two words.

    The result has shape (link, source relative, target relative).
    """
    masses, pair = np.zeros((len(sources), _REST + 1, _REST + 1), np.float32), 0
    for k in range(len(sources)):
        while grid.source_first[pair + 1] <= sources[k]:
            pair += 1
        source = heads[0][grid.source_first[pair] : grid.source_first[pair + 1]]
        target = heads[1][grid.target_first[pair] : grid.target_first[pair + 1]]
        for i in range(len(source)):
            a = _relative(source, sources[k] - grid.source_first[pair], i)
            for j in range(len(target) if a != _REST else 0):
                here = mass[grid.cell_first[pair] + i * len(target) + j]
                if here:
                    masses[k, a, _relative(target, targets[k] - grid.target_first[pair], j)] += here
        for j in range(len(target)):
            b = _relative(target, targets[k] - grid.target_first[pair], j)
            for i in range(len(source) if b <= _HEAD else 0):
                if _relative(source, sources[k] - grid.source_first[pair], i) == _REST:
                    masses[k, _REST, b] += mass[grid.cell_first[pair] + i * len(target) + j]
    return masses


@kernel
def _relative(heads: Ints, word: int, other: int) -> int:
    """Return how `other` is related to `word`, as an index into `RELATIVES`."""
    head = heads[word]
    if other in (word, head):
        return _SELF if other == word else _HEAD
    if heads[other] in (word, head):
        return _CHILDREN if heads[other] == word else _SIBLINGS
    return _GRANDPARENT if head != NO_HEAD and heads[head] == other else _REST
