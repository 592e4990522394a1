"""Trains the classifier by imitating the search on a part of the seed, as in the paper's 3.1."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
from sklearn.calibration import CalibratedClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from phrasemill.errors import PhrasemillError
from phrasemill.numeric.arrays import Doubles
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.pairs import ScoredPairs, ranks
from phrasemill_miner.mining.svm.features import FeatureSet, pair_features
from phrasemill_miner.mining.svm.search import Candidate, find_candidates

Pairs = Sequence[tuple[str, str]]

# The paper holds out 5,000 pairs. Of a small seed, a share is, so that the word model keeps most.
_HELD_OUT, _HELD_OUT_SHARE = 5000, 0.25
_MAX_SEARCHED = 100_000  # Of the seed's targets.
_NEGATIVES_PER_POSITIVE, _FOLDS = 5, 5
_MIN_EXAMPLES = 10  # Of each class.
_BLOCK_CANDIDATES = 20_000


class SvmMiner:
    """A classifier of candidates, and the word model that finds them."""

    def __init__(
        self,
        seed: Pairs,
        train: Callable[[Pairs], PriorKnowledge],
        features: FeatureSet = FeatureSet.RANK,
    ) -> None:
        """`train` makes a word model from some pairs."""
        self._features, random = features, np.random.default_rng(0)
        # The end of the seed is held out, and not a sample, whose documents the model would know.
        seed = list(dict.fromkeys(seed))
        size = min(_HELD_OUT, int(_HELD_OUT_SHARE * len(seed)))
        rest, held_out = seed[: len(seed) - size], seed[len(seed) - size :]
        sources, right = [source for source, _ in held_out], set(seed)
        targets = list(dict.fromkeys(target for _, target in seed[-_MAX_SEARCHED:]))
        found = list(find_candidates(sources, targets, train(rest))) if size else []
        is_right = np.array(
            [(sources[c.source], targets[c.target]) in right for c in found], np.bool_
        )
        positives, negatives = (
            np.flatnonzero(is_right),
            random.permutation(np.flatnonzero(~is_right)),
        )
        if min(len(positives), len(negatives)) < _MIN_EXAMPLES:
            raise PhrasemillError(
                "The seed gives too few examples to train the SVM on. Give one of some thousands "
                "of pairs, or leave out --method svm."
            )
        chosen = np.append(positives, negatives[: _NEGATIVES_PER_POSITIVE * len(positives)])
        classifier = CalibratedClassifierCV(SVC(kernel="rbf"), cv=_FOLDS, ensemble=False)
        self._classifier = make_pipeline(StandardScaler(), classifier)
        self._classifier.fit(
            self._rows([found[k] for k in chosen], sources, targets), is_right[chosen]
        )
        self._knowledge = train(seed)

    def mine(self, sources: Sequence[str], targets: Sequence[str]) -> ScoredPairs:
        """Return each source's likeliest candidate."""
        candidates, rows = find_candidates(sources, targets, self._knowledge), [np.zeros((0, 3))]
        while block := list(islice(candidates, _BLOCK_CANDIDATES)):
            scores = self._classifier.predict_proba(self._rows(block, sources, targets))[:, 1]
            rows.append(
                np.column_stack([[c.source for c in block], [c.target for c in block], scores])
            )
        i, j, score = np.vstack(rows).T
        pairs = ScoredPairs(i.astype(np.int64), j.astype(np.int64), score)
        return pairs.take(ranks(pairs.source, score) == 0)

    def _rows(
        self, found: list[Candidate], sources: Sequence[str], targets: Sequence[str]
    ) -> Doubles:
        return np.array(
            [pair_features(c, sources[c.source], targets[c.target], self._features) for c in found]
        )
