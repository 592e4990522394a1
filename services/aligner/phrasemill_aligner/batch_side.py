"""One side of a batch, with the properties of its words that need no model."""

from functools import cached_property

import numpy as np

from phrasemill.numeric.arrays import Bools, Hashes
from phrasemill.text.normalization import normalized_tokens
from phrasemill.word_model.views import WordParts, vocabularies, word_parts
from phrasemill_aligner.evidence.spelling import Spellings, romanize


class BatchSide:
    """The tokenized sentences of one side, with their vocabulary under each view."""

    def __init__(self, sentences: list[str], tokenizer: int) -> None:
        self.tokens = normalized_tokens(sentences, tokenizer)
        self.views = vocabularies(self.tokens)
        self.vocab = self.views[0]

    @cached_property
    def spellings(self) -> Spellings:
        """The spelling of each word of the vocabulary in Latin letters."""
        return romanize(self.tokens, self.vocab.example_tokens())

    @cached_property
    def parts(self) -> list[WordParts]:
        """The beginnings, and then the endings, that may be parts of a compound."""
        return word_parts(self.tokens, self.vocab)

    @cached_property
    def is_punct(self) -> Bools:
        """A mask of the tokens that have no letter, and no digit but zero."""
        is_punct: Bools = (self.spellings.length == 0) & (self.spellings.number == 0)
        return is_punct[self.vocab.word]

    @property
    def count_keys(self) -> Hashes:
        """The column keys of a row that holds a total and then a count for each word."""
        return np.append(np.uint64(0), self.vocab.words)
