"""The passes over two documents that learn their lexicon and find the candidate beads.

Each pass scores the beads of a band by a simple model, and the next learns from its result.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Ints
from phrasemill_miner.alignment.anchors import find_anchors
from phrasemill_miner.alignment.band import Band
from phrasemill_miner.alignment.bead_model import BeadModel
from phrasemill_miner.alignment.lattice import Lattice, decode, posteriors
from phrasemill_miner.alignment.layout import LayoutModel
from phrasemill_miner.alignment.search import search, word_scores
from phrasemill_miner.lexicon.learning import FOLDS
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.punctuation import Punctuation
from phrasemill_miner.sentence_splitting import SplitDocument
from phrasemill_miner.spans import Spans

# The passes search widely until the gaps have settled, since what they learn may show where a long
# part is missing. The last stays near the path of the one before.
_MAX_WIDE_PASSES = 8
_SETTLED_SENTENCES, _SETTLED_SHARE = 5, 0.004  # These may still change, since short gaps always do.
_WHOLE_NODES = 200_000  # A lattice of up to so many nodes is searched whole.
# A wide band is as wide as it can be with at most so many nodes, or so many for each sentence.
_WIDE_NODES, _NODES_PER_SENTENCE = 1_000_000, 50
_WIDTHS = (2048, 1024, 512, 256, 128, 64, 32, 16)
_ANCHOR_MARGIN, _PATH_MARGIN = 5, 4
_MIN_ANCHORS = 10
_TRANSLATED = 0.62  # See `Direction.of`. More would cut up the beads of a free translation.
_SAME_LOG_RATIO = 0.15  # Guesses of the ratio of lengths that are nearer than this are one.
# Each fold has runs of so many source sentences. A bead that touches one is left out of its table.
_FOLD_SENTENCES = 6
_MIN_PROBABILITY = 0.1  # Of a bead that is learnt from.


class Pass(NamedTuple):
    """The models that a pass used, and the beads that it kept."""

    lexicon: Lexicon
    model: BeadModel
    layout: LayoutModel
    lattice: Lattice


def run_passes(source: SplitDocument, target: SplitDocument, knowledge: PriorKnowledge) -> Pass:
    """Return the last pass over two documents, neither of which is empty."""
    lexicon = Lexicon.of(source.sentences, target.sentences, knowledge, _TRANSLATED)
    done, gaps = _first_pass(lexicon, LayoutModel.of(source, target)), None
    settled = max(_SETTLED_SENTENCES, _SETTLED_SHARE * (source.size + target.size))
    for _ in range(_MAX_WIDE_PASSES - 1):
        earlier, gaps = gaps, _in_gaps(done.lattice)
        if earlier is not None and abs(gaps - earlier).sum() <= settled:
            break
        done = _next_pass(done, is_wide=True)
    return _next_pass(done, is_wide=False)


def _next_pass(done: Pass, *, is_wide: bool) -> Pass:
    """Estimate every model from a pass, and search again."""
    lattice, found = done.lattice, posteriors(done.lattice)
    path = lattice.beads.take(decode(lattice, found)[0])
    lexicon = _learn(done.lexicon, lattice, found.alone, path)
    model = done.model.estimated(lattice.beads, found.alone)
    layout = done.layout.estimated(path.take(path.is_paired))
    if is_wide:
        band = _wide_band(lexicon, *find_anchors(lexicon))
    else:
        rows, columns = np.append(0, path.source_end), np.append(0, path.target_end)
        band = Band.through(rows, columns, _PATH_MARGIN, _WIDTHS[-1])
    return Pass(lexicon, model, layout, search(band, word_scores(lexicon, band), model, layout))


def _in_gaps(lattice: Lattice) -> Doubles:
    """Return the probability that each source sentence, and then each target one, is in a gap."""
    beads, sources = lattice.beads, lattice.beads.source_end[-1]
    sentence = np.where(beads.source_size, beads.source_start, sources + beads.target_start)
    return np.bincount(sentence, posteriors(lattice).in_gap, sources + beads.target_end[-1]).astype(
        np.float64
    )


def _first_pass(lexicon: Lexicon, layout: LayoutModel) -> Pass:
    """Search with each guess of the ratio of lengths, and keep the one that fits best.

    That of the whole documents is wrong if a part is missing. That of their sentences is wrong if
    the translator has split many.
    """
    source, target = (Punctuation.of(text.sentences) for text in (lexicon.source, lexicon.target))
    rows, columns = find_anchors(lexicon)
    band = _wide_band(lexicon, rows, columns)
    scores, lengths = word_scores(lexicon, band), (np.diff(source.before), np.diff(target.before))
    whole = np.log((lengths[1].sum() + 1) / (lengths[0].sum() + 1))
    if len(rows) >= _MIN_ANCHORS:
        by_sentence = np.median(np.log((lengths[1][columns] + 1) / (lengths[0][rows] + 1)))
    else:
        by_sentence = whole + np.log(len(lengths[0]) / len(lengths[1]))
    guesses = 1 + min(int(abs(by_sentence - whole) / _SAME_LOG_RATIO), 3)
    models = [BeadModel(source, target, x) for x in np.linspace(whole, by_sentence, guesses)]
    passes = [Pass(lexicon, model, layout, search(band, scores, model, layout)) for model in models]
    return max(passes, key=lambda done: posteriors(done.lattice).log_total)


def _wide_band(lexicon: Lexicon, rows: Ints, columns: Ints) -> Band:
    """Return the whole lattice if it is small, or else the widest band through some anchors."""
    n, m = lexicon.source.size, lexicon.target.size
    if n * m <= _WHOLE_NODES:
        return Band.of(np.zeros(n + 1, np.int64), np.full(n + 1, m + 1))
    rows, columns = np.concatenate([[0], rows, [n]]), np.concatenate([[0], columns, [m]])
    for width in _WIDTHS:
        band = Band.through(rows, columns, _ANCHOR_MARGIN, width)
        if band.size <= max(_WIDE_NODES, _NODES_PER_SENTENCE * (n + m)):
            break
    return band


def _learn(lexicon: Lexicon, lattice: Lattice, probability: Doubles, path: Spans) -> Lexicon:
    """Return the lexicon that has learnt from a pass's likely beads."""

    def fold_of(sentences: Ints) -> Ints:
        folds: Ints = sentences.clip(min=0) // _FOLD_SENTENCES % FOLDS
        return folds

    chosen = lattice.beads.is_paired & (probability > _MIN_PROBABILITY)
    pairs, weights = lattice.beads.take(chosen), probability[chosen, None].repeat(FOLDS, axis=1)
    for neighbour in (pairs.source_start - 1, pairs.source_end):
        weights[np.arange(len(weights)), fold_of(neighbour)] = 0
    partners = path.source_start.repeat(path.target_size)
    folds = fold_of(np.arange(lexicon.source.size)), fold_of(partners)
    return lexicon.after_learning(pairs, weights.astype(np.float32), folds)
