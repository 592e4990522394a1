"""How likely a bead is by its shape and the lengths of its sides, as in Gale and Church (1993).

The parameters start from general values, and are estimated again from each pass over a document.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Floats
from phrasemill.numeric.kernels import inlined
from phrasemill_miner.punctuation import LENGTH_PADDING, Punctuation
from phrasemill_miner.spans import Spans

MAX_SENTENCES = 4  # On a side of a bead.
# By the number of sentences on each side. They lie between those of the four gold sets.
_SHAPE_PRIORS = np.array(
    [
        [0, 0.01, 0, 0, 0],
        [0.01, 0.68, 0.1, 0.02, 0.007],
        [0, 0.1, 0.03, 0.007, 0.0015],
        [0, 0.02, 0.007, 0.003, 0.0007],
        [0, 0.007, 0.0015, 0.0007, 0],
    ]
)
_PRIOR_BEADS = 20.0  # The general values count as so many beads of the document.
# The log of the ratio of lengths has Student's t distribution. Its variance is a constant, and a
# part that falls with the number of letters.
_DEGREES, _VARIANCE, _VARIANCE_LETTERS = 5, 0.012, 1.6
_LOG_CONSTANT = -0.05  # The log of that density's constant, less that of the normal density's.
# The usual variance of the log length of any span, by its number of sentences.
_CHANCE_VARIANCE = np.array([1, 0.5, 0.3, 0.23, 0.19])
_MAX_SQUARED_DEVIATION = 6.0


class SpanLengths(NamedTuple):
    """Numbers for each span of one side, by its end and its number of sentences."""

    log_length: Floats
    variance: Floats  # This side's part.
    surprisal: Floats  # Half of how unusual the length is, for a span of so many sentences.


class BeadModel(NamedTuple):
    """The parameters of one pair of documents."""

    source: Punctuation
    target: Punctuation
    log_ratio: float  # Of the target's length to the source's.
    spread: float = 1.0  # A factor on the variance.
    shapes: Doubles = _SHAPE_PRIORS

    def span_lengths(self) -> tuple[SpanLengths, SpanLengths]:
        scale = np.exp(self.log_ratio / 2)
        return self._spans(self.source.before * scale), self._spans(self.target.before / scale)

    def length_terms(self, beads: Spans) -> tuple[Array, Array, Array]:
        """Return each bead's log ratio of lengths, the variance of that, and its surprisal."""
        source, target = self.span_lengths()
        s, t = (beads.source_end, beads.source_size), (beads.target_end, beads.target_size)
        return (
            target.log_length[t] - source.log_length[s],
            source.variance[s] + target.variance[t],
            source.surprisal[s] + target.surprisal[t],
        )

    def estimated(self, beads: Spans, weights: Doubles) -> "BeadModel":
        """Return the parameters that some beads have, each counted by its weight."""
        counts = _PRIOR_BEADS * _SHAPE_PRIORS
        np.add.at(counts, (beads.source_size, beads.target_size), weights)
        is_paired = beads.is_paired
        difference, variance, _ = self.length_terms(beads.take(is_paired))
        # One step of expectation maximization for a t distribution.
        precision = weights[is_paired] * (_DEGREES + 1) / (_DEGREES * variance + difference**2)
        shift = (precision * difference).sum() / (precision.sum() + 1 / _VARIANCE)
        squares = self.spread * (precision * (difference - shift) ** 2).sum()
        return self._replace(
            log_ratio=self.log_ratio + shift,
            spread=(squares + _PRIOR_BEADS) / (weights[is_paired].sum() + _PRIOR_BEADS),
            shapes=counts / counts.sum(),
        )

    def _spans(self, before: Doubles) -> SpanLengths:
        ends, sizes = np.arange(len(before))[:, None], np.arange(MAX_SENTENCES + 1)
        letters = before[ends] - before[np.maximum(ends - sizes, 0)] + LENGTH_PADDING
        log_length = np.log(letters)
        squares = (log_length - log_length[1:].mean(axis=0)) ** 2
        chance = squares[1:].sum(axis=0) + _PRIOR_BEADS * _CHANCE_VARIANCE
        chance /= len(before) - 1 + _PRIOR_BEADS
        surprisal = (np.minimum(squares / chance, _MAX_SQUARED_DEVIATION) + np.log(chance)) / 4
        variance = self.spread * (_VARIANCE + _VARIANCE_LETTERS / letters) / 2
        return SpanLengths(*(x.astype(np.float32) for x in (log_length, variance, surprisal)))


@inlined
def length_score(difference: Array, variance: Array, surprisal: Array) -> Array:
    """Return the log-likelihood ratio of a bead's lengths, against unrelated sentences."""
    tail = 1 + difference * difference / (_DEGREES * variance)
    score: Array = surprisal + _LOG_CONSTANT - np.log(tail ** (_DEGREES + 1) * variance) / 2
    return score
