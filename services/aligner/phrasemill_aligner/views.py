"""The views of a word under which the model counts it: the word itself, and parts of it."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import distinct, part_hashes, word_hashes
from phrasemill.text.normalization import is_syllable
from phrasemill.text.tokens import Tokens
from phrasemill.word_model.layout import WORD_BIT

# Each part is so many letters from the start. In a script where a character is a syllable, it is
# the first character (1) or the last (-1), which is often a compound's head. The second part gains
# 2 points of error rate on Chinese news and 1 on Russian; a word's last letters gain nothing.
PARTS = ((4, 1), (6, -1))


class Vocabulary(NamedTuple):
    """One side of a batch under one view. Token t is the word `words[word[t]]`."""

    words: Hashes  # Sorted.
    word: Ints

    @classmethod
    def of(cls, hashes: Hashes) -> "Vocabulary":
        return cls(*distinct(hashes | WORD_BIT))

    def examples(self) -> Ints:
        """A token of each word."""
        token = np.empty(len(self.words), np.int64)
        token[self.word] = np.arange(len(self.word))
        return token

    def under(self, hashes: Hashes) -> "Vocabulary":
        """The same tokens, with each word named by one of these."""
        words, word = Vocabulary.of(hashes)
        return Vocabulary(words, word[self.word])


def vocabularies(tokens: Tokens) -> list[Vocabulary]:
    """One for each view; the first is the whole word's. A view's number salts its hashes."""
    whole = Vocabulary.of(word_hashes(tokens))
    examples = whole.examples()
    parts = (_parts(tokens, examples, *sizes) for sizes in PARTS)
    return [whole, *(whole.under(part_hashes(tokens, *p, k)) for k, p in enumerate(parts, 1))]


@kernel
def _parts(tokens: Tokens, which: Ints, letters: int, syllables: int) -> tuple[Ints, Ints]:
    starts, ends = tokens.start[which], tokens.start[which + 1] - 1
    for k in range(len(which)):
        size = syllables if is_syllable(tokens.text[starts[k]]) else letters
        if size > 0:
            ends[k] = min(ends[k], starts[k] + size)
        else:
            starts[k] = max(starts[k], ends[k] + size)
    return starts, ends
