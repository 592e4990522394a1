"""The weights of a linear-chain conditional random field, and how they are stored."""

import zlib
from typing import Any, NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats

BUCKETS = 1 << 22  # Features are hashed into these.
MOST_NAMES = 255  # Of tags, and of chunks' states. The time for each word grows with the square.
STEP = 1 / 16  # Weights are kept as whole multiples of this, in a byte.


class CrfWeights(NamedTuple):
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
    def of(cls, names: list[str], gaps: bytes, steps: bytes) -> "CrfWeights":
        size, buckets = len(names), np.frombuffer(zlib.decompress(gaps), "<u4").cumsum()
        rows = np.frombuffer(zlib.decompress(steps), np.int8).reshape(size + len(buckets), size)
        if not 0 < size <= MOST_NAMES or buckets.max(initial=0) >= BUCKETS:
            raise ValueError("a size is out of range")
        values = rows * np.float32(STEP)
        return cls(list(map(str, names)), buckets, values[size:], values[:size])
