"""The n best paths through a chain, where each chunk may have a cost of its own."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints
from phrasemill.numeric.kernels import inlined, kernel

# What a state is in a chunk. A state that begins one is followed by the state that goes on with it.
ALONE, BEGINS, GOES_ON = range(3)
# A path that is this far behind the best at a boundary, in nats, is dropped.
HOPELESS = 12.0


class Lattice(NamedTuple):
    first: Ints  # Each sentence's first token.
    emissions: Floats  # (token, state)
    transitions: Floats
    roles: Ints  # Of the states.
    costs: Floats  # (token, length - 1): of the chunk that starts there. It may be infinite.


class Paths(NamedTuple):
    states: Ints  # (rank, token)
    scores: Doubles  # (rank, sentence), or -inf where there is no such path.


def chunk_roles(states: int) -> Ints:
    """Of states in the order of `states_of`."""
    return np.array([ALONE, *[BEGINS, GOES_ON] * (states // 2)], np.int64)


@kernel
def best_paths(lattice: Lattice, wanted: Bools, n: int) -> Paths:
    first = lattice.first
    found = Paths(np.zeros((n, first[-1]), np.int64), np.full((n, len(wanted)), -np.inf))
    for s in np.flatnonzero(wanted):
        own = slice(first[s], first[s + 1])
        scores, origins = _search(lattice, lattice.emissions[own], lattice.costs[own], n)
        for rank in range(n):
            found.scores[rank, s] = scores[rank]
            if scores[rank] > -np.inf:
                _trace(origins, lattice.roles, rank, found.states[rank, own])
    return found


@kernel
def _search(lattice: Lattice, emissions: Floats, costs: Floats, n: int) -> tuple[Floats, Ints]:
    """Two tables have the n best for each boundary and state: of paths that end there in that
    state, and of those that enter it from there. An origin is (a state or a length) * n + rank."""
    (size, states), transitions, roles = emissions.shape, lattice.transitions, lattice.roles
    scores = np.full((2, size + 1, states, n), -np.inf, np.float32)
    origins = np.zeros((2, size + 1, states, n), np.int64)
    (ended, entered), (end_origins, entry_origins) = (
        (scores[0], scores[1]),
        (origins[0], origins[1]),
    )
    floors, live = np.full(size + 1, -np.inf, np.float32), np.empty(states, np.int64)
    entered[0, :, 0] = 0
    for t in range(size):
        lives, longest = 0, min(costs.shape[1], size - t)
        for before in range(states):
            live[lives] = before
            lives += ended[t, before, 0] > floors[t]
        while costs[t, longest - 1] == np.inf and longest > 1:
            longest -= 1
        for state in range(states):
            if roles[state] == GOES_ON:
                continue
            for k in range(lives):
                before, gain = live[k], transitions[live[k], state]
                if ended[t, before, 0] + gain > entered[t, state, n - 1]:
                    _merge(ended, (t, before), gain, entered, entry_origins, (t, state), before)
            inner, last = emissions[t, state], state
            for length in range(1, 2 if roles[state] == ALONE else longest + 1):
                if length > 1:
                    inner += transitions[last, state + 1] + emissions[t + length - 1, state + 1]
                    last = state + 1
                gain, end = inner - costs[t, length - 1], t + length
                if entered[t, state, 0] + gain > max(floors[end], ended[end, last, n - 1]):
                    _merge(entered, (t, state), gain, ended, end_origins, (end, last), length)
                    floors[end] = max(floors[end], ended[end, last, 0] - HOPELESS)
    for before in range(states):
        _merge(ended, (size, before), np.float32(0), entered, entry_origins, (size, 0), before)
    return entered[size, 0], origins


@inlined
def _merge(
    old: Floats,
    source: tuple[int, int],
    gain: np.float32,
    new: Floats,
    origins: Ints,
    target: tuple[int, int],
    origin: int,
) -> None:
    """Insert one list's paths, each with the gain, into another."""
    n, (t, state) = new.shape[2], target
    for rank in range(n):
        score, place = old[source[0], source[1], rank] + gain, n - 1
        if score > new[t, state, place]:
            while place and score > new[t, state, place - 1]:
                new[t, state, place] = new[t, state, place - 1]
                origins[t, state, place] = origins[t, state, place - 1]
                place -= 1
            new[t, state, place], origins[t, state, place] = score, origin * n + rank


@kernel
def _trace(origins: Ints, roles: Ints, rank: int, states: Ints) -> None:
    t, state, n = len(states), 0, origins.shape[3]
    while t:
        last, rank = divmod(origins[1, t, state, rank], n)
        length, rank = divmod(origins[0, t, last, rank], n)
        t, state = t - length, last - (roles[last] == GOES_ON)
        states[t], states[t + 1 : t + length] = state, last
