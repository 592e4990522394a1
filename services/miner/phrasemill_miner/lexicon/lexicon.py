"""Two texts, with all that is known of their words and has been learnt from their pairs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Ints
from phrasemill_miner.lexicon.learning import learn
from phrasemill_miner.lexicon.likelihood import Direction
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.lexicon.probabilities import Probabilities
from phrasemill_miner.lexicon.terms import IndexedText, index_text
from phrasemill_miner.spans import Spans


class Lexicon(NamedTuple):
    """Two indexed texts, and the tables by which each explains the other."""

    source: IndexedText
    target: IndexedText
    known: Probabilities
    translated: float  # See `Direction.of`.
    forward: Direction  # Explains the target.
    backward: Direction

    @classmethod
    def of(
        cls,
        sources: Sequence[str],
        targets: Sequence[str],
        knowledge: PriorKnowledge,
        translated: float,
    ) -> "Lexicon":
        """Return the lexicon of two lists of sentences, before anything is learnt from them."""
        source, target = map(index_text, (sources, targets), knowledge.pair)
        known, learnt = knowledge.probabilities(source, target), Probabilities.empty(source, target)
        folds = np.zeros(source.size, np.int64), np.zeros(target.size, np.int64)
        return _with_tables(source, target, known, translated, [learnt], folds)

    def after_learning(self, pairs: Spans, weights: Floats, folds: tuple[Ints, Ints]) -> "Lexicon":
        """Return the lexicon that has learnt from these pairs, in place of any earlier ones.

        `weights` is (pairs, folds). `folds` says which table scores each sentence of each side.
        """
        learnt = learn(self.source, self.target, pairs, weights, self.known)
        return _with_tables(self.source, self.target, self.known, self.translated, learnt, folds)


def _with_tables(
    source: IndexedText,
    target: IndexedText,
    known: Probabilities,
    translated: float,
    learnt: list[Probabilities],
    folds: tuple[Ints, Ints],
) -> Lexicon:
    forward = Direction.of(
        source, target, known.forward, [t.forward for t in learnt], folds[0], translated
    )
    backward = Direction.of(
        target, source, known.backward, [t.backward for t in learnt], folds[1], translated
    )
    return Lexicon(source, target, known, translated, forward, backward)
