"""Closes the HTTP connections of clients that have stalled, and limits how many there are."""

import asyncio
import resource
import time
from typing import cast

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

# A client may neither send nor read for this long, when it is its turn. A pipeline may well pause.
TIMEOUT_SECONDS = 300.0
MAX_CONNECTIONS = 2048
_CHECKS_PER_TIMEOUT = 10
# A connection may have a file for its body. As many are left for the workspace and for Redis.
_DESCRIPTORS_PER_CONNECTION = 4


class Connection(H11Protocol):
    """One client's connection. Uvicorn itself times out only those that are between requests."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._last_progress, self._unsent = time.monotonic(), 0
        self._check_progress()
        if len(self.connections) > _max_connections():
            others = cast(set[Connection], self.connections)
            waiting = [other for other in others if other._waits_for_client()]
            min(waiting, key=lambda other: other._last_progress)._abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._last_progress = time.monotonic()
        super().data_received(data)

    def resume_writing(self) -> None:
        self._last_progress = time.monotonic()
        super().resume_writing()

    def _waits_for_client(self) -> bool:
        is_request_due = self.conn.their_state in (h11.IDLE, h11.SEND_BODY)
        is_reply_unread = self.transport.get_write_buffer_size() > 0
        return is_reply_unread or (is_request_due and not self.flow.read_paused)

    def _check_progress(self) -> None:
        self._timer = self.loop.call_later(
            TIMEOUT_SECONDS / _CHECKS_PER_TIMEOUT, self._check_progress
        )
        unsent = self.transport.get_write_buffer_size()
        if unsent != self._unsent or not self._waits_for_client():
            self._last_progress, self._unsent = time.monotonic(), unsent
        elif time.monotonic() - self._last_progress > TIMEOUT_SECONDS:
            self._abort()

    def _abort(self) -> None:
        """Close at once. A plain close would wait for the client to read what is unsent."""
        self.connections.discard(self)
        self.transport.abort()


def _max_connections() -> int:
    descriptors, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    if descriptors == resource.RLIM_INFINITY:
        return MAX_CONNECTIONS
    return min(descriptors // _DESCRIPTORS_PER_CONNECTION, MAX_CONNECTIONS)
