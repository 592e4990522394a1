"""Large values, stored as rows of `piece` and `data`.

DuckDB handles 2,048 rows at a time, to read even one of them. With megabytes in each row, that
would take seconds, and in a large workspace more memory than it has.
"""

from typing import Any

import numpy as np

from phrasemill.storage.database import Transaction

_PIECE_BYTES = 2048


def write(store: Transaction, table: str, value: bytes, **constants: Any) -> None:
    import pyarrow as pa  # Slow to import, and readers never get here.

    bounds = np.append(np.arange(0, len(value), _PIECE_BYTES), len(value))
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(value)]
    data = pa.Array.from_buffers(pa.large_binary(), len(bounds) - 1, buffers)
    store.insert_arrow(table, pa.table({"piece": np.arange(len(data)), "data": data}), **constants)


def read(store: Transaction, rows: str, *values: Any) -> bytes:
    """`rows` is a FROM clause that selects one value's pieces. Empty if there are none."""
    found = sorted(store.rows(f"SELECT piece, data {rows}", *values))
    if [piece for piece, _ in found] != list(range(len(found))):
        raise ValueError("a piece of a stored value is missing, or is there twice")
    return b"".join(data for _, data in found)
