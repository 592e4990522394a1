"""Turns a workspace into a stream of bytes, and makes a new workspace from that stream.

The copy is built where it is wanted, so a service needs no room for it and cannot be harmed by it.
The stream is msgpack: the format, then a table's name and some of its rows as Arrow, over and over,
and last the number of rows in every table. It is never stored, so only its two ends must agree.
"""

from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Any

import msgpack
import pyarrow as pa

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.storage.database import Transaction
from phrasemill.storage.schema import FORMAT
from phrasemill_coordinator.catalog.database_file import DatabaseFile

# The rows in one message: a few megabytes of them. A reject may have one to itself.
_MESSAGE_ROWS = {"links": 200_000, "occurrences": 200_000, "rejects": 100, "alignments": 2000}
_DEFAULT_ROWS = 10_000


def dump(store: Transaction) -> Generator[bytes]:
    """Yield the messages of a backup."""
    yield msgpack.packb(FORMAT)
    row_counts = _row_counts(store)
    for table in row_counts:
        for rows in store.stream_arrow(
            f"FROM {table}", rows=_MESSAGE_ROWS.get(table, _DEFAULT_ROWS)
        ):
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, rows.schema) as writer:
                writer.write(rows)
            yield msgpack.packb([table, memoryview(sink.getvalue())])
    yield msgpack.packb(row_counts)


def restore(chunks: Iterable[bytes], path: Path) -> int:
    """Make a workspace where there is none, whole or not at all, and return its number of pairs."""
    if not (copy := DatabaseFile(path)).is_vacant():
        raise UsageError(f"{path} is in use, and a backup replaces nothing. Name a new folder.")
    items = _unpack(chunks)
    if (version := next(items, None)) != FORMAT:
        raise PhrasemillError(
            f"The service has workspace format {version!r}, and this phrasemill has {FORMAT}. "
            "Make the backup with the service's own version."
        )
    with copy.lock():
        if copy.exists():
            raise PhrasemillError(f"{copy.path} has just become a workspace. Name another.")
        with copy.prepare_empty() as store:
            tables, item = _row_counts(store), None
            for item in items:
                if isinstance(item, list) and item[0] in tables:
                    store.insert_arrow(item[0], pa.ipc.open_stream(item[1]).read_all())
            if item != _row_counts(store):
                raise PhrasemillError("The copy did not come whole, so none was kept. Try again.")
            pairs = store.value("SELECT sum(pairs) FROM batches WHERE corpus IS NOT NULL")
        copy.install()
    return pairs or 0


def _row_counts(store: Transaction) -> dict[str, int]:
    tables = [name for (name,) in store.rows("SELECT table_name FROM duckdb_tables() ORDER BY 1")]
    return {table: store.value(f"SELECT count(*) FROM {table}") for table in tables}


def _unpack(chunks: Iterable[bytes]) -> Iterator[Any]:
    """Yield the msgpack messages in a stream, wherever its chunks end."""
    unpacker = msgpack.Unpacker(max_buffer_size=0)  # No limit: long pairs make a large message.
    for chunk in chunks:
        unpacker.feed(chunk)
        yield from unpacker
