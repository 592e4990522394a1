"""The division of phrasemill's tokens into an encoder's subwords."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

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
            compiled = tokenizer.compile()
            self.start, end = compiled.encode("").ids  # Such as [CLS] and [SEP].
        # Not a method, since the cache would then keep this object, and its 300 MB, alive.
        self._split_token = lru_cache(_CACHED_TOKENS)(partial(_subwords_of, compiled, end))

    def split(self, sentence: str) -> Subwords:
        """Return the subwords of a tokenized sentence."""
        by_token = list(map(self._split_token, tokens_of(sentence)))
        first = offsets(np.fromiter(map(len, by_token), np.int64))
        return Subwords([subword for subwords in by_token for subword in subwords], first)


def _subwords_of(tokenizer: Any, filler: int, token: str) -> list[int]:
    """Return a token's subwords. Text such as `[SEP]` is read as text.

    A token gets the `filler` if it has only characters that the tokenizer drops, such as controls.
    """
    encoded = tokenizer.encode(
        token[:_MAX_CHARACTERS], add_special_tokens=False, encode_special_tokens=True
    )
    space = tokenizer.token_to_id(_SPACE)
    return [k for k in encoded.ids if k != space][:MAX_SUBWORDS] or [filler]
