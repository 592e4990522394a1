"""The link classifier's features of single words. None of them names the word or its language.

An article is frequent, seldom linked and never before a full stop. So it shows that it goes with
the next word, and a postposition that it goes with the last.
"""

from collections.abc import Iterator

import numpy as np

from phrasemill.numeric.arrays import Floats
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import Row, as_row, read_row
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.hmm.parameters import HmmSide

_CONTEXT_FEATURES = ("linked_share", "frequency", "mark")
WORD_FEATURES = (
    "opens",  # The log of how much more often than by chance it follows punctuation.
    "closes",
    "occurrences",
    "letters",  # In Latin letters, so that the scripts are alike.
    "number",
    *(f"{prefix}{name}" for prefix in ("", "previous_", "next_") for name in _CONTEXT_FEATURES),
)

# Logarithms level off at these, so that a larger corpus than the fitted ones is nothing new.
_MAX_OCCURRENCES, _MIN_FREQUENCY = 150, 1e-4


def edge_counts(side: int, text: BatchSide) -> Iterator[Counts]:
    """Count how often each word follows, and precedes, punctuation or the edge of its sentence."""
    first, is_punct = text.tokens.first, text.is_punct
    opens, closes = np.roll(is_punct, 1), np.roll(is_punct, -1)
    opens[first[:-1]] = closes[first[1:] - 1] = True
    for row, edge in ((Row.OPENS, opens), (Row.CLOSES, closes)):
        counts = np.append(edge.sum(), np.bincount(text.vocab.word, edge))
        yield as_row(row + side, text.count_keys, counts)


def word_features(model: Counts, side: int, text: BatchSide, params: HmmSide) -> Floats:
    """Return the features of one side's tokens, with shape (len(WORD_FEATURES), tokens)."""
    word, first = text.vocab.word, text.tokens.first
    occurrences, tokens = params.stats.occurrences, max(params.corpus_tokens, 1)
    edges = (read_row(model, row + side, text.count_keys) for row in (Row.OPENS, Row.CLOSES))
    unshared = [
        *(np.log((edge[1:][word] + 1) / (occurrences * (edge[0] / tokens) + 1)) for edge in edges),
        np.log1p(occurrences.clip(max=_MAX_OCCURRENCES)),
        np.log1p(text.spellings.length)[word],
        text.spellings.number[word] > 0,
    ]
    frequency = np.log1p(occurrences / (tokens * _MIN_FREQUENCY))
    shared = np.array([params.stats.linked_share, frequency, text.is_punct], np.float32)
    before, after = np.roll(shared, 1, axis=1), np.roll(shared, -1, axis=1)
    before[:, first[:-1]] = after[:, first[1:] - 1] = 0
    return np.concatenate([unshared, shared, before, after], dtype=np.float32)
