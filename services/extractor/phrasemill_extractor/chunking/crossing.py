"""The crossing constraint: a chunk corresponds to at most one chunk of the other side."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.consistent import NO_LINK, LinkBounds, links_outside
from phrasemill.numeric.arrays import Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_extractor.chunking.monolingual import MAX_CHUNK_LENGTH

# The cost, in nats, of a one-word chunk that breaks the constraint. A longer chunk may not break
# it, but a word must be free to stand alone.
VIOLATION_COST = 6.0


class Chunks(NamedTuple):
    """The chunks of one side. A word outside any chunk counts as a chunk whose label is -1."""

    of_token: Ints
    first: Ints  # Each chunk's first token, and then the number of tokens.
    label: Ints

    @classmethod
    def of(cls, states: Ints) -> "Chunks":
        """Build the chunks from each token's state, numbered as `states_of` lists them."""
        begins = (states == 0) | (states % 2 == 1)
        first = np.append(np.flatnonzero(begins), len(states))
        return cls(np.cumsum(begins) - 1, first, (states[begins] - 1) // 2)


UNKNOWN_CHUNKS = Chunks(*np.empty((3, 0), np.int64))


@kernel
def crossing_costs(side: LinkBounds, other: LinkBounds, other_chunks: Chunks) -> Floats:
    """Return the cost of each possible chunk of `side`, as `Lattice.costs` holds them.

    The bounds count tokens from the start of the side. If `other_chunks` is UNKNOWN_CHUNKS, any
    span of the other side's words might be a chunk.
    """
    first = side.first
    costs = np.full((first[-1], MAX_CHUNK_LENGTH), np.inf, np.float32)
    costs[:, 0] = VIOLATION_COST
    for s in range(len(first) - 1):
        for start in range(first[s], first[s + 1]):
            low, high = NO_LINK, -1
            for end in range(start, min(start + MAX_CHUNK_LENGTH, first[s + 1])):
                low, high = min(low, side.low[end]), max(high, side.high[end])
                if len(other_chunks.first) and low <= high:
                    chunk = other_chunks.of_token[low]
                    if chunk != other_chunks.of_token[high]:
                        break
                    low, high = other_chunks.first[chunk], other_chunks.first[chunk + 1] - 1
                if not links_outside(other.low, other.high, low, high, start, end):
                    costs[start, end - start] = 0
    return costs
