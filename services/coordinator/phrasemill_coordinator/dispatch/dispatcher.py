"""Sends attempts to the queues, receives their replies, and finds those that have been lost."""

import secrets
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import count

from redis import RedisError

from phrasemill.errors import PhrasemillError
from phrasemill.messages.pipeline import BatchResult
from phrasemill.messages.published_models import ModelPublisher, Resources, WordModel
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import LEASE_SECONDS, Broker
from phrasemill.runtime.message import Attempt, Failure, Message, ProbePassed, Task
from phrasemill.runtime.worker_registry import Member
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill.storage.resources import chunkers, dictionaries, filters
from phrasemill_coordinator.dispatch.requests import batch_request
from phrasemill_coordinator.dispatch.retries import InFlightTasks, PoisonPairs, TaskFailed

# How often the attempts in flight are looked for.
RECONCILE_SECONDS = 0.25
# Longer than a worker takes to renew a lease, which shows that it still has a job.
CLEAN_UP_SECONDS = LEASE_SECONDS / 2

RequestBuilder = Callable[[Attempt], Message]


class Dispatcher:
    """The coordinator's end of the queues.

    One thread may `receive` and `end` while another does the rest.
    """

    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        self.broker, self._database = broker, database
        self.members: list[Member] = []  # As of the last `reconcile`.
        self._member = Member(worker_registry.COORDINATOR, secrets.token_hex(8))
        self.in_flight = InFlightTasks(self._member.name)
        self._lock = threading.RLock()
        self._merged: dict[Task, Sequence[int]] = {}
        self._calls: dict[Task, tuple[RequestBuilder, Future[Message]]] = {}
        self._call_numbers = count(-1, -1)  # They stand for batches' numbers, so are negative.
        self._next_clean_up = 0.0
        with database.transaction() as store:
            resources = Resources(dictionaries.read_merged(store), chunkers.read(store))
            model = filters.in_use(store)
            self.models = ModelPublisher(broker, self._member.name, model, resources, model_cap)
            self._predecessor = store.get_metadata(metadata.OWNER)
            store.set_metadata(metadata.OWNER, self._member.name)

    def submit(
        self, task: Task, pairs: int, merged: Sequence[int] = (), *, urgent: bool = False
    ) -> None:
        """Have `dispatch` send a task until it is ended or fails.

        `merged` are later batches that become part of the task's own, and `pairs` includes theirs.
        """
        with self._lock:
            self.in_flight.add(task, pairs, urgent=urgent)
            self._merged[task] = merged

    def call(self, build_request: RequestBuilder) -> Future[Message]:
        """Submit a task that is not in the ledger. It is sent until answered or cancelled."""
        with self._lock:
            task = Task(next(self._call_numbers), 0, "call")
            self.in_flight.add(task, 1, urgent=True)
            reply: Future[Message] = Future()
            reply.add_done_callback(lambda _: self._end_call(task, "it was cancelled"))
            self._calls[task] = build_request, reply
            return reply

    def end(self, task: Task) -> None:
        """Stop sending a task, and forget any failure of it."""
        with self._lock:
            self.in_flight.end(task)
            self._merged.pop(task, None)

    def failures(self) -> list[PoisonPairs | TaskFailed]:
        """Return the tasks that are no longer retried. Each stays until it is ended."""
        with self._lock:
            for failure in self.in_flight.failures:
                self._end_call(failure.task, "its workers keep dying or losing it")
            return self.in_flight.failures.copy()

    def dispatch(self) -> None:
        """Send every attempt that is due."""
        with self._lock:
            while due := self.in_flight.next_attempt():
                try:
                    if request := self._request(due.attempt, due.part):
                        self.broker.send(request)
                    else:  # Its corpus has been forgotten.
                        self.in_flight.reject_pairs(due.attempt.task, {})
                except BaseException:
                    self.in_flight.make_due(due.attempt)
                    raise

    def receive(self) -> BatchResult | None:
        """Wait briefly for one reply, and return it if it is a batch's result."""
        message = self.broker.receive(self._member.name, RECONCILE_SECONDS)
        if message and message.attempt.task.batch < 0:
            outcome = message.error if isinstance(message, Failure) else message
            self._end_call(message.attempt.task, outcome)
        elif isinstance(message, BatchResult):
            return message
        elif isinstance(message, ProbePassed | Failure):
            with self._lock:
                self.in_flight.record(message)
        return None

    def reconcile(self, model: WordModel) -> dict[Task, str | None]:
        """Restore what Redis has lost, and make lost attempts due again.

        Returns the kind of worker that each other task has reached, or None if it is answered.
        """
        self.models.publish(model)
        self.members = worker_registry.register(self.broker, self._member)
        self._clean_up_predecessor()
        with self._lock:
            locations = self.broker.locate(self.in_flight.attempts())
            self.broker.withdraw(self.in_flight.lost(locations))
        return {attempt.task: kind for attempt, kind in locations.kinds.items()}

    def close(self) -> None:
        """Take this coordinator's jobs and models off the server."""
        with suppress(RedisError):  # Whatever is left there expires.
            self.broker.delete_owner_keys(self._member.name)
            worker_registry.unregister(self.broker, self._member)

    def _clean_up_predecessor(self) -> None:
        """Delete the last owner's keys, repeatedly, since a worker may pass its jobs on later.

        Nothing is deleted while that owner is registered: it may be alive, and serving a copy of
        this workspace.
        """
        is_gone = self._predecessor and self._predecessor not in (m.name for m in self.members)
        if is_gone and time.monotonic() >= self._next_clean_up:
            self._next_clean_up = time.monotonic() + CLEAN_UP_SECONDS
            if not self.broker.delete_owner_keys(self._predecessor):
                self._predecessor = None

    def _request(self, attempt: Attempt, part: range | None) -> Message | None:
        """Build an attempt's request, or return None if its batch has been forgotten."""
        if attempt.task in self._calls:
            build_request, _ = self._calls[attempt.task]
            return build_request(attempt)
        with self._database.transaction() as store:
            return batch_request(store, attempt, self._merged[attempt.task], part)

    def _end_call(self, task: Task, outcome: Message | str) -> None:
        """End a call with its reply, or with the reason that there is none."""
        with self._lock:
            if task not in self._calls:
                return
            _, reply = self._calls.pop(task)
            self.in_flight.end(task)
        if not reply.set_running_or_notify_cancel():
            return
        if isinstance(outcome, str):
            reply.set_exception(PhrasemillError(f"The job failed: {outcome}. See the logs."))
        else:
            reply.set_result(outcome)
