"""The views of a word under which the model counts it: the word itself, and parts of it."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Hashes, Ints, expand_ranges, group_ids, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import substring_hashes, unique_hashes, word_hashes
from phrasemill.text.normalization import is_syllable
from phrasemill.text.tokens import Tokens
from phrasemill.word_model.layout import WORD_BIT

# Each part is so many letters from the start. In a script where a character is a syllable, it is
# the first character (1) or the last (-1), which is often a compound's head. The second part gains
# 2 points of error rate on Chinese news and 1 on Russian; a word's last letters gain nothing.
PARTS = ((4, 1), (6, -1))

# The letters in a part of a compound. It may have only one if the word is written in syllables, or
# has a hyphen, as Objekt-ID does. The rest of the word must have as many as a part.
MIN_PART, MAX_PART = 3, 24
_HYPHEN = ord("-")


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


class WordParts(NamedTuple):
    """The possible parts at one end of a vocabulary's words, with each word's shortest first."""

    word: Ints
    keys: Hashes  # What each part would have as a whole word.


def word_parts(tokens: Tokens, vocabulary: Vocabulary) -> list[WordParts]:
    """Return the beginnings, and then the endings, that may be parts of a compound."""
    examples = vocabulary.example_tokens()
    starts, ends = tokens.start[examples], tokens.start[examples + 1] - 1
    least = _shortest_parts(tokens, starts, ends)
    stop = np.minimum(ends - starts - least, MAX_PART).clip(min=least - 1) + 1
    word, size = group_ids(offsets(stop - least)), expand_ranges(least, stop)
    return [
        WordParts(word, substring_hashes(tokens, start, start + size, 0) | WORD_BIT)
        for start in (starts[word], ends[word] - size)
    ]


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


@kernel
def _shortest_parts(tokens: Tokens, starts: Ints, ends: Ints) -> Ints:
    """Return the fewest letters that a part of each of these words may have."""
    least = np.full(len(starts), MIN_PART)
    for k in range(len(starts)):
        for at in range(starts[k], ends[k]):
            if tokens.text[at] == _HYPHEN or is_syllable(tokens.text[at]):
                least[k] = 1
    return least
