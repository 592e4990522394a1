"""Says which batches are due to be aligned again, and which small ones are merged by that."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from phrasemill.storage.database import Transaction

# A batch is aligned again when the data has grown by this factor, which at most doubles the work.
GROWTH = 2
# This many small batches in a row are merged, even if none is due to be aligned again.
MERGE_COUNT = 8


class BatchRecord(NamedTuple):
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
    sql = """
        SELECT batch, corpus, pairs, load, given_links, aligned_at, revision IS NOT NULL
        FROM batches WHERE corpus IS NOT NULL ORDER BY batch
    """
    return list(map(BatchRecord._make, store.rows(sql)))


def groups_to_realign(batches: list[BatchRecord]) -> list[list[BatchRecord]]:
    """The groups to align again, each as one batch, starting with those aligned on least data."""
    pairs = sum(batch.pairs for batch in batches if batch.is_searchable)
    groups = []
    for chain in _chains(batches):
        # A batch is merged only with at least as much again, or it would be redone for every post.
        start, rest = 0, sum(batch.pairs for batch in chain)
        while start < len(chain) and 2 * chain[start].pairs > rest:
            start, rest = start + 1, rest - chain[start].pairs
        if len(chain) - start >= MERGE_COUNT:
            groups.append(chain[start:])
            del chain[start:]
        alike = groupby(chain, lambda batch: batch.pairs_at_alignment <= realignment_limit(pairs))
        groups += [list(group) for is_outgrown, group in alike if is_outgrown]
    return sorted(groups, key=lambda group: group[0].pairs_at_alignment)


def _chains(batches: list[BatchRecord]) -> Iterator[list[BatchRecord]]:
    """Searchable batches that follow one another in their corpus, and would fit in one."""
    by_corpus = defaultdict(list)
    for batch in batches:
        by_corpus[batch.corpus].append(batch)
    for members in by_corpus.values():
        for (is_searchable, _), alike in groupby(
            members, lambda b: (b.is_searchable, b.given_links)
        ):
            chain: list[BatchRecord] = []
            load = 0.0
            for batch in alike if is_searchable else ():
                if chain and load + batch.load > 1:
                    yield chain
                    chain, load = [], 0.0
                chain.append(batch)
                load += batch.load
            if chain:
                yield chain
