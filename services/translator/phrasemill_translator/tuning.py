"""Tuning by minimum risk: the weights maximize BLEU's expectation (Smith and Eisner 2006).

The expectation is over n-best lists. It is smooth, and nothing in it is random, so it is steadier
than pairwise ranking or minimum error rate training.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.api.translations import MIN_TUNING_PAIRS, TuningReport
from phrasemill.errors import UsageError
from phrasemill.messages.translate import NBestListed, Weights
from phrasemill.numeric.arrays import Doubles, Ints, group_ids, offsets
from phrasemill.settings import TranslationMethod
from phrasemill_translator.bleu import ORDERS, STATISTICS, bleu
from phrasemill_translator.weights import named_weights, weight_vector

ITERATIONS = 6
# On the squared distance of the weights: from the defaults, divided by the number of pairs, and
# from the last iteration's, since the lists say little beyond those.
PRIOR_PENALTY, STEP_PENALTY = 20.0, 0.02
# Of the distribution over a list, where the language model's weight is 0.5. It starts flat, since
# under a sharp one nothing draws the weights towards translations that are far down the list.
SHARPNESSES = 1, 8
_BREVITY_SHARPNESS = 200  # Rounds the corner of the brevity penalty.
_SMOOTHING = 1e-3  # So that a set with no matching 4-gram still has a logarithm.

Decode = Callable[[Weights], Iterable[NBestListed]]


class NBestLists(NamedTuple):
    """Holds a development set's hypotheses. Sentence s has `first[s]` up to the next."""

    first: Ints
    features: Doubles
    statistics: Doubles  # BLEU's.

    @classmethod
    def of(cls, lists: Sequence[Doubles]) -> "NBestLists":
        """Join each sentence's rows, which have the features and then the statistics."""
        features, statistics = np.hsplit(np.concatenate(lists), [-STATISTICS])
        return cls(offsets(np.array(list(map(len, lists)))), features.copy(), statistics.copy())

    def log_bleu(self, weights: Doubles, sharpness: float) -> tuple[float, Doubles]:
        """Return the logarithm of the BLEU of the expected statistics, and its gradient."""
        sentence, starts = group_ids(self.first), self.first[:-1]
        scores = self.features @ (sharpness * weights)
        probability = np.exp(scores - np.maximum.reduceat(scores, starts)[sentence])
        probability /= np.add.reduceat(probability, starts)[sentence]
        matches, totals, (reference,) = np.split(
            probability @ self.statistics + _SMOOTHING, [ORDERS, 2 * ORDERS]
        )
        shortfall = _BREVITY_SHARPNESS * (reference / totals[0] - 1)
        value = np.log(matches / totals).mean() - np.logaddexp(0, shortfall) / _BREVITY_SHARPNESS
        slopes = np.concatenate([1 / matches, -1 / totals, [0]]) / ORDERS
        slopes[ORDERS] += reference / totals[0] ** 2 / (1 + np.exp(-shortfall))
        gains = self.statistics @ slopes
        gains -= np.add.reduceat(probability * gains, starts)[sentence]
        return value, sharpness * (probability * gains) @ self.features


def tune(
    pairs: Sequence[tuple[str, str]], method: TranslationMethod, start: Weights, decode: Decode
) -> tuple[Weights, TuningReport]:
    """Return the weights that did best on some pairs, which may be those that it started from."""
    defaults, weights = weight_vector(method, {}), weight_vector(method, start)
    tried: list[tuple[float, Weights]] = []
    lists: list[Doubles] = []
    for iteration in range(ITERATIONS + 1):
        new = n_best_lists(decode(named := named_weights(method, weights)), len(weights))
        if len(new) < MIN_TUNING_PAIRS:
            raise UsageError(
                f"Only {len(new):,} of the {len(pairs):,} pairs can be used, and tuning needs "
                f"{MIN_TUNING_PAIRS}. Give pairs whose sources are not in the workspace."
            )
        tried.append((best_bleu(new), named))
        if iteration < ITERATIONS:
            lists = merge_lists(lists, new)
            prior = PRIOR_PENALTY / len(lists)
            centre = (prior * defaults + STEP_PENALTY * weights) / (prior + STEP_PENALTY)
            weights = improve([NBestLists.of(lists)], weights, centre, prior + STEP_PENALTY, 0)
    (after, best), before = max(tried, key=lambda trial: trial[0]), tried[0][0]
    skipped = len(pairs) - len(lists)
    return best, TuningReport(
        pairs=len(lists), skipped=skipped, before=round(before, 2), after=round(after, 2)
    )


def n_best_lists(replies: Iterable[NBestListed], features: int) -> list[Doubles]:
    """Return the rows of each pair that has any."""
    return [
        rows
        for reply in replies
        for rows in np.split(reply.rows.reshape(-1, features + STATISTICS), reply.sizes.cumsum())
        if len(rows)
    ]


def merge_lists(old: Sequence[Doubles], new: list[Doubles]) -> list[Doubles]:
    """Return each pair's distinct rows. A pair may have been stored meanwhile, and have none."""
    if len(old) != len(new):
        return new
    both = (np.vstack(pair) for pair in zip(old, new, strict=True))
    return [rows[np.unique(rows.sum(axis=1).round(6), return_index=True)[1]] for rows in both]


def improve(
    lists: Sequence[NBestLists], start: Doubles, centre: Doubles, penalty: float, fixed: int
) -> Doubles:
    """Return the weights that do best on average over some sets, and stay near to `centre`.

    The `penalty` is on their squared distance from it. The one at index `fixed` sets their scale.
    """

    def loss(weights: Doubles, sharpness: float) -> tuple[float, Doubles]:
        values, gradients = zip(*(one.log_bleu(weights, sharpness) for one in lists), strict=True)
        gradient = 2 * penalty * (weights - centre) - np.mean(gradients, axis=0)
        gradient[fixed] = 0
        return penalty * ((weights - centre) ** 2).sum() - np.mean(values), gradient

    from scipy.optimize import minimize  # Slow to import, and only tuning needs it.

    for sharpness in SHARPNESSES:
        start = minimize(loss, start, (sharpness,), jac=True, method="L-BFGS-B", tol=1e-6).x
    return start


def best_bleu(lists: Sequence[Doubles]) -> float:
    """Return the BLEU of each list's first translation."""
    return bleu(np.sum([rows[0, -STATISTICS:] for rows in lists], axis=0))
