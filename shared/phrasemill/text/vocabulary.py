"""A batch's distinct words as strings, for work that is done in Python once for each."""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import Ints
from phrasemill.text.sentences import folded, tokens_of


def vocabulary(sentences: Sequence[str]) -> tuple[list[str], Ints]:
    """The folded words of cut sentences, and which of them each token is."""
    tokens = tokens_of(folded(" ".join(sentences))) if sentences else []
    numbers = {word: number for number, word in enumerate(dict.fromkeys(tokens))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, tokens), np.int64, len(tokens))
