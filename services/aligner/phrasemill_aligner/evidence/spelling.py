"""The similarity of two words once both are in Latin letters, for names, loan words and numbers."""

from functools import cache
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from phrasemill.numeric.arrays import Array, Bytes, Hashes, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY
from phrasemill_aligner.grid import Grid

MAX_LETTERS = 24  # Later letters are not compared.
# Letters that stand for one another from one spelling to the next, and count as the same.
SAME_LETTERS = ("ckq", "iyj", "szx", "vw")
# As if each word had this many more letters, which match nothing. Short words agree by chance.
PADDING = 1
# Words are compared only if this share of their letters begin a bigram that both have.
MIN_SHARE = 0.25

_MERGED = str.maketrans({letter: group[0] for group in SAME_LETTERS for letter in group})
_ONE, _ZERO, _NINE = np.uint64(1), ord("0"), ord("9")


class Spellings(NamedTuple):
    """The romanized spelling of each word on one side of a batch."""

    latin: Bytes  # (words, MAX_LETTERS)
    length: Ints
    bigrams: Hashes  # A bit for each two letters in a row.
    number: Hashes  # Its digits without zeros at either end, so 4.6亿 is 460; or else 0.


def romanize(text: Tokens, tokens: Ints) -> Spellings:
    """Return the spelling in Latin letters of each token whose index is in `tokens`."""
    used = np.zeros(text.text.max(initial=0) + 1, np.bool_)
    used[text.text] = True
    points = np.flatnonzero(used)
    pieces = list(map(_transliterate, points.tolist()))
    first = offsets(np.fromiter(map(len, pieces), np.int64))
    return _romanize(text, tokens, points, first, np.frombuffer(b"".join(pieces), np.uint8))


@cache
def _transliterate(point: int) -> bytes:
    """Transliterate a code point to ASCII letters and digits, merging equivalent letters."""
    letters = anyascii(chr(point)).lower().translate(_MERGED) if chr(point).isalnum() else ""
    return "".join(filter(str.isalnum, letters)).encode()


@kernel
def _romanize(text: Tokens, tokens: Ints, points: Ints, first: Ints, pieces: Bytes) -> Spellings:
    """Build the spellings. Code point `points[k]` is written `pieces[first[k] : first[k + 1]]`."""
    size = len(tokens)
    out = Spellings(
        latin=np.zeros((size, MAX_LETTERS), np.uint8),
        length=np.zeros(size, np.int64),
        bigrams=np.zeros(size, np.uint64),
        number=np.zeros(size, np.uint64),
    )
    for w in range(size):
        length, last, digits = 0, 0, np.uint64(0)
        for at in range(text.start[tokens[w]], text.start[tokens[w] + 1] - 1):
            point = np.searchsorted(points, text.text[at])
            for k in range(first[point], first[point + 1]):
                letter = pieces[k]
                if _ZERO <= letter <= _NINE:
                    digits = digits * np.uint64(10) + np.uint64(letter - _ZERO)
                    out.number[w] = digits if letter != _ZERO else out.number[w]
                elif letter != last and length < MAX_LETTERS:  # A double letter counts as one.
                    out.bigrams[w] |= _ONE << np.uint64((last * 11 + letter * 37) % 61)
                    out.latin[w, length], last = letter, letter
                    length += 1
        out.length[w] = length
    return out


@kernel
def spelling_scores(
    source: Spellings, target: Spellings, words: tuple[Ints, Ints], grid: Grid
) -> Bytes:
    """Return each cell's spelling similarity, as a byte.

    Equal numbers score the maximum. Other words score the share of their letters that are in their
    longest common subsequence. `words` has each token's index in `source`, and in `target`.
    """
    source_word, target_word = words
    out = np.zeros(grid.cell_first[-1], np.uint8)
    masks = np.zeros(128, np.int64)
    bigrams, number = target.bigrams[target_word], target.number[target_word]
    length = target.length[target_word]
    for token in range(len(source_word)):
        w, cell, first = source_word[token], grid.row_first[token], grid.row_target[token]
        for k in range(source.length[w]):
            masks[source.latin[w, k]] |= 1 << k
        w_bits, w_number, w_length = source.bigrams[w], source.number[w], source.length[w]
        for j in range(grid.row_first[token + 1] - cell):
            t = first + j
            if w_number and w_number == number[t]:
                out[cell + j] = MAX_SIMILARITY
            elif 2 * _popcount(w_bits & bigrams[t]) >= max(MIN_SHARE * (w_length + length[t]), 3):
                common = _lcs_length(masks, w_length, target, target_word[t])
                out[cell + j] = MAX_SIMILARITY * 2 * common // (w_length + length[t] + 2 * PADDING)
        for k in range(source.length[w]):
            masks[source.latin[w, k]] = 0
    return out


@kernel
def _lcs_length(masks: Array, length: int, other: Spellings, word: int) -> int:
    """Return the length of the longest common subsequence of two words (Hyyrö 2004).

    The first word has `length` letters, and `masks[letter]` has a bit for each position of that
    letter in it. The second is `word` of `other`.
    """
    state = -1
    for k in range(other.length[word]):
        matched = state & masks[other.latin[word, k]]
        state = (state + matched) | (state - matched)
    return _popcount(np.uint64(~state & ((1 << length) - 1)))


@kernel
def _popcount(bits: np.uint64) -> int:
    """Count the bits that are set."""
    bits = bits - ((bits >> _ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))
