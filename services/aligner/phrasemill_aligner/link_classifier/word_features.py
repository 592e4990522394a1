"""What the decoder knows of a word. None of it names the word or its language.

An article is frequent, seldom linked and never before a full stop. So it shows that it goes with
the next word, and a postposition that it goes with the last.
"""

import numpy as np

from phrasemill.numeric.arrays import Floats
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import Row, as_row, read_row
from phrasemill_aligner.hmm.parameters import Side
from phrasemill_aligner.sides import Sentences

_SEEN_BY_NEIGHBOURS = ("linked_share", "frequency", "mark")
TRAITS = (
    "opens",  # The log of how much more often than by chance it follows punctuation.
    "closes",
    "occurrences",
    "letters",  # In Latin letters, so that the scripts are alike.
    "number",
    *(f"{whose}{name}" for whose in ("", "previous_", "next_") for name in _SEEN_BY_NEIGHBOURS),
)

# Logarithms level off at these, so that a larger corpus than the fitted ones is nothing new.
_MOST_OCCURRENCES, _LEAST_FREQUENCY = 150, 1e-4


def edge_counts(side: int, sentences: Sentences) -> list[Counts]:
    """The rows that `traits` reads."""
    first, is_mark = sentences.tokens.first, sentences.is_mark
    opens, closes = np.roll(is_mark, 1), np.roll(is_mark, -1)
    opens[first[:-1]] = closes[first[1:] - 1] = True
    counts = (np.append(at.sum(), np.bincount(sentences.whole.word, at)) for at in (opens, closes))
    return [
        as_row(row + side, sentences.tallied, values)
        for row, values in zip((Row.OPENS, Row.CLOSES), counts, strict=True)
    ]


def traits(model: Counts, side: int, sentences: Sentences, known: Side) -> Floats:
    """(len(TRAITS), tokens)."""
    word, first = sentences.whole.word, sentences.tokens.first
    occurrences, tokens = known.facts.occurrences, max(known.tokens, 1)
    edges = (read_row(model, row + side, sentences.tallied) for row in (Row.OPENS, Row.CLOSES))
    own = [
        *(np.log((at[1:][word] + 1) / (occurrences * (at[0] / tokens) + 1)) for at in edges),
        np.log1p(occurrences.clip(max=_MOST_OCCURRENCES)),
        np.log1p(sentences.spelt.length)[word],
        sentences.spelt.number[word] > 0,
    ]
    frequency = np.log1p(occurrences / (tokens * _LEAST_FREQUENCY))
    seen = np.array([known.facts.linked_share, frequency, sentences.is_mark], np.float32)
    before, after = np.roll(seen, 1, axis=1), np.roll(seen, -1, axis=1)
    before[:, first[:-1]] = after[:, first[1:] - 1] = 0
    return np.concatenate([own, seen, before, after], dtype=np.float32)
