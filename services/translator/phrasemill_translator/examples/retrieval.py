"""The retrieval of a sentence's phrases, and of the examples that are most like it."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_translator.examples.sides import Columns, Side
from phrasemill_translator.examples.suffix_array import find_phrase, narrow

# A phrase may have any length. Beyond the first of these, only the few longest from each word are
# kept, since a long match would otherwise have tens of thousands of parts.
_ALL_UP_TO, _LONGEST = 10, 3
# Similarity counts n-grams up to this length, each in no more than so many of its occurrences.
_MAX_NGRAM, _MAX_OCCURRENCES = 3, 4000
_COMPARED = 100  # The examples whose edit distance is found.
NEIGHBOURS = 20
# An example weighs e to the power of this times its overlap. BLEU is level from 5 to 20.
OVERLAP_WEIGHT = 10.0


class Phrases(NamedTuple):
    """Holds the spans of a sentence that the examples have, each with its range of suffixes."""

    start: Ints
    stop: Ints
    low: Ints
    high: Ints


class Retrieved(NamedTuple):
    """Holds what the examples have in common with a sentence."""

    phrases: Phrases
    overlap: Floats  # For every example, from 0 to 1: Dice's coefficient of weighted n-grams.
    neighbours: Ints  # The most similar examples, the best first, and then the newest.
    similarity: Floats  # Of each of those: 1 less its edit distance for a word.


def retrieve(source: Side, words: Hashes) -> Retrieved:
    phrases = Phrases(*_find_phrases(source.columns.words, source.suffixes, words))
    overlap, found = _overlaps(source, phrases, len(words))
    if len(found) > _COMPARED:
        keys = overlap[found].view(np.int32).astype(np.int64) << 32 | found
        found = found[keys.argpartition(-_COMPARED)[-_COMPARED:]]
    similarity = _similarities(source.columns.words, source.first, found, words)
    best = np.lexsort((found, similarity + overlap[found]))[::-1][:NEIGHBOURS]
    return Retrieved(phrases, overlap, found[best], similarity[best])


def examples_with_source(source: Side, sentence: Columns) -> Ints:
    """Return the examples whose whole source is a sentence, the newest first."""
    low, high = find_phrase(source.columns.words, source.suffixes, sentence.words)
    positions = source.suffixes[low:high][::-1]
    positions = positions[source.first[source.sentence[positions]] == positions]
    for k in np.flatnonzero(sentence.literals):
        positions = positions[source.columns.literals[positions + k] == sentence.literals[k]]
    pairs: Ints = source.sentence[positions].astype(np.int64)
    return pairs


@kernel
def sample_occurrences(
    source: Side, words: Hashes, retrieved: Retrieved, phrase: int, size: int
) -> Ints:
    """Return a phrase's occurrences in the most similar examples, and others at even steps."""
    phrases, text, first = retrieved.phrases, source.columns.words, source.first
    start, stop = phrases.start[phrase], phrases.stop[phrase]
    low, count = phrases.low[phrase], phrases.high[phrase] - phrases.low[phrase]
    sample, taken = np.empty(min(count, 2 * size), np.int64), 0
    for example in retrieved.neighbours if count > size else retrieved.neighbours[:0]:
        for at in range(first[example], first[example + 1] - (stop - start)):
            same = 0
            while same < stop - start and text[at + same] == words[start + same]:
                same += 1
            if same == stop - start and taken < size:
                sample[taken], taken = at, taken + 1
    similar, steps = taken, min(count, size)
    for step in range(steps):
        at, is_new = source.suffixes[low + step * count // steps], True
        for k in range(similar):
            is_new &= sample[k] != at
        if is_new:
            sample[taken], taken = at, taken + 1
    return sample[:taken]


@kernel
def _find_phrases(text: Hashes, suffixes: Array, words: Hashes) -> Ints:
    """Return the columns of `Phrases`, in order of start and then of length."""
    found, size = np.empty((4, len(words) * (_ALL_UP_TO + _LONGEST)), np.int64), 0
    ranges = np.empty((len(words) + 1, 2), np.int64)
    for start in range(len(words)):
        low, high, longest = 0, len(suffixes), 0
        while start + longest < len(words):
            low, high = narrow(text, suffixes, low, high, longest, words[start + longest])
            if low == high:
                break
            longest += 1
            ranges[longest, 0], ranges[longest, 1] = low, high
        for length in range(1, longest + 1):
            if length <= _ALL_UP_TO or length > longest - _LONGEST:
                found[0, size], found[1, size] = start, start + length
                found[2, size], found[3, size] = ranges[length, 0], ranges[length, 1]
                size += 1
    return found[:, :size].copy()


@kernel
def _overlaps(source: Side, phrases: Phrases, length: int) -> tuple[Floats, Ints]:
    """Return every example's overlap with the sentence, and the examples that have any.

    An n-gram weighs its inverse document frequency over its length. An example's own n-grams are
    taken to weigh as much, for each word, as the sentence's.
    """
    first, sentence, suffixes = source.first, source.sentence, source.suffixes
    examples = len(first) - 1
    shared, last_phrase = np.zeros(examples, np.float32), np.zeros(examples, np.int32)
    found, size = np.empty(min(examples, len(phrases.low) * _MAX_OCCURRENCES), np.int64), 0
    total = 0.0
    for n in range(1, _MAX_NGRAM + 1):  # As if none were found.
        total += max(length + 1 - n, 0) * np.log(examples + 1) / n
    for k in range(len(phrases.low)):
        n, count = phrases.stop[k] - phrases.start[k], phrases.high[k] - phrases.low[k]
        if n > _MAX_NGRAM:
            continue
        weight = np.log(examples / count + 1) / n
        total -= np.log(examples + 1) / n - weight
        if count > _MAX_OCCURRENCES:
            continue
        for rank in range(phrases.low[k], phrases.high[k]):
            example = sentence[suffixes[rank]]
            if last_phrase[example] == 0:
                found[size], size = example, size + 1
            if last_phrase[example] != k + 1:
                shared[example] += weight
                last_phrase[example] = k + 1
    for example in found[:size]:
        ratio = (first[example + 1] - first[example] - 1) / length
        shared[example] = min(2 * shared[example] / (total * (1 + ratio)), 1)
    return shared, found[:size]


@kernel
def _similarities(text: Hashes, first: Ints, examples: Ints, words: Hashes) -> Floats:
    """Return 1 less each example's Levenshtein distance, as a share of the longer sentence."""
    similarity, row = np.empty(len(examples), np.float32), np.empty(len(words) + 1, np.int64)
    for k in range(len(examples)):
        start, stop = first[examples[k]], first[examples[k] + 1] - 1
        for i in range(len(row)):
            row[i] = i
        for j in range(start, stop):
            diagonal, row[0] = row[0], j - start + 1
            for i in range(len(words)):
                substituted = diagonal + (words[i] != text[j])
                diagonal, row[i + 1] = row[i + 1], min(substituted, row[i] + 1, row[i + 1] + 1)
        similarity[k] = 1 - row[-1] / max(len(words), stop - start)
    return similarity
