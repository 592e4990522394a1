"""Works through the ledger, wave by wave: sends its tasks and commits their results."""

import secrets
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from redis import RedisError

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import AlignRequest, Failure, Result, Stage
from phrasemill.queues.models import Publisher
from phrasemill.words.counts import Counts, Sum
from phrasemill.words.schedule import Step, Task
from phrasemill_coordinator.flights import Flights
from phrasemill_coordinator.store import batches, ledger, word_counts
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.workspace import stored_filter, stored_settings

# How often the jobs in flight are looked for.
PATROL_SECONDS = 0.25
# How long Redis may be unusable before the run gives up.
OUTAGE_SECONDS = 60


class Progress(NamedTuple):
    """Of one wave, in pairs."""

    wave: int  # Counted from 1.
    waves: int
    is_final: bool
    total: int
    passed: dict[Stage, int]


class Wave:
    def __init__(self, number: int, tasks: dict[Task, int], added: Counts) -> None:
        self.number = number
        self.unfinished = dict(tasks)
        self.unsent = deque(tasks)
        self.total = sum(tasks.values())
        self.is_final = any(task.step is Step.FINAL for task in tasks)
        self.added = Sum([added])


class Dispatcher:
    def __init__(self, database: Database, broker: Broker, in_flight: int, model_cap: int) -> None:
        self._database, self._broker, self._most_in_flight = database, broker, in_flight
        self._owner = secrets.token_hex(8)
        self._flights = Flights(self._owner)
        with database.transaction() as store:
            self._settings = stored_settings(store)
            self._models = Publisher(broker, self._owner, stored_filter(store), model_cap)

    def drain(self, watch: Callable[[Progress], None]) -> None:
        """Return when the ledger is empty. `watch` is called often, and may raise to stop."""
        with self._database.transaction() as store:
            if not (numbers := ledger.waves(store)):
                return
            model = word_counts.model(store, numbers[0])
        try:
            for place, number in enumerate(numbers, 1):
                with self._database.transaction() as store:
                    word_counts.drop_unread(store, number)
                    wave = Wave(
                        number, ledger.tasks(store, number), word_counts.added_in(store, number)
                    )
                self._models.stage(model)
                self._run(wave, place, len(numbers), watch)
                model = self._model_after(wave, model)
        finally:
            with suppress(RedisError):  # Whatever is left there expires.
                self._broker.withdraw(self._owner, self._flights.tickets.values())
                self._models.withdraw()
        with self._database.transaction() as store:
            word_counts.save(store, numbers[-1] + 1, model)

    def _run(self, wave: Wave, place: int, waves: int, watch: Callable[[Progress], None]) -> None:
        last_patrol, last_contact = -PATROL_SECONDS, time.monotonic()
        passed = dict.fromkeys(Stage, 0)
        while wave.unfinished:
            try:
                if time.monotonic() - last_patrol >= PATROL_SECONDS:
                    passed = {s: max(n, passed[s]) for s, n in self._patrol(wave).items()}
                    last_patrol = time.monotonic()
                while wave.unsent and len(self._flights.tickets) < self._most_in_flight:
                    self._send(wave.unsent.popleft(), wave)
                self._receive(wave)
                last_contact = time.monotonic()
            except RedisError as error:
                if time.monotonic() - last_contact > OUTAGE_SECONDS:
                    raise self._broker.unusable(error) from error
                time.sleep(PATROL_SECONDS)
                last_patrol = -PATROL_SECONDS
            done = wave.total - sum(wave.unfinished.values())
            passed = {stage: max(pairs, done) for stage, pairs in passed.items()}
            watch(Progress(place, waves, wave.is_final, wave.total, passed))

    def _patrol(self, wave: Wave) -> dict[Stage, int]:
        """Mend what Redis has lost. Returns the pairs that each stage has finished with."""
        self._models.publish()
        seen = self._broker.locate(self._owner, self._flights.tickets.values())
        wave.unsent.extendleft(self._flights.lost(seen))
        passed = dict.fromkeys(Stage, wave.total - sum(wave.unfinished.values()))
        for ticket, reached in seen.stages.items():
            for stage in list(Stage)[: list(Stage).index(reached)]:
                passed[stage] += wave.unfinished[ticket.task]
        return passed

    def _send(self, task: Task, wave: Wave) -> None:
        if task not in wave.unfinished:  # Given up for lost, and then answered after all.
            return
        with self._database.transaction() as store:
            text, is_cut = batches.text_to_align(store, task.batch)
        request = AlignRequest(
            ticket=self._flights.start(task),
            settings=self._settings,
            text=text,
            is_cut=is_cut,
            word_model=self._models.word_model,
            filter_model=self._models.filter_model,
        )
        self._broker.send(request)

    def _receive(self, wave: Wave) -> None:
        match self._broker.receive(self._owner, PATROL_SECONDS):
            case Failure(ticket=ticket, error=error):
                if self._flights.fail(ticket, error):
                    wave.unsent.appendleft(ticket.task)
            case Result(ticket=ticket, learnt=learnt, phrases=phrases):
                with self._database.transaction() as store:
                    is_news = ledger.commit(store, ticket.task, learnt, phrases)
                if is_news:
                    self._flights.end(ticket.task)
                    del wave.unfinished[ticket.task]
                    wave.added.add(Counts.from_bytes(learnt.word_counts))

    def _model_after(self, wave: Wave, model: Counts) -> Counts:
        with self._database.transaction() as store:
            if not word_counts.any_older(store, wave.number):
                return wave.added.total()
            return model.minus(word_counts.retired_in(store, wave.number)).plus(wave.added.total())
