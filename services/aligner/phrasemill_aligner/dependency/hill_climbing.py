"""The hill-climbing search for a pair's best alignment (sections 3.2.1 to 3.2.3).

A match is written (a, m, c, n): m source words from position a, and n target words from c.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_aligner.dependency.relations import (
    NONE,
    PARTNER,
    Match,
    State,
    add_match,
    count_relations,
    match_at,
    relation_score,
    remove_match,
)

MAX_PHRASE = 3  # Words in a phrase.
# A move that loses this much log translation probability is not tried: relations seldom repay it.
MIN_MOVE_GAIN = -12.0
_MIN_CLIMB_GAIN = 1e-6
_NO_MATCH = (0, 0, 0, 0)
APPLY, UNDO = 0, 2  # The first of the two slots of a move whose matches are taken out.

Move = tuple[Match, Match, Match, Match]  # Two to take out, and two to put in.


class Scores(NamedTuple):
    """The log probabilities of one pair's matches, unaligned words and relations."""

    matches: Floats  # (source start, size, target start, size): equation 9, or -inf for no phrase.
    nulls: Floats  # (side, word)
    relations: Doubles  # (side, reach, relation)


class Neighbours(NamedTuple):
    """The alignments that are one move away. A move takes out two matches, and puts in two."""

    moves: Ints  # (move, 4, 4)
    gains: Doubles


@kernel
def align_greedily(state: State, scores: Scores) -> None:
    """Make the initial alignment, adding matches in order of their geometric mean per word.

    A match is skipped if one of its words is likelier to come from NULL.
    """
    words, (rows, columns) = state
    nulls = scores.nulls
    candidates, costs = np.empty((scores.matches.size, 4), np.int64), np.empty(scores.matches.size)
    size = 0
    for a, m, c, n in np.ndindex(rows, MAX_PHRASE + 1, columns, MAX_PHRASE + 1):
        mean = scores.matches[a, m, c, n] / (m + n)
        if m and n and mean > max(nulls[0, a : a + m].max(), nulls[1, c : c + n].max()):
            candidates[size], costs[size] = (a, m, c, n), -mean
            size += 1
    for k in np.argsort(costs[:size], kind="mergesort"):
        a, m, c, n = candidates[k, 0], candidates[k, 1], candidates[k, 2], candidates[k, 3]
        if max(words[0, PARTNER, a : a + m].max(), words[1, PARTNER, c : c + n].max()) == NONE:
            add_match(words, (a, m, c, n))


@kernel
def climb(state: State, scores: Scores) -> Neighbours:
    """Make the best move while any gains, and return the neighbours of the local optimum."""
    while True:
        nearby = neighbours(state, scores)
        if not len(nearby.gains) or nearby.gains.max() < _MIN_CLIMB_GAIN:
            return nearby
        apply_move(state.words, nearby.moves, int(nearby.gains.argmax()), APPLY)


@kernel
def neighbours(state: State, scores: Scores) -> Neighbours:
    """Return the moves that add, remove, extend or swap matches, with the gain of each."""
    words, (rows, columns) = state
    capacity = rows * (columns + 2 * rows + 5)
    moves, gains, size = np.empty((capacity, 4, 4), np.int64), np.empty(capacity), 0
    matches, nulls = scores.matches, scores.nulls
    for i in range(rows):
        match = match_at(words, i)
        a, m, c, n = match
        if words[0, PARTNER, i] == NONE:
            for j in range(columns):
                if words[1, PARTNER, j] == NONE:  # Add.
                    move = _NO_MATCH, _NO_MATCH, (i, 1, j, 1), _NO_MATCH
                    size = _add_move(move, matches, nulls, moves, gains, size)
        if not m:
            continue
        move = match, _NO_MATCH, _NO_MATCH, _NO_MATCH  # Remove.
        size = _add_move(move, matches, nulls, moves, gains, size)
        for edge in range(4):  # Extend.
            wider = extend_match(state, match, edge)
            if wider[1]:
                move = match, _NO_MATCH, wider, _NO_MATCH
                size = _add_move(move, matches, nulls, moves, gains, size)
        for k in range(rows + columns):  # Swap, with a word whose partner is NULL.
            side, word = (0, k) if k < rows else (1, k - rows)
            if words[side, PARTNER, word] == NONE:
                moved = (a, m, word, 1) if side else (word, 1, c, n)
                move = match, _NO_MATCH, moved, _NO_MATCH
                size = _add_move(move, matches, nulls, moves, gains, size)
        for later in range(i + 1, rows):
            other = match_at(words, later)
            if other[1]:  # Swap.
                move = match, other, (a, m, other[2], other[3]), (other[0], other[1], c, n)
                size = _add_move(move, matches, nulls, moves, gains, size)
    before = relation_score(state, scores.relations)
    for k in range(size):
        apply_move(words, moves, k, APPLY)
        gains[k] += relation_score(state, scores.relations) - before
        apply_move(words, moves, k, UNDO)
    return Neighbours(moves[:size], gains[:size])


@inlined
def extend_match(state: State, match: Match, edge: int) -> Match:
    """Return the match extended by one unaligned word, or no match if that is impossible.

    `edge` is 0 or 1 for before or after the source phrase, and 2 or 3 for the target phrase.
    """
    a, m, c, n = match
    side, is_after = edge // 2, edge % 2
    start, size = match[2 * side], match[2 * side + 1]
    word = start + size if is_after else start - 1
    if size == MAX_PHRASE or not 0 <= word < state.sizes[side]:
        return _NO_MATCH
    if state.words[side, PARTNER, word] != NONE:
        return _NO_MATCH
    return (a, m, min(c, word), n + 1) if side else (min(a, word), m + 1, c, n)


@kernel
def apply_move(words: Ints, moves: Ints, k: int, direction: int) -> None:
    """Make move k if `direction` is `APPLY`, or take it back if it is `UNDO`."""
    for slot in range(direction, direction + 2):
        remove_match(words, _match(moves, k, slot))
    for slot in range(2 - direction, 4 - direction):
        add_match(words, _match(moves, k, slot))


@kernel
def add_counts(state: State, nearby: Neighbours, relations: Doubles, weights: Floats) -> None:
    """Add fractional counts, taking the local optimum and its neighbours as the n best.

    `weights` is shaped as `Scores.matches`.
    """
    shares = np.exp(nearby.gains)
    total = 1 + shares.sum()
    count_relations(state, 1 / total, relations)
    for word in range(state.sizes[0]):
        weights[match_at(state.words, word)] = 1
    for k in range(len(shares)):
        for slot in range(4):
            weights[_match(nearby.moves, k, slot)] += shares[k] / total * (1 if slot > 1 else -1)
        apply_move(state.words, nearby.moves, k, APPLY)
        count_relations(state, shares[k] / total, relations)
        apply_move(state.words, nearby.moves, k, UNDO)
    weights[_NO_MATCH] = 0


@kernel
def fill_cells(words: Ints, shares: Floats, best: Bools, posterior: Floats) -> None:
    """Fill one pair's `best` and `posterior` cells from its matches.

    A match links every word of one phrase to every word of the other.
    """
    rows, _, columns, _ = shares.shape
    for a, m, c, n in np.ndindex(shares.shape):
        for i in range(a, a + m if shares[a, m, c, n] else a):
            posterior[i * columns + c : i * columns + c + n] += shares[a, m, c, n]
    for word in range(rows):
        a, m, c, n = match_at(words, word)
        for i in range(a, a + m):
            best[i * columns + c : i * columns + c + n] = True


@kernel
def propose_phrases(state: State, scores: Scores, weights: Floats) -> None:
    """Add to `weights` each match extended by an unaligned word, for the next pass to score."""
    for word in range(state.sizes[0]):
        match = match_at(state.words, word)
        for edge in range(4 if match[1] else 0):
            wider = extend_match(state, match, edge)
            if wider[1] and scores.matches[wider] > -np.inf:
                weights[wider] = max(weights[wider], weights[match])


@inlined
def _match(moves: Ints, k: int, slot: int) -> Match:
    return moves[k, slot, 0], moves[k, slot, 1], moves[k, slot, 2], moves[k, slot, 3]


@kernel
def _add_move(
    move: Move, matches: Floats, nulls: Floats, moves: Ints, gains: Doubles, size: int
) -> int:
    """Append a move that is worth trying, with its gain in translation. Return the new size."""
    gain = 0.0
    for slot in range(4):
        a, m, c, n = move[slot]
        score = float(matches[a, m, c, n]) if m else 0.0
        for i in range(a, a + m):
            score -= nulls[0, i]
        for j in range(c, c + n):
            score -= nulls[1, j]
        gain += score if slot > 1 else -score
    if gain <= MIN_MOVE_GAIN:
        return size
    for slot in range(4):
        for k in range(4):
            moves[size, slot, k] = move[slot][k]
    gains[size] = gain
    return size + 1
