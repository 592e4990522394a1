"""DuckDB: how it is opened, and the few kinds of statement that the store makes."""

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
_MOST_THREADS = 4

_FEW_ROWS = 16  # Up to here, Python's own values go in three times as fast as Arrow's.
_ROWS_AT_ONCE = 100  # A reject may hold a megabyte.
_LEAST_BYTES = 8 << 20  # About what DuckDB holds when it is idle.
_LULL_SECONDS = 0.2  # Longer than a look-up takes.


class Transaction:
    """One view of the database. Its changes take effect together or not at all.

    Threads may share it for `rows`, `columns` and what is built on those.
    """

    def __init__(self, cursor: duckdb.DuckDBPyConnection, folder: Path) -> None:
        self.cursor = cursor
        self.folder = folder
        self._reading = threading.Lock()

    def execute(self, sql: str, *values: Any) -> None:
        self.cursor.execute(sql, values)

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        with self._reading:
            return self.cursor.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def stream(self, sql: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        """No other statement may be made until the last row has been taken."""
        result = self.cursor.execute(sql, values)
        while rows := result.fetchmany(_ROWS_AT_ONCE):
            yield from rows

    def arrow(self, sql: str, *, rows: int) -> Iterator[Any]:
        """As `stream`, in Arrow's batches of so many rows."""
        reader: Any = self.cursor.sql(sql).to_arrow_reader(rows)
        yield from reader

    def numbers(self, sql: str, *values: Any) -> list[int]:
        return [number for (number,) in self.rows(sql, *values)]

    def columns(self, sql: str, *values: Any) -> dict[str, Array]:
        with self._reading:
            columns: dict[str, Any] = self.cursor.execute(sql, values).fetchnumpy()
        return columns

    def insert(self, table: str, columns: Mapping[str, Any], **constants: Any) -> None:
        """Add a row for each item of `columns`, all with the same `constants`."""
        if len(next(iter(columns.values()))) <= _FEW_ROWS:
            lists = [c.tolist() if isinstance(c, np.ndarray) else list(c) for c in columns.values()]
            shared = _constants(constants)
            own = ", ".join(f"unnest(?) AS {name}" for name in columns)
            self.execute(
                f"INSERT INTO {table} BY NAME SELECT {own}{shared}", *lists, *constants.values()
            )
            return
        import pyarrow as pa  # Slow to import, and readers never get here.

        self.insert_arrow(table, pa.table(dict(columns)), **constants)

    def insert_arrow(self, table: str, rows: Any, **constants: Any) -> None:
        self.cursor.register("new_rows", rows)
        shared = _constants(constants)
        self.execute(
            f"INSERT INTO {table} BY NAME SELECT *{shared} FROM new_rows", *constants.values()
        )
        self.cursor.unregister("new_rows")

    def get_metadata(self, name: str) -> Any:
        return json.loads(self.value("SELECT value FROM facts WHERE name = ?", name) or "null")

    def set_metadata(self, name: str, value: Any) -> None:
        self.execute("DELETE FROM facts WHERE name = ?", name)
        if value is not None:
            self.execute("INSERT INTO facts VALUES (?, ?)", name, json.dumps(value))

    def take_numbers(self, counter: str, count: int = 1) -> int:
        """The first of `count` numbers that this counter has never given."""
        self.execute("UPDATE counters SET next = next + ? WHERE name = ?", count, counter)
        return int(self.value("SELECT next FROM counters WHERE name = ?", counter)) - count


class Database:
    """Safe to share between threads: each transaction has a connection of its own."""

    def __init__(self, folder: Path, file: str | None, *, read_only: bool = False) -> None:
        """With no `file`, a scratch database that is in `folder` only when memory runs out."""
        self.folder = folder
        self._open, self._turn = 0, threading.Condition()  # Counts the transactions.
        spill = scratch_folder(folder)
        config: dict[str, Any] = {
            "memory_limit": MEMORY_LIMIT,
            "threads": min(cores(), _MOST_THREADS),
            "temp_directory": str(spill.absolute() / f"{SPILL_PREFIX}{secrets.token_hex(4)}"),
            "storage_compatibility_version": "v1.4.0",
            "checkpoint_threshold": "128MB",
            "arrow_large_buffer_size": True,
            "autoinstall_known_extensions": False,
        }
        # An absolute path, since DuckDB reads a name such as `md:x` or `~x` as something else.
        name = str(folder.absolute() / file) if file else ":memory:"
        with self._errors():
            self._connection = duckdb.connect(name, read_only, config)

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        with self._turn:
            self._open += 1
        try:
            with self._errors(), self._connection.cursor() as cursor:
                cursor.begin()
                yield Transaction(cursor, self.folder)
                cursor.commit()
        finally:
            with self._turn:
                self._open -= 1
                self._turn.notify_all()

    def checkpoint(self) -> None:
        """Move what the log holds into the file."""
        with self._errors():
            self._connection.execute("FORCE CHECKPOINT")

    def release_memory(self, size: int) -> bool:
        """Free so many bytes, those unused for longest. False if readers left no time for it.

        Left alone, DuckDB keeps all that it is given in memory, up to its limit. No write may be
        under way or begin.
        """
        if not self._is_alone():
            return False
        with self._errors(), self._connection.cursor() as cursor:
            # To merge small blocks, it would read them all in again. Its own checkpoints do that.
            cursor.execute("SET max_vacuum_tasks = 0")
            try:
                cursor.execute("CHECKPOINT")
            finally:
                cursor.execute("RESET max_vacuum_tasks")
            with self._turn:  # A query would fail under the lower limit.
                if not self._is_alone():
                    return False
                sql = "SELECT sum(memory_usage_bytes) FROM duckdb_memory()"
                ((used,),) = cursor.execute(sql).fetchall()
                try:
                    with suppress(duckdb.OutOfMemoryException):  # It has freed all that it can.
                        cursor.execute(f"SET memory_limit = '{max(used - size, _LEAST_BYTES)}B'")
                finally:
                    cursor.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
        return True

    def _is_alone(self) -> bool:
        with self._turn:
            return self._turn.wait_for(lambda: not self._open, _LULL_SECONDS)

    def close(self) -> None:
        # What a failed checkpoint leaves out of the file is still in its log.
        with suppress(duckdb.Error):
            self._connection.close()

    @contextmanager
    def _errors(self) -> Iterator[None]:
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
    return "".join(f", ? AS {name}" for name in names)


def sql_in(column: str, numbers: Sequence[int]) -> str:
    """A condition with the numbers written out, so that DuckDB can skip blocks by them."""
    return f"{column} IN ({', '.join(str(int(n)) for n in numbers)})" if numbers else "false"


def as_columns(records: Sequence[Any]) -> dict[str, Any]:
    """Named tuples of one kind, at least one, as columns."""
    return dict(zip(records[0]._fields, zip(*records, strict=True), strict=True))
