"""Scores every bead in the band by a simple model, and keeps those that are on a good path."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats, Ints
from phrasemill.numeric.kernels import kernel, vector_kernel
from phrasemill_miner.alignment.band import Band, node_at
from phrasemill_miner.alignment.bead_model import (
    MAX_SENTENCES,
    BeadModel,
    SpanLengths,
    length_score,
)
from phrasemill_miner.alignment.lattice import GAP_EXTEND, GAP_OPEN, IMPOSSIBLE, Lattice
from phrasemill_miner.alignment.layout import LayoutModel
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.likelihood import (
    Direction,
    add_translations,
    clear_translations,
    log_ratio,
    token_count,
)
from phrasemill_miner.spans import Spans

_WORDS_WEIGHT = 0.42  # Words are not independent, and both directions count the same ones.
_BEAM = 12.0  # A bead is kept if a path through it scores within this of the best.
_NODES_PER_SENTENCE = 6  # The beam is narrowed where it would keep more.
_ROUNDING = 1e-3


class WordScores(NamedTuple):
    """The log-likelihood ratios of single sentences, each with shape (nodes, sentences).

    `forward` is that of the target sentence that ends at a node, given so many source sentences
    that end there. A bead's ratio is the sum over its sentences.
    """

    forward: Floats
    backward: Floats


class SimpleModel(NamedTuple):
    """The parts of a bead's score."""

    shapes: Ints  # (shapes, 2): the sentences on each side.
    shape_scores: Doubles
    source: SpanLengths  # The layout's score of each span is added to its surprisal.
    target: SpanLengths
    forward: Floats
    backward: Floats
    node_scores: Floats  # Of a bead that starts at each node.


def word_scores(lexicon: Lexicon, band: Band) -> WordScores:
    transposed, (rows, columns) = band.transposed(), band.nodes()
    backward = _sentence_scores(lexicon.backward, transposed)[transposed.numbers(columns, rows)]
    return WordScores(_sentence_scores(lexicon.forward, band), backward)


def search(band: Band, words: WordScores, beads: BeadModel, layout: LayoutModel) -> Lattice:
    """Return the beads of a band that are on a good path."""
    rows, columns = band.nodes()
    source, target = (
        spans._replace(surprisal=spans.surprisal + layout.span_scores(side))
        for side, spans in enumerate(beads.span_lengths())
    )
    model = SimpleModel(
        shapes=np.ascontiguousarray(np.argwhere(beads.shapes)),
        shape_scores=np.log(beads.shapes[beads.shapes > 0]),
        source=source,
        target=target,
        forward=words.forward,
        backward=words.backward,
        node_scores=layout.node_scores(rows, columns),
    )
    before, after = _best_before(band, model), _best_after(band, model)
    through = (before + after).max(axis=1)
    most = _NODES_PER_SENTENCE * (len(band.low) + band.high[-1])
    least = max(through[0] - _BEAM, np.sort(through)[-most:][0] - _ROUNDING)
    start, end, scores = _kept_beads(band, model, before, after, least)
    kept = Spans(rows[start], rows[end], columns[start], columns[end])
    return Lattice.of(kept, start, end, scores)


@kernel
def _sentence_scores(direction: Direction, band: Band) -> Floats:
    """Return the log-likelihood ratios that `WordScores.forward` has."""
    text, rows = direction.explained, len(band.low)
    out = np.zeros((band.first[-1], MAX_SENTENCES + 1), np.float32)
    by_term = np.zeros(direction.floor.shape[1], np.float32)
    # For the last few given sentences, the probability of each explained item.
    recent = np.zeros((MAX_SENTENCES, len(text.term)), np.float32)
    sums = np.zeros(len(text.term), np.float32)
    for row in range(1, rows):
        low = max(band.low[row], 1)
        start, end = text.first[low - 1], text.first[band.high[row] - 1]
        add_translations(direction, row - 1, by_term)
        for item in range(start, text.first[band.high[min(row + MAX_SENTENCES, rows) - 1] - 1]):
            recent[row % MAX_SENTENCES, item] = by_term[text.term[item]]
        clear_translations(direction, row - 1, by_term)
        sums[start:end] = 0
        for size in range(1, min(row, MAX_SENTENCES) + 1):
            added = recent[(row - size + 1) % MAX_SENTENCES]
            for item in range(start, end):
                sums[item] += added[item]
            tokens, fold = token_count(direction.given, row - size, row), direction.fold[row - size]
            for column in range(low, band.high[row]):
                score = log_ratio(
                    direction, fold, column - 1, sums[text.first[column - 1] :], tokens
                )
                out[band.first[row] + column - band.low[row], size] = _WORDS_WEIGHT * score
    return out


@vector_kernel
def _scores_into(
    band: Band, model: SimpleModel, row: int, column: int, starts: Ints, scores: Doubles
) -> None:
    """Write the first node and the score of each shape of bead that ends at a node, or else -1."""
    end = node_at(band, row, column)
    for shape in range(len(starts)):
        a, b = model.shapes[shape, 0], model.shapes[shape, 1]
        starts[shape], score = node_at(band, row - a, column - b), model.shape_scores[shape]
        if a and b and starts[shape] >= 0:
            if column - b + 1 < band.low[row] or column >= band.high[row - a + 1]:
                starts[shape] = -1
                continue
            for k in range(b):
                score += model.forward[end - k, a]
            for k in range(a):
                score += model.backward[band.first[row - k] + column - band.low[row - k], b]
            score += model.node_scores[starts[shape]] + length_score(
                model.source.log_length[row, a] - model.target.log_length[column, b],
                model.source.variance[row, a] + model.target.variance[column, b],
                model.source.surprisal[row, a] + model.target.surprisal[column, b],
            )
        scores[shape] = score


@kernel
def _best_before(band: Band, model: SimpleModel) -> Doubles:
    """Return the score of the best path to each node: outside a gap, and inside one."""
    best = np.full((band.first[-1], 2), IMPOSSIBLE)
    starts, scores = np.empty(len(model.shapes), np.int64), np.empty(len(model.shapes))
    best[0, 0] = 0
    for row in range(len(band.low)):
        for column in range(band.low[row], band.high[row]):
            end = node_at(band, row, column)
            _scores_into(band, model, row, column, starts, scores)
            for shape in range(len(starts)):
                if starts[shape] >= 0:
                    best[end, 0] = max(best[end, 0], best[starts[shape], 0] + scores[shape])
                    if model.shapes[shape, 0] * model.shapes[shape, 1] == 0:
                        best[end, 1] = max(best[end, 1], best[starts[shape], 1] + GAP_EXTEND)
            best[end, 0] = max(best[end, 0], best[end, 1])
            best[end, 1] = max(best[end, 1], best[end, 0] + GAP_OPEN)
    return best


@kernel
def _best_after(band: Band, model: SimpleModel) -> Doubles:
    """Return the same for the paths from each node to the last."""
    best = np.full((band.first[-1], 2), IMPOSSIBLE)
    starts, scores = np.empty(len(model.shapes), np.int64), np.empty(len(model.shapes))
    best[-1, 0] = 0
    for row in range(len(band.low) - 1, -1, -1):
        for column in range(band.high[row] - 1, band.low[row] - 1, -1):
            end = node_at(band, row, column)
            best[end, 0] = max(best[end, 0], best[end, 1] + GAP_OPEN)
            best[end, 1] = max(best[end, 1], best[end, 0])
            _scores_into(band, model, row, column, starts, scores)
            for shape in range(len(starts)):
                start = starts[shape]
                if start >= 0:
                    best[start, 0] = max(best[start, 0], best[end, 0] + scores[shape])
                    if model.shapes[shape, 0] * model.shapes[shape, 1] == 0:
                        best[start, 1] = max(best[start, 1], best[end, 1] + GAP_EXTEND)
    return best


@kernel
def _kept_beads(
    band: Band, model: SimpleModel, before: Doubles, after: Doubles, least: float
) -> tuple[Ints, Ints, Doubles]:
    """Return the first node, last node and score of each bead on a path that scores `least`."""
    starts, scores = np.empty(len(model.shapes), np.int64), np.empty(len(model.shapes))
    is_near = np.maximum(before[:, 0] + after[:, 0], before[:, 1] + after[:, 1]) >= least
    most, size = is_near.sum() * len(starts), 0
    kept_starts, kept_ends, kept_scores = (
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(most),
    )
    for row in range(len(band.low)):
        for column in range(band.low[row], band.high[row]):
            end = node_at(band, row, column)
            if not is_near[end]:
                continue
            _scores_into(band, model, row, column, starts, scores)
            for shape in range(len(starts)):
                start = starts[shape]
                if start < 0:
                    continue
                through = before[start, 0] + scores[shape] + after[end, 0]
                if model.shapes[shape, 0] * model.shapes[shape, 1] == 0:
                    through = max(through, before[start, 1] + GAP_EXTEND + after[end, 1])
                if through >= least:
                    kept_starts[size], kept_ends[size], kept_scores[size] = (
                        start,
                        end,
                        scores[shape],
                    )
                    size += 1
    return kept_starts[:size], kept_ends[:size], kept_scores[:size]
