"""Blobs, which are large values that are stored as many rows of `piece` and `data`.

DuckDB handles 2,048 rows at a time, to read even one of them. With megabytes in each row, that
would take seconds, and in a large workspace more memory than it has.
"""

from typing import Any

import numpy as np

from phrasemill.storage.database import Transaction

_PIECE_BYTES = 2048


def write(store: Transaction, table: str, value: bytes, **constants: Any) -> None:
    """Store a blob. Each of its rows has these `constants` in its other columns."""
    import pyarrow as pa  # Slow to import, and readers never get here.

    bounds = np.append(np.arange(0, len(value), _PIECE_BYTES), len(value))
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(value)]
    data = pa.Array.from_buffers(pa.large_binary(), len(bounds) - 1, buffers)
    store.insert_arrow(table, pa.table({"piece": np.arange(len(data)), "data": data}), **constants)


def read(store: Transaction, rows: str, *values: Any) -> bytes:
    """Return the blob whose rows the FROM clause `rows` selects, or b"" if there are none."""
    pieces = sorted(store.rows(f"SELECT piece, data {rows}", *values))
    if [piece for piece, _ in pieces] != list(range(len(pieces))):
        raise ValueError("a piece of a stored value is missing, or is there twice")
    return b"".join(data for _, data in pieces)
