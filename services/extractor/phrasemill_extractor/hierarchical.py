"""Hierarchical rules (Chiang 2007), within the limits that Moses has by default.

A rule is a consistent phrase pair with up to two smaller ones taken out of it.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Gaps, Links, Spans
from phrasemill.batch.rules import MOST_GAPS
from phrasemill.numeric.arrays import Array, Bytes, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill_extractor.consistent import consistent_spans

MOST_SYMBOLS = 5  # Words and gaps, in the source.
SHORTEST_GAP = 2  # Words of the source.
# Words with no link multiply the rules. A pair that would have more keeps only those with no gap.
MOST_RULES = 200_000


class _Initial(NamedTuple):
    """The phrase pairs, in order of pair and then of their source's start."""

    a: Ints
    b: Ints
    c: Ints
    d: Ints
    linked: Ints  # The target words in each that have a link.


def rules(links: Links, source_first: Ints, target_first: Ints, longest: int) -> tuple[Spans, Gaps]:
    spans = consistent_spans(links, source_first, target_first, longest)
    has_link = np.bincount(links.tokens(source_first, target_first)[1], minlength=target_first[-1])
    before, (starts, ends) = offsets(has_link > 0), spans.target_tokens(target_first)
    a, b, c, d = (column.astype(np.int64) for column in spans[1:])
    initial = _Initial(a, b, c, d, before[ends + 1] - before[starts])
    first = spans.pair.searchsorted(np.arange(len(source_first)))
    counts, may_have_gaps = _count(initial, first)
    places = np.zeros((counts.sum(), MOST_GAPS, 4), np.uint8)
    _list(initial, first, may_have_gaps, places)
    outer = np.repeat(np.arange(len(counts)), counts)
    packed = places.reshape(-1, 8).view("<u8")[:, 0]
    return spans.select(outer), Gaps(packed, counts[outer].astype(np.uint32))


@kernel
def _count(spans: _Initial, first: Ints) -> tuple[Ints, Array]:
    """Each span's rules, and whether each pair is within the limit."""
    counts, is_within = np.zeros(len(spans.a), np.int64), np.ones(len(first) - 1, np.bool_)
    room, nowhere = np.empty(len(spans.a), np.int64), np.empty((0, MOST_GAPS, 4), np.uint8)
    for pair in range(len(first) - 1):
        total = 0
        for k in range(first[pair], first[pair + 1]):
            counts[k] = _rules_of(spans, k, first[pair], first[pair + 1], room, nowhere)
            total += counts[k]
            if total > MOST_RULES:
                is_within[pair] = False
                for each in range(first[pair], first[pair + 1]):
                    counts[each] = spans.b[each] - spans.a[each] < MOST_SYMBOLS
                break
    return counts, is_within


@kernel
def _list(spans: _Initial, first: Ints, may_have_gaps: Array, out: Bytes) -> None:
    room, size = np.empty(len(spans.a), np.int64), 0
    for pair in range(len(first) - 1):
        for k in range(first[pair], first[pair + 1]):
            begin, end = (first[pair], first[pair + 1]) if may_have_gaps[pair] else (k, k)
            size += _rules_of(spans, k, begin, end, room, out[size:])


@kernel
def _rules_of(spans: _Initial, k: int, begin: int, end: int, room: Ints, out: Bytes) -> int:
    """Count span k's rules, with gaps from `begin` up to `end`. Write them, if `out` has room."""
    a, b, linked = spans.a, spans.b, spans.linked
    gaps, words = _inside(spans, k, begin, end, room), b[k] - a[k] + 1
    size = int(words <= MOST_SYMBOLS)
    for place in range(len(gaps)):
        one = gaps[place]
        rest = words - (b[one] - a[one] + 1)
        if rest + 1 <= MOST_SYMBOLS:
            _write(spans, k, one, out, size, 0)
            size += 1
        for other in gaps[place + 1 :]:
            is_apart = a[other] > b[one] + 1 and (
                spans.c[other] > spans.d[one] or spans.d[other] < spans.c[one]
            )
            fits = rest - (b[other] - a[other] + 1) + 2 <= MOST_SYMBOLS
            if is_apart and fits and linked[one] + linked[other] < linked[k]:
                _write(spans, k, one, out, size, 0)
                _write(spans, k, other, out, size, 1)
                size += 1
    return size


@kernel
def _inside(spans: _Initial, k: int, begin: int, end: int, room: Ints) -> Ints:
    """The spans that could be a gap in span k. Each leaves it a linked word."""
    size = 0
    for gap in range(begin + np.searchsorted(spans.a[begin:end], spans.a[k]), end):
        if spans.a[gap] > spans.b[k]:
            break
        room[size] = gap
        size += (
            spans.a[gap] + SHORTEST_GAP - 1 <= spans.b[gap] <= spans.b[k]
            and spans.c[k] <= spans.c[gap]
            and spans.d[gap] <= spans.d[k]
            and spans.linked[gap] < spans.linked[k]
        )
    return room[:size]


@kernel
def _write(spans: _Initial, k: int, gap: int, out: Bytes, rule: int, which: int) -> None:
    if rule < len(out):
        out[rule, which, 0] = spans.a[gap] - spans.a[k]
        out[rule, which, 1] = spans.b[gap] - spans.a[k] + 1
        out[rule, which, 2] = spans.c[gap] - spans.c[k]
        out[rule, which, 3] = spans.d[gap] - spans.c[k] + 1
