"""Keeps a service's workers supplied, and commits what they send back."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import BatchResult
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.storage.resources import filters
from phrasemill.system.logs import log_event
from phrasemill.word_model.passes import Pass, Task
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed
from phrasemill_coordinator.ingest.posts import Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling import priorities
from phrasemill_coordinator.scheduling.priorities import Job, Lane
from phrasemill_coordinator.scheduling.rate_meter import Meter

# How long a batch that cannot be finished is left alone, and one whose commit failed.
FAILURE_SECONDS, COMMIT_SECONDS = 60.0, 5.0
# Of such batches at one time. They take no place in a lane, so they must not fill the queues.
MOST_RETRIES = 2
THROUGHPUT_SECONDS, STAGE_SECONDS = 60.0, 10.0

# After a round that saw this many writes, posts are left to gather for a moment. A batch costs as
# much to commit as fifty posts do to store, so sending each few alone would slow them all.
BUSY_WRITES, GATHER_SECONDS = 2, 0.3


@dataclass
class _Taken:
    """A job that is waiting for the courier, in its hands, or being committed."""

    job: Job
    pairs: int = 0
    aligned_at: int = 0
    stages_passed: int = 0
    is_waiting: bool = True
    not_before: float = 0.0
    trouble: str | None = None  # Why it was last postponed.

    @property
    def is_postponed(self) -> bool:
        return self.is_waiting and self.trouble is not None


class Scheduler:
    """`send` and `receive` are each called over and over, by a thread of their own."""

    def __init__(self, books: LiveWorkspace, posts: Posts, courier: Dispatcher) -> None:
        self._books, self._posts, self._courier = books, posts, courier
        self._taken: dict[Task, _Taken] = {}
        self._lock = threading.Lock()  # Of `_taken`.
        self.searchable = Meter(THROUGHPUT_SECONDS)  # Of new pairs.
        self.passed = {stage: Meter(STAGE_SECONDS) for stage in Stage}  # Of any.
        self._patrolled = 0.0
        self._seen: object = None
        self._last_version = 0
        self._last_served: dict[str, float] = {}  # By corpus, while it has new batches.

    @property
    def workers(self) -> dict[Stage, int]:
        return worker_registry.count_workers(self._courier.members)

    def troubles(self) -> list[str]:
        return [taken.trouble for taken in self._taken.copy().values() if taken.trouble]

    def send(self) -> None:
        self._books.changed.wait(RECONCILE_SECONDS)
        if self._books.version - self._last_version >= BUSY_WRITES:
            time.sleep(GATHER_SECONDS)
        self._books.changed.clear()
        self._last_version = self._books.version
        self._courier.models.filter = self._books.lookup_context.scorer.model
        if time.monotonic() - self._patrolled >= RECONCILE_SECONDS:
            for ticket, stage in self._courier.reconcile(self._books.model).stages.items():
                self._note_arrival(ticket.task, stage)
            self._patrolled = time.monotonic()
        postponed = [one.is_postponed for one in self._taken.copy().values()]
        if (state := (self._books.version, self.workers, postponed)) != self._seen:
            self._choose()
            self._seen = state
        for taken in self._due():
            self._submit(taken)
        self._courier.dispatch()

    def receive(self) -> None:
        if result := self._courier.receive():
            self._note_arrival(result.ticket.task, None)
            self._settle(result.ticket.task, partial(self._commit, result))
        for setback in self._courier.setbacks():
            if isinstance(setback, TaskFailed):
                self._postpone(setback.task, FAILURE_SECONDS, setback.reason)
            else:
                self._settle(setback.task, partial(self._set_aside, setback))

    def _note_arrival(self, task: Task, stage: Stage | None) -> None:
        """At a stage, or with None, back here. The job has been through those before."""
        stages = [Stage.FILTER] if task.pass_ is Pass.SCORE else list(Stage)
        with self._lock:
            if taken := self._taken.get(task):
                reached = stages.index(stage) if stage in stages else len(stages)
                for passed in stages[taken.stages_passed : reached]:
                    self.passed[passed].add(taken.pairs)
                taken.stages_passed = max(taken.stages_passed, reached)

    def _due(self) -> list[_Taken]:
        with self._lock:
            waiting = [one for one in self._taken.values() if one.is_waiting]
            retrying = sum(bool(one.trouble) and not one.is_waiting for one in self._taken.values())
        again = [one for one in waiting if one.is_postponed and one.not_before <= time.monotonic()]
        room = max(MOST_RETRIES - retrying, 0)
        again.sort(key=lambda one: one.not_before)
        return [one for one in waiting if not one.is_postponed] + again[:room]

    def _choose(self) -> None:
        aligners = max(self.workers[Stage.ALIGNER], 1)
        room = aligners + max(self.workers[Stage.EXTRACTOR], self.workers[Stage.FILTER], 1)
        with self._lock:
            # Before the ledger is read, or a job that ended between the two would seem new.
            taken = [one.job for one in self._taken.values()]
            flying = [one.job for one in self._taken.values() if not one.trouble]
        busy = {batch for job in taken for batch in (job.task.batch, *job.absorbed)}
        with self._books.database.transaction() as store:
            new = priorities.new_jobs(store, room + len(taken))
        waiting = (job for job in new if job.task.batch not in busy)
        is_moving = all(self.workers.values())
        jobs = priorities.fair_share(
            waiting, flying, room, self._last_served, may_overfill=is_moving
        )
        self._last_served = {j.corpus: self._last_served.get(j.corpus, 0) for j in new} | {
            job.corpus: time.monotonic() for job in jobs
        }
        if all(job.lane is not Lane.BULK for job in (*flying, *jobs)):
            # One aligner is left free for whatever comes next.
            spare = max(aligners - 1, 1) - sum(job.lane is Lane.BACKGROUND for job in flying)
            jobs += self._background(busy, spare) if spare > 0 else []
        with self._lock:
            self._taken.update((job.task, _Taken(job)) for job in jobs)

    def _background(self, busy: set[int], spare: int) -> list[Job]:
        with self._books.database.transaction() as store:
            groups = priorities.overdue(priorities.stored_batches(store))
            unscored = filters.unscored(store)
        due = [
            (
                [one.batch for one in group],
                group[0].corpus,
                Pass.AT_ONCE if group[1:] else Pass.AGAIN,
            )
            for group in groups
        ]
        grouped = {one.batch for group in groups for one in group}
        due += [([batch], corpus, Pass.SCORE) for batch, corpus in unscored if batch not in grouped]
        jobs = []
        for (first, *rest), corpus, step in [one for one in due if busy.isdisjoint(one[0])][:spare]:
            with self._books.writing() as store:
                task = Task(first, ledger.add_tasks(store, [first], step), step)
            jobs.append(Job(task, corpus, Lane.BACKGROUND, tuple(rest)))
        return jobs

    def _submit(self, taken: _Taken) -> None:
        task, _, lane, absorbed = taken.job
        self._posts.seal(task.batch)  # Also waits for a commit, so that the model is up to date.
        self._courier.models.publish(self._books.model)
        with self._books.database.transaction() as store:
            pairs, behind = ledger.pair_counts(store, [task.batch, *absorbed])
        with self._lock:
            if taken.is_waiting:  # Or else an earlier attempt has been answered after all.
                taken.pairs, taken.aligned_at, taken.is_waiting = pairs, behind, False
                self._courier.submit(task, pairs, absorbed, urgent=lane is Lane.EXPRESS)

    def _settle(self, task: Task, write: Callable[[_Taken], None]) -> None:
        """End a job with the write that it calls for."""
        with self._lock:
            self._courier.end(task)
            if (taken := self._taken.get(task)) is None:
                return
            taken.is_waiting = False
        try:
            write(taken)
        except Exception as error:
            self._postpone(task, COMMIT_SECONDS, f"batch {task.batch} cannot be stored: {error}")
            raise
        with self._lock:
            del self._taken[task]
        self._books.changed.set()
        self._books.save_model(if_due=True)

    def _commit(self, result: BatchResult, taken: _Taken) -> None:
        started = time.monotonic()
        if self._books.commit(result, taken.job.absorbed, taken.aligned_at):
            self._record(taken, round(time.monotonic() - started, 3))

    def _set_aside(self, conviction: PoisonPairs, taken: _Taken) -> None:
        for reject in self._books.reject_poison_pairs(*conviction, taken.job.absorbed):
            log_event("pair rejected", "warning", corpus=taken.job.corpus, error=str(reject))

    def _record(self, taken: _Taken, seconds: float) -> None:
        task, corpus, lane, absorbed = taken.job
        if lane is Lane.BACKGROUND:
            done = "scored" if task.pass_ is Pass.SCORE else "aligned"
            log_event(f"batch {done} again", corpus=corpus, batch=task.batch, merged=len(absorbed))
            return
        log_event(
            "batch searchable",
            corpus=corpus,
            batch=task.batch,
            pairs=taken.pairs,
            commit_seconds=seconds,
        )
        self.searchable.add(taken.pairs)

    def _postpone(self, task: Task, seconds: float, trouble: str) -> None:
        log_event("batch postponed", "error", batch=task.batch, seconds=seconds, error=trouble)
        with self._lock:
            self._courier.end(task)
            taken = self._taken[task]
            taken.is_waiting, taken.not_before = True, time.monotonic() + seconds
            taken.trouble = trouble
