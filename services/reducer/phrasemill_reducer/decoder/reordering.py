"""The orientations of a lexicalized reordering model (Koehn et al. 2005).

The model is Moses's `wbe-msd-bidirectional-fe`. A phrase pair is monotone, swapped or discontinuous
with what comes before its target, and again with what comes after. The links at its corners tell.
"""

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.batch.consistent import Firsts
from phrasemill.numeric.arrays import Bytes, Doubles, Ints, group_ids, offsets, run_offsets
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.table.phrase_alignment import LinkedSide

ORIENTATIONS = 3
_MONOTONE, _SWAP, _DISCONTINUOUS = range(ORIENTATIONS)
_SMOOTHING = 0.5  # Added to each count, as Moses's training does.


def orientations(spans: Spans, links: Links, firsts: Firsts) -> tuple[Bytes, Bytes]:
    """Return each span's orientation to what comes before it, and to what comes after."""
    by_source = LinkedSide.of(links.tokens(*firsts)[0], links.target, firsts[0][-1])
    return _orientations(spans, by_source, *firsts)


def without_unlinked_words(
    spans: Spans, links: Links, firsts: Firsts
) -> tuple[Spans, Links, Firsts]:
    """Return the arguments of `orientations` for the sentences with only their linked words.

    A pair beside an unlinked word counts as discontinuous, though a decoder mostly puts that word
    in the neighbouring phrase. A third of the pairs that Moses counts so are then not.
    """
    span_columns, link_columns, new_firsts = [], [], []
    bounds = spans.source_tokens(firsts[0]), spans.target_tokens(firsts[1])
    sides = zip(links.tokens(*firsts), links.linked(*firsts), firsts, bounds, strict=True)
    for tokens, is_linked, first, (start, end) in sides:
        before = offsets(is_linked)
        new_firsts.append(new_first := before[first])
        base = new_first[spans.pair]
        span_columns += [before[start] - base, before[end + 1] - 1 - base]
        link_columns.append(before[tokens] - new_first[group_ids(links.first)])
    return (
        Spans(spans.pair, *(column.astype(np.uint16) for column in span_columns)),
        Links(links.first, *(column.astype(np.uint16) for column in link_columns)),
        (new_firsts[0], new_firsts[1]),
    )


def probabilities(counts: Ints) -> Doubles:
    """Return the probabilities for some counts of orientations, (entries, directions, kinds)."""
    smoothed = counts + _SMOOTHING
    shares: Doubles = smoothed / smoothed.sum(axis=2, keepdims=True)
    return shares


@kernel
def count_orientations(before: Bytes, after: Bytes, first: Ints, entries: Ints) -> Ints:
    """Count these entries' orientations, in both directions. `first` groups their occurrences."""
    counts = np.zeros((len(entries), 2, ORIENTATIONS), np.int64)
    for k in range(len(entries)):
        for row in range(first[entries[k]], first[entries[k] + 1]):
            counts[k, 0, before[row]] += 1
            counts[k, 1, after[row]] += 1
    return counts


def jumps(links: Links) -> Ints:
    """Return how far the source jumps from each linked target word to the next."""
    pair = group_ids(links.first)
    order = np.lexsort((links.source, links.target, pair))
    order = order[run_offsets(pair[order], links.target[order])[:-1]]
    source = links.source[order].astype(np.int64)
    starts_pair = np.diff(pair[order], prepend=-1) > 0
    distances: Ints = np.abs(source - np.where(starts_pair, 0, np.roll(source, 1) + 1))
    return distances


@kernel
def _orientations(
    spans: Spans, links: LinkedSide, source_first: Ints, target_first: Ints
) -> tuple[Bytes, Bytes]:
    before, after = np.empty(len(spans.pair), np.uint8), np.empty(len(spans.pair), np.uint8)
    for k in range(len(spans.pair)):
        pair = spans.pair[k]
        base = source_first[pair]
        sizes = source_first[pair + 1] - base, target_first[pair + 1] - target_first[pair]
        left, right = np.int64(spans.source_start[k]) - 1, np.int64(spans.source_end[k]) + 1
        above, below = np.int64(spans.target_start[k]) - 1, np.int64(spans.target_end[k]) + 1
        before[k] = _orientation(
            _has_link(links, base, sizes, left, above), _has_link(links, base, sizes, right, above)
        )
        after[k] = _orientation(
            _has_link(links, base, sizes, right, below), _has_link(links, base, sizes, left, below)
        )
    return before, after


@inlined
def _orientation(is_in_order: bool, is_crossed: bool) -> int:
    if is_in_order == is_crossed:
        return _DISCONTINUOUS
    return _MONOTONE if is_in_order else _SWAP


@inlined
def _has_link(
    links: LinkedSide, base: int, sizes: tuple[int, int], source: np.int64, target: np.int64
) -> bool:
    """Return whether two positions are linked. So are the sentences' starts, and their ends."""
    if source < 0:
        return bool(target < 0)
    if source == sizes[0]:
        return bool(target == sizes[1])
    is_linked = False
    for link in range(links.first[base + source], links.first[base + source + 1]):
        is_linked |= links.other[link] == target
    return is_linked
