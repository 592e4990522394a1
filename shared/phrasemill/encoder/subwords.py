"""The division of phrasemill's tokens into an encoder's subwords."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phrasemill.encoder.model_files import TOKENIZER, ModelFiles
from phrasemill.numeric.arrays import Ints, offsets
from phrasemill.text.sentences import tokens_of

# A longer token, such as a URL, is read by so many of its subwords. That bounds a pair's cost.
MAX_SUBWORDS = 16
_MAX_CHARACTERS = 100  # BERT's tokenizer takes a longer word for unknown.
_CACHED_TOKENS = 50_000
# SentencePiece writes a space so. It would stand alone before most Chinese words, where the model
# has never seen one. Without those, the news has a quarter fewer subwords and better links.
_SPACE = "▁"


class Subwords(NamedTuple):
    """A sentence's subwords. Token t has `ids[first[t] : first[t + 1]]`, which is never empty."""

    ids: list[int]
    first: Ints


class SubwordTokenizer:
    """An encoder's own tokenizer, applied to each of a sentence's tokens alone."""

    def __init__(self, files: ModelFiles) -> None:
        from tokenizers import Tokenizer

        with files.reading(TOKENIZER) as path:
            tokenizer = Tokenizer.from_file(str(path))
            tokenizer.padding = tokenizer.truncation = None
            self._tokenizer = tokenizer.compile()
            self.start, self._end = self._tokenizer.encode("").ids  # Such as [CLS] and [SEP].
        self._space = self._tokenizer.token_to_id(_SPACE)
        self._split_token = lru_cache(_CACHED_TOKENS)(self._subwords_of)

    def split(self, sentence: str) -> Subwords:
        """Return the subwords of a tokenized sentence."""
        by_token = list(map(self._split_token, tokens_of(sentence)))
        first = offsets(np.fromiter(map(len, by_token), np.int64))
        return Subwords([subword for subwords in by_token for subword in subwords], first)

    def _subwords_of(self, token: str) -> list[int]:
        """Return a token's subwords. Text such as `[SEP]` is read as text."""
        ids = self._tokenizer.encode(
            token[:_MAX_CHARACTERS], add_special_tokens=False, encode_special_tokens=True
        ).ids
        # The tokenizer drops some characters, such as controls, and a token may have no others.
        return [k for k in ids if k != self._space][:MAX_SUBWORDS] or [self._end]
