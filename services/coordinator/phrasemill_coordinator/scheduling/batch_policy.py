"""Works through the ledger as `run` does: one wave after another, each on one model."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

from redis import RedisError

from phrasemill.errors import PhrasemillError
from phrasemill.messages.published_models import WordModel
from phrasemill.runtime import worker_registry
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.storage import word_counts
from phrasemill.storage.database import Database
from phrasemill.storage.word_counts import PartialSum
from phrasemill.word_model.passes import Layer, Pass, Task
from phrasemill_coordinator.catalog import ledger, quarantine
from phrasemill_coordinator.dispatch.dispatcher import QUIET_SECONDS, RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.retries import TaskFailed

# How long Redis may be away before the run ends.
OUTAGE_SECONDS = 1800


class Progress(NamedTuple):
    """Of one wave, in pairs."""

    step: Pass
    total: int
    passed: dict[Stage, int]


class Audience(NamedTuple):
    watch: Callable[[Progress], None]  # Called often, and may raise to stop.
    tell: Callable[[str], None]


def drain(database: Database, courier: Dispatcher, in_flight: int, audience: Audience) -> None:
    """Return when the ledger is empty."""
    with database.transaction() as store:
        if not ledger.is_planned_in_passes(store):
            ledger.plan_passes(store)
    fresh: Mapping[Layer, PartialSum] = {}
    try:
        while True:
            with database.transaction() as store:
                if not (revisions := ledger.revisions(store)):
                    return
                tasks = ledger.tasks(store, revisions[0])
                model = {
                    layer: [word_counts.fold_and_save(store, layer, fresh.get(layer))]
                    for layer in next(iter(tasks)).pass_.reads
                }
            fresh = _Wave(database, courier, tasks, model, audience).run(in_flight)
    finally:
        courier.withdraw()


class _Wave:
    def __init__(
        self,
        database: Database,
        courier: Dispatcher,
        tasks: dict[Task, int],
        model: WordModel,
        audience: Audience,
    ) -> None:
        self._database, self._courier, self._model = database, courier, model
        self._watch, self._tell = audience
        self._unfinished, self._unsent = dict(tasks), deque(tasks)
        self._guilty: dict[Task, dict[int, str]] = {}
        self._fresh: dict[Layer, PartialSum] = defaultdict(PartialSum)
        self._patrolled = -RECONCILE_SECONDS
        self._staffed = dict.fromkeys(Stage, time.monotonic())
        self._progress = Progress(
            self._unsent[0].pass_, sum(tasks.values()), dict.fromkeys(Stage, 0)
        )

    def run(self, in_flight: int) -> Mapping[Layer, PartialSum]:
        """Returns what it added to the word model, which was summed while the workers worked."""
        last_contact, has_told = time.monotonic(), False
        while self._unfinished:
            try:
                self._advance(in_flight)
                last_contact, has_told = time.monotonic(), False
            except RedisError as error:
                trouble = self._courier.broker.explain_error(error)
                if time.monotonic() - last_contact > OUTAGE_SECONDS:
                    raise trouble from error
                if time.monotonic() - last_contact > QUIET_SECONDS and not has_told:
                    self._tell(f"{trouble} Waiting for it, up to {OUTAGE_SECONDS // 60} minutes.")
                    has_told = True
                time.sleep(RECONCILE_SECONDS)
            self._watch(self._progress)
        if self._guilty:
            self._set_aside()
        return self._fresh

    def _advance(self, in_flight: int) -> None:
        if time.monotonic() - self._patrolled >= RECONCILE_SECONDS:
            seen = self._courier.reconcile(self._model)
            self._note_progress({t.task: at or Stage.FILTER for t, at in seen.stages.items()})
            self._patrolled = time.monotonic()
            self._call_the_roll()
        while self._unsent and self._courier.in_flight < in_flight:
            task = self._unsent.popleft()
            self._courier.submit(task, self._unfinished[task])
        self._courier.dispatch()
        if (result := self._courier.receive()) and result.ticket.task in self._unfinished:
            with self._database.transaction() as store:
                ledger.commit(store, result)
            for layer, counts in result.expected_counts.word_counts.items():
                self._fresh[layer].add(result.ticket.task.batch, counts)
            self._finish(result.ticket.task)
        for setback in self._courier.setbacks():
            if isinstance(setback, TaskFailed):
                raise PhrasemillError(
                    f"The run has stopped, since {setback.reason}. Its pairs are safe in the "
                    "workspace, and the same command will go on from here."
                )
            self._guilty[setback.task] = setback.errors
            self._finish(setback.task)

    def _call_the_roll(self) -> None:
        """Tell, once, of a stage that stays without workers while others have them."""
        workers = worker_registry.count_workers(self._courier.members)
        for stage, count in workers.items():
            if count or not any(workers.values()):
                self._staffed[stage] = time.monotonic()
            elif time.monotonic() - self._staffed[stage] > QUIET_SECONDS:
                self._staffed[stage] = math.inf
                self._tell(f"No {stage} is answering. Waiting for one.")

    def _finish(self, task: Task) -> None:
        self._courier.end(task)
        del self._unfinished[task]
        self._note_progress({})

    def _set_aside(self) -> None:
        """Not before the wave's end: a restart in its midst must find the model unchanged."""
        rejects, afresh = [], []
        with self._database.transaction() as store:
            for task, guilty in sorted(self._guilty.items()):
                found, left = quarantine.reject_poison_pairs(store, [task.batch], guilty)
                rejects += found
                afresh += left
            ledger.replan_passes(store, afresh)
        for reject in rejects:
            self._tell(f"Rejected {reject}.")

    def _note_progress(self, reached: dict[Task, Stage]) -> None:
        _, total, passed = self._progress
        done, order = total - sum(self._unfinished.values()), list(Stage)
        for place, stage in enumerate(order):
            beyond = (task for task, at in reached.items() if order.index(at) > place)
            passed[stage] = max(passed[stage], done + sum(self._unfinished[t] for t in beyond))
