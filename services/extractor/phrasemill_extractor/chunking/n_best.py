"""A search for the n best paths through a linear chain, where each chunk may have a cost."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints
from phrasemill.numeric.kernels import inlined, kernel

# A state's role in a chunk. The state after a BEGIN state is the INSIDE state of the same label.
SINGLE, BEGIN, INSIDE = range(3)
# A path that is this far behind the best at a boundary, in nats, is pruned.
BEAM = 12.0

Node = tuple[int, int]  # A boundary between words, and a state.


class Lattice(NamedTuple):
    """The scores that make up the paths through some sentences."""

    first: Ints  # Each sentence's first token.
    emissions: Floats  # (token, state)
    transitions: Floats
    roles: Ints  # Each state's role.
    costs: Floats  # (token, length - 1): of the chunk that starts there. It may be infinite.


class Paths(NamedTuple):
    """The n best paths through each sentence, best first."""

    states: Ints  # (rank, token)
    scores: Doubles  # (rank, sentence), or -inf where there is no such path.


def chunk_roles(states: int) -> Ints:
    """Return the role of each state, in the order of `states_of`."""
    return np.array([SINGLE, *[BEGIN, INSIDE] * (states // 2)], np.int64)


@kernel
def best_paths(lattice: Lattice, wanted: Bools, n: int) -> Paths:
    """Return the n best paths through each of the `wanted` sentences."""
    first = lattice.first
    paths = Paths(np.zeros((n, first[-1]), np.int64), np.full((n, len(wanted)), -np.inf))
    for s in np.flatnonzero(wanted):
        tokens = slice(first[s], first[s + 1])
        scores, origins = _search(lattice, lattice.emissions[tokens], lattice.costs[tokens], n)
        for rank in range(n):
            paths.scores[rank, s] = scores[rank]
            if scores[rank] > -np.inf:
                _backtrack(origins, lattice.roles, rank, paths.states[rank, tokens])
    return paths


@kernel
def _search(lattice: Lattice, emissions: Floats, costs: Floats, n: int) -> tuple[Floats, Ints]:
    """Return the scores of one sentence's n best paths, and the back-pointers to follow.

    Two tables hold the n best for each boundary and state: the paths that end there in that state,
    and those that enter that state from there. An origin, or back-pointer, is (a state or a length)
    * n + rank.
    """
    size, states = emissions.shape
    transitions, roles = lattice.transitions, lattice.roles
    scores = np.full((2, size + 1, states, n), -np.inf, np.float32)
    origins = np.zeros((2, size + 1, states, n), np.int64)
    ended, entered = scores[0], scores[1]
    end_origins, entry_origins = origins[0], origins[1]
    floors, live = np.full(size + 1, -np.inf, np.float32), np.empty(states, np.int64)
    entered[0, :, 0] = 0
    for t in range(size):
        n_live, max_length = 0, min(costs.shape[1], size - t)
        for prev in range(states):
            live[n_live] = prev
            n_live += ended[t, prev, 0] > floors[t]
        while costs[t, max_length - 1] == np.inf and max_length > 1:
            max_length -= 1
        for state in range(states):
            if roles[state] == INSIDE:
                continue
            for k in range(n_live):
                prev, gain = live[k], transitions[live[k], state]
                if ended[t, prev, 0] + gain > entered[t, state, n - 1]:
                    _merge(ended, (t, prev), gain, entered, entry_origins, (t, state), prev)
            inner, last = emissions[t, state], state
            for length in range(1, 2 if roles[state] == SINGLE else max_length + 1):
                if length > 1:
                    inner += transitions[last, state + 1] + emissions[t + length - 1, state + 1]
                    last = state + 1
                gain, end = inner - costs[t, length - 1], t + length
                if entered[t, state, 0] + gain > max(floors[end], ended[end, last, n - 1]):
                    _merge(entered, (t, state), gain, ended, end_origins, (end, last), length)
                    floors[end] = max(floors[end], ended[end, last, 0] - BEAM)
    for prev in range(states):
        _merge(ended, (size, prev), np.float32(0), entered, entry_origins, (size, 0), prev)
    return entered[size, 0], origins


@inlined
def _merge(
    old: Floats, start: Node, gain: np.float32, new: Floats, origins: Ints, end: Node, origin: int
) -> None:
    """Insert the paths of `old[start]`, each with the gain, into the n best of `new[end]`."""
    n = new.shape[2]
    t, state = end
    for rank in range(n):
        score, slot = old[start[0], start[1], rank] + gain, n - 1
        if score > new[t, state, slot]:
            while slot and score > new[t, state, slot - 1]:
                new[t, state, slot] = new[t, state, slot - 1]
                origins[t, state, slot] = origins[t, state, slot - 1]
                slot -= 1
            new[t, state, slot], origins[t, state, slot] = score, origin * n + rank


@kernel
def _backtrack(origins: Ints, roles: Ints, rank: int, states: Ints) -> None:
    """Follow the back-pointers of the path of this rank, and write its states to `states`."""
    t, state, n = len(states), 0, origins.shape[3]
    while t:
        last, rank = divmod(origins[1, t, state, rank], n)
        length, rank = divmod(origins[0, t, last, rank], n)
        t, state = t - length, last - (roles[last] == INSIDE)
        states[t], states[t + 1 : t + length] = state, last
