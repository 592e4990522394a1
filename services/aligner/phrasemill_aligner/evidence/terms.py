"""The search for a dictionary's terms in text, however they are tokenized and inflected.

A term is known by its letters alone, without spaces or hyphens. An inflected form is found by
taking letters off the end of both, which needs no knowledge of the language.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Hashes, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.normalization import is_syllable
from phrasemill.text.tokens import Tokens

MAX_TERM_TOKENS = 5  # In a term's occurrence.
# The letters that may come off: "stud-y" is found as "stud-ies", and "run" as "run-ning".
TERM_ENDING, TEXT_ENDING = 2, 4
# At least this many must stay, and one more if the term has lost any.
MIN_STEM = 3
# A match's quality is multiplied by this for each letter that came off.
LETTER_PENALTY = 0.85

_HYPHEN = ord("-")
_MULTIPLIER, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


class Stems(NamedTuple):
    """A hash table from a term's spelling, whole or without its last letters, to the term."""

    first: Array  # By bucket: the low bits of a key.
    key: Hashes
    term: Array
    trim: Array  # The number of letters that came off.

    @classmethod
    def of(cls, text: Tokens, starts: Ints, ends: Ints) -> "Stems":
        """Index the terms, where term k is the tokens from `starts[k]` up to `ends[k]`."""
        keys = stem_hashes(text, starts, ends)
        term, trim = np.nonzero(keys)
        key = keys[term, trim]
        buckets = 2 << len(key).bit_length()
        bucket = (key % np.uint64(buckets)).astype(np.int64)
        order = np.argsort(bucket, kind="stable")
        first = offsets(np.bincount(bucket, minlength=buckets)).astype(np.int32)
        return cls(first, key[order], term[order].astype(np.int32), trim[order].astype(np.uint8))


class Matches(NamedTuple):
    """The occurrences of terms. Sentence s has those from `first[s]` up to `first[s + 1]`."""

    first: Ints
    term: Ints
    start: Ints  # Positions in the sentence, with the end left out.
    end: Ints
    quality: Floats  # 1 if no letter came off.


@kernel
def stem_hashes(text: Tokens, starts: Ints, ends: Ints) -> Hashes:
    """Hash each span of tokens, whole and without its last letters.

    Item [k, n] is the hash of span k without its last n letters, or 0 if too few are left.
    """
    keys = np.zeros((len(starts), TERM_ENDING + 1), np.uint64)
    hashes = np.empty(TEXT_ENDING + 1, np.uint64)
    for k in range(len(starts)):
        state = np.uint64(1)
        for token in range(starts[k], ends[k]):
            state = _extend(state, text, token, MIN_STEM + 1, hashes)
        for n in range(TERM_ENDING + 1):
            keys[k, n] = hashes[n]
    return keys


def find_terms(stems: Stems, text: Tokens) -> Matches:
    """Return every occurrence of a term in the text."""
    capacity = 4 * len(text.start)
    while True:
        first = np.zeros(len(text.first), np.int64)
        term, start, end = (np.empty(capacity, np.int64) for _ in range(3))
        matches = Matches(first, term, start, end, np.empty(capacity, np.float32))
        if (needed := _find(stems, text, matches)) <= capacity:
            return matches
        capacity = needed


@kernel
def _find(stems: Stems, text: Tokens, out: Matches) -> int:
    """Write the matches to `out`. Return their number, even if `out` has no room for them all."""
    hashes, size = np.empty(TEXT_ENDING + 1, np.uint64), 0
    for s in range(len(text.first) - 1):
        first, last = text.first[s], text.first[s + 1]
        for start in range(first, last):
            state = np.uint64(1)
            for token in range(start, min(start + MAX_TERM_TOKENS, last)):
                before, state = state, _extend(state, text, token, MIN_STEM, hashes)
                if state == before and token == start:  # A hyphen.
                    break
                for n in range(TEXT_ENDING + 1 if state != before else 0):
                    bucket = hashes[n] & np.uint64(len(stems.first) - 2)
                    for k in range(stems.first[bucket], stems.first[bucket + np.uint64(1)]):
                        if stems.key[k] != hashes[n]:
                            continue
                        if size < len(out.term):
                            out.term[size] = stems.term[k]
                            out.start[size], out.end[size] = start - first, token + 1 - first
                            out.quality[size] = LETTER_PENALTY ** (n + stems.trim[k])
                        size += 1
        out.first[s + 1] = size
    return size


@kernel
def _extend(state: np.uint64, text: Tokens, token: int, stem: int, hashes: Hashes) -> np.uint64:
    """Return the hash `state` extended by a token.

    `hashes[n]` gets the same without the token's last n letters if `stem` stay, or else 0.
    """
    start, end = text.start[token], text.start[token + 1] - 1
    for n in range(len(hashes)):
        hashes[n] = 0
    for at in range(start, end):
        if text.text[at] != _HYPHEN:
            state = (state ^ np.uint64(text.text[at])) * _MULTIPLIER
            state ^= state >> _HALF
        left = end - 1 - at
        if left < len(hashes) and at + 1 - start >= stem and not is_syllable(text.text[end - 1]):
            hashes[left] = state
    hashes[0] = state
    return state
