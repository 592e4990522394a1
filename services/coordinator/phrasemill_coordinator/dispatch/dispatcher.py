"""The coordinator's dealings with the queues."""

import secrets
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import count

from redis import RedisError

from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError
from phrasemill.messages.published_models import ModelPublisher, Resources, WordModel
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import LEASE_SECONDS, Broker, JobLocations
from phrasemill.runtime.message import (
    AlignRequest,
    BatchResult,
    Failure,
    Message,
    ProbePassed,
    Ticket,
    pack,
)
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill.storage.resources import chunkers, dictionaries, filters
from phrasemill.word_model.passes import Pass, Task
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.database_file import stored_settings
from phrasemill_coordinator.dispatch.retries import InFlightTasks, PoisonPairs, TaskFailed

# How often the jobs in flight are looked for.
RECONCILE_SECONDS = 0.25
# How long the work may stand still before the user is told.
QUIET_SECONDS = 10
# Longer than a worker takes to renew a lease, which shows that it still has a job.
SWEEP_SECONDS = LEASE_SECONDS / 2

# It has some of each kind of text, so that a worker with a broken segmenter fails on it too.
_MIXED = "人工智能 的 發展 , in 2 étapes 。"
_HARMLESS = Text([_MIXED], [_MIXED])


class Dispatcher:
    """One thread may `receive` and `end` while another does the rest."""

    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        self.broker, self._database = broker, database
        self.members: list[worker_registry.Member] = []  # As of the last patrol.
        self._own = worker_registry.Member(worker_registry.COORDINATOR, secrets.token_hex(8))
        self._flights, self._lock = InFlightTasks(self._own.name), threading.RLock()
        self._absorbed: dict[Task, Sequence[int]] = {}
        self._errands: dict[Task, tuple[Callable[[Ticket], Message], Future[Message]]] = {}
        self._errand_numbers, self._next_sweep = count(1), 0.0
        with database.transaction() as store:
            self._settings = stored_settings(store)
            fixed = (
                filters.in_use(store),
                Resources(dictionaries.merged(store), chunkers.read(store)),
            )
            self.models = ModelPublisher(broker, self._own.name, *fixed, model_cap)
            self._predecessor = store.get_metadata(metadata.OWNER)
            store.set_metadata(metadata.OWNER, self._own.name)

    @property
    def in_flight(self) -> int:
        return len(self._flights)

    def submit(
        self, task: Task, pairs: int, absorbed: Sequence[int] = (), *, urgent: bool = False
    ) -> None:
        """`dispatch` sends it until it is ended or has a setback. `pairs` counts the absorbed."""
        with self._lock:
            self._flights.add(task, pairs, urgent=urgent)
            self._absorbed[task] = absorbed

    def call(self, request: Callable[[Ticket], Message], step: Pass = Pass.ASK) -> Future[Message]:
        """A job of no batch, with a negative number. It too is sent again, until cancelled."""
        with self._lock:
            task = Task(-next(self._errand_numbers), 0, step)
            self._flights.add(task, 1, urgent=True)
            answer: Future[Message] = Future()
            answer.add_done_callback(lambda _: self._end_errand(task, "it was cancelled"))
            self._errands[task] = request, answer
            return answer

    def end(self, task: Task) -> None:
        with self._lock:
            self._flights.end(task)
            self._absorbed.pop(task, None)

    def setbacks(self) -> list[PoisonPairs | TaskFailed]:
        """Each stays until its task is ended."""
        with self._lock:
            for setback in self._flights.setbacks:
                self._end_errand(setback.task, "its workers keep dying or losing it")
            return self._flights.setbacks.copy()

    def dispatch(self) -> None:
        """Send all that is due."""
        with self._lock:
            while attempt := self._flights.next_attempt():
                ticket, part = attempt
                try:
                    if request := self._request(ticket, part):
                        self.broker.send(request)
                    else:  # Its corpus has been forgotten.
                        self._flights.convict(ticket.task, {})
                except BaseException:
                    self._flights.recall(ticket)
                    raise

    def receive(self, seconds: float = RECONCILE_SECONDS) -> BatchResult | None:
        message = self.broker.receive(self._own.name, seconds)
        if message and message.ticket.task.batch < 0:
            outcome = message.error if isinstance(message, Failure) else message
            self._end_errand(message.ticket.task, outcome)
            return None
        if isinstance(message, ProbePassed | Failure):
            with self._lock:
                self._flights.hear(message)
        return message if isinstance(message, BatchResult) else None

    def reconcile(self, model: WordModel) -> JobLocations:
        """Mend what Redis has lost, and note what it or a worker has."""
        self.models.publish(model)
        self.members = worker_registry.register(self.broker, self._own)
        self._clear_up()
        with self._lock:
            seen = self.broker.locate(self._flights.tickets())
            self.broker.withdraw(self._flights.lost(seen))
        return seen

    def withdraw(self) -> None:
        with suppress(RedisError):  # Whatever is left there expires.
            self.broker.delete_owner_keys(self._own.name)
            worker_registry.unregister(self.broker, self._own)

    def _clear_up(self) -> None:
        """After the last owner. A worker may pass on one of its jobs later, so once is too few."""
        # While it is on the roll, it may be alive and serving a copy of this workspace.
        is_gone = self._predecessor and all(one.name != self._predecessor for one in self.members)
        if is_gone and time.monotonic() >= self._next_sweep:
            self._next_sweep = time.monotonic() + SWEEP_SECONDS
            if not self.broker.delete_owner_keys(self._predecessor):
                self._predecessor = None

    def _request(self, ticket: Ticket, part: range | None) -> Message | None:
        if errand := self._errands.get(ticket.task):
            return errand[0](ticket)
        with self._database.transaction() as store:
            if ticket.task.pass_ is Pass.SCORE and not part:
                return ledger.request_to_score(store, ticket)
            request = ledger.request(store, ticket, self._settings, self._absorbed[ticket.task])
        if not request.text.source:
            return None
        return _trial(request, part) if part else request

    def _end_errand(self, task: Task, outcome: Message | str) -> None:
        """With its answer, or with why there is none."""
        with self._lock:
            if not (errand := self._errands.pop(task, None)):
                return
            self._flights.end(task)
        if not errand[1].set_running_or_notify_cancel():
            return
        if isinstance(outcome, str):
            errand[1].set_exception(PhrasemillError(f"The job failed: {outcome}. See the logs."))
        else:
            errand[1].set_result(outcome)


def _trial(request: AlignRequest, part: range) -> AlignRequest:
    text = request.text.part(slice(part.start, part.stop))
    control = request.model_copy(
        update={"text": _HARMLESS, "is_tokenized": False, "superseded": {}}
    )
    return request.model_copy(update={"text": text, "superseded": {}, "control": pack(control)})
