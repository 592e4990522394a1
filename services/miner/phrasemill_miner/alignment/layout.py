"""What paragraphs, headings and the times of subtitles say of a bead.

A translation mostly keeps its original's layout, but not always. So each score is a log-likelihood
ratio that starts from a general value and is estimated again from each pass. A layout that the two
documents do not share then counts for nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints
from phrasemill_miner.alignment.bead_model import MAX_SENTENCES
from phrasemill_miner.sentence_splitting import Break, SplitDocument
from phrasemill_miner.spans import Spans

# There is no gold with layout, so these values are judgements. By `Break`: how much likelier than
# by chance a bead starts with each two kinds of break, and has each kind inside it.
_AFFINITY = np.array([[1, 0.1, 0.02], [0.1, 1, 0.1], [0.02, 0.1, 1]])
_INSIDE = np.array([1, 0.05, 0.01])
_PRIOR_STARTS, _PRIOR_INSIDES = 10.0, 5.0  # They count as so many observations.
# A bead's sides start at about the same time, apart from a shift that changes slowly. By chance
# they would be anywhere within some seconds, and a share of beads is like that.
_FIRST_SECONDS, _LEAST_SECONDS, _CHANCE_SECONDS, _CHANCE_SHARE = 2.0, 0.4, 15.0, 0.1
_SHIFT_BEADS = 21


class LayoutModel(NamedTuple):
    """The layout of two documents, and how far they share it."""

    source: SplitDocument
    target: SplitDocument
    starts: Doubles  # The beads that start with each two kinds of break.
    insides: Doubles  # (sides, kinds): the breaks that are inside a bead.
    shifts: Doubles | float = 0.0  # How much later the target is, at each source sentence.
    seconds: float = _FIRST_SECONDS  # The mean error of that.

    @classmethod
    def of(cls, source: SplitDocument, target: SplitDocument) -> "LayoutModel":
        return cls(source, target, np.zeros(_AFFINITY.shape), np.zeros((2, len(Break))))

    def node_scores(self, rows: Ints, columns: Ints) -> Floats:
        """Return the score of a bead that starts at each of these nodes."""
        i, j = rows.clip(max=self.source.size - 1), columns.clip(max=self.target.size - 1)
        scores = self._start_scores()[self.source.breaks[i], self.target.breaks[j]]
        if self.source.times is not None and self.target.times is not None:
            error = abs(self.target.times[j] - (self.source.times + self.shifts)[i])
            ratio = _CHANCE_SECONDS / self.seconds * np.exp(-error / self.seconds)
            scores += np.log(_CHANCE_SHARE + (1 - _CHANCE_SHARE) * ratio)
        result: Floats = scores.astype(np.float32)
        return result

    def span_scores(self, side: int) -> Floats:
        """Return the score of the breaks inside each span, by its end and number of sentences."""
        breaks = (self.source, self.target)[side].breaks
        shares = _shares(breaks)
        counts = self.insides[side] + _PRIOR_INSIDES * shares * _INSIDE / (shares @ _INSIDE)
        inside = np.log(counts / counts.sum() / shares)[breaks]
        before = np.concatenate([[0, 0], inside[1:].cumsum()])
        ends, sizes = np.arange(len(before))[:, None], np.arange(MAX_SENTENCES + 1)
        scores: Floats = (before[ends] - before[(ends - sizes + 1).clip(0, ends)]).astype("f4")
        return scores

    def bead_scores(self, beads: Spans) -> Floats:
        """Return the whole score of each bead, which is 0 for a sentence with no partner."""
        scores = self.node_scores(beads.source_start, beads.target_start)
        scores += self.span_scores(0)[beads.source_end, beads.source_size]
        scores += self.span_scores(1)[beads.target_end, beads.target_size]
        scores[~beads.is_paired] = 0
        return scores

    def estimated(self, pairs: Spans) -> "LayoutModel":
        """Return the parameters that some paired beads have, which are in order."""
        source, target = self.source, self.target
        starts = np.zeros(_AFFINITY.shape)
        np.add.at(starts, (source.breaks[pairs.source_start], target.breaks[pairs.target_start]), 1)
        insides = _insides(source.breaks, *pairs[:2]), _insides(target.breaks, *pairs[2:])
        model = self._replace(starts=starts, insides=np.array(insides))
        if source.times is None or target.times is None or not starts.any():
            return model
        differences = target.times[pairs.target_start] - source.times[pairs.source_start]
        usual = median_filter(differences, _SHIFT_BEADS, mode="reflect")
        errors = np.append(abs(differences - usual), _FIRST_SECONDS)
        return model._replace(
            shifts=np.interp(np.arange(source.size), pairs.source_start, usual),
            seconds=max(float(np.quantile(errors, 0.75)), _LEAST_SECONDS),
        )

    def _start_scores(self) -> Doubles:
        """Return the pointwise mutual information of each two kinds of break at a bead's start."""
        prior = np.outer(_shares(self.source.breaks), _shares(self.target.breaks)) * _AFFINITY
        counts = self.starts + _PRIOR_STARTS * prior / prior.sum()
        scores: Doubles = np.log(counts * counts.sum() / np.outer(counts.sum(1), counts.sum(0)))
        return scores


def _shares(breaks: Ints) -> Doubles:
    """Return the share of each kind among the breaks between sentences. None is quite zero."""
    counts = np.bincount(breaks[1:], minlength=len(Break)) + 1e-3
    shares: Doubles = counts / counts.sum()
    return shares


def _insides(breaks: Ints, starts: Ints, ends: Ints) -> Array:
    """Count the breaks of each kind that are inside some spans."""
    inner = [breaks[starts[ends - starts > k] + k] for k in range(1, MAX_SENTENCES)]
    return np.bincount(np.concatenate(inner), minlength=len(Break))
