"""The connection to a workspace's catalog in SQLite, and the transactions that are made on it."""

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from phrasemill.errors import DiskFullError, StorageError
from phrasemill.storage.schema import FORMAT, STORE_FOLDER
from phrasemill.storage.store.base import FileWriter, Store
from phrasemill.storage.store.locations import StoreAddress, open_store

STORE = "store"  # The metadata that has the store's URL, unless that is the workspace's own folder.

_BUSY_SECONDS = 60  # Only the owner writes, so this is for another process's recovery of the log.
_MAX_IDLE_CONNECTIONS = 8
_STORAGE_FAULTS = ("IOERR", "CORRUPT", "NOTADB", "CANTOPEN", "READONLY", "BUSY", "PROTOCOL", "FULL")
_NO_ROOM = ("FULL", "IOERR_WRITE")  # The second is what a quota gives.
# What is deleted is overwritten, so that forgotten text leaves the disk.
_WRITER_PRAGMAS = "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON"


class Transaction:
    """A consistent view of the catalog, whose changes take effect together or not at all.

    The files that it shows stay in the store for as long as it is open.
    """

    def __init__(
        self, connection: sqlite3.Connection, database: "Database", end: ExitStack
    ) -> None:
        self.database, self._connection, self._end = database, connection, end

    @property
    def store(self) -> Store:
        return self.database.store

    @cached_property
    def writer(self) -> FileWriter:
        """Writes files for this transaction to put in the manifest."""
        return self._end.enter_context(self.database.file_writer())

    def execute(self, sql: str, *values: Any) -> int:
        """Run a statement, and return the number of rows that it changed."""
        return self._connection.execute(sql, values).rowcount

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        return self._connection.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """Return the first column of the first row, or None if there are no rows."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def values(self, sql: str, *values: Any) -> list[Any]:
        """Return the values of a query that has one column."""
        return [value for (value,) in self.rows(sql, *values)]

    def stream(self, sql: str, *values: Any) -> Iterator[tuple[Any, ...]]:
        yield from self._connection.execute(sql, values)

    def insert(self, table: str, columns: str, rows: Iterable[Sequence[Any]]) -> None:
        """Add rows, each with a value for every one of the `columns`."""
        marks = ", ".join("?" * (columns.count(",") + 1))
        self._connection.executemany(f"INSERT INTO {table} ({columns}) VALUES ({marks})", rows)

    def get_metadata(self, name: str) -> Any:
        """Return the metadata value of this name, or None. `metadata.py` has the names."""
        return json.loads(self.value("SELECT value FROM metadata WHERE name = ?", name) or "null")

    def set_metadata(self, name: str, value: Any) -> None:
        """Store a metadata value as JSON, or delete it if it is None."""
        if value is None:
            self.execute("DELETE FROM metadata WHERE name = ?", name)
        else:
            self.execute("INSERT OR REPLACE INTO metadata VALUES (?, ?)", name, json.dumps(value))

    def counter(self, name: str) -> int:
        return int(self.value("SELECT value FROM counters WHERE name = ?", name))

    def take_numbers(self, counter: str, count: int = 1) -> int:
        """Reserve `count` numbers that this counter has never given, and return the first."""
        self.execute("UPDATE counters SET value = value + ? WHERE name = ?", count, counter)
        return self.counter(counter) - count


class Database:
    """A workspace's catalog, with its store. Threads may share it.

    It knows which of this process's readers and writers are at work, for garbage collection.
    """

    format = FORMAT

    def __init__(self, folder: Path, file: Path, options: str = "mode=rw") -> None:
        """Open the catalog in `file`, with the options of an SQLite URI."""
        self.folder, self._uri = folder, f"{file.absolute().as_uri()}?{options}"
        self.write_lock = threading.RLock()
        self._lock = threading.Lock()
        self._idle: list[sqlite3.Connection] = []
        self._pins: dict[object, float] = {}  # When each began.
        self._writers: set[str] = set()
        self._is_closed = False
        self.claimed: StoreAddress | None = None  # Once this process has claimed the store.

    @cached_property
    def store(self) -> Store:
        with self.transaction() as catalog:
            return open_store(catalog.get_metadata(STORE) or str(self.folder / STORE_FOLDER))

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        """Begin a transaction, and commit it unless the block raises an exception.

        If it writes while another thread may, it must be a `write_transaction`.
        """
        with self.pin(), ExitStack() as end, self._connection() as connection, connection:
            connection.execute("BEGIN")
            yield Transaction(connection, self, end)

    @contextmanager
    def write_transaction(self) -> Iterator[Transaction]:
        """Begin a transaction once no other thread is writing."""
        with self.write_lock, self.transaction() as catalog:
            yield catalog

    @contextmanager
    def pin(self) -> Iterator[None]:
        """Keep every file that the manifest has, now or later, until the block ends."""
        self._pins[key := object()] = time.monotonic()
        try:
            yield
        finally:
            del self._pins[key]

    def oldest_pin(self) -> float:
        """Return the time at which the oldest pin began, or the present if there is none."""
        return min([time.monotonic(), *self._pins.copy().values()])

    @contextmanager
    def file_writer(self) -> Iterator[FileWriter]:
        """Name a piece of work. Its files are orphans after the block, unless committed."""
        self._writers.add(name := secrets.token_hex(8))
        try:
            yield FileWriter(self.store, name)
        finally:
            self._writers.remove(name)

    def open_writers(self) -> set[str]:
        return self._writers.copy()

    def run_script(self, sql: str) -> None:
        """Run statements outside any transaction."""
        with self._connection() as connection:
            connection.executescript(sql)

    def copy_to(self, file: Path) -> None:
        """Write the catalog, as it is at one instant, to a new file."""
        with self._connection() as connection:
            connection.execute("VACUUM INTO ?", [str(file.absolute())])

    def erase_deleted(self) -> bool:
        """Empty the log, and give back free pages. Return False if a reader still needs the log."""
        with self.write_lock, self._connection() as connection:
            connection.executescript("PRAGMA incremental_vacuum; PRAGMA busy_timeout = 0")
            try:
                return not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()[0][0]
            finally:
                connection.execute(f"PRAGMA busy_timeout = {1000 * _BUSY_SECONDS}")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            while self._idle:
                with suppress(sqlite3.Error):  # What a checkpoint fails to move stays in the log.
                    self._idle.pop().close()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """Lend a connection that no other thread is using."""
        with self._translate_errors():
            with self._lock:
                connection = self._idle.pop() if self._idle else None
            connection = connection or self._connect()
            try:
                yield connection
            finally:
                with self._lock:
                    has_room = len(self._idle) < _MAX_IDLE_CONNECTIONS and not self._is_closed
                    if has_room and not connection.in_transaction:
                        self._idle.append(connection)
                    else:
                        connection.close()

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self._uri,
            timeout=_BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        connection.executescript(_WRITER_PRAGMAS)
        return connection

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        """Turn SQLite's storage failures into errors that tell the user what to do."""
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
            if not code.startswith(_STORAGE_FAULTS):
                raise
            raise (DiskFullError if code in _NO_ROOM else StorageError)(
                f"Cannot use the workspace {self.folder} ({error}). Check that its disk has "
                "room, and that its files are whole and yours to write."
            ) from error


def sql_in(column: str, numbers: Iterable[int]) -> str:
    """Return an IN condition with the numbers written out, since there may be very many."""
    return f"{column} IN ({', '.join(str(int(n)) for n in numbers)})"
