"""The reducers as workers on a queue, for a service and for a command."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any

from phrasemill.errors import PhrasemillError, StoreUnavailableError
from phrasemill.messages import (  # noqa: F401 (so that their replies can be unpacked)
    export,
    language_model,
    read,
    written_forms,
)
from phrasemill.messages.reduce import ReduceRequest
from phrasemill.runtime import worker_registry
from phrasemill.runtime.worker_kinds import REDUCER
from phrasemill.storage.store.base import FileWriter
from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
from phrasemill_coordinator.dispatch.loop import CommandLoop
from phrasemill_coordinator.dispatch.reducers import Call, Reducers

# A job with less to read is done sooner than the embedded stack could start a reducer for it.
MIN_BYTES_TO_START = 4 << 20


class QueuedReducers(Reducers):
    """Sends jobs to reducers through a dispatcher, which other threads keep going.

    `embedded` is how many the embedded stack starts at their first job. `wake` tells those threads
    that there is something to send, and `is_stopping` says whether they have ended.
    """

    def __init__(
        self,
        local: Reducers,
        dispatcher: Dispatcher,
        embedded: int,
        wake: Callable[[], None] = lambda: None,
        is_stopping: Callable[[], bool] = lambda: False,
    ) -> None:
        super().__init__(local.database, local.load_code)
        self._dispatcher, self._embedded = dispatcher, embedded
        self._wake, self._is_stopping = wake, is_stopping

    @property
    def count(self) -> int:
        return 0 if self._dispatcher.is_cut_off else max(self._running(), self._embedded)

    def are_wanted_for(self, input_bytes: int) -> bool:
        return bool(self.count and (self._running() or input_bytes >= MIN_BYTES_TO_START))

    def enqueue(
        self, request: ReduceRequest, writer: FileWriter, *, urgent: bool
    ) -> Future[Any] | None:
        if not self.are_wanted_for(request.input_bytes):
            return None
        fields = {"store": self._dispatcher.store_address, "writer": writer.name}
        future = self._dispatcher.call(
            lambda attempt: request.model_copy(update={**fields, "attempt": attempt}), urgent=urgent
        )
        future.add_done_callback(lambda _: self.on_done())
        self._wake()
        return future

    def wait(self, calls: Iterable[Call[Any]]) -> None:
        if self._is_stopping():
            raise PhrasemillError("The service is stopping. Try again once it has started.")
        super().wait(calls)

    def _running(self) -> int:
        return worker_registry.count_workers(self._dispatcher.members)[REDUCER]


class CommandReducers(QueuedReducers):
    """The same for a command, which has one thread, and so sends and receives while it waits."""

    def __init__(self, local: Reducers, loop: CommandLoop, embedded: int) -> None:
        super().__init__(local, loop.dispatcher, embedded)
        self.loop = loop

    def wait(self, calls: Iterable[Call[Any]]) -> None:
        calls = list(calls)
        is_queued = any(call.is_queued for call in calls)
        self.loop.do_round(receive=is_queued)
        if not is_queued:
            super().wait(calls)

    def await_store(self, error: StoreUnavailableError) -> None:
        self.loop.await_store(error)
