"""The live coordinator: its threads, and what it can be asked."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager, suppress

from redis import RedisError

from phrasemill.api.ingest.input_files import ReadyInput, preview
from phrasemill.api.ingest.uploader import send_parts
from phrasemill.api.replies import CheckReport, Entry, Status, Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError, DiskFullError, PhrasemillError
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.storage import metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.system.logs import log_event
from phrasemill.table.lookup.search import lookup
from phrasemill_coordinator.base_workspace import BaseWorkspace
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.realignment import groups_to_realign, stored_batches
from phrasemill_coordinator.catalog.status import count_phrases, status
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher, RequestBuilder
from phrasemill_coordinator.dispatch.loop import DispatchLoop
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.ingest.redis_list import RedisList
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance.check import InMemory, check
from phrasemill_coordinator.scheduling.streaming_policy import StreamingPolicy

_SENDING = "sending"
_RETRY_SECONDS = 0.5
# A loop that has not come round for this long is stuck. A large `forget` can hold them all up.
_STUCK_SECONDS = 300
# How long an errand waits for a worker to appear.
_UNSTAFFED_SECONDS = 20
# While work goes on, counting the entries may take this share of the time.
_COUNTING_SHARE = 0.02


class Service(BaseWorkspace):
    """A workspace that takes input as it comes, while its threads keep the table current."""

    def __init__(self, database: Database, broker: Broker, model_cap: int) -> None:
        super().__init__(database)
        self.live = LiveWorkspace(database, model_cap)
        self.posts, self.uploads = Posts(self.live), Uploads(self.live)
        self.stopping = threading.Event()
        self._dispatcher = Dispatcher(database, broker, model_cap)
        self._policy = StreamingPolicy(self.live, self.posts, self._dispatcher)
        self._errors: dict[str, str] = {}  # By loop.
        self._came_round: dict[str, float] = {}
        self._phrases, self._counted_version, self._count_again_at = 0, -1, 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """On leaving, a commit that has begun is finished, and other work stays in the ledger."""
        redis_list = RedisList(self._dispatcher.broker, self.live, self.posts)
        loop = DispatchLoop(self._dispatcher, self._policy)
        loops: dict[str, Callable[[], object]] = {
            _SENDING: loop.send,
            "committing": loop.receive,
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
            self._dispatcher.close()
            self.live.save_model()

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        if selection.corpora:
            return super().lookup(text, selection, reverse=reverse)
        found = lookup(self.live.index, self.live.lookup_context, text, selection, reverse=reverse)
        return [hit.entry for hit in found]

    def ingest(self, inputs: Sequence[ReadyInput], reporter: Reporter, key: str | None) -> Uploaded:
        """Store all of the inputs or none. The same inputs under the same `key` count once."""
        started = self.uploads.begin([spec for spec, _ in inputs], key)
        result = send_parts(self.uploads, started, inputs, reporter)
        return preview(inputs).model_copy(update=dict(result))

    def forget(self, corpus: str) -> int:
        return self.live.forget(corpus)

    def call(
        self, build_request: RequestBuilder, kinds: Sequence[str], seconds: float = math.inf
    ) -> Message:
        answer = self._dispatcher.call(build_request)
        started = staffed = time.monotonic()
        self.live.changed.set()
        try:
            while not wait([answer], RECONCILE_SECONDS).done:
                if not (idle := [kind for kind in kinds if not self.workers()[kind]]):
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
        with self.database.transaction() as store:
            # So that the index has all that this calls searchable, and the version is the view's.
            with self.live.exclusively():
                version, found = self.live.version, status(store, self._phrases)
            found.disk += self.live.index.paged_bytes()
            due = groups_to_realign(stored_batches(store))
            found.background = max(found.background, sum(b.pairs for group in due for b in group))
            is_busy = found.pending or found.background
            if version != self._counted_version and not (is_busy and self._counted_lately()):
                started = time.monotonic()
                found.phrases = self._phrases = count_phrases(store)
                self._counted_version = version
                self._count_again_at = started + (time.monotonic() - started) / _COUNTING_SHARE
        found.throughput = round(self._policy.searchable.rate(), 2)
        found.stage_throughput = {s.value: m.rate() for s, m in self._policy.passed.items()}
        with suppress(RedisError):  # The rest is still worth having, and a problem tells of this.
            depths, workers = self._dispatcher.broker.depths(), self.workers()
            for name, kind in WORKER_KINDS.items():
                if kind.is_required or depths[name] or workers[name]:
                    found.queues[name], found.workers[name] = depths[name], workers[name]
        found.problems = self.obstacles()
        return found

    def check(self) -> CheckReport:
        with self.database.transaction() as store:
            with self.live.exclusively():
                store.get_metadata(
                    metadata.SETTINGS
                )  # A transaction's view is fixed by its first read.
                memory = InMemory(self.live.model, self.live.index)
            return check(store, memory)

    def pending(self, corpus: str | None = None, first: int = 0, last: int | None = None) -> int:
        """The pairs that are not yet searchable, in one corpus and a range of batches if given."""
        with self.live.exclusively(), self.database.transaction() as store:
            return ledger.pending_pairs(store, corpus, first, last)

    def workers(self) -> dict[str, int]:
        """Count the live workers of each kind."""
        return worker_registry.count_workers(self._dispatcher.members)

    def problems(self) -> list[str]:
        """What keeps the service from doing its job."""
        problems = list(dict.fromkeys(self._errors.copy().values())) + self._policy.errors()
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
        if (
            _SENDING not in self._errors
            and (idle := worker_registry.missing_kinds(self._dispatcher.members))
            and self.pending()
        ):
            stages = " or ".join(idle)
            problems.append(f"pairs are waiting, and there is no {stages} worker; start one")
        return problems

    def obstacles(self) -> list[str]:
        """The problems, and what may be behind them."""
        return self.problems() + worker_registry.version_conflicts(self._dispatcher.members)

    def _changing_scores(self) -> AbstractContextManager[Transaction]:
        return self.live.changing_scores()

    def _counted_lately(self) -> bool:
        return time.monotonic() < self._count_again_at

    def _repeat(self, name: str, step: Callable[[], object]) -> None:
        while not self.stopping.is_set():
            self._came_round[name] = time.monotonic()
            try:
                step()
            except Exception as error:
                is_redis = isinstance(error, RedisError)
                known = self._dispatcher.broker.explain_error(error) if is_redis else error
                is_known = isinstance(known, PhrasemillError)
                trouble = str(known) if is_known else f"{name} failed: {error!r}"
                if self._errors.get(name) != trouble:
                    log_event("trouble", "error", doing=name, error=trouble)
                self._errors[name] = trouble
                self.stopping.wait(_RETRY_SECONDS)
            else:
                if self._errors.pop(name, None):
                    log_event("recovered", doing=name)
