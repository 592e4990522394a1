"""The tasks that have been sent and not yet answered, and which of them must be sent again."""

import time
from collections import Counter
from collections.abc import Callable

from phrasemill.errors import PhrasemillError
from phrasemill.queues.broker import Whereabouts
from phrasemill.queues.messages import Ticket
from phrasemill.words.schedule import Task

# A job is briefly nowhere between its queue and its worker's lease, so absence must last.
GRACE_SECONDS = 2.0

# An error is likely to repeat, while a job can be lost for reasons that are not its own.
MOST_FAILURES, MOST_ATTEMPTS = 3, 12


class Flights:
    def __init__(self, owner: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.tickets: dict[Task, Ticket] = {}
        self._owner, self._clock = owner, clock
        self._missing_since: dict[Task, float] = {}
        self._attempts: Counter[Task] = Counter()
        self._failures: Counter[Task] = Counter()

    def start(self, task: Task, *, urgent: bool = False) -> Ticket:
        self._attempts[task] += 1
        if self._attempts[task] > MOST_ATTEMPTS:
            raise PhrasemillError(
                f"Batch {task.batch} was lost {MOST_ATTEMPTS} times. Its workers may be running "
                "out of memory: run again with fewer --workers to go on from here."
            )
        self.tickets[task] = Ticket(self._owner, task, self._attempts[task], urgent)
        return self.tickets[task]

    def end(self, task: Task) -> None:
        self._ground(task)
        del self._attempts[task], self._failures[task]

    def abort(self, task: Task) -> None:
        """The attempt never left, so it does not count."""
        self._ground(task)
        self._attempts[task] -= 1

    def fail(self, ticket: Ticket, error: str) -> bool:
        """Whether the task needs sending again. It does not if a later attempt is under way."""
        if self.tickets.get(ticket.task) != ticket:
            return False
        self._failures[ticket.task] += 1
        if self._failures[ticket.task] >= MOST_FAILURES:
            raise PhrasemillError(
                f"Batch {ticket.task.batch} failed {MOST_FAILURES} times: {error}. "
                "Its pairs are safe in the workspace. Please report this as a bug."
            )
        self._ground(ticket.task)
        return True

    def lost(self, seen: Whereabouts) -> list[Task]:
        """The tasks that have been nowhere for too long. They are no longer in flight."""
        now, lost = self._clock(), []
        for task, ticket in list(self.tickets.items()):
            if ticket in seen.stages:
                self._missing_since.pop(task, None)
            elif (
                not seen.unread and now - self._missing_since.setdefault(task, now) >= GRACE_SECONDS
            ):
                self._ground(task)
                lost.append(task)
        return lost

    def _ground(self, task: Task) -> None:
        self.tickets.pop(task, None)
        self._missing_since.pop(task, None)
