"""An alignment as a workspace keeps it, so that another filter needs no aligner."""

import io

import numpy as np

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links, WordStatistics
from phrasemill.numeric.arrays import Array

_GREATEST_HALF = np.finfo(np.float16).max  # The filter sees only a count's logarithm.


def to_bytes(alignment: Alignment) -> bytes:
    """The arrays one after another in NumPy's format, with floats in half precision."""
    links, (possible, *beliefs), source, target = alignment
    stream = io.BytesIO()
    for array in (*links, *possible):
        np.save(stream, array)
    for floats in (*beliefs, *source, *target):
        np.save(stream, floats.clip(max=_GREATEST_HALF).astype(np.float16))
    return stream.getvalue()


def from_bytes(data: bytes) -> Alignment:
    stream = io.BytesIO(data)

    def floats(count: int) -> list[Array]:
        return [np.load(stream).astype(np.float32) for _ in range(count)]

    links, possible = (Links._make(np.load(stream) for _ in Links._fields) for _ in range(2))
    beliefs = LinkPosteriors(possible, *floats(len(LinkPosteriors._fields) - 1))
    source, target = (WordStatistics._make(floats(len(WordStatistics._fields))) for _ in range(2))
    return Alignment(links, beliefs, source, target)
