"""Schedules a `run`: every batch goes through one pass, on one model, before the next pass."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass

from phrasemill.api.reporter import Notify, Reporter
from phrasemill.errors import PhrasemillError
from phrasemill.messages.pipeline import BatchResult, Stage
from phrasemill.messages.published_models import WordModel
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Task
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.storage import word_counts
from phrasemill.storage.database import Database
from phrasemill.storage.word_counts import PartialSum
from phrasemill.word_model.passes import PASS_TITLES, Layer, Pass
from phrasemill_coordinator.catalog import ledger, quarantine
from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
from phrasemill_coordinator.dispatch.loop import QUIET_SECONDS, DispatchLoop, Policy
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool

# How long Redis may be away before the run ends.
OUTAGE_SECONDS = 1800


def run_passes(database: Database, workers: WorkerPool, reporter: Reporter) -> None:
    """Do the ledger's tasks or, if it has none, those that are due, until it is empty."""
    with database.transaction() as store:
        if not ledger.next_pass(store) or not ledger.is_planned_in_passes(store):
            ledger.plan_passes(store)
    new_counts: Mapping[Layer, PartialSum] = {}
    with closing(Dispatcher(database, workers.broker(), workers.model_cap)) as dispatcher:
        while True:
            with database.transaction() as store:
                if not (tasks := ledger.next_pass(store)):
                    return
                pass_ = Pass(next(iter(tasks)).operation)
                model = {
                    layer: [word_counts.read_and_save_layer(store, layer, new_counts.get(layer))]
                    for layer in pass_.reads
                }
            policy = BatchPolicy(database, dispatcher, workers, reporter, pass_, tasks, model)
            new_counts = policy.run()


@dataclass
class BatchPolicy(Policy):
    """Sends the tasks of one pass in order, keeping just enough in flight for the workers."""

    database: Database
    dispatcher: Dispatcher
    workers: WorkerPool
    reporter: Reporter
    pass_: Pass
    unfinished: dict[Task, int]  # With the number of pairs in each.
    model: WordModel

    def __post_init__(self) -> None:
        self._unsent, self._total = deque(self.unfinished), sum(self.unfinished.values())
        self._passed = dict.fromkeys(Stage, 0)  # The pairs that have been through each stage.
        self._poison_pairs: dict[Task, dict[int, str]] = {}
        self._new_counts: dict[Layer, PartialSum] = defaultdict(PartialSum)
        self._last_seen = dict.fromkeys(WORKER_KINDS, time.monotonic())

    def run(self) -> Mapping[Layer, PartialSum]:
        """Do the pass, and return what it added to the model, summed while the workers worked."""
        loop, notify = DispatchLoop(self.dispatcher, self), self.reporter.notify
        loop.run_until(lambda: not self.unfinished, self._check, notify, OUTAGE_SECONDS)
        if self._poison_pairs:
            self._reject_poison_pairs()
        return self._new_counts

    def prepare(self) -> WordModel:
        return self.model

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        """Update the progress, and warn once of each kind of worker that stays missing.

        While no kind has a worker there is no warning, since they are all still starting.
        """
        self._count_progress(locations)
        missing = worker_registry.missing_kinds(self.dispatcher.members)
        has_workers = any(worker_registry.count_workers(self.dispatcher.members).values())
        for kind, last_seen in self._last_seen.items():
            if kind not in missing or not has_workers:
                self._last_seen[kind] = time.monotonic()
            elif time.monotonic() - last_seen > QUIET_SECONDS:
                self._last_seen[kind] = math.inf  # So that it is said once.
                self.reporter.notify(f"No {kind} is answering. Waiting for one.")

    def submit_due(self) -> None:
        while self._unsent and len(self.dispatcher.in_flight) < self.workers.capacity:
            task = self._unsent.popleft()
            self.dispatcher.submit(task, self.unfinished[task])

    def on_result(self, result: BatchResult) -> None:
        if (task := result.attempt.task) in self.unfinished:
            with self.database.transaction() as store:
                ledger.commit(store, result)
            for layer, counts in result.expected_counts.word_counts.items():
                self._new_counts[layer].add(task.batch, counts)
            self._end(task)

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        self._poison_pairs[failure.task] = failure.errors
        self._end(failure.task)

    def on_task_failed(self, failure: TaskFailed) -> None:
        raise PhrasemillError(
            f"The run has stopped, since {failure.reason}. Its pairs are safe in the "
            "workspace, and the same command will go on from here."
        )

    def _end(self, task: Task) -> None:
        self.dispatcher.end(task)
        del self.unfinished[task]
        self._count_progress({})

    def _reject_poison_pairs(self) -> None:
        """Reject the pass's poison pairs, and start their batches again.

        This waits for the end of the pass, since a restart within it must find the model unchanged.
        """
        rejects, changed = [], []
        with self.database.transaction() as store:
            for task, errors in sorted(self._poison_pairs.items()):
                new_rejects, batches = quarantine.reject_poison_pairs(store, [task.batch], errors)
                rejects += new_rejects
                changed += batches
            ledger.replan_passes(store, changed)
        for reject in rejects:
            self.reporter.notify(f"Rejected {reject}.")

    def _count_progress(self, locations: Mapping[Task, str | None]) -> None:
        """Count the pairs through each stage. A result not yet read counts as with the filter."""
        done, stages = self._total - sum(self.unfinished.values()), list(Stage)
        for index, stage in enumerate(stages):
            later = stages[index + 1 :]
            beyond = (task for task, kind in locations.items() if (kind or Stage.FILTER) in later)
            passed = done + sum(self.unfinished[task] for task in beyond)
            self._passed[stage] = max(self._passed[stage], passed)

    def _check(self, notify: Notify) -> None:
        """Check the workers and show the progress, after each round of the loop."""
        import phrasemill.numeric.kernel_cache  # noqa: F401 (slow, so once the workers have jobs)

        self.workers.check(notify)
        labels = {stage: WORKER_KINDS[stage].activity for stage in Stage}
        if self.pass_ is Pass.SCORE:
            labels = {Stage.FILTER: "Scoring again"}
        elif self.pass_ in PASS_TITLES:
            labels = {Stage.ALIGNER: PASS_TITLES[self.pass_]}
        for stage, label in labels.items():
            self.reporter.show(label, self._passed[stage], self._total)
