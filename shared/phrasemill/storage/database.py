"""The connection to DuckDB, and the transactions in which all statements are made."""

import json
import os
import secrets
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from phrasemill.errors import DiskFullError, LockedError, StorageError
from phrasemill.numeric.arrays import Array
from phrasemill.system.cores import cores
from phrasemill.system.scratch_files import DISK_FULL_ERRNOS, scratch_folder

SPILL_PREFIX = "phrasemill.spill-"

# Beyond this DuckDB spills to disk. The workspace has this much, and so has a scratch database.
MEMORY_LIMIT = "500MB"
# Each thread needs about 125 MB of its own in a sort, so more would need a higher limit.
_MAX_THREADS = 4

_FEW_ROWS = 16  # Up to here, Python's own values go in three times as fast as Arrow's.
_ROWS_AT_ONCE = 100  # A reject may hold a megabyte.
_IDLE_BYTES = 8 << 20  # About what DuckDB holds when it is idle.
_IDLE_WAIT_SECONDS = 0.2  # Longer than a look-up takes.


class Transaction:
    """A consistent view of the database, whose changes take effect together or not at all.

    Threads may share it for `rows`, `columns` and what is built on those.
    """

    def __init__(self, cursor: duckdb.DuckDBPyConnection, folder: Path) -> None:
        self.cursor = cursor
        self.folder = folder
        self._read_lock = threading.Lock()

    def execute(self, sql: str, *values: Any) -> None:
        self.cursor.execute(sql, values)

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        with self._read_lock:
            return self.cursor.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """Return the first column of the first row, or None if there are no rows."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def stream(self, sql: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        """Yield a query's rows. No other statement may be made until the last has been taken."""
        result = self.cursor.execute(sql, values)
        while rows := result.fetchmany(_ROWS_AT_ONCE):
            yield from rows

    def stream_arrow(self, sql: str, *, rows: int) -> Iterator[Any]:
        """Yield a query's result in Arrow batches. No other statement may be made meanwhile."""
        yield from self.cursor.sql(sql).to_arrow_reader(rows)

    def numbers(self, sql: str, *values: Any) -> list[int]:
        """Return the values of a query that has one column of integers."""
        return [number for (number,) in self.rows(sql, *values)]

    def columns(self, sql: str, *values: Any) -> dict[str, Array]:
        """Return a query's columns by name, as NumPy arrays."""
        with self._read_lock:
            columns: dict[str, Any] = self.cursor.execute(sql, values).fetchnumpy()
        return columns

    def insert(self, table: str, columns: Mapping[str, Any], **constants: Any) -> None:
        """Add a row for each item of `columns`, all with the same `constants`."""
        if len(next(iter(columns.values()))) <= _FEW_ROWS:
            lists = [c.tolist() if isinstance(c, np.ndarray) else list(c) for c in columns.values()]
            unnested = ", ".join(f"unnest(?) AS {name}" for name in columns)
            sql = f"INSERT INTO {table} BY NAME SELECT {unnested}{_constants(constants)}"
            self.execute(sql, *lists, *constants.values())
            return
        import pyarrow as pa  # Slow to import, and readers never get here.

        self.insert_arrow(table, pa.table(dict(columns)), **constants)

    def insert_arrow(self, table: str, rows: Any, **constants: Any) -> None:
        """Add the rows of an Arrow table, all with the same `constants`."""
        self.cursor.register("new_rows", rows)
        sql = f"INSERT INTO {table} BY NAME SELECT *{_constants(constants)} FROM new_rows"
        self.execute(sql, *constants.values())
        self.cursor.unregister("new_rows")

    def get_metadata(self, name: str) -> Any:
        """Return the metadata value of this name, or None. `metadata.py` has the names."""
        return json.loads(self.value("SELECT value FROM facts WHERE name = ?", name) or "null")

    def set_metadata(self, name: str, value: Any) -> None:
        """Store a metadata value as JSON, or delete it if it is None."""
        self.execute("DELETE FROM facts WHERE name = ?", name)
        if value is not None:
            self.execute("INSERT INTO facts VALUES (?, ?)", name, json.dumps(value))

    def take_numbers(self, counter: str, count: int = 1) -> int:
        """Reserve `count` numbers that this counter has never given, and return the first."""
        self.execute("UPDATE counters SET next = next + ? WHERE name = ?", count, counter)
        return int(self.value("SELECT next FROM counters WHERE name = ?", counter)) - count


class Database:
    """A DuckDB database. Threads may share it, since each transaction has its own connection."""

    def __init__(self, folder: Path, file: str | None, *, read_only: bool = False) -> None:
        """Open a database file in `folder`.

        With no `file`, open a scratch database, which uses the folder only when memory runs out.
        """
        self.folder = folder
        self._transactions = 0
        self._condition = threading.Condition()
        spill = scratch_folder(folder)
        config: dict[str, Any] = {
            "memory_limit": MEMORY_LIMIT,
            "threads": min(cores(), _MAX_THREADS),
            "temp_directory": str(spill.absolute() / f"{SPILL_PREFIX}{secrets.token_hex(4)}"),
            "storage_compatibility_version": "v1.4.0",
            "checkpoint_threshold": "128MB",
            "arrow_large_buffer_size": True,
            "autoinstall_known_extensions": False,
        }
        # An absolute path, since DuckDB reads a name such as `md:x` or `~x` as something else.
        name = str(folder.absolute() / file) if file else ":memory:"
        with self._translate_errors():
            self._connection = duckdb.connect(name, read_only, config)

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        """Begin a transaction, and commit it unless the block raises an exception."""
        with self._condition:
            self._transactions += 1
        try:
            with self._translate_errors(), self._connection.cursor() as cursor:
                cursor.begin()
                yield Transaction(cursor, self.folder)
                cursor.commit()
        finally:
            with self._condition:
                self._transactions -= 1
                self._condition.notify_all()

    def checkpoint(self) -> None:
        """Move what the log holds into the file."""
        with self._translate_errors():
            self._connection.execute("FORCE CHECKPOINT")

    def release_memory(self, size: int) -> bool:
        """Free `size` bytes, the least recently used. Return False if readers left no time for it.

        Left alone, DuckDB keeps all that it is given in memory, up to its limit. No write may be
        under way or begin.
        """
        if not self._wait_until_idle():
            return False
        with self._translate_errors(), self._connection.cursor() as cursor:
            # To merge small blocks, it would read them all in again. Its own checkpoints do that.
            cursor.execute("SET max_vacuum_tasks = 0")
            try:
                cursor.execute("CHECKPOINT")
            finally:
                cursor.execute("RESET max_vacuum_tasks")
            with self._condition:  # A query would fail under the lower limit.
                if not self._wait_until_idle():
                    return False
                sql = "SELECT sum(memory_usage_bytes) FROM duckdb_memory()"
                ((used,),) = cursor.execute(sql).fetchall()
                try:
                    with suppress(duckdb.OutOfMemoryException):  # It has freed all that it can.
                        cursor.execute(f"SET memory_limit = '{max(used - size, _IDLE_BYTES)}B'")
                finally:
                    cursor.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
        return True

    def _wait_until_idle(self) -> bool:
        """Wait briefly for all transactions to end, and return whether they have."""
        with self._condition:
            return self._condition.wait_for(lambda: not self._transactions, _IDLE_WAIT_SECONDS)

    def close(self) -> None:
        # What a failed checkpoint leaves out of the file is still in its log.
        with suppress(duckdb.Error):
            self._connection.close()

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        """Turn DuckDB's storage failures into errors that tell the user what to do."""
        try:
            yield
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            cause = str(error).splitlines()[0]
            if "Could not set lock" in cause:
                raise LockedError(
                    f"Another process has the workspace {self.folder} open. Stop it, or wait."
                ) from error
            is_full = any(os.strerror(code) in cause for code in DISK_FULL_ERRNOS)
            raise (DiskFullError if is_full else StorageError)(
                f"Cannot use the workspace {self.folder} ({cause}). Check that its disk has "
                "room, and that its files are whole and yours to write."
                + (" Then start again." if isinstance(error, duckdb.FatalException) else "")
            ) from error


def _constants(names: Iterable[str]) -> str:
    """Return the end of a SELECT list, with a parameter for each of these columns."""
    return "".join(f", ? AS {name}" for name in names)


def sql_in(column: str, numbers: Sequence[int]) -> str:
    """Return an IN condition with the numbers written out, so that DuckDB can skip blocks."""
    return f"{column} IN ({', '.join(str(int(n)) for n in numbers)})" if numbers else "false"


def as_columns(records: Sequence[Any]) -> dict[str, Any]:
    """Turn one or more named tuples of the same type into columns, by field name."""
    return dict(zip(records[0]._fields, zip(*records, strict=True), strict=True))
