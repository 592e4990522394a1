"""The coordinator's dealings with the queues: sending tasks, and noticing those that are lost."""

import secrets
from collections.abc import Sequence
from contextlib import suppress

from redis import RedisError

from phrasemill.queues.broker import Broker, Whereabouts
from phrasemill.queues.messages import Message
from phrasemill.queues.models import Publisher
from phrasemill.words.schedule import Task
from phrasemill_coordinator.flights import Flights
from phrasemill_coordinator.store import ledger
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.workspace import stored_filter, stored_settings

# How often the jobs in flight are looked for.
PATROL_SECONDS = 0.25


class Courier:
    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        self.broker, self._database = broker, database
        self.owner = secrets.token_hex(8)
        self.flights = Flights(self.owner)
        with database.transaction() as store:
            self._settings = stored_settings(store)
            self.models = Publisher(broker, self.owner, stored_filter(store), model_cap)

    def send(self, task: Task, absorbed: Sequence[int] = (), *, urgent: bool = False) -> bool:
        """False if the batch is no longer in the workspace."""
        ticket = self.flights.start(task, urgent=urgent)
        try:
            with self._database.transaction() as store:
                request = ledger.request(store, ticket, self._settings, absorbed)
            if request.text.source:
                self.broker.send(request)
                return True
        except BaseException:
            self.flights.abort(task)
            raise
        self.flights.end(task)
        return False

    def receive(self, seconds: float = PATROL_SECONDS) -> Message | None:
        return self.broker.receive(self.owner, seconds)

    def locate(self) -> Whereabouts:
        return self.broker.locate(self.owner, self.flights.tickets.values())

    def withdraw(self) -> None:
        with suppress(RedisError):  # Whatever is left there expires.
            self.broker.withdraw(self.owner, self.flights.tickets.values())
            self.models.withdraw()
