"""A language's tagger and chunker, as plain data."""

import zlib
from typing import Any, NamedTuple

import numpy as np

from phrasemill.arrays import Array, Floats
from phrasemill.sealed import Seal
from phrasemill.trees.chunks import OUTSIDE

# Raise this, and keep reading the old one, whenever a released chunker would be read differently.
# That includes its features and their hashes.
CHUNKER_FORMAT = 1

BUCKETS = 1 << 22  # Features are hashed into these.
MOST_NAMES = 255  # Of tags, and of chunks' states. The time for each word grows with the square.
STEP = 1 / 16  # Weights are kept as whole multiples of this, in a byte.

_SEAL = Seal("chunker", CHUNKER_FORMAT, "Give a file that `phrasemill train chunker` wrote.")


class Chain(NamedTuple):
    """A linear-chain conditional random field."""

    names: list[str]  # Of its states.
    buckets: Array  # Those that have weights.
    weights: Floats  # (bucket, state)
    transitions: Floats  # (state, next state)

    def plain(self) -> list[Any]:
        steps = np.rint(np.vstack([self.transitions, self.weights]) / STEP).clip(-127, 127)
        arrays = np.diff(self.buckets, prepend=0).astype("<u4"), steps.astype(np.int8)
        return [self.names, *(zlib.compress(array.tobytes()) for array in arrays)]

    @classmethod
    def of(cls, names: list[str], gaps: bytes, steps: bytes) -> "Chain":
        size, buckets = len(names), np.frombuffer(zlib.decompress(gaps), "<u4").cumsum()
        rows = np.frombuffer(zlib.decompress(steps), np.int8).reshape(size + len(buckets), size)
        if not 0 < size <= MOST_NAMES or buckets.max(initial=0) >= BUCKETS:
            raise ValueError("a size is out of range")
        values = rows * np.float32(STEP)
        return cls(list(map(str, names)), buckets, values[size:], values[:size])


class Chunker(NamedTuple):
    tags: Chain
    chunks: Chain  # Its states are as `states_of` lists them.
    tokens: int  # That it learnt from.
    words: list[str]  # Its commonest, by which its script can be told.

    def to_bytes(self) -> bytes:
        return _SEAL.close(
            self._asdict() | {"tags": self.tags.plain(), "chunks": self.chunks.plain()}
        )

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "The chunker") -> "Chunker":
        return _SEAL.open(data, name, cls._of)

    @classmethod
    def _of(cls, parts: dict[str, Any]) -> "Chunker":
        tags, chunks = Chain.of(*parts["tags"]), Chain.of(*parts["chunks"])
        if chunks.names != states_of(labels_of(chunks.names)):
            raise ValueError("the states are out of order")
        return cls(tags, chunks, int(parts["tokens"]), list(map(str, parts["words"])))


def states_of(labels: list[str]) -> list[str]:
    """Outside any chunk, and then for each label its first word and its other words."""
    return [OUTSIDE, *(f"{place}-{label}" for label in labels for place in "BI")]


def labels_of(states: list[str]) -> list[str]:
    return [state[2:] for state in states[1::2]]
