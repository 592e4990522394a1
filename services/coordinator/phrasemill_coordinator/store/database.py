"""DuckDB: how it is opened, and the few kinds of statement that the store makes."""

import json
import os
import secrets
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from phrasemill.arrays import Array
from phrasemill.errors import PhrasemillError

SPILL_PREFIX = "phrasemill.spill-"

# Beyond this DuckDB spills to disk. The workspace has this much, and so has an export's sort.
MEMORY_LIMIT = "700MB"
# Each thread needs memory of its own in a sort, so more would need a higher limit.
_MOST_THREADS = 4


class LockedError(PhrasemillError):
    """Another process has the database open."""


class Transaction:
    """One view of the database. Its changes take effect together or not at all."""

    def __init__(self, cursor: duckdb.DuckDBPyConnection, folder: Path) -> None:
        self.cursor = cursor
        self.folder = folder

    def run(self, sql: str, *values: Any) -> None:
        self.cursor.execute(sql, values)

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        return self.cursor.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def columns(self, sql: str, *values: Any) -> dict[str, Array]:
        columns: dict[str, Any] = self.cursor.execute(sql, values).fetchnumpy()
        return columns

    def insert(self, table: str, columns: Mapping[str, Any], **constants: Any) -> None:
        """Add a row for each item of `columns`, all with the same `constants`."""
        import pyarrow as pa  # Slow to import, and readers never get here.

        self.cursor.register("new_rows", pa.table(dict(columns)))
        shared = "".join(f", ? AS {name}" for name in constants)
        self.run(f"INSERT INTO {table} BY NAME SELECT *{shared} FROM new_rows", *constants.values())
        self.cursor.unregister("new_rows")

    def fact(self, name: str) -> Any:
        return json.loads(self.value("SELECT value FROM facts WHERE name = ?", name) or "null")

    def set_fact(self, name: str, value: Any) -> None:
        self.run("DELETE FROM facts WHERE name = ?", name)
        if value is not None:
            self.run("INSERT INTO facts VALUES (?, ?)", name, json.dumps(value))

    def take_numbers(self, counter: str, count: int = 1) -> int:
        """The first of `count` numbers that this counter has never given."""
        first: int = self.fact(counter) or 0
        self.set_fact(counter, first + count)
        return first


class Database:
    """Safe to share between threads: each transaction has a connection of its own."""

    def __init__(self, folder: Path, file: str | None, *, read_only: bool = False) -> None:
        """With no `file`, a scratch database that is in `folder` only when memory runs out."""
        self._folder = folder
        spill = folder if os.access(folder, os.W_OK) else Path(tempfile.gettempdir())
        config: dict[str, Any] = {
            "memory_limit": MEMORY_LIMIT,
            "threads": min(os.cpu_count() or 1, _MOST_THREADS),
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
        with self._errors(), self._connection.cursor() as cursor:
            cursor.execute("SET enable_progress_bar = false").begin()
            yield Transaction(cursor, self._folder)
            cursor.commit()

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
                    f"Another process has the workspace {self._folder} open. Stop it, or wait."
                ) from error
            raise PhrasemillError(
                f"Cannot use the workspace {self._folder} ({cause}). Check that its disk has "
                "room, and that its files are whole and yours to write."
            ) from error
