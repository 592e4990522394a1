"""Says which batches are due to be aligned again, and which small ones are merged by that."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from phrasemill.grouping import split_by_size
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Pass

# A batch is aligned again when the data has grown by this factor, which at most doubles the work.
GROWTH = 2
# This many small batches in a row are merged, even if none is due to be aligned again.
MERGE_COUNT = 8
MERGE_LOAD = 0.5  # The most load of a batch that counts as small for that.


class BatchRecord(NamedTuple):
    """A row of the table of batches, with the columns that say when it is aligned again."""

    batch: int
    corpus: str
    pairs: int
    load: float
    given_links: bool
    pairs_at_alignment: int
    previous: int | None  # The batch before it in its corpus.


def realignment_limit(pairs: int) -> int:
    """Return the size of model, in pairs, that a workspace of `pairs` has outgrown.

    A batch that was last aligned on so many or fewer is due. `run`, a service and `status` all go
    by this.
    """
    return pairs // GROWTH


def due_groups(catalog: Transaction, most: int) -> list[tuple[list[BatchRecord], Pass]]:
    """Return the first batches that a service has to do again, in groups that each become one.

    At least `most` of those that are due for each reason are among them.
    """
    limit = realignment_limit(catalog.counter("searchable_pairs"))
    with_forgotten = _records(catalog, "pairs < stored_pairs", most)
    oldest = _records(catalog, f"pairs_at_alignment <= {limit}", most, "pairs_at_alignment, batch")
    candidates = {*oldest, *_records(catalog, f"load <= {MERGE_LOAD}")}.difference(with_forgotten)
    groups = [([record], Pass.AT_ONCE) for record in with_forgotten]
    for group in groups_to_realign(sorted(candidates), limit):
        groups.append((group, Pass.AT_ONCE if len(group) > 1 else Pass.AGAIN))
    grouped = {record for group, _ in groups for record in group}
    unscored = _records(catalog, filters.needs_rescoring(catalog), most)
    return groups + [([record], Pass.SCORE) for record in unscored if record not in grouped]


def _records(
    catalog: Transaction, condition: str, most: int = -1, order: str = "+batch"
) -> list[BatchRecord]:
    """Return the searchable batches that meet a condition, which an index must cover."""
    sql = f"""
        SELECT batch, corpus, pairs, load, given_links, pairs_at_alignment,
               (SELECT max(batch) FROM batches WHERE corpus = own.corpus AND batch < own.batch)
        FROM batches AS own WHERE {condition} AND +revision IS NOT NULL ORDER BY {order} LIMIT ?
    """
    return list(map(BatchRecord._make, catalog.rows(sql, most)))


def groups_to_realign(batches: list[BatchRecord], limit: int) -> list[list[BatchRecord]]:
    """Return the groups to align again, each as one batch, those aligned on least data first.

    A group is `MERGE_COUNT` or more small batches in a row, or adjacent batches that were aligned
    on at most `limit` pairs. In the first kind, a batch is merged only with at least as much again,
    or it would be redone for every post.
    """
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
    """Yield batches that follow one another in their corpus, and would fit in one."""
    runs: list[list[BatchRecord]] = []
    by_last: dict[int | None, list[BatchRecord]] = {}
    for batch in batches:
        run = by_last.pop(batch.previous, None)
        if not run or run[-1].given_links != batch.given_links:
            runs.append(run := [])
        run.append(batch)
        by_last[batch.batch] = run
    for run in runs:
        yield from split_by_size(run, lambda batch: batch.load, max_size=1)
