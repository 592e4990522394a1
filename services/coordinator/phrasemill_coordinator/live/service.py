"""The live coordinator: its threads, and what it can be asked."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress

from redis import RedisError

from phrasemill.answers import Entry, Findings, Status
from phrasemill.errors import ConflictError, DiskFullError, PhrasemillError
from phrasemill.logs import log_event
from phrasemill.queues import roll
from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import Message, Ticket
from phrasemill.scoring.trial import Report, Training
from phrasemill.selection import Selection
from phrasemill.stages import Stage
from phrasemill.words.schedule import Step
from phrasemill_coordinator.answering import Local
from phrasemill_coordinator.care.check import InMemory, check
from phrasemill_coordinator.cases import lessons
from phrasemill_coordinator.delivery.courier import PATROL_SECONDS, Courier
from phrasemill_coordinator.live import agenda
from phrasemill_coordinator.live.books import Books
from phrasemill_coordinator.live.posts import Posts
from phrasemill_coordinator.live.redis_list import RedisList
from phrasemill_coordinator.live.scheduler import Scheduler
from phrasemill_coordinator.live.uploads import Uploads
from phrasemill_coordinator.search.lookup import lookup
from phrasemill_coordinator.status import count_phrases, status
from phrasemill_coordinator.store import facts
from phrasemill_coordinator.store.database import Database

_SENDING = "sending"
_RETRY_SECONDS = 0.5
# A loop that has not come round for this long is stuck. A large `forget` can hold them all up.
_STUCK_SECONDS = 300
# How long an errand waits for a worker to appear.
_UNSTAFFED_SECONDS = 20
# While work goes on, counting the entries may take this share of the time.
_COUNTING_SHARE = 0.02


class Service(Local):
    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        super().__init__(database)
        self.books = Books(database, model_cap)
        self.posts, self.uploads = Posts(self.books), Uploads(self.books)
        self.stopping = threading.Event()
        self._courier = Courier(database, broker, model_cap)
        self._scheduler = Scheduler(self.books, self.posts, self._courier)
        self._troubles: dict[str, str] = {}  # By loop.
        self._came_round: dict[str, float] = {}
        self._phrases, self._counted_version, self._count_again_at = 0, -1, 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """On leaving, a commit that has begun is finished, and other work stays in the ledger."""
        redis_list = RedisList(self._courier.broker, self.books, self.posts)
        loops: dict[str, Callable[[], object]] = {
            _SENDING: self._scheduler.send,
            "committing": self._scheduler.receive,
            "reading the list": lambda: redis_list.take(PATROL_SECONDS),
        }
        threads = [
            threading.Thread(target=self._repeat, args=i, daemon=True) for i in loops.items()
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self.stopping.set()
            for thread in threads:
                thread.join()
            redis_list.let_go()
            self._courier.withdraw()
            self.books.save_model()

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        if selection.corpora:
            return super().lookup(text, selection, reverse=reverse)
        found = lookup(self.books.index, self.books.context, text, selection, reverse=reverse)
        return [hit.entry for hit in found]

    def train(self, training: Training) -> Report:
        with self._database.transaction() as store:
            lesson = lessons.prepare(store, training)
        answer = self.errand(lesson.request, Step.ASK, [Stage.FILTER])
        with self.books.judging() as store:
            return lesson.conclude(store, answer)

    def errand(
        self,
        request: Callable[[Ticket], Message],
        step: Step,
        stages: Sequence[Stage],
        seconds: float = math.inf,
    ) -> Message:
        """The answer to a job that needs these stages, and that changes nothing by itself."""
        answer = self._courier.errand(request, step)
        started = staffed = time.monotonic()
        self.books.changed.set()
        try:
            while not wait([answer], PATROL_SECONDS).done:
                if not (idle := [stage for stage in stages if stage in self.idle_stages()]):
                    staffed = time.monotonic()
                if self.stopping.is_set() or time.monotonic() - started > seconds:
                    raise PhrasemillError("The workers did not answer in time. Try again.")
                if time.monotonic() - staffed > _UNSTAFFED_SECONDS:
                    raise ConflictError(
                        f"No {idle[0]} worker is running, so nothing was done. Start one."
                    )
        finally:
            answer.cancel()
        return answer.result()

    def status(self) -> Status:
        with self._database.transaction() as store:
            # So that the index has all that this calls searchable, and the version is the view's.
            with self.books.exclusively():
                version, found = self.books.version, status(store, self._phrases)
            found.disk += self.books.index.paged_bytes()
            due = agenda.overdue(agenda.stored_batches(store))
            found.background = max(found.background, sum(b.pairs for group in due for b in group))
            is_busy = found.pending or found.background
            if version != self._counted_version and not (is_busy and self._counted_lately()):
                started = time.monotonic()
                found.phrases = self._phrases = count_phrases(store)
                self._counted_version = version
                self._count_again_at = started + (time.monotonic() - started) / _COUNTING_SHARE
        found.throughput = round(self._scheduler.searchable.rate(), 2)
        found.stage_throughput = {s.value: m.rate() for s, m in self._scheduler.passed.items()}
        with suppress(RedisError):  # The rest is still worth having, and a problem tells of this.
            found.queues = {stage.value: n for stage, n in self._courier.broker.depths().items()}
            found.workers = {stage.value: n for stage, n in self._scheduler.workers.items()}
        found.problems = self.obstacles()
        return found

    def check(self) -> Findings:
        with self._database.transaction() as store:
            with self.books.exclusively():
                store.fact(facts.SETTINGS)  # A transaction's view is fixed by its first read.
                memory = InMemory(self.books.model, self.books.index)
            return check(store, memory)

    def pending(self, corpus: str | None = None, first: int = 0, last: int | None = None) -> int:
        """The pairs that are not yet searchable, in one corpus and a range of batches if given."""
        sql = """
            SELECT coalesce(sum(pairs), 0) FROM batches WHERE revision IS NULL
            AND corpus = coalesce(?, corpus) AND batch BETWEEN ? AND coalesce(?, batch)
        """
        with self.books.exclusively(), self._database.transaction() as store:
            return int(store.value(sql, corpus, first, last))

    def idle_stages(self) -> list[str]:
        return [stage for stage, count in self._scheduler.workers.items() if not count]

    def problems(self) -> list[str]:
        """What keeps the service from doing its job."""
        problems = list(dict.fromkeys(self._troubles.copy().values())) + self._scheduler.troubles()
        since = time.monotonic() - _STUCK_SECONDS
        problems += [
            f"{name} is stuck" for name, at in self._came_round.copy().items() if at < since
        ]
        try:
            self.books.check_room()
        except DiskFullError as error:
            problems.append(str(error))
        if self.books.trouble:
            problems.append(self.books.trouble)
        # Without Redis, there is no knowing who is there.
        if _SENDING not in self._troubles and (idle := self.idle_stages()) and self.pending():
            stages = " or ".join(idle)
            problems.append(f"pairs are waiting, and there is no {stages} worker; start one")
        return problems

    def obstacles(self) -> list[str]:
        """The problems, and what may be behind them."""
        return self.problems() + roll.refusals(self._courier.members)

    def _counted_lately(self) -> bool:
        return time.monotonic() < self._count_again_at

    def _repeat(self, name: str, step: Callable[[], object]) -> None:
        while not self.stopping.is_set():
            self._came_round[name] = time.monotonic()
            try:
                step()
            except Exception as error:
                is_redis = isinstance(error, RedisError)
                known = self._courier.broker.unusable(error) if is_redis else error
                is_known = isinstance(known, PhrasemillError)
                trouble = str(known) if is_known else f"{name} failed: {error!r}"
                if self._troubles.get(name) != trouble:
                    log_event("trouble", "error", doing=name, error=trouble)
                self._troubles[name] = trouble
                self.stopping.wait(_RETRY_SECONDS)
            else:
                if self._troubles.pop(name, None):
                    log_event("recovered", doing=name)
