"""The coordinator's dealings with the queues."""

import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress

from redis import RedisError

from phrasemill.queues import roll
from phrasemill.queues.broker import Broker, Whereabouts
from phrasemill.queues.messages import AlignRequest, Cleared, Failure, Result, pack
from phrasemill.queues.models import Model, Publisher
from phrasemill.text.batch import Text
from phrasemill.words.schedule import Task
from phrasemill_coordinator.delivery.flights import Conviction, Flights, Impasse
from phrasemill_coordinator.store import facts, ledger, wordbooks
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.workspace import stored_filter, stored_settings

# How often the jobs in flight are looked for.
PATROL_SECONDS = 0.25

# It has some of each kind of text, so that a worker with a broken segmenter fails on it too.
_MIXED = "人工智能 的 發展 , in 2 étapes 。"
_HARMLESS = Text([_MIXED], [_MIXED])


class Courier:
    """One thread may `receive` and `end` while another does the rest."""

    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        self.broker, self._database = broker, database
        self.members: list[roll.Member] = []  # As of the last patrol.
        self._own = roll.Member(roll.COORDINATOR, secrets.token_hex(8))
        self._flights, self._lock = Flights(self._own.name), threading.RLock()
        self._absorbed: dict[Task, Sequence[int]] = {}
        with database.transaction() as store:
            self._settings = stored_settings(store)
            fixed = stored_filter(store), wordbooks.whole(store)
            self.models = Publisher(broker, self._own.name, *fixed, model_cap)
            self._predecessor = store.fact(facts.OWNER)
            store.set_fact(facts.OWNER, self._own.name)

    @property
    def in_flight(self) -> int:
        return len(self._flights)

    def submit(
        self, task: Task, pairs: int, absorbed: Sequence[int] = (), *, urgent: bool = False
    ) -> None:
        """`dispatch` sends it until it is ended or has a verdict. `pairs` counts the absorbed."""
        with self._lock:
            self._flights.add(task, pairs, urgent=urgent)
            self._absorbed[task] = absorbed

    def end(self, task: Task) -> None:
        with self._lock:
            self._flights.end(task)
            self._absorbed.pop(task, None)

    def verdicts(self) -> list[Conviction | Impasse]:
        """Each stays until its task is ended."""
        with self._lock:
            return self._flights.verdicts.copy()

    def dispatch(self) -> None:
        """Send all that is due."""
        with self._lock:
            while attempt := self._flights.next_attempt():
                ticket, part = attempt
                try:
                    with self._database.transaction() as store:
                        absorbed = self._absorbed[ticket.task]
                        request = ledger.request(store, ticket, self._settings, absorbed)
                    if request.text.source:
                        self.broker.send(_trial(request, part) if part else request)
                    else:  # Its corpus has been forgotten.
                        self._flights.convict(ticket.task, {})
                except BaseException:
                    self._flights.recall(ticket)
                    raise

    def receive(self, seconds: float = PATROL_SECONDS) -> Result | None:
        message = self.broker.receive(self._own.name, seconds)
        if isinstance(message, Cleared | Failure):
            with self._lock:
                self._flights.hear(message)
        return message if isinstance(message, Result) else None

    def patrol(self, model: Model) -> Whereabouts:
        """Mend what Redis has lost, and note what it or a worker has."""
        self.models.publish(model)
        self.members = roll.sign_in(self.broker, self._own)
        # While it is on the roll, it may be alive and serving a copy of this workspace.
        if self._predecessor and all(one.name != self._predecessor for one in self.members):
            self.broker.sweep(self._predecessor)
            self._predecessor = None
        with self._lock:
            seen = self.broker.locate(self._flights.tickets())
            self.broker.withdraw(self._flights.lost(seen))
        return seen

    def withdraw(self) -> None:
        with suppress(RedisError):  # Whatever is left there expires.
            self.broker.sweep(self._own.name)
            roll.sign_out(self.broker, self._own)


def _trial(request: AlignRequest, part: range) -> AlignRequest:
    text = request.text.part(slice(part.start, part.stop))
    control = request.model_copy(update={"text": _HARMLESS, "is_cut": False, "superseded": {}})
    return request.model_copy(update={"text": text, "superseded": {}, "control": pack(control)})
