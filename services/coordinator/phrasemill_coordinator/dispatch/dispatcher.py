"""Sends attempts to the queues, receives their replies, and finds those that have been lost."""

import math
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from itertools import count
from typing import NamedTuple

from redis import RedisError

from phrasemill.errors import ERRORS_BY_STATUS, DamagedFileError, PhrasemillError, StorageError
from phrasemill.messages.batch_jobs import BatchJob, BatchPlan, StoredResult, store_result
from phrasemill.messages.pipeline import BatchResult, Stage
from phrasemill.messages.published_models import ModelPublisher, Resources
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import LEASE_SECONDS, Broker
from phrasemill.runtime.message import (
    Attempt,
    Failure,
    Message,
    ProbePassed,
    StorageFault,
    Task,
    unpack,
)
from phrasemill.runtime.worker_registry import Member
from phrasemill.storage import metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.resources import chunkers, dictionaries, filters, tokenizer_models
from phrasemill.storage.store.files import writer_of
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.dispatch.requests import batch_plan, first_job
from phrasemill_coordinator.dispatch.retries import InFlightTasks, PoisonPairs, TaskFailed

# How often, at most, the attempts in flight are looked for.
RECONCILE_SECONDS = 0.25
# Longer than a worker takes to renew a lease, which shows that it still has a job.
CLEAN_UP_SECONDS = LEASE_SECONDS / 2
# A kind of worker gets its data relayed until this long after one last failed to reach the store.
RELAY_SECONDS = 60.0

RequestBuilder = Callable[[Attempt], Message]


class _Submitted(NamedTuple):
    """A task of the ledger, from when it is submitted until it is ended."""

    merged: Sequence[int]
    writer: str
    close_writer: Callable[[], None]


class Dispatcher:
    """The coordinator's end of the queues.

    One thread may `receive` and `end` while others do the rest.
    """

    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        self.broker, self._database = broker, database
        self.store_address = claim_store(database)
        self.members: list[Member] = []  # As of the last `reconcile`.
        self._member = Member(worker_registry.COORDINATOR, secrets.token_hex(8))
        self.in_flight = InFlightTasks(self._member.name)
        self._lock = threading.RLock()
        self._submitted: dict[Task, _Submitted] = {}
        self._calls: dict[Task, tuple[RequestBuilder, Future[Message]]] = {}
        self._call_numbers = count(-1, -1)  # They stand for batches' numbers, so are negative.
        self._cancelled: list[Attempt] = []
        self._relayed_until: dict[str, float] = {}  # By kind of worker.
        self._unstored: deque[BatchJob] = deque()  # Relayed results that the store has yet to take.
        self._failing_since = math.inf  # When Redis first failed, if it has not answered since.
        self._next_clean_up = 0.0
        with database.write_transaction() as catalog:
            resources = Resources(
                dictionaries.read_merged(catalog),
                chunkers.read(catalog),
                tokenizer_models.read(catalog),
            )
            store, model = (database.store, self.store_address), filters.in_use(catalog)
            self.models = ModelPublisher(
                broker, self._member.name, store, model, resources, model_cap
            )
            self._predecessor = catalog.get_metadata(metadata.OWNER)
            catalog.set_metadata(metadata.OWNER, self._member.name)

    @property
    def is_cut_off(self) -> bool:
        """Return whether Redis has not answered for so long that no worker can be counted on."""
        return time.monotonic() - self._failing_since > LEASE_SECONDS

    @property
    def batches_in_flight(self) -> int:
        return len(self._submitted)

    def submit(
        self, task: Task, pairs: int, merged: Sequence[int] = (), *, urgent: bool = False
    ) -> None:
        """Have `dispatch` send a task until it is answered or fails. It must then be ended.

        `merged` are later batches that become part of the task's own, and `pairs` includes theirs.
        """
        with self._lock:
            self.in_flight.add(task, pairs, urgent=urgent)
            writer = (stack := ExitStack()).enter_context(self._database.file_writer())
            self._submitted[task] = _Submitted(merged, writer.name, stack.close)

    def call(self, build_request: RequestBuilder, *, urgent: bool = True) -> Future[Message]:
        """Submit a task that is not in the ledger. It is sent until answered or cancelled."""
        with self._lock:
            task = Task(next(self._call_numbers), 0, "call")
            self.in_flight.add(task, 1, urgent=urgent)
            reply: Future[Message] = Future()
            reply.add_done_callback(lambda _: self._end_call(task, None))
            self._calls[task] = build_request, reply
            return reply

    def end(self, task: Task) -> None:
        """Forget a task, and any failure of it. Its files are orphans, unless committed."""
        with self._lock:
            self.in_flight.end(task)
            if submitted := self._submitted.pop(task, None):
                submitted.close_writer()

    def failures(self) -> list[PoisonPairs | TaskFailed]:
        """Return the tasks that are no longer retried. Each stays until it is ended."""
        with self._lock:
            for failure in self.in_flight.failures:
                self._end_call(failure.task, _call_error("its workers keep dying or losing it"))
            return self.in_flight.failures.copy()

    def dispatch(self) -> None:
        """Publish any change to the models, and send every attempt that is due."""
        with self._lock:
            relayed = [kind for kind, end in self._relayed_until.items() if end > time.monotonic()]
            self.models.is_relayed = bool({Stage.ALIGNER, Stage.FILTER}.intersection(relayed))
            self.models.publish()
            while due := self.in_flight.next_attempt():
                try:
                    if request := self._request(due.attempt, due.part, relayed):
                        self.broker.send(request)
                    else:  # Its corpus has been forgotten.
                        self.in_flight.reject_pairs(due.attempt.task, {})
                except DamagedFileError as error:
                    self.in_flight.give_up(due.attempt.task, str(error).rstrip("."))
                except BaseException:
                    self.in_flight.make_due(due.attempt)
                    raise

    def receive(self) -> StoredResult | None:
        """Wait briefly for one reply, and return it if it is the result of a submitted task."""
        message = self.broker.receive(self._member.name, RECONCILE_SECONDS)
        if not message and self._unstored:
            message = self._unstored.popleft()
        if isinstance(message, StorageFault):
            self._relay_to([message.kind])
        elif isinstance(message, BatchJob | StoredResult):
            self._relay_to(message.without_store)
            return self._accept(message)
        with self._lock:
            if isinstance(message, StorageFault) and message.kind in list(Stage):
                self.in_flight.record_storage_fault(message)
            elif message and message.attempt.task.batch < 0:
                self._end_call(message.attempt.task, _call_outcome(message))
            elif isinstance(message, ProbePassed | Failure):
                self.in_flight.record(message)
        return None

    def reconcile(self) -> dict[Task, str | None]:
        """Find what Redis has lost, and make lost attempts due again.

        Returns the kind of worker that each other task has reached, or None if it is answered.
        """
        self._failing_since = min(self._failing_since, time.monotonic())
        self.members = worker_registry.register(self.broker, self._member)
        self._failing_since = math.inf
        self._clean_up_predecessor()
        with self._lock:
            self.models.renew()
            locations = self.broker.locate(self.in_flight.attempts())
            self.broker.withdraw([*self._cancelled, *self.in_flight.lost(locations)])
            self._cancelled = []
        return {attempt.task: kind for attempt, kind in locations.kinds.items()}

    def close(self) -> None:
        """Take this coordinator's jobs and models off the server."""
        for task in list(self._submitted):
            self.end(task)
        with suppress(RedisError):  # Whatever is left there expires.
            self.broker.delete_owner_keys(self._member.name)
            worker_registry.unregister(self.broker, self._member)

    def _relay_to(self, kinds: Iterable[str]) -> None:
        with self._lock:
            self._relayed_until.update(dict.fromkeys(kinds, time.monotonic() + RELAY_SECONDS))

    def _accept(self, reply: BatchJob | StoredResult) -> StoredResult | None:
        """Stop sending a task that has a result, and return that once it is in the store.

        A result that comes after its task was ended is dropped: its files may have been deleted.
        """
        task = reply.attempt.task
        if isinstance(reply, BatchJob):
            writer: str | None = reply.plan.writer
        else:
            writer = writer_of(next(iter(reply.files.values())).path)
        with self._lock:
            if not (submitted := self._submitted.get(task)) or submitted.writer != writer:
                return None
            self.in_flight.end(task)
        if isinstance(reply, StoredResult):
            return reply
        assert isinstance(reply.payload, bytes)
        result = unpack(reply.payload)
        assert isinstance(result, BatchResult)
        with self._database.transaction() as catalog:
            plan = self._plan(catalog, task, reply.plan.relayed)
            try:
                if plan and plan.members == reply.plan.members:
                    return store_result(catalog.store, plan, result)
            except DamagedFileError as error:
                with self._lock:
                    self.in_flight.give_up(task, str(error).rstrip("."))
                return None
            except StorageError:
                self._unstored.append(reply)
                raise
        with self._lock:
            self.in_flight.reject_pairs(task, {})
        return None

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

    def _request(self, attempt: Attempt, part: range | None, relayed: list[str]) -> Message | None:
        """Build an attempt's request, or return None if its task no longer applies."""
        if attempt.task in self._calls:
            build_request, _ = self._calls[attempt.task]
            return build_request(attempt)
        with self._database.transaction() as catalog:
            plan = self._plan(catalog, attempt.task, relayed)
            return first_job(catalog.store, attempt, plan, part) if plan else None

    def _plan(self, catalog: Transaction, task: Task, relayed: list[str]) -> BatchPlan | None:
        merged, writer, _ = self._submitted[task]
        return batch_plan(catalog, task, merged, self.store_address, writer, relayed)

    def _end_call(self, task: Task, outcome: Message | Exception | None) -> None:
        """End a call with its reply, with the reason that there is none, or as cancelled."""
        with self._lock:
            if task not in self._calls:
                return
            _, reply = self._calls.pop(task)
            if outcome is None:
                self._cancelled += [a for a in self.in_flight.attempts() if a.task == task]
            self.in_flight.end(task)
        if not reply.set_running_or_notify_cancel():
            return
        if isinstance(outcome, Message):
            reply.set_result(outcome)
        else:
            reply.set_exception(outcome)


def _call_outcome(reply: Message) -> Message | Exception:
    """Return a call's reply, or the error that it stands for."""
    if isinstance(reply, StorageFault):
        return StorageError(reply.error)
    if not isinstance(reply, Failure):
        return reply
    if reply.user_error:
        status, text = reply.user_error
        return ERRORS_BY_STATUS.get(status, PhrasemillError)(text)
    return _call_error(reply.error)


def _call_error(cause: str) -> PhrasemillError:
    return PhrasemillError(f"The job failed: {cause}. See the logs.")
