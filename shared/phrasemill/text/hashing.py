"""64-bit names for words and phrases, so that workers need no shared vocabulary."""

import numpy as np

from phrasemill.numeric.arrays import Bytes, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.phrase_ids import FNV_OFFSET, FNV_PRIME, MIX
from phrasemill.text.tokens import Tokens

_OFFSET, _PRIME, _MIX = np.uint64(FNV_OFFSET), np.uint64(FNV_PRIME), np.uint64(MIX)
_HALF = np.uint64(32)


def word_hashes(tokens: Tokens, salt: int = 0) -> Hashes:
    """One hash for each token. Different salts give unrelated hashes."""
    return part_hashes(tokens, tokens.start[:-1], tokens.start[1:] - 1, salt)


def distinct(hashes: Hashes) -> tuple[Hashes, Ints]:
    """As `np.unique` with `return_inverse`, but sorting only the distinct ones."""
    found, which = _as_they_come(hashes)
    order, rank = found.argsort(), np.empty(len(found), np.int64)
    rank[order] = np.arange(len(found))
    return found[order], rank[which]


@kernel
def _as_they_come(hashes: Hashes) -> tuple[Hashes, Ints]:
    slots = np.full(2 << int(np.log2(len(hashes) + 1) + 1), -1, np.int32)
    found, which = np.empty_like(hashes), np.empty(len(hashes), np.int64)
    mask, size = np.uint64(len(slots) - 1), 0
    for k in range(len(hashes)):
        slot = hashes[k] & mask
        while slots[slot] >= 0 and found[slots[slot]] != hashes[k]:
            slot = (slot + np.uint64(1)) & mask
        if slots[slot] < 0:
            slots[slot], found[size] = size, hashes[k]
            size += 1
        which[k] = slots[slot]
    return found[:size], which


@kernel
def part_hashes(tokens: Tokens, starts: Ints, ends: Ints, salt: int) -> Hashes:
    """For each start, the hash of the text from there up to its end."""
    hashes = np.empty(len(ends), np.uint64)
    # The salt is spread over all bits, or a change in the text's first byte could cancel it.
    state = _OFFSET ^ _finish(np.uint64(salt))
    for t in range(len(ends)):
        hashes[t] = _finish(_absorb(state, tokens.text, starts[t], ends[t]))
    return hashes


@kernel
def phrase_hashes(words: Hashes, starts: Ints, ends: Ints) -> Hashes:
    """For each run of words, both ends included, a hash of the sequence."""
    hashes = np.empty(len(starts), np.uint64)
    for k in range(len(starts)):
        state = _OFFSET
        for t in range(starts[k], ends[k] + 1):
            state = _finish(state ^ words[t])
        hashes[k] = state
    return hashes


@kernel
def spelling_hashes(tokens: Tokens, starts: Ints, ends: Ints) -> Hashes:
    """For each run of tokens, both ends included, the hash of its bytes without separators."""
    hashes = np.empty(len(starts), np.uint64)
    state, start, done = _OFFSET, -1, -1
    for k in range(len(starts)):
        # Runs mostly come as longer and longer ones from the same start: carry on from the last.
        if starts[k] != start or ends[k] < done:
            state, start, done = _OFFSET, starts[k], starts[k] - 1
        for t in range(done + 1, ends[k] + 1):
            state = _absorb(state, tokens.text, tokens.start[t], tokens.start[t + 1] - 1)
        done = ends[k]
        hashes[k] = _finish(state)
    return hashes


@kernel
def _absorb(state: np.uint64, text: Bytes, start: int, end: int) -> np.uint64:
    for position in range(start, end):
        state = (state ^ np.uint64(text[position])) * _PRIME
    return state


@kernel
def _finish(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> _HALF)) * _MIX
    return state ^ (state >> _HALF)
