"""The tasks that are with the workers, and what to send when an attempt is lost or fails."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from phrasemill.runtime.broker import JobLocations
from phrasemill.runtime.message import Attempt, Failure, ProbePassed, Task
from phrasemill.system.logs import log_event
from phrasemill_coordinator.dispatch.bisection import FAN_OUT, Bisection

# A job is briefly nowhere between its queue and its worker's lease, so absence must last.
GRACE_SECONDS = 2.0

# A batch that has failed, or been its worker's last, this often is tried in parts.
MOST_FAILURES = 2
# The rest are limits on what no pair can be blamed for. Inquiries that found nothing:
MOST_BISECTIONS = 3
# In a row, trials whose workers failed on the control, and jobs that vanished from Redis:
MOST_WORKER_FAULTS, MOST_LOSSES = 2 * FAN_OUT, 50


class DueAttempt(NamedTuple):
    attempt: Attempt
    part: range | None  # For a trial, the places of its pairs in the batch.


class PoisonPairs(NamedTuple):
    """The task is void, and these pairs must be taken out before its batch is done again."""

    task: Task
    errors: dict[int, str]  # The error, by place in the batch.


class TaskFailed(NamedTuple):
    """The batch cannot be finished, and no pair is to blame."""

    task: Task
    reason: str


@dataclass
class _TaskState:
    pairs: int
    urgent: bool
    out: dict[Attempt, range | None] = field(default_factory=dict)
    missing_since: dict[Attempt, float] = field(default_factory=dict)
    bisection: Bisection | None = None
    error: str = ""  # The last of the whole batch.
    errors: int = 0
    bisections: int = 0
    worker_faults: int = 0
    losses: int = 0


class InFlightTasks:
    """A task stays here until it is ended, or has a failure."""

    def __init__(self, owner: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.failures: list[PoisonPairs | TaskFailed] = []
        self._owner, self._clock, self._attempts = owner, clock, count(1)
        self._states: dict[Task, _TaskState] = {}

    def __len__(self) -> int:
        return len(self._states)

    def attempts(self) -> list[Attempt]:
        return [attempt for state in self._states.values() for attempt in state.out]

    def add(self, task: Task, pairs: int, *, urgent: bool = False) -> None:
        self._states[task] = _TaskState(pairs, urgent)

    def end(self, task: Task) -> None:
        self._states.pop(task, None)
        self.failures = [failure for failure in self.failures if failure.task != task]

    def reject_pairs(self, task: Task, errors: dict[int, str]) -> None:
        self.end(task)
        self.failures.append(PoisonPairs(task, errors))

    def next_attempt(self) -> DueAttempt | None:
        """One that is due. It counts as sent, unless it is recalled."""
        for task, state in self._states.items():
            part = None
            if state.bisection and state.bisection.untried and len(state.out) < FAN_OUT:
                part = state.bisection.untried.pop()
            elif state.out:
                continue
            attempt = Attempt(self._owner, task, next(self._attempts), state.urgent)
            state.out[attempt] = part
            return DueAttempt(attempt, part)
        return None

    def make_due(self, attempt: Attempt) -> None:
        """Make an attempt due again."""
        state = self._states[attempt.task]
        state.missing_since.pop(attempt, None)
        if (part := state.out.pop(attempt)) and state.bisection:
            state.bisection.untried.append(part)

    def record(self, report: ProbePassed | Failure) -> None:
        """A report of an attempt that has been given up is ignored."""
        attempt, task = report.attempt, report.attempt.task
        if not (state := self._states.get(task)) or attempt not in state.out:
            return
        state.urgent, state.losses = True, 0
        if isinstance(report, Failure):
            log_event("batch failed", "warning", batch=task.batch, error=report.error)
        if isinstance(report, Failure) and report.is_worker_fault:
            self.make_due(attempt)
            state.worker_faults += 1
            if state.worker_faults >= MOST_WORKER_FAULTS:
                self._give_up(task, f"{report.error}, even on a harmless pair. Mend the workers")
            return
        part, state.worker_faults = state.out.pop(attempt), 0
        if part and state.bisection:
            self._record_probe(task, state.bisection, part, report)
        elif isinstance(report, Failure):
            state.errors, state.error = state.errors + 1, report.error
            if state.errors >= MOST_FAILURES:
                log_event("batch split", "warning", batch=task.batch)
                state.bisection = Bisection(state.pairs)

    def lost(self, seen: JobLocations) -> list[Attempt]:
        """The attempts that have been nowhere for too long. Others will take their place."""
        now, lost = self._clock(), []
        for attempt in self.attempts():
            if not (state := self._states.get(attempt.task)):
                continue
            if attempt in seen.kinds:
                state.missing_since.pop(attempt, None)
            elif now - state.missing_since.setdefault(attempt, now) >= GRACE_SECONDS:
                lost.append(attempt)
                self._lose(attempt, state, seen.deaths.get(attempt))
        return lost

    def _lose(self, attempt: Attempt, state: _TaskState, death: Failure | None) -> None:
        log_event("batch lost", "warning", batch=attempt.task.batch)
        if death:
            self.record(death)
            return
        self.make_due(attempt)
        state.urgent, state.losses = True, state.losses + 1
        if state.losses >= MOST_LOSSES:
            remedy = "Give that server more memory, or see the workers' logs"
            self._give_up(attempt.task, f"it vanished from Redis {MOST_LOSSES} times. {remedy}")

    def _record_probe(
        self, task: Task, bisection: Bisection, part: range, report: ProbePassed | Failure
    ) -> None:
        state = self._states[task]
        if isinstance(report, Failure):
            bisection.record_failure(part, report.error)
        else:
            bisection.record_success()
        if bisection.is_hopeless:
            self._give_up(task, f"{state.error}, as on every pair tried alone. Mend the workers")
        elif state.out or bisection.untried:
            return
        elif bisection.failing:
            self.reject_pairs(task, bisection.failing)
        elif state.bisections + 1 == MOST_BISECTIONS:
            remedy = "The workers may need more memory, or to be fewer"
            self._give_up(task, f"{state.error}, though each part of it passes. {remedy}")
        else:
            state.bisection, state.errors, state.bisections = None, 0, state.bisections + 1

    def _give_up(self, task: Task, reason: str) -> None:
        self.end(task)
        self.failures.append(TaskFailed(task, f"batch {task.batch} cannot be finished: {reason}"))
