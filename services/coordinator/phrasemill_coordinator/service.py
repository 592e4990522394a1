"""The coordinator as a service: its background threads, and the operations that the routes call."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from threading import Event, Thread

from redis import RedisError

from phrasemill.api.ingest.input_files import ReadyInput, preview
from phrasemill.api.ingest.uploader import send_parts
from phrasemill.api.replies import Status, Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import Matches, MatchQuery
from phrasemill.errors import ConflictError, DiskFullError, PhrasemillError, StorageError
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message
from phrasemill.runtime.redis_requirements import server_warnings
from phrasemill.runtime.worker_kinds import MINER, TRANSLATOR, WORKER_KINDS
from phrasemill.storage.database import Transaction
from phrasemill.system.logs import log_event
from phrasemill.table.lookup.search import LookupContext
from phrasemill_coordinator.base_workspace import BaseWorkspace
from phrasemill_coordinator.catalog import entry_count, ledger
from phrasemill_coordinator.catalog.realignment import due_groups
from phrasemill_coordinator.catalog.status import status
from phrasemill_coordinator.catalog.tokenizer_warning import tokenizer_warnings
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher, RequestBuilder
from phrasemill_coordinator.dispatch.loop import DispatchLoop
from phrasemill_coordinator.dispatch.optional_workers import OptionalWorkers, Waiting
from phrasemill_coordinator.dispatch.queued_reducers import QueuedReducers
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.ingest.miners import Miners, NewMiner
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.ingest.redis_list import RedisList
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance.upkeep import COLLECT_SECONDS, Upkeep
from phrasemill_coordinator.queries import Queries
from phrasemill_coordinator.scheduling.streaming_policy import StreamingPolicy
from phrasemill_coordinator.translation.matcher import LiveMatcher
from phrasemill_coordinator.translation.queued_translators import QueuedTranslators

_SENDING = "sending"
_RETRY_SECONDS = 0.5
# A loop that has begun no round for this long is stuck. A large `forget` can hold them all up.
_STUCK_SECONDS = 300
# How long a call waits for a worker to appear.
_NO_WORKER_SECONDS = 20
# How long the status of an idle service waits for reducers to count the entries after a change.
_COUNT_SECONDS = 2.0


class Service(BaseWorkspace):
    """A workspace that takes input as it comes, while its threads keep the table current."""

    def __init__(
        self, local: Queries, broker: Broker, workers: WorkerPool, new_miner: NewMiner
    ) -> None:
        """Serve the workspace that `local` has open."""
        self.live = LiveWorkspace(local.database, workers.model_cap)
        self.stopping = Event()
        self._dispatcher = Dispatcher(local.database, broker, workers.model_cap)
        wake, is_stopping = self.live.changed.set, self.stopping.is_set
        reducers = QueuedReducers(
            local.reducers, self._dispatcher, workers.reducers, wake, is_stopping
        )
        waiting = Waiting.for_threads(wake, is_stopping)
        translating = OptionalWorkers(TRANSLATOR, self._dispatcher, workers.translators, waiting)
        translators = QueuedTranslators(local.translators, self.live, translating)
        mining = OptionalWorkers(MINER, self._dispatcher, workers.miners, waiting)
        self.miners = Miners(local.database, new_miner, mining)
        super().__init__(reducers, translators, Reporter())
        self.matcher = LiveMatcher(self.reducers, self.live)
        self.posts, self.uploads = Posts(self.live), Uploads(self.live, self.reducers)
        self._policy = StreamingPolicy(self.live, self.posts, self._dispatcher)
        self._upkeep = Upkeep(self.live, self.reducers, lambda: self._policy.is_idle)
        self._errors: dict[str, str] = {}  # The current error of each loop, by its name.
        self._last_round: dict[str, float] = {}  # When each loop last began a round.
        self._threads: list[Thread] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the threads that send tasks, commit results, read the list and tend the store.

        On leaving, a commit that has begun is finished, and other work stays in the ledger.
        """
        redis_list = RedisList(self._dispatcher.broker, self.live, self.posts)
        loop = DispatchLoop(self._dispatcher, self._policy)
        loops: dict[str, Callable[[], object]] = {
            _SENDING: loop.send,
            "committing": loop.receive,
            "reading the list": lambda: redis_list.consume(RECONCILE_SECONDS),
            "merging": self._upkeep.compact,
            "collecting garbage": self._collect_garbage,
            "trying to write": self._retry_write,
        }
        for name, do_round in loops.items():
            thread = Thread(target=self._run_loop, name=name, args=(name, do_round), daemon=True)
            thread.start()
            self._threads.append(thread)
        try:
            yield
        finally:
            self.stopping.set()
            self.live.table_changed.set()
            for thread in self._threads:
                thread.join()
            redis_list.release()
            self._upkeep.close()
            self.matcher.index.close()
            self._dispatcher.close()

    def check_threads(self) -> None:
        """Raise if a thread has died, which only what is no `Exception` can cause."""
        for thread in self._threads:
            if not thread.is_alive() and not self.stopping.is_set():
                raise PhrasemillError(f"The thread for {thread.name} has died. Start it again.")

    def ingest(self, inputs: Sequence[ReadyInput], reporter: Reporter, key: str | None) -> Uploaded:
        """Store all of the inputs or none. The same inputs under the same `key` count once."""
        started = self.uploads.begin([spec for spec, _ in inputs], key)
        result = send_parts(self.uploads, started, inputs, reporter)
        return preview(inputs).model_copy(update=dict(result))

    def match(self, query: MatchQuery) -> Matches:
        return self.matcher.match(query)

    def forget(self, corpus: str) -> int:
        """Take a corpus out, and return the number of pairs that it had."""
        return self.live.forget(corpus)

    def call(
        self, build_request: RequestBuilder, kinds: Sequence[str], seconds: float = math.inf
    ) -> Message:
        """Wait up to `seconds` for the reply, or less if one of the `kinds` has no worker."""
        reply = self._dispatcher.call(build_request)
        started = last_had_workers = time.monotonic()
        self.live.changed.set()
        try:
            while not wait([reply], RECONCILE_SECONDS).done:
                if not (missing := [kind for kind in kinds if not self.workers()[kind]]):
                    last_had_workers = time.monotonic()
                if self.stopping.is_set() or time.monotonic() - started > seconds:
                    raise PhrasemillError("The workers did not answer in time. Try again.")
                if time.monotonic() - last_had_workers > _NO_WORKER_SECONDS:
                    raise ConflictError(
                        f"No {missing[0]} worker is running, so nothing was done. Start one."
                    )
        finally:
            reply.cancel()
        return reply.result()

    def status(self) -> Status:
        """Return the status, with the queues, the workers, the rates and the problems.

        While work goes on, the number of entries may be old.
        """
        report, is_counted = self._catalog_status()
        if not (is_counted or report.pending or report.background):
            self._upkeep.wait_for_count(_COUNT_SECONDS)
            report, _ = self._catalog_status()
        report.throughput = round(self._policy.searchable_meter.rate(), 2)
        report.stage_throughput = {s.value: m.rate() for s, m in self._policy.stage_meters.items()}
        report.warnings = self._tokenizer_warnings.copy()
        with suppress(RedisError):  # The rest is still worth having, and `problems` reports this.
            depths, workers = self._dispatcher.broker.queue_depths(), self.workers()
            for name, kind in WORKER_KINDS.items():
                if kind.is_required or depths[name] or workers[name]:
                    report.queues[name], report.workers[name] = depths[name], workers[name]
            report.warnings += server_warnings(self._dispatcher.broker)
        report.problems = self.problems_and_causes()
        return report

    def pending(self, corpus: str | None = None, first: int = 0, last: int | None = None) -> int:
        """Count the pairs that are not yet searchable, in any given corpus and range of batches."""
        with self.database.transaction() as catalog:
            return ledger.pending_pairs(catalog, corpus, first, last)

    def workers(self) -> dict[str, int]:
        """Count the live workers of each kind."""
        return worker_registry.count_workers(self._dispatcher.members)

    def problems(self) -> list[str]:
        """Return a message for each thing that keeps the service from working.

        Missing workers are not reported while sending fails, since without Redis there is no
        knowing which are there.
        """
        problems = list(dict.fromkeys(self._errors.copy().values())) + self._policy.errors()
        for name, started in self._last_round.copy().items():
            if time.monotonic() - started > _STUCK_SECONDS:
                problems.append(f"{name} is stuck")
        try:
            self.live.check_disk_space()
        except DiskFullError as error:
            problems.append(str(error))
        if self.live.write_error:
            problems.append(self.live.write_error)
        missing = " or ".join(worker_registry.missing_kinds(self._dispatcher.members))
        if missing and _SENDING not in self._errors and self.pending():
            problems.append(f"pairs are waiting, and there is no {missing} worker; start one")
        return problems

    def problems_and_causes(self) -> list[str]:
        """Return the problems, and any conflicts of version that may be causing them."""
        return self.problems() + worker_registry.version_conflicts(self._dispatcher.members)

    @cached_property
    def _tokenizer_warnings(self) -> list[str]:
        """They are found once, since a workspace cannot be rebuilt while it is served."""
        with self.database.transaction() as catalog:
            return tokenizer_warnings(catalog)

    def _catalog_status(self) -> tuple[Status, bool]:
        """Return what the catalog says, and whether its number of entries is current."""
        with self.database.transaction() as catalog:
            report = status(catalog)
            due = sum(batch.pairs for group, _ in due_groups(catalog, 0) for batch in group)
            report.background = max(report.background, due)
            return report, entry_count.is_current(catalog)

    def _context(self, catalog: Transaction) -> LookupContext:
        return self.live.lookup_context

    def _collect_garbage(self) -> None:
        if not self.stopping.wait(COLLECT_SECONDS):
            self._upkeep.collect_garbage()

    def _retry_write(self) -> None:
        """Find out when writes work again. No client may try while the service is unhealthy."""
        if not self.stopping.wait(_RETRY_SECONDS) and self.live.write_error:
            with suppress(StorageError, OSError):  # It is still among the problems.
                self.live.try_write()

    @contextmanager
    def _input_transaction(self) -> Iterator[Transaction]:
        self.live.check_disk_space()
        with self.live.write_transaction() as catalog, self.live.track_removals(catalog):
            yield catalog

    def _scoring_transaction(self) -> AbstractContextManager[Transaction]:
        return self.live.scoring_transaction()

    def _run_loop(self, name: str, do_round: Callable[[], object]) -> None:
        """Call `do_round` until the service stops. Log each new error, and each recovery."""
        while not self.stopping.is_set():
            self._last_round[name] = time.monotonic()
            try:
                do_round()
            except Exception as error:
                if self.stopping.is_set():
                    return
                message = f"{name} failed: {error!r}"
                if isinstance(error, RedisError):
                    message = str(self._dispatcher.broker.explain_error(error))
                elif isinstance(error, PhrasemillError):
                    message = str(error)
                if self._errors.get(name) != message:
                    log_event("trouble", "error", doing=name, error=message)
                self._errors[name] = message
                self.stopping.wait(_RETRY_SECONDS)
            else:
                if self._errors.pop(name, None):
                    log_event("recovered", doing=name)
