"""The default filter's features of a table's line. `training.fit_tables` fits their network.

A line's links, scores or counts may be missing, and so may the word model or the dictionary. Their
features are then 0, and so is the feature that says that they are there.
"""

from collections.abc import Iterator

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Ints, group_ids
from phrasemill_filter.features.shape import SHAPE_FEATURES, shape_features
from phrasemill_filter.moses_tables.line_block import LineBlock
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
_MIN_PROBABILITY, _MAX_COUNT = 1e-4, 200


def table_features(block: LineBlock) -> Floats:
    """Return the features of each line, (len(TABLE_FEATURES), lines)."""
    words, links, _ = block.batch
    has = [np.diff(links.first) > 0, ~np.isnan(block.scores[0]), ~np.isnan(block.counts[0])]
    resources = words.resources.model, words.resources.dictionary
    has += [np.full(len(has[0]), bool(resource)) for resource in resources]
    columns = [*_side_features(block, 0), *_side_features(block, 1), _log_count(block.counts[2])]
    shape = shape_features(words, block.spans)
    return np.concatenate([np.nan_to_num(columns + has), shape], dtype=np.float32)


def _side_features(block: LineBlock, k: int) -> Iterator[Array]:
    """Yield the features of the source (k = 0) or target, in the order of _SIDE_FEATURES."""
    words, links, _ = block.batch
    model, dictionary, _ = words.resources
    side = (words.source, words.target)[k]
    first, length = side.first, np.diff(side.first)
    token = links.tokens(words.source.first, words.target.first)[k]
    unlinked = (np.bincount(token, minlength=first[-1]) == 0) * 1.0
    unlinked *= (np.diff(links.first) > 0)[group_ids(first)]
    yield np.log(length)
    yield length == 1
    yield _means(unlinked, first)
    yield np.add(*_edges(unlinked, first))
    yield np.log(block.scores[2 * k].clip(min=_MIN_PROBABILITY))
    yield (np.log(block.scores[2 * k + 1] + 1e-40) / length).clip(min=np.log(_MIN_PROBABILITY))
    yield _log_count(block.counts[1 - k])
    if not model and not dictionary:
        yield from np.zeros((4, len(length)))
        return
    vocabulary, word = side.vocabulary
    is_gap = np.array([text == GAP_MARK for text in vocabulary])[word]

    def best(values: Array) -> Array:
        """Return the greatest value among each token's cells, which is 1 for a gap."""
        maxima = is_gap.astype(np.float64)
        np.maximum.at(maxima, (words.cells.source, words.cells.target)[k], values)
        return maxima

    yield _means(best((words.is_translation | words.same_symbol) * 1.0), first)
    listed = np.array([bool(dictionary and dictionary.stems(text)) for text in vocabulary])[word]
    yield _means(listed, first)
    probability = words.target_given_source if k else words.source_given_target
    lexical = np.log(best(probability).clip(min=_MIN_PROBABILITY)) * bool(model)
    yield from (_means(lexical, first), np.minimum(*_edges(lexical, first)))


def _means(values: Array, first: Ints) -> Array:
    """Return the mean of the tokens' values in each phrase."""
    return np.bincount(group_ids(first), values) / np.diff(first)


def _edges(values: Array, first: Ints) -> tuple[Array, Array]:
    """Return the values of each phrase's first token and last token."""
    return values[first[:-1]], values[first[1:] - 1]


def _log_count(counts: Array) -> Array:
    """Return the logs of counts, clipped at both ends since a rule's count may be a fraction."""
    logarithm: Array = np.log(counts.clip(1, _MAX_COUNT))
    return logarithm
