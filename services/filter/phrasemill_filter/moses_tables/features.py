"""What the default filter sees of a table's line. `training.fit_tables` fits its network.

Any kind of evidence may be missing. Its features are then 0, and so is one that says it is there.
"""

from collections.abc import Iterator

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Ints, owners
from phrasemill_filter.features.shape import SHAPE_FEATURES, shape_features
from phrasemill_filter.moses_tables.block import Block
from phrasemill_filter.moses_tables.lines import GAP_MARK

_SIDE_FEATURES = (
    "length",
    "single_word",
    "unlinked",  # The share of its words,
    "unlinked_edges",  # and how many of its two ends.
    "phrase_probability",
    "lexical_weight",  # For each word.
    "total",
    "translated",  # Shares of its words.
    "listed",
    "lexical",  # By the word model: the mean log of each word's best probability,
    "weaker_edge",  # and that of the worse end.
)
TABLE_FEATURES = (
    *(f"{side}_{name}" for side in ("source", "target") for name in _SIDE_FEATURES),
    *("count", "has_links", "has_scores", "has_counts", "has_model", "has_dictionary"),
    *SHAPE_FEATURES,
)

# Logarithms level off at these, so that a larger table than the fitted ones is nothing new.
_LEAST_PROBABILITY, _MOST_COUNT = 1e-4, 200


def table_features(block: Block) -> Floats:
    """(len(TABLE_FEATURES), lines)."""
    words, links, _ = block.batch
    has = [np.diff(links.first) > 0, ~np.isnan(block.scores[0]), ~np.isnan(block.counts[0])]
    has += [np.full(len(has[0]), bool(one)) for one in words.knowledge]
    own = [*_of_side(block, 0), *_of_side(block, 1), _log_count(block.counts[2]), *has]
    return np.concatenate(
        [np.nan_to_num(own), shape_features(words, block.spans)], dtype=np.float32
    )


def _of_side(block: Block, k: int) -> Iterator[Array]:
    words, links, _ = block.batch
    side, (model, dictionary) = (words.source, words.target)[k], words.knowledge
    first, length, nothing = side.first, np.diff(side.first), np.zeros(len(side.first) - 1)
    token = links.tokens(words.source.first, words.target.first)[k]
    unlinked = (np.bincount(token, minlength=first[-1]) == 0) * 1.0
    unlinked *= (np.diff(links.first) > 0)[owners(first)]
    yield from (
        np.log(length),
        length == 1,
        _means(unlinked, first),
        np.add(*_edges(unlinked, first)),
    )
    yield np.log(block.scores[2 * k].clip(min=_LEAST_PROBABILITY))
    yield (np.log(block.scores[2 * k + 1] + 1e-40) / length).clip(min=np.log(_LEAST_PROBABILITY))
    yield _log_count(block.counts[1 - k])
    if not model and not dictionary:
        yield from [nothing] * 4
        return
    known, word = side.vocabulary
    is_gap = np.array([one == GAP_MARK for one in known])[word]

    def best(values: Array) -> Array:
        found = is_gap.astype(np.float64)
        np.maximum.at(found, (words.cells.source, words.cells.target)[k], values)
        return found

    yield _means(best((words.translated | words.same_symbol) * 1.0), first)
    listed = np.array([bool(dictionary and dictionary.stems(one)) for one in known])[word]
    yield _means(listed, first)
    given = words.target_given_source if k else words.source_given_target
    lexical = np.log(best(given).clip(min=_LEAST_PROBABILITY)) * bool(model)
    yield from (_means(lexical, first), np.minimum(*_edges(lexical, first)))


def _means(values: Array, first: Ints) -> Array:
    means: Array = np.bincount(owners(first), values) / np.diff(first)
    return means


def _edges(values: Array, first: Ints) -> tuple[Array, Array]:
    return values[first[:-1]], values[first[1:] - 1]


def _log_count(counts: Array) -> Array:
    """A rule's may be a fraction."""
    logarithm: Array = np.log(counts.clip(1, _MOST_COUNT))
    return logarithm
