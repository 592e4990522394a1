"""The translators as workers on a queue, for a service."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from phrasemill.messages.translate import TranslatorRequest
from phrasemill.storage.database import Database
from phrasemill_coordinator.dispatch.optional_workers import OptionalWorkers
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.translation.translators import Translators

# For each reply. A translator's first may have to compile its kernels, and read the examples.
REPLY_SECONDS = 300


class QueuedTranslators(Translators):
    """Sends jobs through a service's dispatcher. One that no worker can do is done here."""

    def __init__(self, local: Translators, live: LiveWorkspace, workers: OptionalWorkers) -> None:
        super().__init__(local.load_code)
        self._live, self._workers = live, workers._replace(reply_seconds=REPLY_SECONDS)
        self._snapshot_at = lru_cache(1)(lambda version: local.snapshot(live.database))

    def snapshot(self, database: Database) -> dict[str, Any]:
        with self._live.write_lock:  # So that the version shows every write that has been made.
            version = self._live.version
        return self._snapshot_at(version)

    def map(self, requests: Sequence[TranslatorRequest], database: Database) -> Iterator[Any]:
        return self._workers.map(requests, lambda request: self._do_here(request, database))
