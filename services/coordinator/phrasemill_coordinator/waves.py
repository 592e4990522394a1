"""Works through the ledger as `run` does: one wave after another, each on one model."""

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from redis import RedisError

from phrasemill.queues.messages import Failure, Result, Stage
from phrasemill.queues.models import Model
from phrasemill.words.schedule import Step, Task
from phrasemill_coordinator.courier import PATROL_SECONDS, Courier
from phrasemill_coordinator.store import ledger, word_counts
from phrasemill_coordinator.store.database import Database

# How long Redis may be unusable before the run gives up.
OUTAGE_SECONDS = 60


class Progress(NamedTuple):
    """Of one wave, in pairs."""

    step: Step
    total: int
    passed: dict[Stage, int]


def drain(
    database: Database, courier: Courier, in_flight: int, watch: Callable[[Progress], None]
) -> None:
    """Return when the ledger is empty. `watch` is called often, and may raise to stop."""
    with database.transaction() as store:
        if not ledger.is_in_waves(store):
            ledger.plan_waves(store)
        revisions = ledger.waves(store)
    try:
        for revision in revisions:
            with database.transaction() as store:
                tasks = ledger.tasks(store, revision)
                model = {
                    layer: [word_counts.fold(store, layer)]
                    for layer in next(iter(tasks)).step.reads
                }
            _Wave(database, courier, tasks, model).run(in_flight, watch)
    finally:
        courier.withdraw()


class _Wave:
    def __init__(
        self, database: Database, courier: Courier, tasks: dict[Task, int], model: Model
    ) -> None:
        self._database, self._courier, self._model = database, courier, model
        self._unfinished, self._unsent = dict(tasks), deque(tasks)
        self._progress = Progress(
            self._unsent[0].step, sum(tasks.values()), dict.fromkeys(Stage, 0)
        )

    def run(self, in_flight: int, watch: Callable[[Progress], None]) -> None:
        last_patrol, last_contact = -PATROL_SECONDS, time.monotonic()
        while self._unfinished:
            try:
                if time.monotonic() - last_patrol >= PATROL_SECONDS:
                    self._patrol()
                    last_patrol = time.monotonic()
                while self._unsent and len(self._courier.flights.tickets) < in_flight:
                    # One that was given up for lost may have been answered after all.
                    if self._unsent[0] in self._unfinished:
                        self._courier.send(self._unsent[0])
                    self._unsent.popleft()
                self._receive()
                last_contact = time.monotonic()
            except RedisError as error:
                if time.monotonic() - last_contact > OUTAGE_SECONDS:
                    raise self._courier.broker.unusable(error) from error
                time.sleep(PATROL_SECONDS)
            watch(self._progress)

    def _patrol(self) -> None:
        """Mend what Redis has lost."""
        self._courier.models.publish(self._model)
        seen = self._courier.locate()
        self._unsent.extendleft(self._courier.flights.lost(seen))
        self._note_progress({ticket.task: stage for ticket, stage in seen.stages.items()})

    def _receive(self) -> None:
        match self._courier.receive():
            case Failure(ticket=ticket, error=error):
                if self._courier.flights.fail(ticket, error):
                    self._unsent.appendleft(ticket.task)
            case Result(ticket=ticket) as result:
                with self._database.transaction() as store:
                    is_news = ledger.commit(store, result)
                if is_news:
                    self._courier.flights.end(ticket.task)
                    del self._unfinished[ticket.task]
                    self._note_progress({})

    def _note_progress(self, reached: dict[Task, Stage]) -> None:
        _, total, passed = self._progress
        done, order = total - sum(self._unfinished.values()), list(Stage)
        for place, stage in enumerate(order):
            beyond = (task for task, at in reached.items() if order.index(at) > place)
            passed[stage] = max(passed[stage], done + sum(self._unfinished[t] for t in beyond))
