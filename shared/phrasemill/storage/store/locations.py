"""The URLs of stores, and the opening of a store by a process that may not be able to reach it."""

import os
import re
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from phrasemill.errors import StorageError, UsageError
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.folder import FolderStore

_S3_URL = re.compile(r"s3://[a-z0-9][a-z0-9._-]*(/(?!\.\.?(/|$))[\w.+=-]+)*")
_ANY_URL = re.compile(r"[A-Za-z][\w+.-]*:/")
# A worker that cannot reach a store tries again after this long.
_RETRY_SECONDS = 5.0
_MAX_STORES = 8  # That one process keeps open. Coordinators may share a worker.


class StoreAddress(NamedTuple):
    """All that a worker is told of a store. It holds no credential."""

    url: bytes  # A folder's name need not be valid UTF-8.
    token: str  # What the marker starts with, if the worker sees the store that the owner does.


def parse_store_url(text: str) -> str:
    """Return a store's location as it is recorded: an S3 URL, or a folder's absolute path.

    An error never repeats the text, which may hold a password.
    """
    if _S3_URL.fullmatch(text.rstrip("/")):
        return text.rstrip("/")
    if text.startswith("file:///"):
        text = unquote(text.removeprefix("file://"))
    if not text or _ANY_URL.match(text) or not text.isprintable():
        raise UsageError(
            "--store takes a folder, or a URL such as s3://bucket/prefix with nothing else in it. "
            "Put credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and any server of "
            "your own in AWS_ENDPOINT_URL."
        )
    return os.path.normpath(Path(text).expanduser().absolute())


def open_store(url: str) -> Store:
    """Return the store at a URL that `parse_store_url` gave. It is not contacted yet."""
    if url.startswith("s3://"):
        from phrasemill.storage.store.s3 import S3Store  # Its client is slow to import.

        return S3Store(url)
    return FolderStore(Path(url))


def reachable_store(address: StoreAddress) -> Store | None:
    """Return the store at an address if this process can reach it, and otherwise None."""
    return _connection(address).store()


@lru_cache(_MAX_STORES)
def _connection(address: StoreAddress) -> "_Connection":
    return _Connection(address)


class _Connection:
    """A worker's knowledge of whether it can reach one store."""

    def __init__(self, address: StoreAddress) -> None:
        self._token, self._store = address.token, open_store(os.fsdecode(address.url))
        self._is_reached, self._next_try = False, 0.0

    def store(self) -> Store | None:
        if not self._is_reached and (started := time.monotonic()) >= self._next_try:
            with suppress(StorageError):
                self._is_reached = (self._store.read_marker() or "").startswith(self._token)
            # A try that has to time out must not take more than a tenth of the worker's time.
            seconds = max(_RETRY_SECONDS, 10 * (time.monotonic() - started))
            self._next_try = time.monotonic() + seconds
        return self._store if self._is_reached else None
