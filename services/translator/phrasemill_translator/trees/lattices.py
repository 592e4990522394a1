"""A sentence's translation hypotheses: the distinct lattices of its treelets, with features."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints, expand_ranges, group_ids, offsets
from phrasemill.text.hashing import distinct_hashes
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, Columns
from phrasemill_translator.search.fragments import DISCOUNT, LEXICAL_FEATURES, Fragments, Given
from phrasemill_translator.trees import retrieval
from phrasemill_translator.trees.projection import (
    DETAIL,
    INSERTED,
    IS_LEFT,
    KIND,
    MAX_INSERTED,
    OPTIONAL,
    STEP_COLUMNS,
    SUBSTITUTED,
    VALUE,
    WORD,
)
from phrasemill_translator.trees.retrieval import Treelets

LATTICE_FEATURES = (
    "p(t|s)",
    "p(s|t)",
    "p(t|s) in similar examples",
    "p(lattice|t)",
    "p(lattice|t) in similar examples",
    *LEXICAL_FEATURES,
    "overlap",
    "seen once",
    "source seen once",
    "unlinked source words",
    "inconsistent",
    "removed dependents",
    "same head",
    "same relation",
    "dropped",
    "optional words",
    "treelets",
)
STEP_FEATURES = (
    "words",
    "optional words added",
    "p(optional word|t)",
    "lex(optional word|sentence)",
    "substituted",
    "affinity",
    "p(side) if substituted",
    "p(side) if inserted",
    "inserted on the source's side",
)

_MAX_LATTICES = 150  # For each input word, by their weight.
_SIDE_PRIOR = 1.0


class Lattices(NamedTuple):
    """Holds lattices. The words of each one's fragment are those of its steps, optional or not."""

    root: Ints
    fragments: Fragments
    features: Doubles
    first: Ints  # Of the steps.
    steps: Ints
    step_features: Doubles

    def followed_by(self, other: "Lattices") -> "Lattices":
        return Lattices(
            np.append(self.root, other.root),
            self.fragments.followed_by(other.fragments),
            np.vstack([self.features, other.features]),
            np.append(self.first, other.first[1:] + self.first[-1]),
            np.vstack([self.steps, other.steps]),
            np.vstack([self.step_features, other.step_features]),
        )


class _Groups(NamedTuple):
    """Holds, for each treelet, its group among those with the same key, and the group's totals."""

    group: Ints
    size: Array
    weight: Array

    @classmethod
    def of(cls, keys: Ints, weights: Doubles) -> "_Groups":
        group = distinct_hashes(np.ascontiguousarray(keys).view(np.uint64))[2]
        return cls(group, np.bincount(group)[group], np.bincount(group, weights)[group])


def extracted_lattices(base: ExampleBase, sentence: Columns, found: Treelets) -> Lattices:
    """Return the weightiest lattices of each input word."""
    keys = found.rows[:, retrieval.SOURCE_KEY : retrieval.SOURCE_STOP].T
    of_source, of_words, of_lattice = (_Groups.of(column, found.weight) for column in keys)
    chosen = _choose(found, of_lattice.group, of_lattice.weight / np.sqrt(of_source.weight))
    rows, count = found.rows[chosen].T, of_words.size[chosen]
    source_first, source = _ranges(found.rows[:, retrieval.SOURCE_STOP], chosen)
    first, indexes = _ranges(found.rows[:, retrieval.STEP_STOP], chosen)
    steps = found.steps[indexes]
    is_word, is_fixed = steps[:, KIND] <= OPTIONAL, steps[:, KIND] == WORD
    places, words = steps[is_word, VALUE], base.target.columns.words
    fragments = Fragments(
        source_first,
        found.source[source],
        offsets(is_word)[first],
        words[places],
        places,
        np.where(is_fixed, steps[:, DETAIL], UNLINKED)[is_word],
    )
    fixed = fragments._replace(first=offsets(is_fixed)[first], words=words[steps[is_fixed, VALUE]])
    lexical, in_sentence = fragments.lexical_features(base, sentence.words[:-1], is_fixed[is_word])
    probabilities = [
        (count - DISCOUNT) / of_source.size[chosen],
        (count - DISCOUNT) / np.maximum(fixed.target_counts(base), count),
        (of_words.weight / of_source.weight)[chosen],
        (of_lattice.size / of_words.size)[chosen],
        (of_lattice.weight / of_words.weight)[chosen],
    ]
    features = [
        *np.log(probabilities),
        *lexical,
        found.overlap[chosen] * np.diff(source_first),
        count == 1,
        of_source.size[chosen] == 1,
        *rows[retrieval.UNLINKED_WORDS :],
        np.diff(fixed.first) == 0,
        np.diff(fragments.first - fixed.first),
        np.ones(len(chosen)),
    ]
    step_features = _step_features(steps, sentence, found.sides)
    is_optional = steps[:, KIND] == OPTIONAL
    step_features[is_optional, 2] = np.log(_optional_shares(found, of_words, words)[indexes])[
        is_optional
    ]
    step_features[is_optional, 3] = in_sentence[is_optional[is_word]]
    return Lattices(
        rows[retrieval.ROOT], fragments, np.array(features).T, first, steps, step_features
    )


def given_lattices(given: Sequence[Given], sentence: Columns, sides: Doubles) -> Lattices:
    """Return a lattice for each one-word span, whose dependents may stand on either side of it."""
    steps: list[tuple[int, int, int, bool]] = []
    first = [0]
    for one in given:
        dependents = np.flatnonzero(sentence.heads == one.start).tolist()
        nearest = sorted(dependents, key=lambda word: abs(word - one.start))
        movable = set(nearest[:MAX_INSERTED] if len(one.words) else ())
        left = [word for word in reversed(nearest) if word < one.start or word in movable]
        right = [word for word in nearest if word > one.start or word in movable]
        steps += [(INSERTED, word, 0, True) for word in left]
        steps += [(WORD, 0, one.start, False)] * len(one.words)
        steps += [(INSERTED, word, 0, False) for word in right]
        first.append(len(steps))
    features = np.zeros((len(given), len(LATTICE_FEATURES)))
    features[:, -1] = 1
    table = np.array(steps, np.int64).reshape(-1, STEP_COLUMNS)
    roots = np.array([one.start for one in given], np.int64)
    step_features = _step_features(table, sentence, sides)
    return Lattices(roots, Fragments.of(given), features, np.array(first), table, step_features)


def _choose(found: Treelets, group: Ints, priority: Doubles) -> Ints:
    """Return the weightiest treelet of each group, for the groups that each input word keeps."""
    by_weight = np.argsort(-found.weight, kind="stable")
    best = by_weight[np.unique(group[by_weight], return_index=True)[1]]
    roots = found.rows[best, retrieval.ROOT]
    sizes = np.diff(found.rows[:, retrieval.SOURCE_STOP], prepend=0)[best]
    order = np.lexsort((-priority[best], roots))
    ranks = np.arange(len(order)) - roots[order].searchsorted(roots[order])
    kept: Ints = best[order][(ranks < _MAX_LATTICES) | (sizes[order] == 1)]
    return kept


def _ranges(stops: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Return the offsets and the indexes of some rows' items, from where each row's items stop."""
    starts = np.append(0, stops)[rows]
    return offsets(stops[rows] - starts), expand_ranges(starts, stops[rows])


def _optional_shares(found: Treelets, of_words: _Groups, words: Array) -> Doubles:
    """Return, for each optional step, the share of the treelets with its words that have it too."""
    treelet = group_ids(np.append(0, found.rows[:, retrieval.STEP_STOP]))
    shares, optional = np.ones(len(treelet)), found.steps[:, KIND] == OPTIONAL
    treelet = treelet[optional]
    keys = (
        words[found.steps[optional, VALUE]].view(np.int64)
        ^ found.rows[treelet, retrieval.WORDS_KEY]
    )
    with_word = _Groups.of(keys, found.weight[treelet])
    shares[optional] = np.minimum(with_word.size / (of_words.size[treelet] + 1), 1)
    return shares


def _step_features(steps: Ints, sentence: Columns, sides: Doubles) -> Doubles:
    """Return the steps' features, with 0 for those that only an example's optional word has."""
    kind, is_left = steps[:, KIND], steps[:, IS_LEFT] > 0
    word = np.where(kind >= SUBSTITUTED, steps[:, VALUE], 0)
    shares = (sides + _SIDE_PRIOR) / (sides.sum(axis=1, keepdims=True) + 2 * _SIDE_PRIOR)
    side, none = np.log(shares[word, is_left.astype(np.int64)]), np.zeros(len(steps))
    features = [
        kind <= OPTIONAL,
        kind == OPTIONAL,
        none,
        none,
        kind == SUBSTITUTED,
        (kind == SUBSTITUTED) * steps[:, DETAIL],
        (kind == SUBSTITUTED) * side,
        (kind == INSERTED) * side,
        (kind == INSERTED) & (is_left == (word < sentence.heads[word])),
    ]
    return np.array(features).T.copy()
