"""The views of a word under which the model counts it: the word itself, and its stem."""

from typing import NamedTuple

import numpy as np

from phrasemill.arrays import Hashes, Ints
from phrasemill.kernels import kernel
from phrasemill.text.hashing import prefix_hashes, word_hashes
from phrasemill.text.tokens import Tokens
from phrasemill.words.model import WORD_BIT

# A stem is this many letters, or this many characters of a script in which each is a syllable.
# Two characters of Chinese cost 2 points of error rate on the news gold set.
STEM_LETTERS = 4
STEM_SYLLABLES = 1

_STEM_SALT = 1  # Keeps the stem "the" apart from the word "the".

# The first UTF-8 bytes of U+3000 to U+DFFF: kana, Han and Hangul.
_SYLLABIC_FROM, _SYLLABIC_TO = 0xE3, 0xED


class Vocabulary(NamedTuple):
    """One side of a batch under one view. Token t is the word `words[word[t]]`."""

    words: Hashes  # Sorted.
    word: Ints


def vocabularies(tokens: Tokens) -> list[Vocabulary]:
    """One for each view; the first is the whole word's."""
    views = word_hashes(tokens), prefix_hashes(tokens, _stem_ends(tokens), _STEM_SALT)
    return [Vocabulary(*np.unique(hashes | WORD_BIT, return_inverse=True)) for hashes in views]


@kernel
def _stem_ends(tokens: Tokens) -> Ints:
    ends = np.empty(len(tokens.start) - 1, np.int64)
    for t in range(len(ends)):
        position, end = tokens.start[t], tokens.start[t + 1] - 1
        syllabic = _SYLLABIC_FROM <= tokens.text[position] <= _SYLLABIC_TO
        left = STEM_SYLLABLES if syllabic else STEM_LETTERS
        while position < end:
            if tokens.text[position] & 0xC0 != 0x80:  # The first byte of a character.
                if left == 0:
                    break
                left -= 1
            position += 1
        ends[t] = position
    return ends
