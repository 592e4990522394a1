"""The extraction of a sentence's phrase pairs from a sample of their occurrences.

The method is that of Callison-Burch, Bannard and Schroeder (2005). Here each occurrence also
counts by how much its sentence is like the input, and by whether the words beside it are the same.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import combine, slot_of
from phrasemill_translator.examples.language_model import NO_CONTEXT
from phrasemill_translator.examples.literals import is_kind
from phrasemill_translator.examples.retrieval import OVERLAP_WEIGHT, Retrieved, sample_occurrences
from phrasemill_translator.examples.sides import UNLINKED, Columns, Side
from phrasemill_translator.examples.suffix_array import END

# How the source moves from one phrase to the next.
MONOTONE, SWAP, FORWARD, BACKWARD = range(ORIENTATIONS := 4)

# The columns of the counts. Those before `UNLINKED_SOURCE` are also summed over a whole sample.
COUNT, WEIGHT, SAME_LEFT, SAME_RIGHT, KEEPS_LITERALS, BEFORE = range(6)
AFTER = BEFORE + ORIENTATIONS
UNLINKED_SOURCE, UNLINKED_TARGET, INCONSISTENT, OVERLAP, _BEST_WEIGHT, _COLUMNS = range(
    AFTER + ORIENTATIONS, AFTER + ORIENTATIONS + 6
)

# The occurrences of a phrase that are read, and its translations that are kept. More gain nothing.
_SAMPLE, _MAX_TARGETS = 200, 25
_MAX_UNLINKED = 3  # Words that a target may take in at each end.
_MAX_INCONSISTENT = 3  # The longest translation of one word that may break links.
# A phrase may be translated without its number, as 5月 is by "May", if two examples do so, and
# under this share of all its examples keep theirs.
_SELDOM_KEPT = 0.1
_RECORD = np.dtype([("key", np.uint64), ("row", np.int64)])


class Extracted(NamedTuple):
    """Holds phrase pairs. Each has the place of its weightiest example."""

    phrase: Ints  # Among the retrieved phrases.
    source_at: Ints
    target_at: Ints
    length: Ints  # Of the target.
    counts: Floats
    totals: Floats  # For each retrieved phrase.


class _Targets(NamedTuple):
    """Holds the distinct targets of one source phrase, as they are being counted."""

    table: Array
    places: Ints  # `source_at`, `target_at` and `length`.
    counts: Floats


class _Occurrence(NamedTuple):
    """Holds the places of a source phrase, and of its sentence's two sides."""

    start: int
    stop: int
    source_base: int
    target_base: int


@kernel
def extract(source: Side, target: Side, sentence: Columns, retrieved: Retrieved) -> Extracted:
    """Return the weightiest translations of each retrieved phrase of a sentence."""
    phrases = retrieved.phrases
    most = len(phrases.low) * _MAX_TARGETS
    places, counts = np.empty((4, most), np.int64), np.empty((most, _COLUMNS), np.float32)
    totals, size = np.zeros((len(phrases.low), UNLINKED_SOURCE), np.float32), 0
    for k in range(len(phrases.low)):
        sample = sample_occurrences(source, sentence.words, retrieved, k, _SAMPLE)
        found = _count_targets(source, target, sentence, retrieved, k, sample, totals[k])
        for row in _weightiest(found.counts, totals[k]):
            places[0, size] = k
            for column in range(3):
                places[1 + column, size] = found.places[row, column]
            for column in range(_COLUMNS):
                counts[size, column] = found.counts[row, column]
            size += 1
    phrase, source_at, target_at, length = places[:, :size]
    return Extracted(phrase, source_at, target_at, length, counts[:size], totals)


@kernel
def _weightiest(counts: Floats, totals: Floats) -> Ints:
    """Return the targets to keep. One with unlinked words counts for less."""
    costs, usable = np.zeros(len(counts)), 0
    may_rewrite = totals[KEEPS_LITERALS] < _SELDOM_KEPT * totals[COUNT]
    for row in range(len(counts)):
        count = counts[row, COUNT]
        if counts[row, KEEPS_LITERALS] or (may_rewrite and count > 1):
            share = counts[row, WEIGHT] / totals[WEIGHT] + count / totals[COUNT]
            costs[row], usable = -share / (1 + counts[row, UNLINKED_TARGET] / count), usable + 1
    return np.argsort(costs, kind="mergesort")[: min(usable, _MAX_TARGETS)]


@kernel
def _count_targets(
    source: Side,
    target: Side,
    sentence: Columns,
    retrieved: Retrieved,
    phrase: int,
    sample: Ints,
    totals: Floats,
) -> _Targets:
    """Count the translations in a sample of a phrase's occurrences."""
    start, stop = retrieved.phrases.start[phrase], retrieved.phrases.stop[phrase]
    room = min(len(sample) * (1 + _MAX_UNLINKED) ** 2, 16 + 4 * len(sample))
    counts, size = np.zeros((room, _COLUMNS), np.float32), 0
    found = _Targets(np.zeros(2 * room, _RECORD), np.empty((room, 3), np.int64), counts)
    sources, targets, values = source.columns, target.columns, np.zeros(_COLUMNS, np.float32)
    for at in sample:
        pair = source.sentence[at]
        place = _Occurrence(at, at + stop - start, source.first[pair], target.first[pair])
        values[:] = 0
        values[COUNT], values[OVERLAP] = 1, retrieved.overlap[pair]
        values[SAME_LEFT] = sources.words[place.start - 1] == sentence.words[start - 1]
        values[SAME_RIGHT] = sources.words[place.stop] == sentence.words[stop]
        context = values[SAME_LEFT] + values[SAME_RIGHT]
        values[WEIGHT] = np.exp(OVERLAP_WEIGHT * values[OVERLAP] + context)
        low, high = _project(sources, targets, place, values)
        is_usable = stop - start == 1 and high - low < _MAX_INCONSISTENT
        is_usable |= low <= high and not values[INCONSISTENT]
        first, last = _unlinked_around(targets, low, high) if low <= high else (low, high)
        if is_usable and low <= high:
            before, after = _orientations(sources, targets, place, first - 1, last + 1)
            values[BEFORE + before] = values[AFTER + after] = 1
        literals = sentence.literals[start:stop]
        values[KEEPS_LITERALS], fits = _check_literals(sources, targets, place, low, high, literals)
        for column in range(len(totals)):
            totals[column] += values[column]
        if is_usable and fits:
            margin = 0 if values[INCONSISTENT] else _MAX_UNLINKED
            bounds = max(first, low - margin), low, high, min(last, high + margin)
            size = _add_targets(found, size, targets, at, bounds, values)
    return _Targets(found.table, found.places[:size], counts[:size])


@inlined
def _project(
    source: Columns, target: Columns, place: _Occurrence, values: Floats
) -> tuple[int, int]:
    """Return the first and last target word that an occurrence links to, and count its flaws."""
    low, high = len(target.words), -1
    for i in range(place.start, place.stop):
        if source.low[i] == UNLINKED:
            values[UNLINKED_SOURCE] += 1
        else:
            low = min(low, place.target_base + source.low[i])
            high = max(high, place.target_base + source.high[i])
    for j in range(low, high + 1):
        first, last = place.source_base + target.low[j], place.source_base + target.high[j]
        if target.low[j] == UNLINKED:
            values[UNLINKED_TARGET] += 1
        elif first < place.start or last >= place.stop:
            values[INCONSISTENT] = 1
    return (low, high) if high >= 0 else (place.target_base, place.target_base - 1)


@inlined
def _check_literals(
    source: Columns, target: Columns, place: _Occurrence, low: int, high: int, wanted: Array
) -> tuple[bool, bool]:
    """Return whether a target keeps its source's literals, and whether it can serve the input's.

    A target may also write a word as a number. Where it has not kept a literal, or has made another
    word of it, the input must have the very same.
    """
    missing, is_same, needs_same, fits = 0, True, False, True
    for i in range(place.start, place.stop):
        missing += source.literals[i] != 0
        is_same &= source.literals[i] == wanted[i - place.start]
    for j in range(low, high + 1):
        if target.literals[j]:
            i = place.source_base + target.low[j]
            is_inside = target.low[j] != UNLINKED and place.start <= i < place.stop
            is_kept = is_inside and source.literals[i] == target.literals[j]
            missing -= is_kept
            needs_same |= not (is_kept and is_kind(target.words[j]))
            fits &= is_kept or (is_inside and target.literals[j] > 0)
    if missing:
        fits &= missing > 0 and place.stop - place.start > 1 and wanted.min() >= 0
    return missing == 0, fits and (is_same or not (needs_same or missing))


@inlined
def _add_targets(
    found: _Targets,
    size: int,
    target: Columns,
    source_at: int,
    bounds: tuple[int, int, int, int],
    values: Floats,
) -> int:
    """Count the linked words with each choice of unlinked ones. Return the number of targets."""
    table, places, counts = found
    first, low, high, last = bounds
    for start in range(first, low + 1):
        key = NO_CONTEXT
        for end in range(start - 1, last + 1):
            if end >= start:
                if target.literals[end] and not low <= end <= high:
                    break
                key = combine(key, target.words[end])
                if target.literals[end] and not (
                    values[KEEPS_LITERALS] and is_kind(target.words[end])
                ):
                    key = combine(key, np.uint64(target.literals[end]))
            slot = slot_of(table, key)
            if end < high or (table[slot].key == 0 and size == len(counts)):
                continue
            if table[slot].key == 0:
                table[slot].key, table[slot].row, size = key, size, size + 1
            row = table[slot].row
            for column in range(OVERLAP):
                counts[row, column] += values[column]
            counts[row, UNLINKED_TARGET] += low - start + end - high
            counts[row, OVERLAP] = max(counts[row, OVERLAP], values[OVERLAP])
            if values[WEIGHT] > counts[row, _BEST_WEIGHT]:
                counts[row, _BEST_WEIGHT] = values[WEIGHT]
                places[row, 0], places[row, 1], places[row, 2] = source_at, start, end + 1 - start
    return size


@inlined
def _unlinked_around(side: Columns, low: int, high: int) -> tuple[int, int]:
    """Return how far a span extends each way over unlinked words."""
    while side.low[low - 1] == UNLINKED and side.words[low - 1] != END:
        low -= 1
    while side.low[high + 1] == UNLINKED and side.words[high + 1] != END:
        high += 1
    return low, high


@inlined
def _orientations(
    source: Columns, target: Columns, place: _Occurrence, before: int, after: int
) -> tuple[int, int]:
    """Return a source span's orientation to the target words `before` and `after` its own.

    Unlinked words are passed over, since a decoder puts those in some neighbouring phrase.
    """
    first, last = _unlinked_around(source, place.start, place.stop - 1)
    left, right = first - 1 - place.source_base, last + 1 - place.source_base
    if target.high[before] <= left:
        to_previous = MONOTONE if target.high[before] == left else FORWARD
    else:
        to_previous = SWAP if target.low[before] == right else BACKWARD
    if target.words[after] == END:
        to_next = MONOTONE if source.words[last + 1] == END else FORWARD
    elif target.low[after] >= right:
        to_next = MONOTONE if target.low[after] == right else FORWARD
    else:
        to_next = SWAP if target.high[after] == left else BACKWARD
    return to_previous, to_next
