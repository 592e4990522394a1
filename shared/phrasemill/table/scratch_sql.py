"""SQL over more rows than memory holds, in a DuckDB database that lasts for one query."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from phrasemill.errors import DiskFullError
from phrasemill.numeric.arrays import run_offsets
from phrasemill.system.cores import cores
from phrasemill.system.memory import budget_share
from phrasemill.system.scratch_files import DISK_FULL_ERRNOS, spill_folder

# Rows in one chunk of a result: enough that the Python between kernels costs nothing.
CHUNK_ROWS = 50_000

# Beyond its limit DuckDB spills to disk. Each thread needs some of its own in a sort.
_MAX_MEMORY, _THREAD_MEMORY = 500 << 20, 125 << 20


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

    with _scratch_database(folder) as scratch:
        chunks = iter(stream)
        if (first := next(chunks, None)) is None:
            return
        reader = pa.RecordBatchReader.from_batches(first.schema, watch(chain([first], chunks)))
        scratch.register("stream", reader.__arrow_c_stream__())
        try:
            yield from scratch.sql(sql).to_arrow_reader(CHUNK_ROWS)
        except (duckdb.Error, OSError):
            if failures:
                raise failures[0] from None
            raise


@contextmanager
def _scratch_database(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open an empty database, which uses `folder` only when memory runs out."""
    memory = max(budget_share(0.15, _MAX_MEMORY), _THREAD_MEMORY)
    with spill_folder(folder) as spill:
        config: dict[str, Any] = {
            "memory_limit": f"{memory}B",
            "threads": min(cores(), memory // _THREAD_MEMORY),
            "temp_directory": str(spill),
            "preserve_insertion_order": False,
            "arrow_large_buffer_size": True,
            "autoinstall_known_extensions": False,
        }
        try:
            with closing(duckdb.connect(":memory:", config=config)) as connection:
                yield connection
        except (duckdb.Error, OSError) as error:
            if not any(os.strerror(code) in str(error) for code in DISK_FULL_ERRNOS):
                raise
            raise DiskFullError(
                f"There is no room in {spill.parent} for sorting. Make room on its disk."
            ) from error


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
