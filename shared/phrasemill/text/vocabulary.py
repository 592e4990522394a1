"""A batch's distinct words as strings, for work that is done in Python once for each."""

from collections.abc import Callable, Sequence

import numpy as np

from phrasemill.numeric.arrays import Ints
from phrasemill.text.sentences import fold_text, tokens_of


def vocabulary(
    sentences: Sequence[str], fold: Callable[[str], str] = fold_text
) -> tuple[list[str], Ints]:
    """Return the distinct folded words of tokenized sentences, and each token's index in them."""
    tokens = tokens_of(fold(" ".join(sentences))) if sentences else []
    indexes = {word: index for index, word in enumerate(dict.fromkeys(tokens))}
    return list(indexes), np.fromiter(map(indexes.__getitem__, tokens), np.int64, len(tokens))
