"""The tasks that are with the workers, and what to send when an attempt is lost or fails."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from phrasemill.runtime.broker import JobLocations
from phrasemill.runtime.message import Failure, ProbePassed, Ticket
from phrasemill.system.logs import log_event
from phrasemill.word_model.passes import Task
from phrasemill_coordinator.dispatch.bisection import FAN_OUT, Bisection

# A job is briefly nowhere between its queue and its worker's lease, so absence must last.
GRACE_SECONDS = 2.0

# A batch that has failed, or been its worker's last, this often is tried in parts.
MOST_FAILURES = 2
# The rest are limits on what no pair can be blamed for. Inquiries that found nothing:
MOST_INQUIRIES = 3
# In a row, trials whose workers failed on the control, and jobs that vanished from Redis:
MOST_WORKER_FAULTS, MOST_LOSSES = 2 * FAN_OUT, 50


class Attempt(NamedTuple):
    ticket: Ticket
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
    out: dict[Ticket, range | None] = field(default_factory=dict)
    missing_since: dict[Ticket, float] = field(default_factory=dict)
    inquiry: Bisection | None = None
    error: str = ""  # The last of the whole batch.
    failures: int = 0
    inquiries: int = 0
    worker_faults: int = 0
    losses: int = 0


class InFlightTasks:
    """A task stays here until it is ended, or has a setback."""

    def __init__(self, owner: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.setbacks: list[PoisonPairs | TaskFailed] = []
        self._owner, self._clock, self._attempts = owner, clock, count(1)
        self._flights: dict[Task, _TaskState] = {}

    def __len__(self) -> int:
        return len(self._flights)

    def tickets(self) -> list[Ticket]:
        return [ticket for flight in self._flights.values() for ticket in flight.out]

    def add(self, task: Task, pairs: int, *, urgent: bool = False) -> None:
        self._flights[task] = _TaskState(pairs, urgent)

    def end(self, task: Task) -> None:
        self._flights.pop(task, None)
        self.setbacks = [setback for setback in self.setbacks if setback.task != task]

    def convict(self, task: Task, guilty: dict[int, str]) -> None:
        self.end(task)
        self.setbacks.append(PoisonPairs(task, guilty))

    def next_attempt(self) -> Attempt | None:
        """One that is due. It counts as sent, unless it is recalled."""
        for task, flight in self._flights.items():
            part = None
            if flight.inquiry and flight.inquiry.untried and len(flight.out) < FAN_OUT:
                part = flight.inquiry.untried.pop()
            elif flight.out:
                continue
            ticket = Ticket(self._owner, task, next(self._attempts), flight.urgent)
            flight.out[ticket] = part
            return Attempt(ticket, part)
        return None

    def recall(self, ticket: Ticket) -> None:
        """Make an attempt due again."""
        flight = self._flights[ticket.task]
        flight.missing_since.pop(ticket, None)
        if (part := flight.out.pop(ticket)) and flight.inquiry:
            flight.inquiry.untried.append(part)

    def hear(self, report: ProbePassed | Failure) -> None:
        """A report of an attempt that has been given up is ignored."""
        ticket, task = report.ticket, report.ticket.task
        if not (flight := self._flights.get(task)) or ticket not in flight.out:
            return
        flight.urgent, flight.losses = True, 0
        if isinstance(report, Failure):
            log_event("batch failed", "warning", batch=task.batch, error=report.error)
        if isinstance(report, Failure) and report.is_worker_fault:
            self.recall(ticket)
            flight.worker_faults += 1
            if flight.worker_faults >= MOST_WORKER_FAULTS:
                self._give_up(task, f"{report.error}, even on a harmless pair. Mend the workers")
            return
        part, flight.worker_faults = flight.out.pop(ticket), 0
        if part and flight.inquiry:
            self._inquire(task, flight.inquiry, part, report)
        elif isinstance(report, Failure):
            flight.failures, flight.error = flight.failures + 1, report.error
            if flight.failures >= MOST_FAILURES:
                log_event("batch split", "warning", batch=task.batch)
                flight.inquiry = Bisection(flight.pairs)

    def lost(self, seen: JobLocations) -> list[Ticket]:
        """The attempts that have been nowhere for too long. Others will take their place."""
        now, lost = self._clock(), []
        for ticket in self.tickets():
            if not (flight := self._flights.get(ticket.task)):
                continue
            if ticket in seen.stages:
                flight.missing_since.pop(ticket, None)
            elif now - flight.missing_since.setdefault(ticket, now) >= GRACE_SECONDS:
                lost.append(ticket)
                self._lose(ticket, flight, seen.deaths.get(ticket))
        return lost

    def _lose(self, ticket: Ticket, flight: _TaskState, death: Failure | None) -> None:
        log_event("batch lost", "warning", batch=ticket.task.batch)
        if death:
            self.hear(death)
            return
        self.recall(ticket)
        flight.urgent, flight.losses = True, flight.losses + 1
        if flight.losses >= MOST_LOSSES:
            remedy = "Give that server more memory, or see the workers' logs"
            self._give_up(ticket.task, f"it vanished from Redis {MOST_LOSSES} times. {remedy}")

    def _inquire(
        self, task: Task, inquiry: Bisection, part: range, report: ProbePassed | Failure
    ) -> None:
        flight = self._flights[task]
        if isinstance(report, Failure):
            inquiry.record_failure(part, report.error)
        else:
            inquiry.record_success()
        if inquiry.is_hopeless:
            self._give_up(task, f"{flight.error}, as on every pair tried alone. Mend the workers")
        elif flight.out or inquiry.untried:
            return
        elif inquiry.failing:
            self.convict(task, inquiry.failing)
        elif flight.inquiries + 1 == MOST_INQUIRIES:
            remedy = "The workers may need more memory, or to be fewer"
            self._give_up(task, f"{flight.error}, though each part of it passes. {remedy}")
        else:
            flight.inquiry, flight.failures, flight.inquiries = None, 0, flight.inquiries + 1

    def _give_up(self, task: Task, reason: str) -> None:
        self.end(task)
        self.setbacks.append(TaskFailed(task, f"batch {task.batch} cannot be finished: {reason}"))
