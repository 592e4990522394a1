"""Says which batches are due to be aligned again, and which small ones are merged by that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, TypeVar

from phrasemill.storage.database import Transaction

# A batch is aligned again when the data has grown by this factor, which at most doubles the work.
GROWTH = 2
# This many small batches in a row are merged, even if none is due to be aligned again.
MERGE_COUNT = 8

T = TypeVar("T")


class BatchRecord(NamedTuple):
    """A row of the table of batches, with the columns that say when it is aligned again."""

    batch: int
    corpus: str
    pairs: int
    load: float
    given_links: bool
    pairs_at_alignment: int
    is_searchable: bool


def realignment_limit(pairs: int) -> int:
    """Return the size of model, in pairs, that a workspace of `pairs` has outgrown.

    A batch that was last aligned on so many or fewer is due. `run`, a service and `status` all go
    by this.
    """
    return pairs // GROWTH


def stored_batches(store: Transaction) -> list[BatchRecord]:
    """Return the batches of all corpora, in order."""
    sql = """
        SELECT batch, corpus, pairs, load, given_links, aligned_at, revision IS NOT NULL
        FROM batches WHERE corpus IS NOT NULL ORDER BY batch
    """
    return list(map(BatchRecord._make, store.rows(sql)))


def groups_to_realign(batches: list[BatchRecord]) -> list[list[BatchRecord]]:
    """Return the groups to align again, each as one batch, those aligned on least data first.

    A group is `MERGE_COUNT` or more small batches in a row, or adjacent batches that the data has
    outgrown. In the first kind, a batch is merged only with at least as much again, or it would be
    redone for every post.
    """
    limit = realignment_limit(sum(batch.pairs for batch in batches if batch.is_searchable))
    groups = []
    for chain in _mergeable_chains(batches):
        start, rest = 0, sum(batch.pairs for batch in chain)
        while start < len(chain) and 2 * chain[start].pairs > rest:
            start, rest = start + 1, rest - chain[start].pairs
        if len(chain) - start >= MERGE_COUNT:
            groups.append(chain[start:])
            del chain[start:]
        by_age = groupby(chain, lambda batch: batch.pairs_at_alignment <= limit)
        groups += [list(group) for is_outgrown, group in by_age if is_outgrown]
    return sorted(groups, key=lambda group: group[0].pairs_at_alignment)


def _mergeable_chains(batches: list[BatchRecord]) -> Iterator[list[BatchRecord]]:
    """Yield searchable batches that follow one another in their corpus, and would fit in one."""
    by_corpus = defaultdict(list)
    for batch in batches:
        by_corpus[batch.corpus].append(batch)
    for members in by_corpus.values():
        for _, group in groupby(members, lambda batch: (batch.is_searchable, batch.given_links)):
            yield from group_by_load(((b, b.load) for b in group if b.is_searchable), 1)


def group_by_load(items: Iterable[tuple[T, float]], max_load: float) -> Iterator[list[T]]:
    """Split items, each given with its load, into consecutive groups of at most `max_load`.

    An item that is over the limit by itself has a group of its own.
    """
    group: list[T] = []
    total = 0.0
    for item, load in items:
        if group and total + load > max_load:
            yield group
            group, total = [], 0.0
        group.append(item)
        total += load
    if group:
        yield group
