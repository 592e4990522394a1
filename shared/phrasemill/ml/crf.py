"""A linear-chain conditional random field (Lafferty, McCallum and Pereira 2001), and its fitting.

It is written out since no library gives the n best paths under a constraint, or takes its features
as columns.
"""

from collections.abc import Callable

import numpy as np

from phrasemill.ml.crf_weights import BUCKETS, STEP, CrfWeights
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints
from phrasemill.numeric.kernels import vector_kernel

NO_ROW = -1
RATE = 0.15
DROPOUT = 0.25  # In place of a penalty. The tagger then copes with words that it does not know.
LEAST_COUNT = 2  # Most features occur once, and would make the model several times as large.
_FIRST_SQUARE = 0.1  # AdaGrad's sum starts here, so that a slight gradient takes a slight step.
_SLIGHT = 1e-3  # A word whose states are all this near the truth teaches its features nothing.


class Crf:
    """A chain, ready for use."""

    def __init__(self, chain: CrfWeights) -> None:
        self.names, self.transitions, self._weights = chain.names, chain.transitions, chain.weights
        self._rows = _rows_of(chain.buckets)

    def emissions(self, buckets: Array) -> Floats:
        """(token, state)"""
        return _emissions(self._weights, self._rows[buckets])


def fit(
    names: list[str],
    buckets: Array,
    first: Ints,
    states: Ints,
    passes: int,
    tick: Callable[[int], None],
) -> CrfWeights:
    """By AdaGrad, with some features dropped in each pass. `tick` hears how many are done."""
    used = np.flatnonzero(np.bincount(buckets.ravel()) >= LEAST_COUNT)
    rows, generator = _rows_of(used)[buckets], np.random.default_rng(0)
    # The last rows are the transitions.
    weights = np.zeros((len(used) + len(names), len(names)), np.float32)
    squares = np.full_like(weights, _FIRST_SQUARE)
    for done in range(1, passes + 1):
        kept = np.where(generator.random(rows.shape, np.float32) < DROPOUT, NO_ROW, rows)
        for some in np.array_split(generator.permutation(len(first) - 1), len(first) // 1000 + 1):
            _learn(weights, squares, kept, first, states, some)  # A signal is heard between these.
        tick(done)
    own = weights[: len(used)] * np.float32(1 - DROPOUT)
    matters = np.abs(own).max(axis=1, initial=0) > STEP
    return CrfWeights(names, used[matters], own[matters], weights[len(used) :])


@vector_kernel
def log_partitions(emissions: Floats, transitions: Floats, first: Ints) -> Doubles:
    """For each sentence, what turns a path's score into its log probability."""
    logs, moves = np.empty(len(first) - 1), np.exp(transitions)
    for s in range(len(logs)):
        logs[s] = _forward(emissions[first[s] : first[s + 1]], moves)[2]
    return logs


def _rows_of(buckets: Array) -> Array:
    rows = np.full(BUCKETS, NO_ROW, np.int32)
    rows[buckets] = np.arange(len(buckets))
    return rows


@vector_kernel
def _emissions(weights: Floats, rows: Array) -> Floats:
    scores = np.zeros((len(rows), weights.shape[1]), np.float32)
    for token in range(len(rows)):
        for row in rows[token]:
            if row != NO_ROW:
                _add(scores[token], weights[row], np.float32(1))
    return scores


@vector_kernel
def _forward(emissions: Floats, moves: Floats) -> tuple[Floats, Floats, float]:
    """The forward probabilities, the potentials that were scaled to make them, and log Z."""
    alpha, potentials, log = np.zeros_like(emissions), np.empty_like(emissions), 0.0
    alpha[0] = 1
    for t in range(len(emissions)):
        for before in range(len(moves) if t else 0):
            _add(alpha[t], moves[before], alpha[t - 1, before])
        top, total = emissions[t].max(), np.float32(0)
        for state in range(len(moves)):
            potentials[t, state] = np.exp(emissions[t, state] - top)
            total += alpha[t, state] * potentials[t, state]
        for state in range(len(moves)):
            potentials[t, state] /= total
            alpha[t, state] *= potentials[t, state]
        log += top + np.log(total)
    return alpha, potentials, log


@vector_kernel
def gradients(emissions: Floats, transitions: Floats, states: Ints) -> tuple[Floats, Floats]:
    """Of one sentence's negative log likelihood, by its emissions and by the transitions."""
    moves, size = np.exp(transitions), len(transitions)
    marginals, potentials, _ = _forward(emissions, moves)
    beta, pairs = np.ones(size, np.float32), np.zeros_like(moves)
    for t in range(len(emissions) - 1, 0, -1):
        marginals[t] *= beta
        ahead = potentials[t] * beta
        for before in range(size):
            _add(pairs[before], ahead, marginals[t - 1, before])
            total = np.float32(0)
            for state in range(size):
                total += moves[before, state] * ahead[state]
            beta[before] = total
    marginals[0] *= beta
    pairs *= moves
    for t in range(len(states)):
        marginals[t, states[t]] -= 1
        if t:
            pairs[states[t - 1], states[t]] -= 1
    return marginals, pairs


@vector_kernel
def _learn(
    weights: Floats, squares: Floats, rows: Array, first: Ints, states: Ints, sentences: Ints
) -> None:
    base = len(weights) - weights.shape[1]
    for s in sentences:
        own, truth = rows[first[s] : first[s + 1]], states[first[s] : first[s + 1]]
        of_words, of_moves = gradients(_emissions(weights, own), weights[base:], truth)
        for t in range(len(own)):
            for row in own[t, : own.shape[1] if of_words[t, truth[t]] < -_SLIGHT else 0]:
                if row != NO_ROW:
                    _step(weights[row], squares[row], of_words[t])
        for state in range(len(of_moves)):
            _step(weights[base + state], squares[base + state], of_moves[state])


@vector_kernel
def _step(weights: Floats, squares: Floats, gradient: Floats) -> None:
    for k in range(len(weights)):
        squares[k] += gradient[k] * gradient[k]
        weights[k] -= np.float32(RATE) * gradient[k] / np.sqrt(squares[k])


@vector_kernel
def _add(sums: Floats, values: Floats, factor: np.float32) -> None:
    for k in range(len(sums)):
        sums[k] += factor * values[k]
