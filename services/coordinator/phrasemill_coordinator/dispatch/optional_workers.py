"""Sends calls to an optional kind of worker, and has this process do those that none can."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from typing import Any, NamedTuple, TypeVar

from phrasemill.errors import ConflictError, PhrasemillError, StorageError
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Message
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.loop import CommandLoop

Request = TypeVar("Request", bound=Message)


class Waiting(NamedTuple):
    """How the caller keeps a dispatcher going."""

    wake: Callable[[], object]  # Says that there is something to send.
    pause: Callable[[Future[Message]], object]  # Lets a moment pass, or less if a reply comes.

    @classmethod
    def for_threads(cls, wake: Callable[[], object], is_stopping: Callable[[], bool]) -> "Waiting":
        """Return the way of a service, whose own threads send and receive."""

        def pause(reply: Future[Message]) -> None:
            if not wait([reply], RECONCILE_SECONDS).done and is_stopping():
                raise PhrasemillError("The service is stopping. Try again once it has started.")

        return cls(wake, pause)


class OptionalWorkers(NamedTuple):
    """The workers of one kind, whose requests have a field for the store."""

    kind: str
    dispatcher: Dispatcher
    embedded: int  # How many the embedded stack starts at their first job.
    waiting: Waiting
    reply_seconds: float = math.inf

    @classmethod
    def for_command(cls, kind: str, loop: CommandLoop, embedded: int) -> "OptionalWorkers":
        """Return those of a command, which has one thread, and sends and receives as it waits."""
        waiting = Waiting(lambda: None, lambda _: loop.do_round())
        return cls(kind, loop.dispatcher, embedded, waiting)

    @property
    def available(self) -> int:
        running = worker_registry.count_workers(self.dispatcher.members)[self.kind]
        return 0 if self.dispatcher.is_cut_off else max(running, self.embedded)

    def map(
        self,
        requests: Iterable[Request],
        do_here: Callable[[Request], Any],
        ahead: float = math.inf,
    ) -> Iterator[Any]:
        """Yield the replies in order, with at most `ahead` requests sent for each worker."""
        sent: deque[tuple[Request, Future[Message] | None]] = deque()
        try:
            for request in requests:
                sent.append((request, self._send(request) if self.available else None))
                while sent and len(sent) >= ahead * max(self.available, 1):
                    yield self._result(*sent[0], do_here)
                    sent.popleft()
            while sent:
                yield self._result(*sent[0], do_here)
                sent.popleft()
        finally:
            for _, reply in sent:
                if reply:
                    reply.cancel()

    def _send(self, request: Message) -> Future[Message]:
        store = self.dispatcher.store_address
        reply = self.dispatcher.call(
            lambda attempt: request.model_copy(update={"store": store, "attempt": attempt}),
            urgent=False,
        )
        self.waiting.wake()
        return reply

    def _result(
        self, request: Request, reply: Future[Message] | None, do_here: Callable[[Request], Any]
    ) -> Any:
        """Wait for a reply. Do the job here if the workers go, or cannot reach the store."""
        deadline = time.monotonic() + self.reply_seconds
        while reply and not reply.done():
            if time.monotonic() > deadline:
                raise ConflictError(
                    f"No {self.kind} answered within {self.reply_seconds:g} s. They may be busy, "
                    "or still be reading the workspace. Try again, or start more of them."
                )
            self.waiting.pause(reply)
            if not self.available and reply.cancel():
                reply = None
        if not reply or isinstance(reply.exception(), StorageError):
            return do_here(request)
        return reply.result()
