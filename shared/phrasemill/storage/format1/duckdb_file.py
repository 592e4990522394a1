"""The DuckDB file of a format 1 workspace, which is only ever read."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from phrasemill.errors import LockedError, StorageError
from phrasemill.numeric.arrays import Array
from phrasemill.storage.schema import FORMAT_1_FILE
from phrasemill.system.memory import budget_share
from phrasemill.system.scratch_files import temporary_folder

_ROWS_AT_ONCE = 100  # A reject may hold a megabyte.


class DuckdbFile:
    """A read-only connection, which also sees what is still in the log. Threads may share it."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.RLock()
        config: dict[str, Any] = {
            "memory_limit": f"{budget_share(0.3, 500 << 20)}B",
            "threads": 2,
            "temp_directory": "",  # No query here sorts or joins anything large.
            "autoinstall_known_extensions": False,
        }
        with self._translate_errors(), ExitStack() as stack:
            path = _path_for_duckdb(folder / FORMAT_1_FILE, stack)
            self._connection = stack.enter_context(duckdb.connect(str(path), True, config))
            self._resources = stack.pop_all()

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        with self._lock, self._translate_errors():
            return self._connection.execute(sql, values).fetchall()

    def stream(self, sql: str) -> Iterator[tuple[Any, ...]]:
        with self._translate_errors(), self._connection.cursor() as cursor:
            cursor.execute(sql)
            while rows := cursor.fetchmany(_ROWS_AT_ONCE):
                yield from rows

    def columns(self, sql: str, *values: Any) -> dict[str, Array]:
        """Return a query's columns by name, as NumPy arrays."""
        with self._lock, self._translate_errors():
            columns: dict[str, Any] = self._connection.execute(sql, values).fetchnumpy()
        return columns

    def blob(self, rows: str, *values: Any) -> bytes:
        """Return the value whose pieces the FROM clause `rows` selects, or b"" if it has none."""
        pieces = sorted(self.rows(f"SELECT piece, data {rows}", *values))
        if [piece for piece, _ in pieces] != list(range(len(pieces))):
            raise ValueError("a piece of a stored value is missing, or is there twice")
        return b"".join(data for _, data in pieces)

    def close(self) -> None:
        self._resources.close()

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        """Turn DuckDB's storage failures into errors that tell the user what to do."""
        try:
            yield
        except (duckdb.IOException, duckdb.FatalException, duckdb.SerializationException) as error:
            cause = str(error).splitlines()[0]
            if "Could not set lock" in cause:
                raise LockedError(
                    f"Another process has the workspace {self._folder} open. Stop it, or wait."
                ) from error
            raise StorageError(
                f"Cannot use the workspace {self._folder} ({cause}). Check that its files are "
                "whole and yours to read."
            ) from error


def _path_for_duckdb(file: Path, stack: ExitStack) -> Path:
    """Return a path at which DuckDB finds a file with its log. A copy lasts as long as `stack`.

    DuckDB reads a relative name such as `md:x` or `~x` as something else. It takes what follows a
    `?` for a URL's query, looks for the log in the wrong place, and goes on without it.
    """
    path, log = file.resolve(), file.with_name(f"{file.name}.wal")
    if "?" not in str(path) or not log.exists():
        return path
    remedy = "Move the workspace to a path that has no question mark."
    try:
        copies = stack.enter_context(temporary_folder()).resolve()
        shutil.copyfile(log, copies / log.name)
        shutil.copyfile(file, copies / file.name)
    except OSError as error:
        raise StorageError(f"Cannot copy {file} to read it ({error.strerror}). {remedy}") from error
    if "?" in str(copies):
        raise StorageError(f"Cannot read {log}. {remedy}")
    return copies / file.name
