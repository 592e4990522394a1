"""The tasks that are with the workers, and what to send when an attempt is lost or fails."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from phrasemill.runtime.broker import JobLocations
from phrasemill.runtime.message import Attempt, Failure, ProbePassed, StorageFault, Task
from phrasemill.system.logs import log_event
from phrasemill_coordinator.dispatch.bisection import FAN_OUT, Bisection

# A job is briefly nowhere between its queue and its worker's lease, so absence must last.
GRACE_SECONDS = 2.0

# A batch that has failed, or whose worker has died, this often is bisected.
MAX_FAILURES = 2
# The rest are limits on what no pair can be blamed for. Bisections that found nothing:
MAX_BISECTIONS = 3
# In a row, jobs that a worker refused or whose control it failed on, and jobs that vanished:
MAX_WORKER_FAULTS, MAX_LOSSES = 2 * FAN_OUT, 50


class DueAttempt(NamedTuple):
    """An attempt that is to be sent now."""

    attempt: Attempt
    part: range | None  # For a probe, the positions of its pairs in the batch.


class PoisonPairs(NamedTuple):
    """The failure of a task whose poison pairs must be taken out before it is done again."""

    task: Task
    errors: dict[int, str]  # The error, by position in the batch.


class TaskFailed(NamedTuple):
    """The failure of a task that cannot be finished, though no pair is to blame."""

    task: Task
    reason: str


@dataclass
class _TaskState:
    """The attempts of one task that are with the workers, and the counts of its failures."""

    pairs: int
    urgent: bool
    sent: dict[Attempt, range | None] = field(default_factory=dict)  # With any probe's part.
    missing_since: dict[Attempt, float] = field(default_factory=dict)
    bisection: Bisection | None = None
    error: str = ""  # The last error of the whole batch, and not of a probe.
    failures: int = 0
    bisections: int = 0
    worker_faults: int = 0
    losses: int = 0


class InFlightTasks:
    """The retry state of every submitted task, kept until the task is ended or fails."""

    def __init__(self, owner: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.failures: list[PoisonPairs | TaskFailed] = []
        self._owner, self._clock, self._attempt_numbers = owner, clock, count(1)
        self._states: dict[Task, _TaskState] = {}

    def __len__(self) -> int:
        return len(self._states)

    def attempts(self) -> list[Attempt]:
        """Return the attempts that have been sent, and are neither answered nor lost."""
        return [attempt for state in self._states.values() for attempt in state.sent]

    def add(self, task: Task, pairs: int, *, urgent: bool = False) -> None:
        self._states[task] = _TaskState(pairs, urgent)

    def end(self, task: Task) -> None:
        """Forget a task, and any failure of it."""
        self._states.pop(task, None)
        self.failures = [failure for failure in self.failures if failure.task != task]

    def reject_pairs(self, task: Task, errors: dict[int, str]) -> None:
        """Fail a task for its poison pairs, given as errors by position."""
        self.end(task)
        self.failures.append(PoisonPairs(task, errors))

    def next_attempt(self) -> DueAttempt | None:
        """Return an attempt that is due, if any. It counts as sent, unless `make_due` is called."""
        for task, state in self._states.items():
            part = None
            if state.bisection and state.bisection.untried and len(state.sent) < FAN_OUT:
                part = state.bisection.untried.pop()
            elif state.sent:
                continue
            attempt = Attempt(self._owner, task, next(self._attempt_numbers), state.urgent)
            state.sent[attempt] = part
            return DueAttempt(attempt, part)
        return None

    def make_due(self, attempt: Attempt) -> None:
        """Drop an attempt, so that another is made in its place."""
        state = self._states[attempt.task]
        state.missing_since.pop(attempt, None)
        if (part := state.sent.pop(attempt)) and state.bisection:
            state.bisection.untried.append(part)

    def record(self, report: ProbePassed | Failure) -> None:
        """Record a failure or a passed probe, unless its attempt has been given up."""
        attempt, task = report.attempt, report.attempt.task
        if not (state := self._states.get(task)) or attempt not in state.sent:
            return
        state.urgent, state.losses = True, 0
        if isinstance(report, Failure):
            log_event("batch failed", "warning", batch=task.batch, error=report.error)
        if isinstance(report, Failure) and report.is_worker_fault:
            self.make_due(attempt)
            state.worker_faults += 1
            if state.worker_faults >= MAX_WORKER_FAULTS:
                self.give_up(task, report.error)
            return
        state.worker_faults = 0
        if (part := state.sent.pop(attempt)) and state.bisection:
            self._record_probe(state, part, report)
        elif isinstance(report, Failure):
            state.failures += 1
            state.error = report.error
            if state.failures >= MAX_FAILURES:
                log_event("batch split", "warning", batch=task.batch)
                state.bisection = Bisection(state.pairs)

    def record_storage_fault(self, fault: StorageFault) -> None:
        """Make another attempt in place of one that could not use its files. No pair is blamed."""
        attempt = fault.attempt
        if (state := self._states.get(attempt.task)) and attempt in state.sent:
            self.make_due(attempt)
            state.losses += 1
            if state.losses >= MAX_LOSSES:
                self.give_up(attempt.task, f"no {fault.kind} can use its files: {fault.error[:-1]}")

    def lost(self, locations: JobLocations) -> list[Attempt]:
        """Give up, and return, the attempts that have been missing from Redis for too long."""
        now, lost = self._clock(), []
        for attempt in self.attempts():
            if not (state := self._states.get(attempt.task)):
                continue
            if attempt in locations.kinds:
                state.missing_since.pop(attempt, None)
            elif now - state.missing_since.setdefault(attempt, now) >= GRACE_SECONDS:
                lost.append(attempt)
                self._record_loss(attempt, state, locations.deaths.get(attempt))
        return lost

    def _record_loss(self, attempt: Attempt, state: _TaskState, death: Failure | None) -> None:
        """Record that an attempt is lost, as a failure if its worker died on it."""
        log_event("batch lost", "warning", batch=attempt.task.batch)
        if death:
            self.record(death)
            return
        self.make_due(attempt)
        state.urgent = True
        state.losses += 1
        if state.losses >= MAX_LOSSES:
            remedy = "Give that server more memory, or see the workers' logs"
            self.give_up(attempt.task, f"it vanished from Redis {MAX_LOSSES} times. {remedy}")

    def _record_probe(self, state: _TaskState, part: range, report: ProbePassed | Failure) -> None:
        """Record a probe's outcome and, if the bisection is over, act on what it found."""
        task, bisection = report.attempt.task, state.bisection
        assert bisection
        if isinstance(report, Failure):
            bisection.record_failure(part, report.error)
        else:
            bisection.record_success()
        if bisection.is_hopeless:
            self.give_up(task, f"{state.error}, as on every pair tried alone. Mend the workers")
        elif state.sent or bisection.untried:
            return
        elif bisection.failing:
            self.reject_pairs(task, bisection.failing)
        elif state.bisections + 1 == MAX_BISECTIONS:
            remedy = "The workers may need more memory, or to be fewer"
            self.give_up(task, f"{state.error}, though each part of it passes. {remedy}")
        else:
            state.bisection, state.failures = None, 0
            state.bisections += 1

    def give_up(self, task: Task, reason: str) -> None:
        """Fail a task for a reason that is no pair's."""
        self.end(task)
        self.failures.append(TaskFailed(task, f"batch {task.batch} cannot be finished: {reason}"))
