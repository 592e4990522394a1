"""Schedules a `run`: every batch goes through one pass, on one model, before the next pass."""

import math
import time
from collections import deque
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass

from phrasemill.api.reporter import Reporter
from phrasemill.errors import PhrasemillError
from phrasemill.messages.batch_jobs import StoredResult
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Task
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.storage import manifest
from phrasemill.storage.database import Database
from phrasemill.word_model.passes import PASS_TITLES, Pass
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import new_batches, quarantine
from phrasemill_coordinator.catalog.memory_limits import record_lowered_cap
from phrasemill_coordinator.dispatch.loop import QUIET_SECONDS, Policy
from phrasemill_coordinator.dispatch.queued_reducers import CommandReducers
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.scheduling.compaction import AFTER_A_COMMAND, DURING_A_PASS, Compactor

# Looking for merges to begin costs as much as a commit, so it is not done after each.
_MERGE_SECONDS = 0.1


def run_passes(reducers: CommandReducers, workers: WorkerPool, reporter: Reporter) -> None:
    """Do the ledger's tasks or, if it has none, those that are due, until it is empty."""
    loop, database, cap = reducers.loop, reducers.database, workers.model_cap
    reducers.retrying(lambda: new_batches.seal_all(database))
    with database.transaction() as catalog:
        has_changed = quarantine.remove_forgotten_pairs(catalog)
        if has_changed or not ledger.is_planned_in_passes(catalog):
            ledger.plan_passes(catalog)
    with closing(Compactor(reducers, cap, reporter.notify)) as compactor:
        while tasks := _next_pass(database):
            pass_ = Pass(next(iter(tasks)).operation)
            if pass_.reads:
                compactor.reach(DURING_A_PASS._replace(whole_layers=pass_.reads))
            for note in record_lowered_cap(database, cap) if workers.has_lowered_cap else ():
                reporter.notify(note)
            with database.transaction() as catalog:
                model = {layer: manifest.model_files(catalog, layer, cap) for layer in pass_.reads}
            loop.dispatcher.models.word_model = model
            BatchPolicy(reducers, compactor, workers, reporter, pass_, tasks).run()
        compactor.reach(AFTER_A_COMMAND)


def _next_pass(database: Database) -> dict[Task, int]:
    with database.transaction() as catalog:
        return ledger.next_pass(catalog)


@dataclass
class BatchPolicy(Policy):
    """Sends the tasks of one pass in order, keeping just enough in flight for the workers."""

    reducers: CommandReducers
    compactor: Compactor
    workers: WorkerPool
    reporter: Reporter
    pass_: Pass
    unfinished: dict[Task, int]  # With the number of pairs in each.

    def __post_init__(self) -> None:
        self.database, self.loop = self.reducers.database, self.reducers.loop
        self._dispatcher = self.loop.dispatcher
        self._unsent, self._total = deque(self.unfinished), sum(self.unfinished.values())
        self._done = 0  # Pairs.
        self._passed = dict.fromkeys(Stage, 0)  # The pairs that have been through each stage.
        self._poison_pairs: dict[Task, dict[int, str]] = {}
        self._last_seen = dict.fromkeys(WORKER_KINDS, time.monotonic())
        self._capacity = self._count_capacity()
        self._has_committed, self._next_merge = False, 0.0

    def run(self) -> None:
        """Do the pass, while reducers merge what it gives."""
        self.loop.policy = self
        try:
            while self.unfinished:
                self.loop.do_round()
                self._show_progress()
        finally:
            self.loop.policy = Policy()
        if self._poison_pairs:
            self.reducers.retrying(self._reject_poison_pairs)

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        """Update the progress, and warn once of each kind of worker that stays missing.

        While no kind has a worker there is no warning, since they are all still starting.
        """
        self._count_progress(locations)
        self._capacity = self._count_capacity()
        counts = worker_registry.count_workers(self._dispatcher.members)
        missing = worker_registry.missing_kinds(self._dispatcher.members)
        for kind, last_seen in self._last_seen.items():
            if kind not in missing or not any(counts.values()):
                self._last_seen[kind] = time.monotonic()
            elif time.monotonic() - last_seen > QUIET_SECONDS:
                self._last_seen[kind] = math.inf  # So that it is said once.
                self.reporter.notify(f"No {kind} is answering. Waiting for one.")

    def submit_due(self) -> None:
        while self._unsent and self._dispatcher.batches_in_flight < self._capacity:
            task = self._unsent.popleft()
            self._dispatcher.submit(task, self.unfinished[task])
        if time.monotonic() >= self._next_merge and (
            self.compactor.commit_finished() or self._has_committed
        ):
            self._next_merge = time.monotonic() + _MERGE_SECONDS
            self.compactor.poll(DURING_A_PASS)
            self._has_committed = False

    def on_result(self, result: StoredResult) -> None:
        with self.database.write_transaction() as catalog:
            ledger.commit(catalog, result, max_occurrences=0)  # The entries are counted at the end.
        self._has_committed = True
        self._end(result.attempt.task)

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        self._poison_pairs[failure.task] = failure.errors
        self._end(failure.task)

    def on_task_failed(self, failure: TaskFailed) -> None:
        raise PhrasemillError(
            f"The run has stopped, since {failure.reason}. Its pairs are safe in the "
            "workspace, and the same command will go on from here."
        )

    def _count_capacity(self) -> int:
        """Return how many batches keep the workers busy, with those that others have started."""
        counts = worker_registry.count_workers(self._dispatcher.members)
        running = counts[Stage.ALIGNER] + sum(counts[stage] for stage in Stage)
        return max(self.workers.capacity, running)

    def _end(self, task: Task) -> None:
        self._dispatcher.end(task)
        self._done += self.unfinished.pop(task)
        self._count_progress({})

    def _reject_poison_pairs(self) -> None:
        """Reject the pass's poison pairs, and start their batches again.

        This waits for the end of the pass, since a restart within it must find the model unchanged.
        """
        rejects, changed = [], []
        with self.database.write_transaction() as catalog:
            for task, errors in sorted(self._poison_pairs.items()):
                new_rejects, batches = quarantine.reject_poison_pairs(catalog, [task.batch], errors)
                rejects += new_rejects
                changed += batches
            ledger.replan_passes(catalog, changed)
        for reject in rejects:
            self.reporter.notify(f"Rejected {reject}.")

    def _count_progress(self, locations: Mapping[Task, str | None]) -> None:
        """Count the pairs through each stage. A result not yet read counts as with the filter."""
        stages = list(Stage)
        for index, stage in enumerate(stages):
            later = stages[index + 1 :]
            beyond = (task for task, kind in locations.items() if (kind or Stage.FILTER) in later)
            passed = self._done + sum(self.unfinished.get(task, 0) for task in beyond)
            self._passed[stage] = max(self._passed[stage], passed)

    def _show_progress(self) -> None:
        labels = {stage: WORKER_KINDS[stage].activity for stage in Stage}
        if self.pass_ is Pass.SCORE:
            labels = {Stage.FILTER: "Scoring again"}
        elif self.pass_ in PASS_TITLES:
            labels = {Stage.ALIGNER: PASS_TITLES[self.pass_]}
        for stage, label in labels.items():
            self.reporter.show(label, self._passed[stage], self._total)
