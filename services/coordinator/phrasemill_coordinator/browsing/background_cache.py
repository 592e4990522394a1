"""Keeps something that takes a pass over the whole table, and makes it again when it is old."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, NamedTuple, TypeVar

from phrasemill.storage.database import Transaction
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

T = TypeVar("T")

# How long a request waits for a new one before it takes the old.
PATIENCE_SECONDS = 1.0
# Making one again may take this share of the time, beyond a moment for a small table.
_SHARE, _MOMENT_SECONDS = 0.1, 0.3
_NAME = "digest"


def is_any_being_made() -> bool:
    return any(thread.name == _NAME for thread in threading.enumerate())


class _Made(NamedTuple, Generic[T]):
    result: T
    edition: int
    removals: int
    rest_until: float


class BackgroundCache(Generic[T]):
    """Nothing is made until it is asked for."""

    def __init__(self, books: LiveWorkspace, make: Callable[[Transaction], T]) -> None:
        self._books, self._make = books, make
        self._made: _Made[T] | None = None
        self._making: Future[None] | None = None
        self._lock = threading.Lock()

    def get(self) -> tuple[T | None, bool]:
        """The latest, and whether it is current. Never one that has text since forgotten."""
        with self._lock:
            made = self._usable()
            is_old = made and made.edition != self._books.table_version
            is_due = not made or (is_old and time.monotonic() >= made.rest_until)
            if not self._making and is_due:
                self._making = Future()
                threading.Thread(
                    target=self._renew, name=_NAME, args=[self._making], daemon=True
                ).start()
            making = self._making
        if making and wait([making], PATIENCE_SECONDS).done:
            with self._lock:
                self._making = None if self._making is making else self._making
            making.result()
        made = self._usable()
        return (made.result, made.edition == self._books.table_version) if made else (None, False)

    def _usable(self) -> _Made[T] | None:
        made = self._made
        return made if made and made.removals == self._books.removals else None

    def _renew(self, outcome: Future[None]) -> None:
        started, stamps = time.monotonic(), (self._books.table_version, self._books.removals)
        try:
            with self._books.database.transaction() as store:
                result = self._make(store)
        except Exception as error:
            outcome.set_exception(error)  # It is kept until a request has been told of it.
            return
        rest = max(time.monotonic() - started - _MOMENT_SECONDS, 0) / _SHARE
        with self._lock:
            self._made, self._making = _Made(result, *stamps, time.monotonic() + rest), None
        outcome.set_result(None)
