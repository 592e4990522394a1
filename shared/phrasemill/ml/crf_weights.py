"""The weights of a linear-chain conditional random field, and how they are stored."""

import zlib
from typing import Any, NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Floats

BUCKETS = 1 << 22  # Features are hashed into these.
MAX_STATES = 255  # Tags, or chunk states. The time for each word grows with their square.
WEIGHT_UNIT = 1 / 16  # Weights are kept as whole multiples of this, in a byte.


class CrfWeights(NamedTuple):
    """The weights of a linear-chain conditional random field."""

    names: list[str]  # The states' names.
    buckets: Array  # The buckets that have weights, in order.
    weights: Floats  # (bucket, state)
    transitions: Floats  # (state, next state)

    def to_parts(self) -> list[Any]:
        """Return the names, the buckets' differences and the quantized weights, for msgpack."""
        rows = np.vstack([self.transitions, self.weights])
        quantized = np.rint(rows / WEIGHT_UNIT).clip(-127, 127)
        arrays = np.diff(self.buckets, prepend=0).astype("<u4"), quantized.astype(np.int8)
        return [self.names, *(zlib.compress(array.tobytes()) for array in arrays)]

    @classmethod
    def from_parts(cls, names: list[str], deltas: bytes, quantized: bytes) -> "CrfWeights":
        """Rebuild the weights from `to_parts`. Raise ValueError if the parts do not fit."""
        size = len(names)
        buckets = np.frombuffer(zlib.decompress(deltas), "<u4").cumsum()
        rows = np.frombuffer(zlib.decompress(quantized), np.int8).reshape(size + len(buckets), size)
        if not 0 < size <= MAX_STATES or buckets.max(initial=0) >= BUCKETS:
            raise ValueError("a size is out of range")
        values = rows * np.float32(WEIGHT_UNIT)
        return cls(list(map(str, names)), buckets, values[size:], values[:size])
