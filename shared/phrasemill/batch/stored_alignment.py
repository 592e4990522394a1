"""The format in which a workspace stores an alignment, so that rescoring needs no aligner."""

from collections.abc import Iterable

import numpy as np

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links, WordStatistics
from phrasemill.numeric.arrays import Array
from phrasemill.numeric.compression import compress_columns, decompress_columns

_MAX_FLOAT16 = np.finfo(np.float16).max  # The filter sees only a count's logarithm.


def to_columns(alignment: Alignment) -> list[Array]:
    """Return an alignment's arrays in the order that they are stored, with half precision."""
    possible, *probabilities = alignment.posteriors
    source, target = alignment.source, alignment.target
    floats = [*probabilities, source.occurrences, source.linked_share]
    floats += [target.occurrences, target.linked_share]
    floats += [side.cosine for side in (source, target) if side.cosine is not None]
    halves = (column.clip(max=_MAX_FLOAT16).astype(np.float16) for column in floats)
    return [*alignment.links, *possible, *halves]


def from_columns(columns: Iterable[Array]) -> Alignment:
    """Return the alignment that `to_columns` was given, with single precision again."""
    rest = iter(columns)

    def floats(count: int) -> list[Array]:
        return [next(rest).astype(np.float32) for _ in range(count)]

    links, possible = (Links._make([next(rest) for _ in Links._fields]) for _ in range(2))
    posteriors = LinkPosteriors(possible, *floats(len(LinkPosteriors._fields) - 1))
    source, target = WordStatistics(*floats(2)), WordStatistics(*floats(2))
    if cosines := [column.astype(np.float32) for column in rest]:
        source, target = source._replace(cosine=cosines[0]), target._replace(cosine=cosines[1])
    return Alignment(links, posteriors, source, target)


def from_bytes(data: bytes) -> Alignment:
    return from_columns(decompress_columns(data))


def round_for_storage(alignment: Alignment) -> tuple[Alignment, bytes]:
    """Return an alignment as it will be read back, and the bytes to store."""
    columns = to_columns(alignment)
    return from_columns(columns), compress_columns(columns)
