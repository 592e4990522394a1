"""How alike two words look once both are in Latin letters: names, loan words and numbers."""

from functools import cache
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from phrasemill.numeric.arrays import Array, Bytes, Hashes, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.evidence.similarity import FULL
from phrasemill_aligner.grid import Grid

LONGEST = 24  # Later letters are not compared.
# Letters that stand for one another from one spelling to the next, and count as the same.
ALIKE = ("ckq", "iyj", "szx", "vw")
# As if each word had this many more letters, which match nothing. Short words agree by chance.
DOUBT = 1
# Words are compared only if this share of their letters begin a bigram that both have.
SHARE = 0.25

_SAME = str.maketrans({letter: group[0] for group in ALIKE for letter in group})
_ONE, _ZERO, _NINE = np.uint64(1), ord("0"), ord("9")


class Spelt(NamedTuple):
    """For each word of a batch."""

    latin: Bytes  # (words, LONGEST)
    length: Ints
    bigrams: Hashes  # A bit for each two letters in a row.
    number: Hashes  # Its digits without zeros at either end, so 4.6亿 is 460; or else 0.


def spelt(text: Tokens, tokens: Ints) -> Spelt:
    """Of these tokens."""
    used = np.zeros(text.text.max(initial=0) + 1, np.bool_)
    used[text.text] = True
    points = np.flatnonzero(used)
    pieces = list(map(_latin, points.tolist()))
    first = offsets(np.fromiter(map(len, pieces), np.int64))
    return _spelt(text, tokens, points, first, np.frombuffer(b"".join(pieces), np.uint8))


@cache
def _latin(point: int) -> bytes:
    letters = anyascii(chr(point)).lower().translate(_SAME) if chr(point).isalnum() else ""
    return "".join(filter(str.isalnum, letters)).encode()


@kernel
def _spelt(text: Tokens, tokens: Ints, points: Ints, first: Ints, pieces: Bytes) -> Spelt:
    size = len(tokens)
    out = Spelt(
        np.zeros((size, LONGEST), np.uint8),
        np.zeros(size, np.int64),
        np.zeros(size, np.uint64),
        np.zeros(size, np.uint64),
    )
    for w in range(size):
        length, last, digits = 0, 0, np.uint64(0)
        for place in range(text.start[tokens[w]], text.start[tokens[w] + 1] - 1):
            point = np.searchsorted(points, text.text[place])
            for k in range(first[point], first[point + 1]):
                letter = pieces[k]
                if _ZERO <= letter <= _NINE:
                    digits = digits * np.uint64(10) + np.uint64(letter - _ZERO)
                    out.number[w] = digits if letter != _ZERO else out.number[w]
                elif letter != last and length < LONGEST:  # A double letter counts as one.
                    out.bigrams[w] |= _ONE << np.uint64((last * 11 + letter * 37) % 61)
                    out.latin[w, length], last = letter, letter
                    length += 1
        out.length[w] = length
    return out


@kernel
def resemblances(source: Spelt, target: Spelt, words: tuple[Ints, Ints], grid: Grid) -> Bytes:
    """For each cell. `words` has each token's place in `source`, and in `target`."""
    out = np.zeros(grid.cell_first[-1], np.uint8)
    places = np.zeros(128, np.int64)
    bigrams, number, length = (
        target.bigrams[words[1]],
        target.number[words[1]],
        target.length[words[1]],
    )
    for token in range(len(words[0])):
        w, cell, first = words[0][token], grid.row_first[token], grid.row_target[token]
        for k in range(source.length[w]):
            places[source.latin[w, k]] |= 1 << k
        own, own_number, own_length = source.bigrams[w], source.number[w], source.length[w]
        for j in range(grid.row_first[token + 1] - cell):
            t = first + j
            if own_number and own_number == number[t]:
                out[cell + j] = FULL
            elif 2 * _ones(own & bigrams[t]) >= max(SHARE * (own_length + length[t]), 3):
                common = _common(places, own_length, target, words[1][t])
                out[cell + j] = FULL * 2 * common // (own_length + length[t] + 2 * DOUBT)
        for k in range(source.length[w]):
            places[source.latin[w, k]] = 0
    return out


@kernel
def _common(places: Array, length: int, other: Spelt, word: int) -> int:
    """The longest common subsequence (Hyyrö 2004). `places` has a bit for each of a letter's."""
    state = -1
    for k in range(other.length[word]):
        matched = state & places[other.latin[word, k]]
        state = (state + matched) | (state - matched)
    return _ones(np.uint64(~state & ((1 << length) - 1)))


@kernel
def _ones(bits: np.uint64) -> int:
    bits = bits - ((bits >> _ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))
