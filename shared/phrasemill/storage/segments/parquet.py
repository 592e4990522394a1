"""The writing and reading of Parquet files in a store."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.numeric.arrays import Array
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef

# For columns that rise in small steps, and for 16-bit numbers, which Parquet widens to 32 bits.
DELTA, SPLIT = "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"

WRITE_OPTIONS: dict[str, Any] = {
    "compression": "zstd",
    "write_statistics": False,
    "store_schema": False,
}


def to_parquet(columns: Mapping[str, Any], encodings: Mapping[str, str]) -> bytes:
    """Return columns as a Parquet file, with these encodings for some of them."""
    table, sink = pa.table(dict(columns)), pa.BufferOutputStream()
    dictionaries = [field.name for field in table.schema if pa.types.is_dictionary(field.type)]
    options: dict[str, Any] = {"use_dictionary": dictionaries, "column_encoding": dict(encodings)}
    options["compression_level"] = 3  # A tenth less than level 1 on text, for a millisecond more.
    pq.write_table(table, sink, **options, **WRITE_OPTIONS)
    return bytes(sink.getvalue().to_pybytes())


def read_parquet(
    store: Store, file: FileRef, columns: Sequence[str], dictionaries: Sequence[str] = ()
) -> pa.Table:
    """Return some columns of a file. Those in `dictionaries` stay dictionary-encoded."""
    data = store.read(file)
    with decoding(store, file):
        reader = pq.ParquetFile(pa.BufferReader(data), read_dictionary=dictionaries)
        return reader.read(columns, use_threads=False)


def as_numpy(column: pa.ChunkedArray) -> Array:
    """Return a column as an array of its own. Numba would compile again for a read-only one."""
    return np.array(column.to_numpy())


@contextmanager
def decoding(store: Store, file: FileRef) -> Iterator[None]:
    """Enclose the decoding of a file's bytes, and call the file damaged if that fails."""
    try:
        yield
    except (ValueError, KeyError, OSError, StopIteration) as error:
        raise store.damaged(file.path, "cannot be decoded") from error
