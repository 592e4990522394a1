"""Sorts more rows than memory holds, in a scratch database beside the workspace's own."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

import pyarrow as pa

from phrasemill_coordinator.store.database import Database

# Rows in one chunk of a result: enough that the Python between kernels costs nothing.
CHUNK_ROWS = 100_000


def query(folder: Path, sql: str, **tables: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The result of `sql` over the named tables, each of which needs at least one chunk."""
    with closing(Database(folder, None)) as scratch, scratch.transaction() as work:
        work.run("SET preserve_insertion_order = false")
        for name, chunks in tables.items():
            for number, chunk in enumerate(chunks):
                work.cursor.register("chunk", pa.table(chunk))
                work.run(
                    f"INSERT INTO {name} FROM chunk"
                    if number
                    else f"CREATE TEMP TABLE {name} AS FROM chunk"
                )
        yield from work.cursor.sql(sql).to_arrow_reader(CHUNK_ROWS)
