"""The translators as workers on a queue, for a service."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import Any

from phrasemill.errors import ConflictError, PhrasemillError, StorageError
from phrasemill.messages.translate import TranslatorRequest
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker_kinds import TRANSLATOR
from phrasemill.storage.database import Database
from phrasemill.storage.store.base import Store
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.translation.translators import Translators

# For each reply. A translator's first may have to compile its kernels, and read the examples.
REPLY_SECONDS = 300


class QueuedTranslators(Translators):
    """Sends jobs through a service's dispatcher. One that no worker can do is done here."""

    def __init__(
        self,
        local: Translators,
        live: LiveWorkspace,
        dispatcher: Dispatcher,
        is_stopping: Callable[[], bool],
        *,
        is_embedded: bool,
    ) -> None:
        """`is_embedded` says that the embedded stack starts a translator at its first job."""
        super().__init__(local.load_code)
        self._live, self._dispatcher = live, dispatcher
        self._is_stopping, self._is_embedded = is_stopping, is_embedded
        self._snapshot_at = lru_cache(1)(lambda version: local.snapshot(live.database))

    def snapshot(self, database: Database) -> dict[str, Any]:
        with self._live.write_lock:  # So that the version shows every write that has been made.
            version = self._live.version
        return self._snapshot_at(version)

    def map(self, requests: Sequence[TranslatorRequest], store: Store) -> Iterator[Any]:
        if not self._have_workers():
            yield from super().map(requests, store)
            return
        replies = [self._send(request) for request in requests]
        try:
            for request, reply in zip(requests, replies, strict=True):
                if self._is_answered(reply) and not isinstance(reply.exception(), StorageError):
                    yield reply.result()
                else:
                    yield from super().map([request], store)
        finally:
            for reply in replies:
                reply.cancel()

    def _send(self, request: TranslatorRequest) -> Future[Message]:
        store = self._dispatcher.store_address
        reply = self._dispatcher.call(
            lambda attempt: request.model_copy(update={"store": store, "attempt": attempt}),
            urgent=False,
        )
        self._live.changed.set()
        return reply

    def _is_answered(self, reply: Future[Message]) -> bool:
        """Wait for a reply, and return False if the workers have gone meanwhile."""
        deadline = time.monotonic() + REPLY_SECONDS
        while not wait([reply], RECONCILE_SECONDS).done:
            if self._is_stopping():
                raise PhrasemillError("The service is stopping. Try again once it has started.")
            if time.monotonic() > deadline:
                raise ConflictError(
                    f"No translator answered within {REPLY_SECONDS} s. They may be busy, or still "
                    "be reading the examples. Try again, or start more of them."
                )
            if not self._have_workers() and reply.cancel():
                return False
        return True

    def _have_workers(self) -> bool:
        running = worker_registry.count_workers(self._dispatcher.members)[TRANSLATOR]
        return bool(running or self._is_embedded) and not self._dispatcher.is_cut_off
