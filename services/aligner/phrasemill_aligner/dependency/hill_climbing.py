"""The search for a pair's best alignment (sections 3.2.1 to 3.2.3)."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_aligner.dependency.relations import (
    NONE,
    PARTNER,
    Match,
    State,
    count_relations,
    join,
    match_at,
    part,
    relation_score,
)

LONGEST = 3  # Words in a phrase.
# A move that loses this much log translation probability is not tried: relations seldom repay it.
HOPELESS = -12.0
_LEAST_GAIN = 1e-6
_NO_MATCH = (0, 0, 0, 0)


class Scores(NamedTuple):
    """Log probabilities."""

    matches: Floats  # (source start, size, target start, size): equation 9, or -inf for no phrase.
    nulls: Floats  # (side, word)
    relations: Doubles  # (side, reach, relation)


class Neighbours(NamedTuple):
    """The alignments that are one move away. A move takes out two matches, and puts in two."""

    moves: Ints  # (move, 4, 4)
    gains: Doubles


@kernel
def align_greedily(state: State, scores: Scores) -> None:
    """In the order of the geometric mean. A word whose NULL comes first stays unaligned."""
    rows, columns = state.sizes
    found, means, size = (
        np.empty((scores.matches.size, 4), np.int64),
        np.empty(scores.matches.size),
        0,
    )
    for a, m, c, n in np.ndindex(rows, LONGEST + 1, columns, LONGEST + 1):
        mean = scores.matches[a, m, c, n] / (m + n)
        if (
            m
            and n
            and mean > max(scores.nulls[0, a : a + m].max(), scores.nulls[1, c : c + n].max())
        ):
            found[size], means[size], size = (a, m, c, n), -mean, size + 1
    for k in np.argsort(means[:size], kind="mergesort"):
        a, m, c, n = found[k, 0], found[k, 1], found[k, 2], found[k, 3]
        partners = (
            state.words[0, PARTNER, a : a + m].max(),
            state.words[1, PARTNER, c : c + n].max(),
        )
        if max(partners) == NONE:
            join(state.words, (a, m, c, n))


@kernel
def climb(state: State, scores: Scores) -> Neighbours:
    """Make the best move while any gains. Returns the neighbours of the summit."""
    while True:
        around = neighbours(state, scores)
        if not len(around.gains) or around.gains.max() < _LEAST_GAIN:
            return around
        make(state.words, around.moves, int(around.gains.argmax()), 0)


@kernel
def neighbours(state: State, scores: Scores) -> Neighbours:
    words, (rows, columns) = state
    room = rows * (columns + 2 * rows + 5)
    moves, gains, size = np.empty((room, 4, 4), np.int64), np.empty(room), 0
    matches, nulls = scores.matches, scores.nulls
    for i in range(rows):
        one = match_at(words, i)
        a, m, c, n = one
        for j in range(columns if words[0, PARTNER, i] == NONE else 0):
            if words[1, PARTNER, j] == NONE:  # Add.
                move = _NO_MATCH, _NO_MATCH, (i, 1, j, 1), _NO_MATCH
                size = _offer(move, matches, nulls, moves, gains, size)
        if not m:
            continue
        size = _offer((one, _NO_MATCH, _NO_MATCH, _NO_MATCH), matches, nulls, moves, gains, size)
        for way in range(4):  # Extend.
            wider = extended(state, one, way)
            if wider[1]:
                size = _offer(
                    (one, _NO_MATCH, wider, _NO_MATCH), matches, nulls, moves, gains, size
                )
        for k in range(rows + columns):  # Swap, with a word whose partner is NULL.
            side, word = (0, k) if k < rows else (1, k - rows)
            if words[side, PARTNER, word] == NONE:
                moved = (a, m, word, 1) if side else (word, 1, c, n)
                move = one, _NO_MATCH, moved, _NO_MATCH
                size = _offer(move, matches, nulls, moves, gains, size)
        for later in range(i + 1, rows):
            two = match_at(words, later)
            if two[1]:  # Swap.
                move = one, two, (a, m, two[2], two[3]), (two[0], two[1], c, n)
                size = _offer(move, matches, nulls, moves, gains, size)
    before = relation_score(state, scores.relations)
    for k in range(size):
        make(words, moves, k, 0)
        gains[k] += relation_score(state, scores.relations) - before
        make(words, moves, k, 2)
    return Neighbours(moves[:size], gains[:size])


@inlined
def extended(state: State, match: Match, way: int) -> Match:
    """By the unaligned word before or after one of its phrases, or else no match."""
    a, m, c, n = match
    side, is_after = way // 2, way % 2
    start, size = match[2 * side], match[2 * side + 1]
    word = start + size if is_after else start - 1
    if size == LONGEST or not 0 <= word < state.sizes[side]:
        return _NO_MATCH
    if state.words[side, PARTNER, word] != NONE:
        return _NO_MATCH
    return (a, m, min(c, word), n + 1) if side else (min(a, word), m + 1, c, n)


@kernel
def make(words: Ints, moves: Ints, k: int, out: int) -> None:
    """`out` is 0 to make the move, and 2 to take it back."""
    for place in range(out, out + 2):
        part(words, _match(moves, k, place))
    for place in range(2 - out, 4 - out):
        join(words, _match(moves, k, place))


@kernel
def expect(state: State, around: Neighbours, relations: Doubles, weights: Floats) -> None:
    """Add fractional counts, with the summit and its neighbours for the n best alignments.

    `weights` is shaped as `Scores.matches`.
    """
    shares = np.exp(around.gains)
    total = 1 + shares.sum()
    count_relations(state, 1 / total, relations)
    for word in range(state.sizes[0]):
        weights[match_at(state.words, word)] = 1
    for k in range(len(shares)):
        for place in range(4):
            weights[_match(around.moves, k, place)] += shares[k] / total * (1 if place > 1 else -1)
        make(state.words, around.moves, k, 0)
        count_relations(state, shares[k] / total, relations)
        make(state.words, around.moves, k, 2)
    weights[_NO_MATCH] = 0


@kernel
def generate(state: State, scores: Scores, weights: Floats) -> None:
    """Each unaligned word is tried as part of the phrases beside it, for the next pass to judge."""
    for word in range(state.sizes[0]):
        match = match_at(state.words, word)
        for way in range(4 if match[1] else 0):
            wider = extended(state, match, way)
            if wider[1] and scores.matches[wider] > -np.inf:
                weights[wider] = max(weights[wider], weights[match])


@inlined
def _match(moves: Ints, k: int, place: int) -> Match:
    return moves[k, place, 0], moves[k, place, 1], moves[k, place, 2], moves[k, place, 3]


@kernel
def _offer(
    move: tuple[Match, Match, Match, Match],
    matches: Floats,
    nulls: Floats,
    moves: Ints,
    gains: Doubles,
    size: int,
) -> int:
    """Note a move that is worth trying, with its gain in translation. Returns the new size."""
    gain = 0.0
    for place in range(4):
        a, m, c, n = move[place]
        own = float(matches[a, m, c, n]) if m else 0.0
        for i in range(a, a + m):
            own -= nulls[0, i]
        for j in range(c, c + n):
            own -= nulls[1, j]
        gain += own if place > 1 else -own
    if gain <= HOPELESS:
        return size
    for place in range(4):
        for k in range(4):
            moves[size, place, k] = move[place][k]
    gains[size] = gain
    return size + 1
