"""Has the phrase table written in partitions. `phrasemill.messages.export` explains the jobs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from phrasemill.api.decoder_options import TableKind
from phrasemill.messages import export as jobs
from phrasemill.numeric.external_sort import group_batches
from phrasemill.pruning import ranks
from phrasemill_coordinator.exports.open_export import OpenExport, partition_rows

_TARGETS_FACTOR = 8  # A target's id is so many times smaller than an occurrence's row.


def count_words(export: OpenExport) -> list[jobs.CountedWords]:
    """Do the first pass. Every batch has words for the lexicon, even one with no occurrences."""
    sizes = export.spec.batch_sizes()
    groups = group_batches(sizes, partition_rows(sum(sizes.values())))
    return list(export.map(jobs.CountWords(**export.common, batches=g) for g in groups))


def write_table(export: OpenExport, counted: Sequence[jobs.CountedWords]) -> Iterator[jobs.Written]:
    """Do the other passes, and yield the table's partitions in order."""
    sizes = {batch: size for reply in counted for batch, size in reply.occurrences}
    reducers, rows = export.reducers, partition_rows(sum(sizes.values()))
    of_targets = export.partitions([reply.targets for reply in counted], _TARGETS_FACTOR * rows)
    link_files = [export.keep(reply.link_counts) for reply in counted if reply.link_counts]
    link_counts = export.sum(link_files) if link_files else None
    summing = [reducers.submit(jobs.SumTargets(**part), export.writer) for part in of_targets]
    with reducers.cancelling(summing):
        sorting = (
            jobs.SortOccurrences(**export.common, batches=group, link_counts=link_counts)
            for group in group_batches(sizes, rows)
        )
        runs = [reply.run for reply in export.map(sorting)]
        targets = [export.keep(call.result().file) for call in summing]
    partitions = [{**part, "targets": targets} for part in export.partitions(runs, rows)]
    min_rank = _min_rank(export, partitions)
    yield from export.map(
        jobs.WritePartition(**part, is_first=not k, min_rank=min_rank)
        for k, part in enumerate(partitions)
    )


def _min_rank(export: OpenExport, partitions: Sequence[dict[str, Any]]) -> int:
    """Return the rank under which entries are pruned. For --keep, that takes a pass of its own."""
    selection = export.spec.selection
    if selection.decoder.table is not TableKind.DECODER or selection.all:
        return 0
    if not selection.decoder.keep:
        return ranks.DEFAULT_MIN_RANK
    by_rank = np.zeros(ranks.RANKS, np.int64)
    for reply in export.map(jobs.RankPartition(**part) for part in partitions):
        by_rank[reply.ranks] += reply.entries
    return ranks.min_rank_for(by_rank, selection.decoder.keep)
