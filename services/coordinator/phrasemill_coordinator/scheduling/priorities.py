"""Which batches a service should align next."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from phrasemill.storage.database import Transaction
from phrasemill.word_model.passes import GROWTH, Pass, Task

# A batch with at most this load takes a worker very little time, so it jumps the queues.
SMALL_LOAD = 0.1
# With more small batches of one corpus in flight, fewer posts would share each.
SMALL_PER_CORPUS = 2
# This many small batches in a row are merged, even if none is due to be aligned again.
CROWD = 8


class Lane(Enum):
    EXPRESS = auto()
    BULK = auto()
    BACKGROUND = auto()


class Job(NamedTuple):
    task: Task
    corpus: str
    lane: Lane
    absorbed: tuple[int, ...] = ()


class Stored(NamedTuple):
    batch: int
    corpus: str
    pairs: int
    load: float
    given_links: bool
    aligned_at: int
    is_searchable: bool


def new_jobs(store: Transaction, each: int) -> list[Job]:
    """The oldest batches that are not yet searchable: `each` for every corpus and lane."""
    rows = store.rows(
        f"""
        SELECT batch, tasks.revision, corpus, load <= {SMALL_LOAD} AS is_small
        FROM tasks JOIN batches USING (batch) WHERE batches.revision IS NULL
        QUALIFY row_number() OVER (PARTITION BY corpus, is_small ORDER BY batch) <= ? ORDER BY batch
        """,
        each,
    )
    return [
        Job(Task(batch, revision, Pass.AT_ONCE), corpus, Lane.EXPRESS if is_small else Lane.BULK)
        for batch, revision, corpus, is_small in rows
    ]


def fair_share(
    waiting: Iterable[Job],
    flying: Collection[Job],
    room: int,
    last_served: Mapping[str, float],
    *,
    may_overfill: bool = True,
) -> list[Job]:
    """The jobs to send so that each lane has `room` in flight, with the corpora taking turns.

    A corpus with nothing in flight may overfill a lane, rather than wait for another's batch. While
    a stage has no worker, that would only fill Redis.
    """
    by_lane = Counter(job.lane for job in flying)
    by_corpus = Counter((job.lane, job.corpus) for job in flying)
    turns = []
    for job in waiting:
        turn = by_corpus[job.lane, job.corpus]
        by_corpus[job.lane, job.corpus] += 1
        if job.lane is Lane.BULK or turn < SMALL_PER_CORPUS:
            turns.append((turn, job))
    chosen = []
    for turn, job in sorted(turns, key=lambda item: (item[0], last_served.get(item[1].corpus, 0))):
        if by_lane[job.lane] < (2 * room if may_overfill and not turn else room):
            by_lane[job.lane] += 1
            chosen.append(job)
    return chosen


def stored_batches(store: Transaction) -> list[Stored]:
    sql = """
        SELECT batch, corpus, pairs, load, given_links, aligned_at, revision IS NOT NULL
        FROM batches WHERE corpus IS NOT NULL ORDER BY batch
    """
    return list(map(Stored._make, store.rows(sql)))


def overdue(batches: list[Stored]) -> list[list[Stored]]:
    """The groups to align again, each as one batch, starting with those aligned on least data."""
    pairs = sum(batch.pairs for batch in batches if batch.is_searchable)
    groups = []
    for chain in _chains(batches):
        # A batch is merged only with at least as much again, or it would be redone for every post.
        start, rest = 0, sum(batch.pairs for batch in chain)
        while start < len(chain) and 2 * chain[start].pairs > rest:
            start, rest = start + 1, rest - chain[start].pairs
        if len(chain) - start >= CROWD:
            groups.append(chain[start:])
            del chain[start:]
        alike = groupby(chain, lambda batch: pairs >= GROWTH * batch.aligned_at)
        groups += [list(group) for is_outgrown, group in alike if is_outgrown]
    return sorted(groups, key=lambda group: group[0].aligned_at)


def _chains(batches: list[Stored]) -> Iterator[list[Stored]]:
    """Searchable batches that follow one another in their corpus, and would fit in one."""
    by_corpus = defaultdict(list)
    for batch in batches:
        by_corpus[batch.corpus].append(batch)
    for members in by_corpus.values():
        for (is_searchable, _), alike in groupby(
            members, lambda b: (b.is_searchable, b.given_links)
        ):
            chain: list[Stored] = []
            load = 0.0
            for batch in alike if is_searchable else ():
                if chain and load + batch.load > 1:
                    yield chain
                    chain, load = [], 0.0
                chain.append(batch)
                load += batch.load
            if chain:
                yield chain
