"""The default method of mining: retrieve, classify by margins, learn from that, and repeat."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.ml.network import logistic
from phrasemill.numeric.arrays import Doubles
from phrasemill_miner.lexicon.learning import FOLDS
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.margin_features import candidate_features
from phrasemill_miner.mining.pairs import ScoredPairs
from phrasemill_miner.networks import Features, log_odds
from phrasemill_miner.punctuation import Punctuation
from phrasemill_miner.spans import Spans

PAIR_NETWORK = "pair_network.json"
ROUNDS = 3  # A fourth gains under a point on the hardest set, and nothing on the others.
_TRANSLATED = 0.8  # See `Direction.of`.
_MIN_PROBABILITY = 0.4  # Of a pair that is learnt from.
_PRIOR_PAIRS = 5  # The ratio of the texts' mean lengths counts as so many mined pairs.

Classify = Callable[[ScoredPairs, Features], Doubles]  # Gives each candidate's probability.


class Round(NamedTuple):
    """A round's candidates with their features, and the pairs that it chose."""

    candidates: ScoredPairs
    features: Features
    chosen: ScoredPairs


def built_in_classifier(_: ScoredPairs, features: Features) -> Doubles:
    return logistic(log_odds(PAIR_NETWORK, features))


def run_rounds(
    sources: Sequence[str],
    targets: Sequence[str],
    knowledge: PriorKnowledge,
    classify: Classify = built_in_classifier,
) -> Iterator[Round]:
    """Yield each round of mining two texts, neither of which is empty or repeats a sentence."""
    lexicon = Lexicon.of(sources, targets, knowledge, _TRANSLATED)
    marks = Punctuation.of(sources), Punctuation.of(targets)
    source_lengths, target_lengths = (own.log_lengths for own in marks)
    general = log_ratio = float(target_lengths.mean() - source_lengths.mean())
    for number in range(1, ROUNDS + 1):
        candidates, features = candidate_features(lexicon, marks, log_ratio)
        chosen = candidates._replace(score=classify(candidates, features)).one_to_one()
        yield Round(candidates, features, chosen)
        if number < ROUNDS:
            likely = chosen.take(chosen.score >= _MIN_PROBABILITY)
            differences = target_lengths[likely.target] - source_lengths[likely.source]
            log_ratio = float(np.append(differences, [general] * _PRIOR_PAIRS).mean())
            lexicon = _learn(lexicon, likely)


def _learn(lexicon: Lexicon, pairs: ScoredPairs) -> Lexicon:
    """Return the lexicon that has learnt from some pairs. None is scored by a table that saw it."""
    source_folds, target_folds = (
        np.arange(t.size) % FOLDS for t in (lexicon.source, lexicon.target)
    )
    target_folds[pairs.target] = folds = source_folds[pairs.source]
    weights = pairs.score[:, None] * (np.arange(FOLDS) != folds[:, None])
    spans = Spans.of_sentences(pairs.source, pairs.target)
    return lexicon.after_learning(spans, weights.astype(np.float32), (source_folds, target_folds))
