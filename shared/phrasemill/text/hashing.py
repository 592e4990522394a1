"""64-bit hashes of words and phrases, so that workers need no shared vocabulary."""

import numpy as np

from phrasemill.numeric.arrays import Bytes, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.phrase_ids import FNV_OFFSET, FNV_PRIME, MIX
from phrasemill.text.tokens import Tokens

_OFFSET, _PRIME, _MIX = np.uint64(FNV_OFFSET), np.uint64(FNV_PRIME), np.uint64(MIX)
_HALF = np.uint64(32)


def word_hashes(tokens: Tokens, salt: int = 0) -> Hashes:
    """Return a hash of each token. Different salts give unrelated hashes."""
    return substring_hashes(tokens, tokens.start[:-1], tokens.start[1:] - 1, salt)


def unique_hashes(hashes: Hashes) -> tuple[Hashes, Ints]:
    """Return the sorted distinct hashes, and the index of each input among them.

    The result is that of `np.unique` with `return_inverse`, but only the distinct hashes are
    sorted.
    """
    unique, _, inverse = distinct_hashes(hashes)
    order, rank = unique.argsort(), np.empty(len(unique), np.int64)
    rank[order] = np.arange(len(unique))
    return unique[order], rank[inverse]


@kernel
def distinct_hashes(hashes: Hashes) -> tuple[Hashes, Ints, Ints]:
    """Return the distinct hashes in order of appearance, and the position where each appears.

    The third array has the index of each input among them.
    """
    slots = np.full(2 << int(np.log2(len(hashes) + 1) + 1), -1, np.int32)
    unique, inverse = np.empty_like(hashes), np.empty(len(hashes), np.int64)
    first = np.empty(len(hashes), np.int64)
    mask, size = np.uint64(len(slots) - 1), 0
    for k in range(len(hashes)):
        slot = hashes[k] & mask
        while slots[slot] >= 0 and unique[slots[slot]] != hashes[k]:
            slot = (slot + np.uint64(1)) & mask
        if slots[slot] < 0:
            slots[slot], unique[size], first[size] = size, hashes[k], k
            size += 1
        inverse[k] = slots[slot]
    return unique[:size], first[:size], inverse


@kernel
def substring_hashes(tokens: Tokens, starts: Ints, ends: Ints, salt: int) -> Hashes:
    """Return a hash of the text from each start up to its end, which is excluded."""
    hashes = np.empty(len(ends), np.uint64)
    # The salt is spread over all bits, or a change in the text's first byte could cancel it.
    state = _OFFSET ^ _finalize(np.uint64(salt))
    for t in range(len(ends)):
        hashes[t] = _finalize(_fnv_update(state, tokens.text, starts[t], ends[t]))
    return hashes


@kernel
def phrase_hashes(words: Hashes, starts: Ints, ends: Ints) -> Hashes:
    """Return a hash of each span's sequence of words. Both ends are included."""
    hashes = np.empty(len(starts), np.uint64)
    for k in range(len(starts)):
        state = _OFFSET
        for t in range(starts[k], ends[k] + 1):
            state = _finalize(state ^ words[t])
        hashes[k] = state
    return hashes


@kernel
def spelling_hashes(tokens: Tokens, starts: Ints, ends: Ints) -> Hashes:
    """Return a hash of each span's bytes without the separators. Both ends are included."""
    hashes = np.empty(len(starts), np.uint64)
    state, start, done = _OFFSET, -1, -1
    for k in range(len(starts)):
        # Spans mostly come as longer and longer ones from the same start: carry on from the last.
        if starts[k] != start or ends[k] < done:
            state, start, done = _OFFSET, starts[k], starts[k] - 1
        for t in range(done + 1, ends[k] + 1):
            state = _fnv_update(state, tokens.text, tokens.start[t], tokens.start[t + 1] - 1)
        done = ends[k]
        hashes[k] = _finalize(state)
    return hashes


@kernel
def _fnv_update(state: np.uint64, text: Bytes, start: int, end: int) -> np.uint64:
    """Feed `text[start:end]` into an FNV-1a state."""
    for position in range(start, end):
        state = (state ^ np.uint64(text[position])) * _PRIME
    return state


@kernel
def _finalize(state: np.uint64) -> np.uint64:
    """Mix the state's high bits into its weak low bits."""
    state = (state ^ (state >> _HALF)) * _MIX
    return state ^ (state >> _HALF)
