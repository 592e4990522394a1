"""Schedules a service: new pairs first, corpora in turn, and old batches when there is room."""

import threading
import time
from collections.abc import Callable, Mapping
from functools import partial

from phrasemill.messages.batch_jobs import StoredResult
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Task
from phrasemill.storage import manifest
from phrasemill.system.logs import log_event
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import new_batches
from phrasemill_coordinator.catalog.realignment import due_groups
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.loop import Policy
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling.priorities import Lane, ScheduledTask, fair_share, new_tasks
from phrasemill_coordinator.scheduling.rate_meter import RateMeter

# How long a batch that cannot be finished is left alone, and one whose commit failed.
FAILURE_SECONDS, COMMIT_SECONDS = 60.0, 5.0
# The most such batches to retry at once. They take no room in a lane, so must not fill the queues.
MAX_RETRIES = 2
THROUGHPUT_SECONDS, STAGE_SECONDS = 60.0, 10.0
# After a round that saw this many writes, posts are left to gather for a moment. A batch costs as
# much to commit as fifty posts do to catalog, so sending each few alone would slow them all.
BUSY_WRITES, GATHER_SECONDS = 2, 0.3
# Under a backlog, the model is published no more often than this. If every aligner had to read
# every commit's counts, the traffic would grow with the square of their number.
PUBLISH_SECONDS = 2.0


class StreamingPolicy(Policy):
    """Sends each batch through all its passes at once, on the newest model.

    The loop calls its sending methods on one thread, and its `on_` methods on another.
    """

    def __init__(self, live: LiveWorkspace, posts: Posts, dispatcher: Dispatcher) -> None:
        self._live, self._posts, self._dispatcher = live, posts, dispatcher
        self._scheduled: dict[Task, ScheduledTask] = {}
        self._lock = threading.Lock()  # Of `_scheduled`.
        self.searchable_meter = RateMeter(THROUGHPUT_SECONDS)  # Of new pairs.
        self.stage_meters = {stage: RateMeter(STAGE_SECONDS) for stage in Stage}  # Of all pairs.
        self._last_state: object = None  # What `_schedule` last saw. It runs only after a change.
        self._last_version, self._last_published = 0, -PUBLISH_SECONDS
        self._last_served: dict[str, float] = {}  # By corpus, while it has new batches.

    def errors(self) -> list[str]:
        """Return the reason for each task that has been postponed."""
        return [item.error for item in self._scheduled.copy().values() if item.error]

    @property
    def is_idle(self) -> bool:
        return not self._scheduled

    def prepare(self) -> None:
        """Wait briefly for a write, and bring the models up to date if it is time to."""
        self._live.changed.wait(RECONCILE_SECONDS)
        if self._live.version - self._last_version >= BUSY_WRITES:
            time.sleep(GATHER_SECONDS)
        self._live.changed.clear()
        self._last_version = self._live.version
        self._dispatcher.models.filter = self._live.lookup_context.scorer.model
        if time.monotonic() - self._last_published >= PUBLISH_SECONDS:
            self._update_word_model()

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        """Add each task's pairs to the meters of the stages that it has newly passed."""
        for task, kind in locations.items():
            stages = [Stage.FILTER] if task.operation == Pass.SCORE else list(Stage)
            with self._lock:
                if scheduled := self._scheduled.get(task):
                    reached = stages.index(Stage(kind)) if kind in stages else len(stages)
                    for stage in stages[scheduled.stages_passed : reached]:
                        self.stage_meters[stage].add(scheduled.pairs)
                    scheduled.stages_passed = max(scheduled.stages_passed, reached)

    def submit_due(self) -> None:
        workers = worker_registry.count_workers(self._dispatcher.members)
        postponed = [item.is_postponed for item in self._scheduled.copy().values()]
        if (state := (self._live.version, workers, postponed)) != self._last_state:
            self._schedule(workers)
            self._last_state = state
        for scheduled in self._due_tasks():
            self._submit(scheduled)

    def on_result(self, result: StoredResult) -> None:
        self.observe({result.attempt.task: None})
        self._end(result.attempt.task, partial(self._commit, result))

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        self._end(failure.task, partial(self._reject, failure))

    def on_task_failed(self, failure: TaskFailed) -> None:
        self._postpone(failure.task, FAILURE_SECONDS, failure.reason)

    def _update_word_model(self) -> None:
        """Have the dispatcher publish the newest word model, before it sends any further job."""
        with self._live.database.transaction() as catalog:
            model = {n: manifest.model_files(catalog, n, self._live.model_cap) for n in Layer}
        self._dispatcher.models.word_model, self._last_published = model, time.monotonic()

    def _due_tasks(self) -> list[ScheduledTask]:
        """Return the waiting tasks, but of the postponed only a few whose time has come."""
        with self._lock:
            waiting = [item for item in self._scheduled.values() if item.is_waiting]
            retrying = [i for i in self._scheduled.values() if i.error and not i.is_waiting]
        retries = [i for i in waiting if i.is_postponed and i.not_before <= time.monotonic()]
        retries.sort(key=lambda item: item.not_before)
        room = max(MAX_RETRIES - len(retrying), 0)
        return [item for item in waiting if not item.is_postponed] + retries[:room]

    def _schedule(self, workers: Mapping[str, int]) -> None:
        """Choose further tasks, as many as these workers have room for.

        Background tasks are chosen only while there is no large new batch, and leave one of several
        aligners free for whatever comes next.
        """
        aligners = max(workers[Stage.ALIGNER], 1)
        room = aligners + max(workers[Stage.EXTRACTOR], workers[Stage.FILTER], 1)
        with self._lock:
            # Before the ledger is read, or a task that ended between the two would seem new.
            scheduled = list(self._scheduled.values())
            in_flight = [item for item in scheduled if not item.error]
        busy = {batch for item in scheduled for batch in (item.task.batch, *item.merged)}
        with self._live.database.transaction() as catalog:
            new = new_tasks(catalog, room + len(scheduled))
        waiting = (item for item in new if item.task.batch not in busy)
        has_workers = all(workers[stage] for stage in Stage)
        chosen = fair_share(waiting, in_flight, room, self._last_served, may_overfill=has_workers)
        self._last_served = {item.corpus: self._last_served.get(item.corpus, 0) for item in new}
        self._last_served |= {item.corpus: time.monotonic() for item in chosen}
        if all(item.lane is not Lane.BULK for item in (*in_flight, *chosen)):
            spare = max(aligners - 1, 1) - sum(item.lane is Lane.BACKGROUND for item in in_flight)
            chosen += self._background_tasks(busy, spare) if spare > 0 else []
        with self._lock:
            self._scheduled.update((item.task, item) for item in chosen)

    def _background_tasks(self, busy: set[int], limit: int) -> list[ScheduledTask]:
        """Add to the ledger, and return, tasks that align or score searchable batches again."""
        with self._live.database.transaction() as catalog:
            due = due_groups(catalog, limit + len(busy))
        tasks: list[ScheduledTask] = []
        for group, pass_ in due:
            (first, *rest), corpus = (record.batch for record in group), group[0].corpus
            if len(tasks) < limit and busy.isdisjoint([first, *rest]):
                with self._live.write_transaction() as catalog:
                    task = Task(first, ledger.add_tasks(catalog, [first], pass_), pass_)
                tasks.append(ScheduledTask(task, corpus, Lane.BACKGROUND, tuple(rest)))
        return tasks

    def _submit(self, scheduled: ScheduledTask) -> None:
        """Seal a task's batch, and give the task to the dispatcher."""
        task, merged = scheduled.task, scheduled.merged
        self._posts.close_batch(task.batch)  # Also waits for a commit that is under way.
        new_batches.seal(self._live.database, task.batch)
        others = (item for item in self._scheduled.copy().values() if item is not scheduled)
        if scheduled.lane is Lane.BACKGROUND or all(item.lane is not Lane.BULK for item in others):
            self._update_word_model()
        with self._live.database.transaction() as catalog:
            pairs, in_model = ledger.pair_counts(catalog, [task.batch, *merged])
        with self._lock:
            scheduled.pairs, scheduled.pairs_at_alignment = pairs, in_model
            scheduled.is_waiting = False
            self._dispatcher.submit(task, pairs, merged, urgent=scheduled.lane is Lane.EXPRESS)

    def _end(self, task: Task, write: Callable[[ScheduledTask], None]) -> None:
        """End a task with the write that it calls for, or postpone it if that fails."""
        try:
            write(self._scheduled[task])
        except Exception as error:
            self._postpone(task, COMMIT_SECONDS, f"batch {task.batch} cannot be stored: {error}")
            raise
        with self._lock:
            self._dispatcher.end(task)
            del self._scheduled[task]
        self._live.changed.set()

    def _commit(self, result: StoredResult, scheduled: ScheduledTask) -> None:
        """Commit a result and log it, unless it is a duplicate or stale."""
        started = time.monotonic()
        if not self._live.commit(result, scheduled.pairs_at_alignment):
            return
        log = partial(log_event, corpus=scheduled.corpus, batch=scheduled.task.batch)
        if scheduled.lane is Lane.BACKGROUND:
            done = "scored" if scheduled.task.operation == Pass.SCORE else "aligned"
            log(f"batch {done} again", merged=len(scheduled.merged))
        else:
            seconds = round(time.monotonic() - started, 3)
            log("batch searchable", pairs=scheduled.pairs, commit_seconds=seconds)
            self.searchable_meter.add(scheduled.pairs)

    def _reject(self, failure: PoisonPairs, scheduled: ScheduledTask) -> None:
        """Reject a task's poison pairs, and log each."""
        rejects = self._live.reject_poison_pairs(*failure, scheduled.merged, scheduled.pairs)
        for reject in rejects:
            log_event("pair rejected", "warning", corpus=scheduled.corpus, error=str(reject))

    def _postpone(self, task: Task, seconds: float, error: str) -> None:
        """Take a task from the dispatcher, and let it be sent again only after `seconds`."""
        log_event("batch postponed", "error", batch=task.batch, seconds=seconds, error=error)
        with self._lock:
            self._dispatcher.end(task)
            scheduled = self._scheduled[task]
            scheduled.is_waiting, scheduled.not_before = True, time.monotonic() + seconds
            scheduled.error = error
