"""What the words of a pair say of it, with their positions taken into account."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Ints, offsets
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_miner.lexicon.likelihood import PADDING, Direction, table_rows, token_count
from phrasemill_miner.spans import Spans


class _Feature(IntEnum):
    """The features of the explained side of a pair. All but two are log-likelihood ratios."""

    UNORDERED = 0  # That of Model 1.
    DIAGONAL = 1  # The same with a preference for the diagonal.
    SEQUENTIAL = 2  # The same with one for the place of the last translated terms too.
    AGAINST = 3  # The part of DIAGONAL that comes from terms with no translation.
    WORST = 4  # What DIAGONAL would be if no term had one.
    TRANSLATED = 5  # The number of tokens that have one.
    FIRST_HALF = 6  # The part of DIAGONAL that comes from the first half of the tokens.
    HEAD = 7  # That of the first tokens, with a preference for the other side's first.
    TAIL = 8
    FIRST_SENTENCE = 9  # The part of DIAGONAL that comes from one sentence.
    LAST_SENTENCE = 10
    WEAKEST_SENTENCE = 11
    TOKENS = 12


_FEATURES = len(_Feature)
# The widths of the preferences, in tokens. That of the diagonal is a share of the length.
_DIAGONAL_SHARE, _EDGE_WIDTH, _JUMP_WIDTH = 0.2, 5.0, 4.0
_SURE_RATIO = 4.0  # A link with this ratio moves the expected place halfway to its own.


class _Links(NamedTuple):
    """The given items that may translate each explained term, as linked lists."""

    head: Ints  # By explained term: its first link, or -1.
    next: Ints
    term: Ints
    offset: Floats  # In tokens from the start of the given sentences.
    probability: Floats


class _Sums(NamedTuple):
    """An explained item's probabilities, summed over the given items with each preference."""

    unordered: float
    diagonal: float
    sequential: float
    head: float
    tail: float
    best: float  # The greatest that one link adds to `sequential`.
    best_offset: float


def word_features(direction: Direction, pairs: Spans) -> dict[str, Array]:
    """Return the features of each pair's target given its source, by name."""
    given, order = direction.given, np.lexsort((pairs.source_end, pairs.source_start))
    prior, *learnt = np.split(np.diff(direction.table.first), len(direction.floor) + 1)
    before = offsets((prior + np.max(learnt, axis=0))[given.term])[given.first]
    capacity = (before[pairs.source_end] - before[pairs.source_start]).max(initial=0)
    links = _Links(
        np.full(direction.floor.shape[1], -1),
        *(np.empty(capacity, kind) for kind in (np.int64, np.int64, np.float32, np.float32)),
    )
    rows = _word_features(direction, pairs, order, links)
    return {feature.name.lower(): rows[:, feature] for feature in _Feature}


@kernel
def _word_features(direction: Direction, pairs: Spans, order: Ints, links: _Links) -> Floats:
    """Return a row of features for each pair. In `order`, those with one source are together."""
    out = np.zeros((len(order), _FEATURES), np.float32)
    start, end, size = -1, -1, 0
    for pair in order:
        if pairs.source_start[pair] != start or pairs.source_end[pair] != end:
            for term in links.term[:size]:
                links.head[term] = -1
            start, end = pairs.source_start[pair], pairs.source_end[pair]
            size = _link(direction, start, end, links)
        tokens = token_count(direction.given, start, end)
        if tokens:
            explained = pairs.target_start[pair], pairs.target_end[pair]
            _explain(direction, direction.fold[start], tokens, links, explained, out[pair])
    return out


@kernel
def _link(direction: Direction, start: int, end: int, links: _Links) -> int:
    """Fill the links of some given sentences, and return their number."""
    given, table, size = direction.given, direction.table, 0
    for sentence in range(start, end):
        for item in range(given.first[sentence], given.first[sentence + 1]):
            offset = given.offset[item] + given.weight[item] / 2 - given.offset[given.first[start]]
            for row in table_rows(direction, sentence, item):
                for at in range(table.first[row], table.first[row + 1]):
                    term = table.column[at]
                    links.next[size], links.term[size] = links.head[term], term
                    links.offset[size] = offset
                    links.probability[size] = given.weight[item] * table.value[at]
                    links.head[term] = size
                    size += 1
    return size


@kernel
def _explain(
    direction: Direction,
    fold: int,
    tokens: float,
    links: _Links,
    sentences: tuple[int, int],
    row: Floats,
) -> None:
    """Add up the features of some explained sentences, given so many linked tokens."""
    text, (start, end) = direction.explained, sentences
    origin, length = text.offset[text.first[start]], token_count(text, start, end)
    drift = 0.0  # How far ahead of the diagonal the last translated terms were.
    row[_Feature.WEAKEST_SENTENCE], row[_Feature.TOKENS] = np.inf, length
    for sentence in range(start, end):
        before = row[_Feature.DIAGONAL]
        for item in range(text.first[sentence], text.first[sentence + 1]):
            term, weight = text.term[item], text.weight[item]
            floor, scale = direction.floor[fold, term], direction.scale[fold, term]
            offset = text.offset[item] + weight / 2 - origin
            place = offset / length * tokens
            sums = _sum_links(links, term, scale / (tokens + PADDING), tokens, place, drift)
            ratio = np.log(floor + sums.diagonal)
            row[_Feature.UNORDERED] += weight * np.log(floor + sums.unordered)
            row[_Feature.DIAGONAL] += weight * ratio
            row[_Feature.SEQUENTIAL] += weight * np.log(
                floor + (sums.sequential + sums.diagonal) / 2
            )
            row[_Feature.AGAINST] += weight * min(ratio, 0)
            row[_Feature.WORST] += weight * np.log(floor)
            row[_Feature.TRANSLATED] += (
                weight * max(sums.diagonal - floor, 0) / (sums.diagonal + floor)
            )
            row[_Feature.FIRST_HALF] += weight * ratio * (2 * offset < length)
            if offset < _EDGE_WIDTH:
                row[_Feature.HEAD] += weight * np.log(floor + sums.head)
            if length - offset < _EDGE_WIDTH:
                row[_Feature.TAIL] += weight * np.log(floor + sums.tail)
            drift += (sums.best_offset - place - drift) * sums.best / (sums.best + _SURE_RATIO)
        own = row[_Feature.LAST_SENTENCE] = row[_Feature.DIAGONAL] - before
        row[_Feature.WEAKEST_SENTENCE] = min(row[_Feature.WEAKEST_SENTENCE], own)
        if sentence == start:
            row[_Feature.FIRST_SENTENCE] = own


@inlined
def _sum_links(
    links: _Links, term: int, scale: float, tokens: float, place: float, drift: float
) -> _Sums:
    """Sum the links of an explained term, whose place on the diagonal is `place`."""
    unordered = diagonal = sequential = head = tail = best = best_offset = 0.0
    link, expected = links.head[term], min(max(place + drift, 0), tokens)
    while link >= 0:
        probability, offset = links.probability[link] * scale, links.offset[link]
        near = probability * _nearness(offset, expected, tokens, _JUMP_WIDTH)
        unordered += probability
        diagonal += probability * _nearness(offset, place, tokens, 1 + tokens * _DIAGONAL_SHARE)
        sequential += near
        head += probability * _nearness(offset, 0.0, tokens, _EDGE_WIDTH)
        tail += probability * _nearness(offset, tokens, tokens, _EDGE_WIDTH)
        if near > best:
            best, best_offset = near, offset
        link = links.next[link]
    return _Sums(unordered, diagonal, sequential, head, tail, best, best_offset)


@inlined
def _nearness(offset: float, centre: float, tokens: float, width: float) -> float:
    """Return a weight that falls with the distance from a centre, and whose mean is one."""
    mass = centre / (width + centre) + (tokens - centre) / (width + tokens - centre)
    return tokens * width / ((width + abs(offset - centre)) ** 2 * mass)
