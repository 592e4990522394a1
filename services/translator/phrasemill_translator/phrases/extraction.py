"""The extraction of a sentence's phrase pairs from a sample of their occurrences.

The method is that of Callison-Burch, Bannard and Schroeder (2005). Here each occurrence also
counts by how much its sentence is like the input, and by whether the words beside it are the same.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import combine, slot_of
from phrasemill_translator.examples.language_model import NO_CONTEXT
from phrasemill_translator.examples.retrieval import OVERLAP_WEIGHT, Retrieved, sample_occurrences
from phrasemill_translator.examples.sides import UNLINKED, Columns, Side
from phrasemill_translator.examples.suffix_array import END

# How the source moves from one phrase to the next.
MONOTONE, SWAP, FORWARD, BACKWARD = range(ORIENTATIONS := 4)

# The columns of the counts. Those up to `BEFORE` are also summed over all of a phrase's sample.
COUNT, WEIGHT, SAME_LEFT, SAME_RIGHT, BEFORE = range(5)
AFTER = BEFORE + ORIENTATIONS
UNLINKED_SOURCE, UNLINKED_TARGET, INCONSISTENT, OVERLAP, BEST_WEIGHT, COLUMNS = range(
    AFTER + ORIENTATIONS, AFTER + ORIENTATIONS + 6
)

# The occurrences of a phrase that are read, and its translations that are kept. More gain nothing.
_SAMPLE, _MAX_TARGETS = 200, 25
_MAX_UNLINKED = 3  # Words that a target may take in at each end.
_MAX_INCONSISTENT = 3  # The longest translation of one word that may break links.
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


@kernel
def extract(source: Side, target: Side, words: Hashes, retrieved: Retrieved) -> Extracted:
    """Return the weightiest translations of each retrieved phrase."""
    phrases = retrieved.phrases
    most = len(phrases.low) * _MAX_TARGETS
    phrase, places = np.empty(most, np.int64), np.empty((3, most), np.int64)
    counts = np.empty((most, COLUMNS), np.float32)
    totals, size = np.zeros((len(phrases.low), UNLINKED_SOURCE), np.float32), 0
    for k in range(len(phrases.low)):
        sample = sample_occurrences(source, words, retrieved, k, _SAMPLE)
        found = _count_targets(source, target, words, retrieved, k, sample, totals[k])
        order = np.argsort(-found.counts[:, BEST_WEIGHT], kind="mergesort")
        for row in order[:_MAX_TARGETS]:
            phrase[size] = k
            for column in range(3):
                places[column, size] = found.places[row, column]
            for column in range(COLUMNS):
                counts[size, column] = found.counts[row, column]
            size += 1
    source_at, target_at, length = places[0, :size], places[1, :size], places[2, :size]
    return Extracted(phrase[:size], source_at, target_at, length, counts[:size], totals)


@kernel
def _count_targets(
    source: Side,
    target: Side,
    words: Hashes,
    retrieved: Retrieved,
    phrase: int,
    sample: Ints,
    totals: Floats,
) -> _Targets:
    """Count the translations in a sample of a phrase's occurrences."""
    start, stop = retrieved.phrases.start[phrase], retrieved.phrases.stop[phrase]
    left, right = words[start - 1] if start else END, words[stop] if stop < len(words) else END
    room = min(len(sample) * (1 + _MAX_UNLINKED) ** 2, 16 + 4 * len(sample))
    table, places = np.zeros(2 * room, _RECORD), np.empty((room, 3), np.int64)
    counts, size = np.empty((room, COLUMNS), np.float32), 0
    sources, targets, values = source.columns, target.columns, np.zeros(COLUMNS, np.float32)
    for at in sample:
        example, end = source.sentence[at], at + stop - start
        base, target_base = source.first[example], target.first[example]
        values[:] = 0
        values[COUNT], values[OVERLAP] = 1, retrieved.overlap[example]
        values[SAME_LEFT] = sources.words[at - 1] == left
        values[SAME_RIGHT] = sources.words[end] == right
        context = values[SAME_LEFT] + values[SAME_RIGHT]
        values[WEIGHT] = np.exp(OVERLAP_WEIGHT * values[OVERLAP] + context)
        low, high, literals = len(targets.words), -1, 0
        for i in range(at, end):
            literals += sources.literals[i]
            if sources.low[i] == UNLINKED:
                values[UNLINKED_SOURCE] += 1
            else:
                low = min(low, target_base + sources.low[i])
                high = max(high, target_base + sources.high[i])
        is_usable = end - at == 1
        if high < 0:
            low, high, first, last = target_base, target_base - 1, target_base, target_base - 1
        else:
            for j in range(low, high + 1):
                if targets.low[j] == UNLINKED:
                    values[UNLINKED_TARGET] += 1
                elif base + targets.low[j] < at or base + targets.high[j] >= end:
                    values[INCONSISTENT] = 1
            first, last = _unlinked_around(targets, low, high)
            is_usable = not values[INCONSISTENT] or (is_usable and high - low < _MAX_INCONSISTENT)
            if is_usable:
                before, after = _orientations(sources, targets, base, at, end, first - 1, last + 1)
                values[BEFORE + before] = values[AFTER + after] = 1
            if values[INCONSISTENT]:
                first, last = low, high
        for column in range(len(totals)):
            totals[column] += values[column]
        if not is_usable:
            continue
        for c in range(max(first, low - _MAX_UNLINKED), low + 1):
            key, sum_of_literals, has_stray = NO_CONTEXT, 0, False
            for d in range(c - 1, min(last, high + _MAX_UNLINKED) + 1):
                if d >= c:
                    key = combine(key, targets.words[d])
                    sum_of_literals += targets.literals[d]
                    has_stray |= targets.literals[d] < 0 or (
                        targets.literals[d] > 0 and targets.low[d] == UNLINKED
                    )
                if d < high or (sum_of_literals != literals and (literals or has_stray)):
                    continue
                slot = slot_of(table, key)
                if table[slot].key == 0:
                    if size == room:
                        continue
                    table[slot].key, table[slot].row = key, size
                    counts[size], size = 0, size + 1
                row = table[slot].row
                for column in range(OVERLAP):
                    counts[row, column] += values[column]
                counts[row, UNLINKED_TARGET] += low - c + d - high
                counts[row, OVERLAP] = max(counts[row, OVERLAP], values[OVERLAP])
                if values[WEIGHT] > counts[row, BEST_WEIGHT]:
                    counts[row, BEST_WEIGHT] = values[WEIGHT]
                    places[row, 0], places[row, 1], places[row, 2] = at, c, d + 1 - c
    for row in range(size):
        share = counts[row, WEIGHT] / totals[WEIGHT] + counts[row, COUNT] / totals[COUNT]
        counts[row, BEST_WEIGHT] = share / (1 + counts[row, UNLINKED_TARGET] / counts[row, COUNT])
    return _Targets(table, places[:size], counts[:size])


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
    source: Columns, target: Columns, base: int, start: int, stop: int, before: int, after: int
) -> tuple[int, int]:
    """Return a source span's orientation to the target words `before` and `after` its own.

    Unlinked words are passed over, since a decoder puts those in some neighbouring phrase.
    """
    first, last = _unlinked_around(source, start, stop - 1)
    left, right = first - 1 - base, last + 1 - base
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
