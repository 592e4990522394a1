"""The compression of columns of numbers, for the files that only phrasemill reads.

Each column's bytes are regrouped by significance before Zstandard sees them, since the high bytes
of small numbers are nearly all alike. That takes a third off word counts.
"""

from collections.abc import Iterable, Iterator

import msgpack
import numpy as np

from phrasemill.numeric.arrays import Array

_CODEC = "zstd"


def compress_columns(columns: Iterable[Array]) -> bytes:
    """Return the columns, compressed one at a time."""
    import pyarrow as pa  # Slow to import, and `align` needs it for nothing else.

    packed = []
    for column in columns:
        by_item = np.ascontiguousarray(column).view(np.uint8).reshape(-1, column.itemsize)
        data = pa.compress(by_item.T.ravel(), _CODEC, asbytes=True)
        packed.append((column.dtype.str, len(column), data))
    return bytes(msgpack.packb(packed))


def decompress_columns(data: bytes) -> Iterator[Array]:
    """Yield the columns that `compress_columns` wrote. Raise `ValueError` if they are damaged."""
    import pyarrow as pa

    try:
        for code, size, compressed in msgpack.unpackb(data):
            column = np.empty(size, code)
            planes = np.frombuffer(pa.decompress(compressed, column.nbytes, _CODEC), np.uint8)
            for k in range(column.itemsize):
                column.view(np.uint8)[k :: column.itemsize] = planes[k * size : (k + 1) * size]
            yield column
    except (OSError, TypeError, msgpack.UnpackException) as error:
        raise ValueError(f"damaged columns: {error}") from error
