"""SQL over more rows than memory holds, in a scratch database beside the workspace's own."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

import duckdb
import pyarrow as pa

from phrasemill.numeric.arrays import run_offsets
from phrasemill.storage.database import Database

# Rows in one chunk of a result: enough that the Python between kernels costs nothing.
CHUNK_ROWS = 50_000


def query(folder: Path, sql: str, stream: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Yield the result of `sql`, which may read `stream` once.

    Sorting the stream as it comes takes half the time of storing it first.
    """
    failures: list[BaseException] = []

    def watch(chunks: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        try:
            yield from chunks
        except (Exception, KeyboardInterrupt) as error:  # DuckDB would keep only its text.
            failures.append(error)
            raise

    with closing(Database(folder, None)) as scratch, scratch.transaction() as store:
        store.execute("SET preserve_insertion_order = false")
        chunks = iter(stream)
        if (first := next(chunks, None)) is None:
            return
        reader = pa.RecordBatchReader.from_batches(first.schema, watch(chain([first], chunks)))
        store.cursor.register("stream", reader.__arrow_c_stream__())
        try:
            yield from store.stream_arrow(sql, rows=CHUNK_ROWS)
        except (duckdb.Error, OSError):
            if failures:
                raise failures[0] from None
            raise


def whole_sources(chunks: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Yield the same rows, in chunks that end only between one source and the next."""
    pending: list[pa.RecordBatch] = []
    for chunk in chunks:
        if boundary := run_offsets(chunk["source_id"].to_numpy())[-2]:
            yield pa.concat_batches([*pending, chunk[:boundary]])
            pending = []
        pending.append(chunk[boundary:])
    if pending:
        yield pa.concat_batches(pending)
