"""From the model's counts to the probabilities that one side of a batch needs, and back."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import WordStatistics
from phrasemill.numeric.arrays import Array, Doubles, Floats
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import Row, as_row, numbered, read_row
from phrasemill_aligner.hmm.forward_backward import BAND, WINDOW, Jumps
from phrasemill_aligner.views import Vocabulary

# The values below were chosen on all the gold sets together; none is a sharp optimum.

# Counts that a word's translations borrow from the unigram distribution.
SMOOTHING = 5.0
# A word never seen has half an occurrence, among a thousand more tokens than there are.
UNSEEN_WORD, UNSEEN_TOKENS = 0.5, 1000.0
# The share of a word's occurrences that NULL is credited with, on top of its unlinked ones.
NULL_SMOOTHING = 0.02

# Jumps start from (1 + |d - 1|) ** -1.5, with this weight beyond the window, as this many counts.
FAR_PRIOR, PRIOR_JUMPS = 0.2, 50.0
# Learnt jumps come out too sharp: flattening them by this power gains up to a point.
JUMP_TEMPER = 0.7
# The jumps beyond the window share their count among about this many positions.
FAR_POSITIONS = 20.0


class Side(NamedTuple):
    """What turns the count of two words into p(word | given word).

    That is the sum over views of (count + unigram[word]) * inverse_total[given word].
    """

    unigram: Floats  # (views, tokens), times SMOOTHING.
    inverse_total: Floats  # (views, tokens): 1 / (views * (the word's links + SMOOTHING)).
    null: Floats  # (tokens): p(word | NULL).
    jumps: Jumps  # Over this side's positions.
    facts: WordStatistics
    tokens: float  # In the whole corpus.


def read_side(model: Counts, side: int, views: list[Vocabulary]) -> Side:
    def per_token(row: Row) -> Doubles:
        return np.array([read_row(model, row + side, view.words)[view.word] for view in views])

    tokens, links = read_row(model, Row.TOTALS + side, numbered(2))
    occurrences, linked = per_token(Row.OCCURRENCES), per_token(Row.LINKED)
    seen, all_seen = occurrences + UNSEEN_WORD, tokens + UNSEEN_TOKENS
    unlinked = np.maximum(occurrences - linked, 0) + NULL_SMOOTHING * seen
    all_unlinked = max(tokens - links, 0) + NULL_SMOOTHING * all_seen
    # Half of two imagined occurrences were linked, so that a rare word's share is not extreme.
    linked_share = np.minimum((linked[0] + 1) / (occurrences[0] + 2), 1)
    return Side(
        _single(SMOOTHING * seen / all_seen),
        _single(1 / (len(views) * (linked + SMOOTHING))),
        _single(unlinked.mean(axis=0) / all_unlinked),
        _jumps(read_row(model, Row.JUMPS + side, numbered(BAND + 1))),
        WordStatistics(_single(occurrences[0]), _single(linked_share)),
        tokens,
    )


def side_counts(side: int, views: list[Vocabulary], linked: Floats, jumps: Doubles) -> list[Counts]:
    """The rows that `read_side` reads, from each token's expected links and the expected jumps."""
    totals = np.array([len(linked), linked.sum(dtype=np.float64)])
    rows = [(Row.TOTALS, numbered(2), totals), (Row.JUMPS, numbered(BAND + 1), jumps)]
    for view in views:
        rows.append((Row.OCCURRENCES, view.words, np.bincount(view.word)))
        rows.append((Row.LINKED, view.words, np.bincount(view.word, linked)))
    return [as_row(row + side, columns, values) for row, columns, values in rows]


def _jumps(counts: Doubles) -> Jumps:
    widths = np.arange(-WINDOW, WINDOW + 1)
    prior = np.append((1.0 + abs(widths - 1)) ** -1.5, FAR_PRIOR)
    weights = (counts + PRIOR_JUMPS * prior) ** JUMP_TEMPER
    weights /= weights.sum()
    far = weights[-1] / FAR_POSITIONS
    return Jumps(_single(np.maximum(weights[:-1] - far, 0)), np.float32(far))


def _single(values: Array) -> Floats:
    return values.astype(np.float32)
