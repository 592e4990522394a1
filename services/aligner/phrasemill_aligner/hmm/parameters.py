"""The HMM's parameters for one side of a batch, and the counts that they are estimated from."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import WordStatistics
from phrasemill.numeric.arrays import Array, Doubles, Floats
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.word_model.layout import Row, as_row, numbered_keys, read_row
from phrasemill.word_model.views import Vocabulary
from phrasemill_aligner.hmm.forward_backward import BAND, WINDOW, Jumps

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
JUMP_EXPONENT = 0.7
# The jumps beyond the window share their count among about this many positions.
FAR_POSITIONS = 20.0


class HmmSide(NamedTuple):
    """The parameters of one side, which turn the count of two words into p(word | given word).

    That is the sum over views of (count + unigram[word]) * inverse_total[given word].
    """

    unigram: Floats  # (views, tokens), times SMOOTHING.
    inverse_total: Floats  # (views, tokens): 1 / (views * (the word's links + SMOOTHING)).
    null: Floats  # (tokens): p(word | NULL).
    jumps: Jumps  # Over this side's positions.
    stats: WordStatistics
    corpus_tokens: float


def read_params(model: Counts, side: int, views: list[Vocabulary]) -> HmmSide:
    """Estimate the parameters of the source (`side` 0) or the target (1) from the model."""

    def per_token(row: Row) -> Doubles:
        return np.array([read_row(model, row + side, view.words)[view.word] for view in views])

    tokens, links = read_row(model, Row.TOTALS + side, numbered_keys(2))
    occurrences, linked = per_token(Row.OCCURRENCES), per_token(Row.LINKED)
    seen, all_seen = occurrences + UNSEEN_WORD, tokens + UNSEEN_TOKENS
    unlinked = np.maximum(occurrences - linked, 0) + NULL_SMOOTHING * seen
    all_unlinked = max(tokens - links, 0) + NULL_SMOOTHING * all_seen
    # Half of two imagined occurrences were linked, so that a rare word's share is not extreme.
    linked_share = np.minimum((linked[0] + 1) / (occurrences[0] + 2), 1)
    return HmmSide(
        _float32(SMOOTHING * seen / all_seen),
        _float32(1 / (len(views) * (linked + SMOOTHING))),
        _float32(unlinked.mean(axis=0) / all_unlinked),
        _jump_weights(read_row(model, Row.JUMPS + side, numbered_keys(BAND + 1))),
        WordStatistics(_float32(occurrences[0]), _float32(linked_share)),
        tokens,
    )


def side_counts(side: int, views: list[Vocabulary], linked: Floats, jumps: Doubles) -> list[Counts]:
    """Return the rows that `read_params` reads, from the expected links and jumps.

    `linked` is each token's expected number of links.
    """
    totals = np.array([len(linked), linked.sum(dtype=np.float64)])
    rows = [(Row.TOTALS, numbered_keys(2), totals), (Row.JUMPS, numbered_keys(BAND + 1), jumps)]
    for view in views:
        rows.append((Row.OCCURRENCES, view.words, np.bincount(view.word)))
        rows.append((Row.LINKED, view.words, np.bincount(view.word, linked)))
    return [as_row(row + side, columns, values) for row, columns, values in rows]


def _jump_weights(counts: Doubles) -> Jumps:
    """Turn the counts of jumps by width into smoothed and flattened weights."""
    widths = np.arange(-WINDOW, WINDOW + 1)
    prior = np.append((1.0 + abs(widths - 1)) ** -1.5, FAR_PRIOR)
    weights = (counts + PRIOR_JUMPS * prior) ** JUMP_EXPONENT
    weights /= weights.sum()
    far = weights[-1] / FAR_POSITIONS
    return Jumps(_float32(np.maximum(weights[:-1] - far, 0)), np.float32(far))


def _float32(values: Array) -> Floats:
    return values.astype(np.float32)
