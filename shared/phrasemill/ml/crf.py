"""A linear-chain conditional random field (Lafferty, McCallum and Pereira 2001), and its fitting.

It is written out since no library gives the n best paths under a constraint, or takes its features
as columns.
"""

from collections.abc import Callable

import numpy as np

from phrasemill.ml.crf_weights import BUCKETS, WEIGHT_UNIT, CrfWeights
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints
from phrasemill.numeric.kernels import vector_kernel

Progress = Callable[[int], None]

NO_ROW = -1
LEARNING_RATE = 0.15  # AdaGrad's.
DROPOUT = 0.25  # In place of a penalty. The tagger then copes with words that it does not know.
MIN_COUNT = 2  # Most features occur once, and would make the model several times as large.
_INITIAL_SUM = 0.1  # AdaGrad's sum starts here, so that a small gradient takes a small step.
_MIN_ERROR = 1e-3  # A word's features are not updated if its true state is this near certain.


class Crf:
    """A CRF's weights, indexed by bucket so that they can score tokens."""

    def __init__(self, model: CrfWeights) -> None:
        self.names, self.transitions, self._weights = model.names, model.transitions, model.weights
        self._rows = _row_table(model.buckets)

    def emissions(self, buckets: Array) -> Floats:
        """Return the scores, (token, state), of tokens whose features have these buckets."""
        return _emissions(self._weights, self._rows.take(buckets))


def fit(
    names: list[str], buckets: Array, first: Ints, states: Ints, epochs: int, progress: Progress
) -> CrfWeights:
    """Fit a CRF by AdaGrad, dropping some features in each epoch.

    `names` are the states' names. `buckets` is (token, template), `first` holds each sentence's
    first token, and `states` each token's true state. `progress` is called with the number of
    epochs done.
    """
    used = np.flatnonzero(np.bincount(buckets.ravel()) >= MIN_COUNT)
    rows = _row_table(used)[buckets]
    generator = np.random.default_rng(0)
    # The last rows are the transitions.
    weights = np.zeros((len(used) + len(names), len(names)), np.float32)
    squares = np.full_like(weights, _INITIAL_SUM)
    for epoch in range(1, epochs + 1):
        kept = np.where(generator.random(rows.shape, np.float32) < DROPOUT, NO_ROW, rows)
        # Python handles signals only between calls of a kernel, so each call is kept short.
        for part in np.array_split(generator.permutation(len(first) - 1), len(first) // 1000 + 1):
            _update(weights, squares, kept, first, states, part)
        progress(epoch)
    scaled = weights[: len(used)] * np.float32(1 - DROPOUT)
    is_significant = np.abs(scaled).max(axis=1, initial=0) > WEIGHT_UNIT
    return CrfWeights(names, used[is_significant], scaled[is_significant], weights[len(used) :])


@vector_kernel
def log_partitions(emissions: Floats, transitions: Floats, first: Ints) -> Doubles:
    """Return each sentence's log Z, which is subtracted from a score to give a log probability."""
    logs, factors = np.empty(len(first) - 1), np.exp(transitions)
    for s in range(len(logs)):
        logs[s] = _forward(emissions[first[s] : first[s + 1]], factors)[2]
    return logs


@vector_kernel
def best_states(emissions: Floats, transitions: Floats, first: Ints) -> Ints:
    """Return each token's state on its sentence's best path, by Viterbi's algorithm."""
    size = len(transitions)
    states, origins = np.zeros(len(emissions), np.int64), np.zeros(emissions.shape, np.uint8)
    scores, last = np.empty(size, np.float64), np.empty(size, np.float64)
    for s in np.flatnonzero(first[1:] > first[:-1]):
        for state in range(size):
            scores[state] = emissions[first[s], state]
        for t in range(first[s] + 1, first[s + 1]):
            scores, last = last, scores
            for state in range(size):
                best = 0
                for prev in range(1, size):
                    if (
                        last[prev] + transitions[prev, state]
                        > last[best] + transitions[best, state]
                    ):
                        best = prev
                scores[state] = last[best] + transitions[best, state] + emissions[t, state]
                origins[t, state] = best
        states[first[s + 1] - 1] = scores.argmax()
        for t in range(first[s + 1] - 1, first[s], -1):
            states[t - 1] = origins[t, states[t]]
    return states


def _row_table(buckets: Array) -> Array:
    """Return a table from every bucket to its index in `buckets`, or NO_ROW."""
    rows = np.full(BUCKETS, NO_ROW, np.int32)
    rows[buckets] = np.arange(len(buckets))
    return rows


@vector_kernel
def _emissions(weights: Floats, rows: Array) -> Floats:
    """Sum the weights of each token's features."""
    scores = np.zeros((len(rows), weights.shape[1]), np.float32)
    for token in range(len(rows)):
        for template in range(rows.shape[1]):
            row = rows[token, template]
            for state in range(weights.shape[1] if row != NO_ROW else 0):
                scores[token, state] += weights[row, state]
    return scores


@vector_kernel
def _forward(emissions: Floats, factors: Floats) -> tuple[Floats, Floats, float]:
    """Return the forward probabilities, the potentials as scaled to make them, and log Z.

    `factors` are the exponentials of the transitions' scores.
    """
    alpha, potentials, log = np.zeros_like(emissions), np.empty_like(emissions), 0.0
    alpha[0] = 1
    for t in range(len(emissions)):
        for prev in range(len(factors) if t else 0):
            _add(alpha[t], factors[prev], alpha[t - 1, prev])
        top, total = emissions[t].max(), np.float32(0)
        for state in range(len(factors)):
            potentials[t, state] = np.exp(emissions[t, state] - top)
            total += alpha[t, state] * potentials[t, state]
        for state in range(len(factors)):
            potentials[t, state] /= total
            alpha[t, state] *= potentials[t, state]
        log += top + np.log(total)
    return alpha, potentials, log


@vector_kernel
def gradients(emissions: Floats, transitions: Floats, states: Ints) -> tuple[Floats, Floats]:
    """Return the gradients of a sentence's negative log likelihood: by emission, by transition."""
    factors, size = np.exp(transitions), len(transitions)
    marginals, potentials, _ = _forward(emissions, factors)
    beta, pairs = np.ones(size, np.float32), np.zeros_like(factors)
    for t in range(len(emissions) - 1, 0, -1):
        marginals[t] *= beta
        ahead = potentials[t] * beta
        for prev in range(size):
            _add(pairs[prev], ahead, marginals[t - 1, prev])
            total = np.float32(0)
            for state in range(size):
                total += factors[prev, state] * ahead[state]
            beta[prev] = total
    marginals[0] *= beta
    pairs *= factors
    for t in range(len(states)):
        marginals[t, states[t]] -= 1
        if t:
            pairs[states[t - 1], states[t]] -= 1
    return marginals, pairs


@vector_kernel
def _update(
    weights: Floats, squares: Floats, rows: Array, first: Ints, states: Ints, sentences: Ints
) -> None:
    """Update the weights once for each of these sentences."""
    base = len(weights) - weights.shape[1]
    for s in sentences:
        features, truth = rows[first[s] : first[s + 1]], states[first[s] : first[s + 1]]
        by_emission, by_transition = gradients(_emissions(weights, features), weights[base:], truth)
        for t in range(len(features)):
            if by_emission[t, truth[t]] < -_MIN_ERROR:
                for row in features[t]:
                    if row != NO_ROW:
                        _adagrad_step(weights[row], squares[row], by_emission[t])
        for state in range(len(by_transition)):
            _adagrad_step(weights[base + state], squares[base + state], by_transition[state])


@vector_kernel
def _adagrad_step(weights: Floats, squares: Floats, gradient: Floats) -> None:
    """Take one AdaGrad step, in place. `squares` sums the squared gradients."""
    for k in range(len(weights)):
        squares[k] += gradient[k] * gradient[k]
        weights[k] -= np.float32(LEARNING_RATE) * gradient[k] / np.sqrt(squares[k])


@vector_kernel
def _add(sums: Floats, values: Floats, factor: np.float32) -> None:
    """Add `factor * values` to `sums`, in place."""
    for k in range(len(sums)):
        sums[k] += factor * values[k]
