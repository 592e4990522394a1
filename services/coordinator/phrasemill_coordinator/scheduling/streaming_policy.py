"""How a service schedules: new pairs first, corpora in turn, and old batches when there is room."""

import threading
import time
from collections.abc import Callable, Mapping
from functools import partial

from phrasemill.messages.pipeline import BatchResult, Stage
from phrasemill.messages.published_models import WordModel
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Task
from phrasemill.storage.resources import filters
from phrasemill.system.logs import log_event
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.realignment import groups_to_realign, stored_batches
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.loop import Policy
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling.priorities import Lane, ScheduledTask, fair_share, new_tasks
from phrasemill_coordinator.scheduling.rate_meter import Meter

# How long a batch that cannot be finished is left alone, and one whose commit failed.
FAILURE_SECONDS, COMMIT_SECONDS = 60.0, 5.0
# Of such batches at one time. They take no place in a lane, so they must not fill the queues.
MAX_RETRIES = 2
THROUGHPUT_SECONDS, STAGE_SECONDS = 60.0, 10.0
# After a round that saw this many writes, posts are left to gather for a moment. A batch costs as
# much to commit as fifty posts do to store, so sending each few alone would slow them all.
BUSY_WRITES, GATHER_SECONDS = 2, 0.3


class StreamingPolicy(Policy):
    """Sends each batch through all its passes at once, on the newest model.

    The loop calls its sending methods on one thread, and its `on_` methods on another.
    """

    def __init__(self, live: LiveWorkspace, posts: Posts, dispatcher: Dispatcher) -> None:
        self._live, self._posts, self._dispatcher = live, posts, dispatcher
        self._scheduled: dict[Task, ScheduledTask] = {}
        self._lock = threading.Lock()  # Of `_scheduled`.
        self.searchable = Meter(THROUGHPUT_SECONDS)  # Of new pairs.
        self.passed = {stage: Meter(STAGE_SECONDS) for stage in Stage}  # Of any.
        self._last_state: object = None
        self._last_version = 0
        self._last_served: dict[str, float] = {}  # By corpus, while it has new batches.

    def errors(self) -> list[str]:
        """Return the reason for each task that has been postponed."""
        return [one.error for one in self._scheduled.copy().values() if one.error]

    def prepare(self) -> WordModel:
        self._live.changed.wait(RECONCILE_SECONDS)
        if self._live.version - self._last_version >= BUSY_WRITES:
            time.sleep(GATHER_SECONDS)
        self._live.changed.clear()
        self._last_version = self._live.version
        self._dispatcher.models.filter = self._live.lookup_context.scorer.model
        return self._live.model

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        for task, kind in locations.items():
            stages = [Stage.FILTER] if task.operation == Pass.SCORE else list(Stage)
            with self._lock:
                if scheduled := self._scheduled.get(task):
                    reached = stages.index(Stage(kind)) if kind in stages else len(stages)
                    for stage in stages[scheduled.stages_passed : reached]:
                        self.passed[stage].add(scheduled.pairs)
                    scheduled.stages_passed = max(scheduled.stages_passed, reached)

    def submit_due(self) -> None:
        workers = worker_registry.count_workers(self._dispatcher.members)
        postponed = [one.is_postponed for one in self._scheduled.copy().values()]
        if (state := (self._live.version, workers, postponed)) != self._last_state:
            self._schedule(workers)
            self._last_state = state
        for scheduled in self._due():
            self._submit(scheduled)

    def on_result(self, result: BatchResult) -> None:
        self.observe({result.attempt.task: None})
        self._end(result.attempt.task, partial(self._commit, result))

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        self._end(failure.task, partial(self._reject, failure))

    def on_task_failed(self, failure: TaskFailed) -> None:
        self._postpone(failure.task, FAILURE_SECONDS, failure.reason)

    def _due(self) -> list[ScheduledTask]:
        """Return the waiting tasks, but of the postponed only a few whose time has come."""
        with self._lock:
            waiting = [one for one in self._scheduled.values() if one.is_waiting]
            retrying = sum(
                1 for one in self._scheduled.values() if one.error and not one.is_waiting
            )
        again = [one for one in waiting if one.is_postponed and one.not_before <= time.monotonic()]
        again.sort(key=lambda one: one.not_before)
        room = max(MAX_RETRIES - retrying, 0)
        return [one for one in waiting if not one.is_postponed] + again[:room]

    def _schedule(self, workers: Mapping[str, int]) -> None:
        """Choose further tasks, as many as these workers have room for."""
        aligners = max(workers[Stage.ALIGNER], 1)
        room = aligners + max(workers[Stage.EXTRACTOR], workers[Stage.FILTER], 1)
        with self._lock:
            # Before the ledger is read, or a task that ended between the two would seem new.
            scheduled = list(self._scheduled.values())
            in_flight = [one for one in scheduled if not one.error]
        busy = {batch for one in scheduled for batch in (one.task.batch, *one.merged)}
        with self._live.database.transaction() as store:
            new = new_tasks(store, room + len(scheduled))
        waiting = (one for one in new if one.task.batch not in busy)
        is_moving = all(workers[stage] for stage in Stage)
        chosen = fair_share(waiting, in_flight, room, self._last_served, may_overfill=is_moving)
        self._last_served = {one.corpus: self._last_served.get(one.corpus, 0) for one in new}
        self._last_served |= {one.corpus: time.monotonic() for one in chosen}
        if all(one.lane is not Lane.BULK for one in (*in_flight, *chosen)):
            # One aligner is left free for whatever comes next.
            spare = max(aligners - 1, 1) - sum(one.lane is Lane.BACKGROUND for one in in_flight)
            chosen += self._background_tasks(busy, spare) if spare > 0 else []
        with self._lock:
            self._scheduled.update((one.task, one) for one in chosen)

    def _background_tasks(self, busy: set[int], limit: int) -> list[ScheduledTask]:
        """Add to the ledger, and return, tasks that align or score searchable batches again."""
        with self._live.database.transaction() as store:
            groups = groups_to_realign(stored_batches(store))
            unscored = filters.unscored(store)
        due = []
        for group in groups:
            pass_ = Pass.AT_ONCE if len(group) > 1 else Pass.AGAIN
            due.append(([one.batch for one in group], group[0].corpus, pass_))
        grouped = {one.batch for group in groups for one in group}
        due += [([batch], corpus, Pass.SCORE) for batch, corpus in unscored if batch not in grouped]
        tasks: list[ScheduledTask] = []
        for (first, *rest), corpus, pass_ in due:
            if len(tasks) < limit and busy.isdisjoint([first, *rest]):
                with self._live.writing() as store:
                    task = Task(first, ledger.add_tasks(store, [first], pass_), pass_)
                tasks.append(ScheduledTask(task, corpus, Lane.BACKGROUND, tuple(rest)))
        return tasks

    def _submit(self, scheduled: ScheduledTask) -> None:
        task, merged = scheduled.task, scheduled.merged
        self._posts.seal(task.batch)  # Also waits for a commit, so that the model is up to date.
        self._dispatcher.models.publish(self._live.model)
        with self._live.database.transaction() as store:
            pairs, in_model = ledger.pair_counts(store, [task.batch, *merged])
        with self._lock:
            if scheduled.is_waiting:  # Or else an earlier attempt has been answered after all.
                scheduled.pairs, scheduled.pairs_at_alignment = pairs, in_model
                scheduled.is_waiting = False
                self._dispatcher.submit(task, pairs, merged, urgent=scheduled.lane is Lane.EXPRESS)

    def _end(self, task: Task, write: Callable[[ScheduledTask], None]) -> None:
        """End a task with the write that it calls for, or postpone it if that fails."""
        with self._lock:
            self._dispatcher.end(task)
            if (scheduled := self._scheduled.get(task)) is None:
                return
            scheduled.is_waiting = False
        try:
            write(scheduled)
        except Exception as error:
            self._postpone(task, COMMIT_SECONDS, f"batch {task.batch} cannot be stored: {error}")
            raise
        with self._lock:
            del self._scheduled[task]
        self._live.changed.set()
        self._live.save_model(if_due=True)

    def _commit(self, result: BatchResult, scheduled: ScheduledTask) -> None:
        started = time.monotonic()
        if not self._live.commit(result, scheduled.merged, scheduled.pairs_at_alignment):
            return
        log = partial(log_event, corpus=scheduled.corpus, batch=scheduled.task.batch)
        if scheduled.lane is Lane.BACKGROUND:
            done = "scored" if scheduled.task.operation == Pass.SCORE else "aligned"
            log(f"batch {done} again", merged=len(scheduled.merged))
        else:
            seconds = round(time.monotonic() - started, 3)
            log("batch searchable", pairs=scheduled.pairs, commit_seconds=seconds)
            self.searchable.add(scheduled.pairs)

    def _reject(self, failure: PoisonPairs, scheduled: ScheduledTask) -> None:
        for reject in self._live.reject_poison_pairs(
            failure.task, failure.errors, scheduled.merged
        ):
            log_event("pair rejected", "warning", corpus=scheduled.corpus, error=str(reject))

    def _postpone(self, task: Task, seconds: float, error: str) -> None:
        log_event("batch postponed", "error", batch=task.batch, seconds=seconds, error=error)
        with self._lock:
            self._dispatcher.end(task)
            scheduled = self._scheduled[task]
            scheduled.is_waiting, scheduled.not_before = True, time.monotonic() + seconds
            scheduled.error = error
