"""The live coordinator: its threads, and what it can be asked."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress

from redis import RedisError

from phrasemill.api.replies import CheckReport, Entry, Status
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError, DiskFullError, PhrasemillError
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message, Ticket
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill.system.logs import log_event
from phrasemill.table.lookup.search import lookup
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog.status import count_phrases, status
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.ingest.redis_list import RedisList
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance.check import InMemory, check
from phrasemill_coordinator.queries import Local
from phrasemill_coordinator.samples import training_set
from phrasemill_coordinator.scheduling import priorities
from phrasemill_coordinator.scheduling.streaming_policy import Scheduler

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
        self.live = LiveWorkspace(database, model_cap)
        self.posts, self.uploads = Posts(self.live), Uploads(self.live)
        self.stopping = threading.Event()
        self._courier = Dispatcher(database, broker, model_cap)
        self._scheduler = Scheduler(self.live, self.posts, self._courier)
        self._troubles: dict[str, str] = {}  # By loop.
        self._came_round: dict[str, float] = {}
        self._phrases, self._counted_version, self._count_again_at = 0, -1, 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """On leaving, a commit that has begun is finished, and other work stays in the ledger."""
        redis_list = RedisList(self._courier.broker, self.live, self.posts)
        loops: dict[str, Callable[[], object]] = {
            _SENDING: self._scheduler.send,
            "committing": self._scheduler.receive,
            "reading the list": lambda: redis_list.take(RECONCILE_SECONDS),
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
            self.live.save_model()

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        if selection.corpora:
            return super().lookup(text, selection, reverse=reverse)
        found = lookup(self.live.index, self.live.lookup_context, text, selection, reverse=reverse)
        return [hit.entry for hit in found]

    def train(self, training: TrainingOptions) -> TrainingReport:
        with self._database.transaction() as store:
            lesson = training_set.prepare(store, training)
        answer = self.call(lesson.request, Pass.ASK, [Stage.FILTER])
        with self.live.changing_scores() as store:
            return lesson.conclude(store, answer)

    def call(
        self,
        request: Callable[[Ticket], Message],
        step: Pass,
        stages: Sequence[Stage],
        seconds: float = math.inf,
    ) -> Message:
        """The answer to a job that needs these stages, and that changes nothing by itself."""
        answer = self._courier.call(request, step)
        started = staffed = time.monotonic()
        self.live.changed.set()
        try:
            while not wait([answer], RECONCILE_SECONDS).done:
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
            with self.live.exclusively():
                version, found = self.live.version, status(store, self._phrases)
            found.disk += self.live.index.paged_bytes()
            due = priorities.overdue(priorities.stored_batches(store))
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

    def check(self) -> CheckReport:
        with self._database.transaction() as store:
            with self.live.exclusively():
                store.get_metadata(
                    metadata.SETTINGS
                )  # A transaction's view is fixed by its first read.
                memory = InMemory(self.live.model, self.live.index)
            return check(store, memory)

    def pending(self, corpus: str | None = None, first: int = 0, last: int | None = None) -> int:
        """The pairs that are not yet searchable, in one corpus and a range of batches if given."""
        sql = """
            SELECT coalesce(sum(pairs), 0) FROM batches WHERE revision IS NULL
            AND corpus = coalesce(?, corpus) AND batch BETWEEN ? AND coalesce(?, batch)
        """
        with self.live.exclusively(), self._database.transaction() as store:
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
            self.live.check_room()
        except DiskFullError as error:
            problems.append(str(error))
        if self.live.write_error:
            problems.append(self.live.write_error)
        # Without Redis, there is no knowing who is there.
        if _SENDING not in self._troubles and (idle := self.idle_stages()) and self.pending():
            stages = " or ".join(idle)
            problems.append(f"pairs are waiting, and there is no {stages} worker; start one")
        return problems

    def obstacles(self) -> list[str]:
        """The problems, and what may be behind them."""
        return self.problems() + worker_registry.version_conflicts(self._courier.members)

    def _counted_lately(self) -> bool:
        return time.monotonic() < self._count_again_at

    def _repeat(self, name: str, step: Callable[[], object]) -> None:
        while not self.stopping.is_set():
            self._came_round[name] = time.monotonic()
            try:
                step()
            except Exception as error:
                is_redis = isinstance(error, RedisError)
                known = self._courier.broker.explain_error(error) if is_redis else error
                is_known = isinstance(known, PhrasemillError)
                trouble = str(known) if is_known else f"{name} failed: {error!r}"
                if self._troubles.get(name) != trouble:
                    log_event("trouble", "error", doing=name, error=trouble)
                self._troubles[name] = trouble
                self.stopping.wait(_RETRY_SECONDS)
            else:
                if self._troubles.pop(name, None):
                    log_event("recovered", doing=name)
