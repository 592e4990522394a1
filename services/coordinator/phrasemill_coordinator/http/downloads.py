"""Streams exports and backups to clients, a few at a time."""

import asyncio
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial
from itertools import chain

from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from phrasemill.errors import PhrasemillError

# Each export has memory of its own for sorting.
MAX_DOWNLOADS = 3
# A download whose client has read nothing for this long gives its place to any other that wants it.
STALLED_SECONDS = 10
_POLL_SECONDS = 0.2
_HANDOVER_SECONDS = 5  # How long a stalled download may take to end.


class _StalledError(Exception):
    """The client is not reading, and another download wants its place."""


class Downloads:
    """The downloads of one kind that are under way."""

    def __init__(self, kind: str) -> None:
        self._kind, self._places = kind, threading.Semaphore(MAX_DOWNLOADS)
        self._stalled: set[asyncio.Future[None]] = set()
        self._wanted: list[object] = []  # One for each place that a stalled download is to give up.

    def start(self, chunks: Generator[bytes], media_type: str) -> StreamingResponse:
        """Return the response that streams these chunks, or raise if too many are under way."""
        rest = self._holding_place(chunks)
        first = next(rest, b"")  # Before the headers, so that an error can still be the reply.
        return _Download(self, first, rest, media_type)

    async def send(self, send: Send, message: Message) -> None:
        """Send a part of a download, unless it stalls and its place is wanted."""
        sending, started = asyncio.ensure_future(send(message)), time.monotonic()
        try:
            while not (await asyncio.wait([sending], timeout=_POLL_SECONDS))[0]:
                if time.monotonic() - started > STALLED_SECONDS:
                    self._stalled.add(sending)
                    with suppress(IndexError):
                        self._wanted.pop()
                        raise _StalledError
            sending.result()
        finally:
            sending.cancel()
            self._stalled.discard(sending)

    def _holding_place(self, chunks: Generator[bytes]) -> Generator[bytes]:
        if not (self._places.acquire(blocking=False) or self._take_stalled_place()):
            raise PhrasemillError(
                f"{MAX_DOWNLOADS} {self._kind} are under way. Try again after one."
            )
        try:
            with closing(chunks):
                yield from chunks
        finally:
            self._places.release()

    def _take_stalled_place(self) -> bool:
        if len(self._stalled) <= len(self._wanted):
            return False
        self._wanted.append(wish := object())
        is_taken = self._places.acquire(timeout=_HANDOVER_SECONDS)
        with suppress(ValueError):
            self._wanted.remove(wish)
        return is_taken


class _Download(StreamingResponse):
    """A streaming response that ends its export at once when the client goes away."""

    def __init__(
        self, downloads: Downloads, first: bytes, rest: Generator[bytes], media_type: str
    ) -> None:
        super().__init__(chain([first], rest), media_type=media_type)
        self._downloads, self._rest = downloads, rest

    async def stream_response(self, send: Send) -> None:
        with suppress(_StalledError):  # The server closes a connection whose reply has no end.
            await super().stream_response(partial(self._downloads.send, send))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            await run_in_threadpool(self._rest.close)
