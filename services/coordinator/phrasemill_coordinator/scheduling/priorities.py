"""Chooses which batches a service should align next."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from phrasemill.runtime.message import Task
from phrasemill.storage.database import Transaction
from phrasemill_coordinator.catalog import ledger

# With more small batches of one corpus in flight, fewer posts would share each.
SMALL_PER_CORPUS = 2


class Lane(Enum):
    """A class of tasks with its own room in flight: small new batches, large ones, or old ones."""

    EXPRESS = auto()
    BULK = auto()
    BACKGROUND = auto()


@dataclass
class ScheduledTask:
    """A task that a service has chosen. It is waiting, with the workers, or being committed."""

    task: Task
    corpus: str
    lane: Lane
    merged: tuple[int, ...] = ()  # Later batches that become part of the task's own.
    pairs: int = 0
    pairs_at_alignment: int = 0
    stages_passed: int = 0
    is_waiting: bool = True
    not_before: float = 0.0
    error: str | None = None  # Why it was last postponed.

    @property
    def is_postponed(self) -> bool:
        """Return whether the task has failed, and waits to be tried again."""
        return self.is_waiting and self.error is not None


def new_tasks(catalog: Transaction, limit: int) -> list[ScheduledTask]:
    """Return the tasks of the oldest batches not yet searchable, `limit` per corpus and lane."""
    return [
        ScheduledTask(task, corpus, Lane.EXPRESS if is_small else Lane.BULK)
        for task, corpus, is_small in ledger.oldest_new_tasks(catalog, limit)
    ]


def fair_share(
    waiting: Iterable[ScheduledTask],
    in_flight: Collection[ScheduledTask],
    room: int,
    last_served: Mapping[str, float],
    *,
    may_overfill: bool = True,
) -> list[ScheduledTask]:
    """Choose the tasks to send so that each lane has `room` in flight, with corpora taking turns.

    With `may_overfill`, a corpus with nothing in flight may overfill a lane, rather than wait for
    another's batch. While a stage has no worker, that would only fill Redis.
    """
    by_lane = Counter(task.lane for task in in_flight)
    by_corpus = Counter((task.lane, task.corpus) for task in in_flight)
    turns = []
    for task in waiting:
        turn = by_corpus[task.lane, task.corpus]
        by_corpus[task.lane, task.corpus] += 1
        if task.lane is Lane.BULK or turn < SMALL_PER_CORPUS:
            turns.append((turn, task))
    chosen = []
    for turn, task in sorted(turns, key=lambda item: (item[0], last_served.get(item[1].corpus, 0))):
        if by_lane[task.lane] < (2 * room if may_overfill and not turn else room):
            by_lane[task.lane] += 1
            chosen.append(task)
    return chosen
