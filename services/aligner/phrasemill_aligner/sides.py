"""One side of a batch, as far as it can be known without a model."""

from functools import cached_property

import numpy as np

from phrasemill.numeric.arrays import Bools, Hashes
from phrasemill.text.normalization import letters
from phrasemill_aligner.evidence.spelling import Spelt, spelt
from phrasemill_aligner.views import vocabularies


class Sentences:
    def __init__(self, cut: list[str]) -> None:
        self.tokens = letters(cut)
        self.views = vocabularies(self.tokens)
        self.whole = self.views[0]

    @cached_property
    def spelt(self) -> Spelt:
        return spelt(self.tokens, self.whole.examples())

    @cached_property
    def is_mark(self) -> Bools:
        """For each token, whether it has no letter and no digit but zero."""
        is_mark: Bools = (self.spelt.length == 0) & (self.spelt.number == 0)
        return is_mark[self.whole.word]

    @property
    def tallied(self) -> Hashes:
        """The columns of a row that has a sum and then a count for each word."""
        return np.append(np.uint64(0), self.whole.words)
