"""A cache for results that take a pass over the whole table, refreshed in the background."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, NamedTuple, TypeVar

from phrasemill.storage.database import Transaction
from phrasemill.system.threads import BACKGROUND_THREAD
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

T = TypeVar("T")

# How long a request waits for a new result before it takes the old one.
PATIENCE_SECONDS = 1.0
# Refreshing may take this share of the time, not counting the few moments that a small table needs.
_MAX_DUTY_CYCLE, _FREE_SECONDS = 0.1, 0.3


class _Snapshot(NamedTuple, Generic[T]):
    """A result, with the state of the workspace from which it was computed."""

    result: T
    table_version: int
    removals: int
    next_refresh: float  # The earliest time at which a change to the table makes it due.


class BackgroundCache(Generic[T]):
    """The result of `compute`, which a thread refreshes only when it is asked for."""

    def __init__(self, live: LiveWorkspace, compute: Callable[[Transaction], T]) -> None:
        self._live, self._compute = live, compute
        self._snapshot: _Snapshot[T] | None = None
        self._pending: Future[None] | None = None
        self._started = 0.0  # When the last refresh did.
        self._lock = threading.Lock()

    def get(self) -> tuple[T | None, bool]:
        """Return the latest result, or None if there is none yet, and whether it is current."""
        return self._get(lambda: PATIENCE_SECONDS)

    def get_soon(self, seconds: float) -> T | None:
        """Return the latest result, with a wait of `seconds` only if there is none.

        A refresh that is slow holds up only the requests that come as it begins.
        """

        def patience() -> float:
            if not self._usable_snapshot():
                return seconds
            return max(self._started + PATIENCE_SECONDS - time.monotonic(), 0)

        return self._get(patience)[0]

    def _get(self, patience: Callable[[], float]) -> tuple[T | None, bool]:
        with self._lock:
            last = self._usable_snapshot()
            is_stale = last and last.table_version != self._live.table_version
            is_due = not last or (is_stale and time.monotonic() >= last.next_refresh)
            if not self._pending and is_due:
                self._pending, self._started = Future(), time.monotonic()
                threading.Thread(
                    target=self._refresh, name=BACKGROUND_THREAD, args=[self._pending], daemon=True
                ).start()
            pending = self._pending
        if pending and wait([pending], patience()).done:
            with self._lock:
                self._pending = None if self._pending is pending else self._pending
            pending.result()
        if last := self._usable_snapshot():
            return last.result, last.table_version == self._live.table_version
        return None, False

    def _usable_snapshot(self) -> _Snapshot[T] | None:
        """Return the last snapshot, unless it may have text that has since been forgotten."""
        last = self._snapshot
        return last if last and last.removals == self._live.removals else None

    def _refresh(self, outcome: Future[None]) -> None:
        """Compute a new snapshot. An error stays in `outcome` until a request has raised it."""
        started = time.monotonic()
        table_version, removals = self._live.table_version, self._live.removals
        try:
            with self._live.database.transaction() as catalog:
                result = self._compute(catalog)
        except Exception as error:
            outcome.set_exception(error)
            return
        pause = max(time.monotonic() - started - _FREE_SECONDS, 0) / _MAX_DUTY_CYCLE
        with self._lock:
            self._snapshot = _Snapshot(result, table_version, removals, time.monotonic() + pause)
            self._pending = None
        outcome.set_result(None)
