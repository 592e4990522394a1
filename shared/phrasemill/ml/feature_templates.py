"""A tagger's features, which templates make from its tokens' attributes and hash into buckets.

The hashes are part of the format of every saved tagger.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.ml.crf_weights import BUCKETS
from phrasemill.numeric.arrays import Array, Hashes, Ints, group_ids, offsets
from phrasemill.numeric.kernels import kernel

# A feature template joins some attributes, each of the token at some distance from the tagged one.
Template = tuple[tuple[int, int], ...]

_WINDOW = 2  # The greatest distance in any template. This much padding separates sentences.
_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio.
_HALF = np.uint64(32)


def ngrams(attribute: int, size: int, *starts: int) -> list[Template]:
    """Return templates for one attribute of `size` adjacent tokens, one from each start."""
    return [tuple((attribute, start + k) for k in range(size)) for start in starts]


class AttributeTable:
    """The attributes of each token of some sentences, as numbers that are 0 until they are set."""

    def __init__(self, attributes: int, first: Ints) -> None:
        self.first, sentence = first, group_ids(first)
        self._positions = np.arange(len(sentence)) + _WINDOW * (sentence + 1)
        self._values = np.zeros((attributes, first[-1] + _WINDOW * len(first)), np.uint64)

    def __setitem__(self, attribute: int, values: Array) -> None:
        self._values[attribute][self._positions] = values

    def buckets(self, templates: Sequence[Template]) -> Array:
        """Return each feature's bucket, (token, template)."""
        parts = np.array([part for template in templates for part in template], np.int64)
        first = offsets(np.array(list(map(len, templates))))
        return _buckets(self._values, self._positions, parts, first)


@kernel
def _buckets(values: Hashes, positions: Ints, parts: Ints, first: Ints) -> Array:
    """Hash each template at each token. Template t has `parts[first[t] : first[t + 1]]`."""
    buckets = np.empty((len(positions), len(first) - 1), np.int32)
    for token in range(len(positions)):
        for template in range(len(first) - 1):
            state = np.uint64(0)
            for k in range(first[template], first[template + 1]):
                attribute, distance = parts[k, 0], parts[k, 1]
                name = np.uint64(attribute * (2 * _WINDOW + 1) + distance + _WINDOW + 1) << _HALF
                state = (state ^ name ^ values[attribute, positions[token] + distance]) * _MIX
                state ^= state >> _HALF
            buckets[token, template] = state % np.uint64(BUCKETS)
    return buckets
