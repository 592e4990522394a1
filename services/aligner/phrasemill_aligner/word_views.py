"""The views of a word under which the model counts it: the word itself, and parts of it."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import substring_hashes, unique_hashes, word_hashes
from phrasemill.text.normalization import is_syllable
from phrasemill.text.tokens import Tokens
from phrasemill.word_model.layout import WORD_BIT

# Each part is so many letters from the start. In a script where a character is a syllable, it is
# the first character (1) or the last (-1), which is often a compound's head. The second part gains
# 2 points of error rate on Chinese news and 1 on Russian; a word's last letters gain nothing.
PARTS = ((4, 1), (6, -1))


class Vocabulary(NamedTuple):
    """The distinct words of one side under one view. Token t is the word `words[word[t]]`."""

    words: Hashes  # Sorted.
    word: Ints

    @classmethod
    def of(cls, hashes: Hashes) -> "Vocabulary":
        """Build the vocabulary from each token's hash."""
        return cls(*unique_hashes(hashes | WORD_BIT))

    def example_tokens(self) -> Ints:
        """Return the index of one token of each word."""
        token = np.empty(len(self.words), np.int64)
        token[self.word] = np.arange(len(self.word))
        return token

    def rekey(self, hashes: Hashes) -> "Vocabulary":
        """Return the vocabulary of the same tokens, given a new hash for each word."""
        words, word = Vocabulary.of(hashes)
        return Vocabulary(words, word[self.word])


def vocabularies(tokens: Tokens) -> list[Vocabulary]:
    """Return a vocabulary for each view, whole words first. A view's number salts its hashes."""
    whole_words = Vocabulary.of(word_hashes(tokens))
    examples = whole_words.example_tokens()
    views = [whole_words]
    for salt, (letters, syllables) in enumerate(PARTS, 1):
        starts, ends = _part_bounds(tokens, examples, letters, syllables)
        views.append(whole_words.rekey(substring_hashes(tokens, starts, ends, salt)))
    return views


@kernel
def _part_bounds(tokens: Tokens, examples: Ints, letters: int, syllables: int) -> tuple[Ints, Ints]:
    """Return where in the text the part of each example token starts and ends. See `PARTS`."""
    starts, ends = tokens.start[examples], tokens.start[examples + 1] - 1
    for k in range(len(examples)):
        size = syllables if is_syllable(tokens.text[starts[k]]) else letters
        if size > 0:
            ends[k] = min(ends[k], starts[k] + size)
        else:
            starts[k] = max(starts[k], ends[k] + size)
    return starts, ends
