"""Finds a dictionary's terms in text, however they are cut into tokens and inflected.

A term is known by its letters alone, without spaces or hyphens. An inflected form is found by
taking letters off the end of both, which needs no knowledge of the language.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats, Hashes, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.normalization import is_syllable
from phrasemill.text.tokens import Tokens

MOST_TOKENS = 5  # In a term's occurrence.
# The letters that may come off: "stud-y" is found as "stud-ies", and "run" as "run-ning".
TERM_ENDING, TEXT_ENDING = 2, 4
# At least this many must stay, and one more if the term has lost any.
SHORTEST_STEM = 3
# How much of a match is left for each letter that came off.
PER_LETTER = 0.85

_HYPHEN = ord("-")
_MULTIPLIER, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


class Stems(NamedTuple):
    """A hash table from a term's spelling, whole or cut short, to the term."""

    first: Array  # By bucket: the low bits of a key.
    key: Hashes
    term: Array
    cut: Array  # The letters that came off.

    @classmethod
    def of(cls, text: Tokens, starts: Ints, ends: Ints) -> "Stems":
        """Term k is the tokens from `starts[k]` up to `ends[k]`."""
        keys = spellings(text, starts, ends)
        term, cut = np.nonzero(keys)
        key = keys[term, cut]
        buckets = 2 << len(key).bit_length()
        bucket = (key % np.uint64(buckets)).astype(np.int64)
        order = np.argsort(bucket, kind="stable")
        first = offsets(np.bincount(bucket, minlength=buckets)).astype(np.int32)
        return cls(first, key[order], term[order].astype(np.int32), cut[order].astype(np.uint8))


class Matches(NamedTuple):
    """Sentence s has matches `first[s]` up to `first[s + 1]`."""

    first: Ints
    term: Ints
    start: Ints  # Positions in the sentence, with the end left out.
    end: Ints
    quality: Floats  # 1 if no letter came off.


@kernel
def spellings(text: Tokens, starts: Ints, ends: Ints) -> Hashes:
    """[k, n]: the hash of a run of tokens without its last n letters, or 0 if too few are left."""
    keys = np.zeros((len(starts), TERM_ENDING + 1), np.uint64)
    cuts = np.empty(TEXT_ENDING + 1, np.uint64)
    for k in range(len(starts)):
        state = np.uint64(1)
        for token in range(starts[k], ends[k]):
            state = _extend(state, text, token, SHORTEST_STEM + 1, cuts)
        for n in range(TERM_ENDING + 1):
            keys[k, n] = cuts[n]
    return keys


def find_terms(stems: Stems, text: Tokens) -> Matches:
    room = 4 * len(text.start)
    while True:
        columns = (np.empty(room, kind) for kind in (np.int64, np.int64, np.int64, np.float32))
        found = Matches(np.zeros(len(text.first), np.int64), *columns)  # type: ignore[arg-type]
        if (needed := _find(stems, text, found)) <= room:
            return found
        room = needed


@kernel
def _find(stems: Stems, text: Tokens, out: Matches) -> int:
    """Returns the number of matches, even if `out` has no room for them all."""
    cuts, size = np.empty(TEXT_ENDING + 1, np.uint64), 0
    for s in range(len(text.first) - 1):
        first, last = text.first[s], text.first[s + 1]
        for start in range(first, last):
            state = np.uint64(1)
            for token in range(start, min(start + MOST_TOKENS, last)):
                before, state = state, _extend(state, text, token, SHORTEST_STEM, cuts)
                if state == before and token == start:  # A hyphen.
                    break
                for n in range(TEXT_ENDING + 1 if state != before else 0):
                    bucket = cuts[n] & np.uint64(len(stems.first) - 2)
                    for k in range(stems.first[bucket], stems.first[bucket + np.uint64(1)]):
                        if stems.key[k] != cuts[n]:
                            continue
                        if size < len(out.term):
                            out.term[size] = stems.term[k]
                            out.start[size], out.end[size] = start - first, token + 1 - first
                            out.quality[size] = PER_LETTER ** (n + stems.cut[k])
                        size += 1
        out.first[s + 1] = size
    return size


@kernel
def _extend(state: np.uint64, text: Tokens, token: int, least: int, cuts: Hashes) -> np.uint64:
    """Add a token to a hash. `cuts[n]` gets it without the last n letters, if `least` stay."""
    start, end = text.start[token], text.start[token + 1] - 1
    for n in range(len(cuts)):
        cuts[n] = 0
    for place in range(start, end):
        if text.text[place] != _HYPHEN:
            state = (state ^ np.uint64(text.text[place])) * _MULTIPLIER
            state ^= state >> _HALF
        left = end - 1 - place
        if left < len(cuts) and place + 1 - start >= least and not is_syllable(text.text[end - 1]):
            cuts[left] = state
    cuts[0] = state
    return state
