"""The count of each target phrase, for a pass that goes through the table by source."""

from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch.rules import SWAPPED_BIT
from phrasemill.numeric.arrays import Array, Hashes, Ints, run_offsets
from phrasemill.numeric.external_sort import SORT_KEY, map_partitions
from phrasemill.numeric.sparse_counts import positions
from phrasemill.storage.snapshot import Snapshot
from phrasemill.system.scratch_files import scratch_file

# A count of 1, in the fixed point in which rules share it.
COUNT_UNIT = 1 << 32


class TargetCounts(NamedTuple):
    """The counts of the targets that occur more than once, which are few.

    The arrays are paged from files.
    """

    has_rules: bool
    ids: Hashes  # Sorted.
    counts: Ints
    parts: Ints  # Only for rules: the counts in fixed point.

    @classmethod
    def of(cls, snapshot: Snapshot) -> "TargetCounts":
        """Count a snapshot's targets, by an external sort."""

        sort = partial(map_partitions, snapshot.scratch_folder, snapshot.occurrence_counts())
        return cls.of_partitions(snapshot, sort(partial(target_rows, snapshot), count_repeated))

    @classmethod
    def of_partitions(
        cls, snapshot: Snapshot, counted: Iterable[Iterable[Array]]
    ) -> "TargetCounts":
        """Join what `count_repeated` gave for each partition, in order."""
        with ExitStack() as stack:
            files = [stack.enter_context(scratch_file(snapshot.scratch_folder)) for _ in range(3)]
            for columns in counted:
                for file, column in zip(files, columns, strict=False):
                    file.write(column.data)
                    file.flush()
            ids, counts, parts = (
                np.asarray(np.memmap(file, dtype, "c")) if file.tell() else np.empty(0, dtype)
                for file, dtype in zip(files, (np.uint64, np.int64, np.int64), strict=True)
            )
        return cls(snapshot.settings.has_rules, ids, counts, parts)

    def totals(self, ids: Hashes, parts: Ints | None) -> tuple[Ints, Ints | None]:
        """Return these targets' counts and, for rules, their counts in fixed point.

        `parts` has what one occurrence of each rule counts for, and is updated in place.
        """
        at = positions(self.ids, _unswap(ids, self.has_rules))
        repeated = np.flatnonzero(at >= 0)
        counts = np.ones(len(ids), np.int64)
        counts[repeated] = self.counts[at[repeated]]
        if parts is not None:
            parts[repeated] = self.parts[at[repeated]]
        return counts, parts


def target_rows(snapshot: Snapshot, batch: int) -> pa.RecordBatch:
    """Return a batch's targets as rows for the sort."""
    has_rules, columns = snapshot.settings.has_rules, snapshot.target_columns(batch)
    rows: dict[str, Array] = {SORT_KEY: _unswap(columns["target_id"], has_rules)}
    if has_rules:
        rows["parts"] = COUNT_UNIT // columns["share"].astype(np.int64)
    return pa.record_batch(rows)


def count_repeated(rows: pa.RecordBatch) -> list[Array]:
    """Return the ids, counts and any fixed-point counts of a partition's repeated targets."""
    ids = rows[SORT_KEY].to_numpy()
    first = run_offsets(ordered := np.sort(ids))
    columns = [ordered[first[:-1]], np.diff(first)]
    if "parts" in rows.schema.names:
        columns.append(np.add.reduceat(rows["parts"].to_numpy()[ids.argsort()], first[:-1]))
    return [column[columns[1] > 1] for column in columns]


def _unswap(ids: Hashes, has_rules: bool) -> Hashes:
    """Return ids under which a rule's target is the same whichever way round its gaps are."""
    return ids & ~SWAPPED_BIT if has_rules else ids.copy()
