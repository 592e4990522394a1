"""The candidate beads of two documents as a graph, with their posteriors and the best path.

A sentence with no partner is a bead too. A run of them may instead be passed as one *gap*, which
costs much to open and little to extend, so that a chapter which was not translated is cheap.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_miner.spans import Spans

# If a gap cost more to extend, a missing chapter would be spread over its neighbour's beads. If it
# cost nothing, lengths alone would be too little evidence for the first pass to pair anything.
GAP_OPEN, GAP_EXTEND = -8.0, -0.25
_USUAL_F1 = 0.9
IMPOSSIBLE = -1e30
# The states of a path at a node. A gap passes its source sentences first, so it has only one path.
_OUTSIDE, _SOURCE_GAP, _TARGET_GAP = 0, 1, 2


class Lattice(NamedTuple):
    """Beads as the edges of a graph, sorted by their last node. Nodes are numbered in order."""

    beads: Spans
    start: Ints
    end: Ints
    gap: Ints  # The state in which a bead can be passed as part of a gap, or else `_OUTSIDE`.
    scores: Doubles

    @classmethod
    def of(cls, beads: Spans, start: Ints, end: Ints, scores: Doubles) -> "Lattice":
        start, end = np.unique([start, end], return_inverse=True)[1].reshape(2, -1)
        gap = _SOURCE_GAP * (beads.target_start == beads.target_end)
        gap += _TARGET_GAP * (beads.source_start == beads.source_end)
        return cls(beads, start, end, gap, scores)


class Posteriors(NamedTuple):
    """The result of the forward-backward algorithm."""

    alone: Doubles  # Of each bead, outside any gap.
    in_gap: Doubles
    log_total: float


def decode(lattice: Lattice, found: Posteriors) -> tuple[Ints, Doubles]:
    """Return the beads of the path with the greatest expected F1, and their probabilities."""
    probability = _bead_probabilities(lattice, found)
    # A sentence with no partner counts towards precision, and not towards recall.
    gains = np.where(
        lattice.beads.is_paired, probability - _USUAL_F1 / 2, (probability - _USUAL_F1) / 2
    )
    path = _best_path(lattice, gains)
    return path, probability[path]


def _bead_probabilities(lattice: Lattice, found: Posteriors) -> Doubles:
    """Return each bead's probability. That of a sentence with no partner is over all its places."""
    probability = found.alone + found.in_gap
    for gap, sentence in (
        (_SOURCE_GAP, lattice.beads.source_start),
        (_TARGET_GAP, lattice.beads.target_start),
    ):
        chosen = lattice.gap == gap
        probability[chosen] = np.bincount(sentence[chosen], probability[chosen])[sentence[chosen]]
    return probability.clip(0, 1)


@kernel
def posteriors(lattice: Lattice) -> Posteriors:
    """Run the forward-backward algorithm."""
    start, end, gap, scores = lattice.start, lattice.end, lattice.gap, lattice.scores
    before, after = np.full((end[-1] + 1, 3), IMPOSSIBLE), np.full((end[-1] + 1, 3), IMPOSSIBLE)
    before[0, _OUTSIDE] = 0
    _change_state(before[0], True)
    for k in range(len(end)):
        a, b = before[start[k]], before[end[k]]
        b[_OUTSIDE] = np.logaddexp(b[_OUTSIDE], a[_OUTSIDE] + scores[k])
        if gap[k]:
            b[gap[k]] = np.logaddexp(b[gap[k]], a[gap[k]] + GAP_EXTEND)
        if k + 1 == len(end) or end[k + 1] != end[k]:
            _change_state(b, True)
    total, alone, in_gap = before[-1, _OUTSIDE], np.zeros(len(end)), np.zeros(len(end))
    after[-1, _OUTSIDE] = 0
    for k in range(len(end) - 1, -1, -1):
        a, b = after[start[k]], after[end[k]]
        if k + 1 == len(end) or end[k + 1] != end[k]:
            _change_state(b, False)
        a[_OUTSIDE] = np.logaddexp(a[_OUTSIDE], b[_OUTSIDE] + scores[k])
        alone[k] = np.exp(before[start[k], _OUTSIDE] + scores[k] + b[_OUTSIDE] - total)
        if gap[k]:
            a[gap[k]] = np.logaddexp(a[gap[k]], b[gap[k]] + GAP_EXTEND)
            in_gap[k] = np.exp(before[start[k], gap[k]] + GAP_EXTEND + b[gap[k]] - total)
    return Posteriors(alone, in_gap, total)


@kernel
def _change_state(scores: Doubles, is_forward: bool) -> None:
    """Add the paths that close a gap at a node, open one, or turn to its target sentences."""
    outside, source, target = scores[_OUTSIDE], scores[_SOURCE_GAP], scores[_TARGET_GAP]
    if is_forward:
        scores[_OUTSIDE] = np.logaddexp(outside, np.logaddexp(source, target))
        scores[_SOURCE_GAP] = np.logaddexp(source, scores[_OUTSIDE] + GAP_OPEN)
        scores[_TARGET_GAP] = np.logaddexp(target, scores[_SOURCE_GAP])
    else:
        opened = np.logaddexp(source, target)
        scores[_OUTSIDE] = np.logaddexp(outside, opened + GAP_OPEN)
        scores[_SOURCE_GAP] = np.logaddexp(opened, scores[_OUTSIDE])
        scores[_TARGET_GAP] = np.logaddexp(target, scores[_OUTSIDE])


@kernel
def _best_path(lattice: Lattice, gains: Doubles) -> Ints:
    """Return the beads of the path whose gains have the greatest sum."""
    best, last = np.full(lattice.end[-1] + 1, IMPOSSIBLE), np.zeros(lattice.end[-1] + 1, np.int64)
    best[0] = 0
    for k in range(len(gains)):
        if best[lattice.start[k]] + gains[k] > best[lattice.end[k]]:
            best[lattice.end[k]], last[lattice.end[k]] = best[lattice.start[k]] + gains[k], k
    path, size, node = np.empty(len(best), np.int64), 0, lattice.end[-1]
    while node:
        path[size] = last[node]
        node, size = lattice.start[last[node]], size + 1
    return path[:size][::-1].copy()
