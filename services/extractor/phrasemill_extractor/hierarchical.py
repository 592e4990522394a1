"""Hierarchical rules (Chiang 2007), within the limits that Moses has by default.

A rule is a consistent phrase pair with up to two smaller ones taken out of it.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Gaps, Links, Spans
from phrasemill.batch.consistent import Firsts, consistent_spans
from phrasemill.batch.rules import MAX_GAPS
from phrasemill.numeric.arrays import Array, Bytes, Ints, offsets
from phrasemill.numeric.kernels import kernel

MAX_SYMBOLS = 5  # Words and gaps together, on the source side.
MIN_GAP_LENGTH = 2  # In source words.
# Words with no link multiply the rules. A pair that would have more keeps only those with no gap.
MAX_RULES = 200_000


class _Phrases(NamedTuple):
    """Chiang's initial phrase pairs: source words a to b, and target words c to d.

    They are in order of sentence pair, and then of their source's start.
    """

    a: Ints
    b: Ints
    c: Ints
    d: Ints
    linked: Ints  # How many of each pair's target words have a link.


def extract_rules(links: Links, firsts: Firsts, max_len: int) -> tuple[Spans, Gaps]:
    """Return each rule's outer span and its gaps."""
    spans = consistent_spans(links, firsts, max_len)
    linked_before = offsets(links.linked(*firsts)[1])
    starts, ends = spans.target_tokens(firsts[1])
    _, a, b, c, d = (column.astype(np.int64) for column in spans)
    initial = _Phrases(a, b, c, d, linked_before[ends + 1] - linked_before[starts])
    first = spans.pair.searchsorted(np.arange(len(firsts[0])))
    counts, may_have_gaps = _count_rules(initial, first)
    gap_bounds = np.zeros((counts.sum(), MAX_GAPS, 4), np.uint8)
    _list_rules(initial, first, may_have_gaps, gap_bounds)
    outer = np.repeat(np.arange(len(counts)), counts)
    packed = gap_bounds.reshape(-1, 8).view("<u8")[:, 0]
    return spans.select(outer), Gaps(packed, counts[outer].astype(np.uint32))


@kernel
def _count_rules(spans: _Phrases, first: Ints) -> tuple[Ints, Array]:
    """Return each span's number of rules, and whether each sentence pair is within MAX_RULES."""
    counts, is_within = np.zeros(len(spans.a), np.int64), np.ones(len(first) - 1, np.bool_)
    scratch = np.empty(len(spans.a), np.int64)
    no_output = np.empty((0, MAX_GAPS, 4), np.uint8)
    for pair in range(len(first) - 1):
        total = 0
        for k in range(first[pair], first[pair + 1]):
            counts[k] = _span_rules(spans, k, first[pair], first[pair + 1], scratch, no_output)
            total += counts[k]
            if total > MAX_RULES:
                is_within[pair] = False
                for span in range(first[pair], first[pair + 1]):
                    counts[span] = spans.b[span] - spans.a[span] < MAX_SYMBOLS
                break
    return counts, is_within


@kernel
def _list_rules(spans: _Phrases, first: Ints, may_have_gaps: Array, out: Bytes) -> None:
    """Write the gaps of every rule to `out`, (rules, MAX_GAPS, 4)."""
    scratch, size = np.empty(len(spans.a), np.int64), 0
    for pair in range(len(first) - 1):
        for k in range(first[pair], first[pair + 1]):
            begin, end = (first[pair], first[pair + 1]) if may_have_gaps[pair] else (k, k)
            size += _span_rules(spans, k, begin, end, scratch, out[size:])


@kernel
def _span_rules(spans: _Phrases, k: int, begin: int, end: int, scratch: Ints, out: Bytes) -> int:
    """Count span k's rules, and write them if `out` has room.

    Gaps are taken from the spans `begin` up to `end`.
    """
    a, b, linked = spans.a, spans.b, spans.linked
    gaps, words = _possible_gaps(spans, k, begin, end, scratch), b[k] - a[k] + 1
    size = int(words <= MAX_SYMBOLS)
    for index in range(len(gaps)):
        gap = gaps[index]
        rest = words - (b[gap] - a[gap] + 1)
        if rest + 1 <= MAX_SYMBOLS:
            _write_gap(spans, k, gap, out, size, 0)
            size += 1
        for second in gaps[index + 1 :]:
            is_apart = a[second] > b[gap] + 1 and (
                spans.c[second] > spans.d[gap] or spans.d[second] < spans.c[gap]
            )
            fits = rest - (b[second] - a[second] + 1) + 2 <= MAX_SYMBOLS
            if is_apart and fits and linked[gap] + linked[second] < linked[k]:
                _write_gap(spans, k, gap, out, size, 0)
                _write_gap(spans, k, second, out, size, 1)
                size += 1
    return size


@kernel
def _possible_gaps(spans: _Phrases, k: int, begin: int, end: int, scratch: Ints) -> Ints:
    """Return the spans that could be a gap in span k. Each leaves it a linked word."""
    size = 0
    for gap in range(begin + np.searchsorted(spans.a[begin:end], spans.a[k]), end):
        if spans.a[gap] > spans.b[k]:
            break
        scratch[size] = gap
        size += (
            spans.a[gap] + MIN_GAP_LENGTH - 1 <= spans.b[gap] <= spans.b[k]
            and spans.c[k] <= spans.c[gap]
            and spans.d[gap] <= spans.d[k]
            and spans.linked[gap] < spans.linked[k]
        )
    return scratch[:size]


@kernel
def _write_gap(spans: _Phrases, k: int, gap: int, out: Bytes, rule: int, slot: int) -> None:
    """Write one gap's bounds, counted from the start of span k, if `out` has room."""
    if rule < len(out):
        out[rule, slot, 0] = spans.a[gap] - spans.a[k]
        out[rule, slot, 1] = spans.b[gap] - spans.a[k] + 1
        out[rule, slot, 2] = spans.c[gap] - spans.c[k]
        out[rule, slot, 3] = spans.d[gap] - spans.c[k] + 1
