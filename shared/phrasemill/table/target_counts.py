"""How often each target phrase occurs, for a pass that goes through the table by source."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch.rules import SWAPPED
from phrasemill.numeric.arrays import Hashes, Ints, runs
from phrasemill.numeric.external_sort import LEAD, in_parts
from phrasemill.numeric.sparse_counts import positions
from phrasemill.storage.database import Transaction
from phrasemill.system.scratch_files import scratch_file

# A count of 1, in the fixed point in which rules share it.
PARTS = 1 << 32


class Targets(NamedTuple):
    """Those that occur more than once, which are few. The arrays are paged from files."""

    is_of_rules: bool
    ids: Hashes  # Sorted.
    counts: Ints
    parts: Ints  # Only for rules.

    @classmethod
    def of(cls, store: Transaction, sizes: Mapping[int, int], *, is_of_rules: bool) -> "Targets":
        def rows_of(batch: int) -> pa.RecordBatch:
            parts = f", {PARTS} // share::BIGINT AS parts" * is_of_rules
            sql = f"SELECT target_id AS {LEAD}{parts} FROM occurrences WHERE batch = ?"
            columns = store.columns(sql, batch)
            return pa.record_batch(columns | {LEAD: _either_way(columns[LEAD], is_of_rules)})

        with ExitStack() as held:
            files = [held.enter_context(scratch_file(store.folder)) for _ in range(3)]
            for columns in in_parts(store.folder, sizes, rows_of, _repeated):
                for file, column in zip(files, columns, strict=False):
                    file.write(column.data)
                    file.flush()
            ids, counts, parts = (
                np.asarray(np.memmap(file, kind, "c")) if file.tell() else np.empty(0, kind)
                for file, kind in zip(files, (np.uint64, np.int64, np.int64), strict=True)
            )
        return cls(is_of_rules, ids, counts, parts)

    def totals(self, ids: Hashes, own_parts: Ints | None) -> tuple[Ints, Ints | None]:
        """Their counts and, given what one occurrence of each rule has, their parts."""
        at = positions(self.ids, _either_way(ids, self.is_of_rules))
        repeated, counts = np.flatnonzero(at >= 0), np.ones(len(ids), np.int64)
        counts[repeated] = self.counts[at[repeated]]
        if own_parts is not None:
            own_parts[repeated] = self.parts[at[repeated]]
        return counts, own_parts


def _either_way(ids: Hashes, is_of_rules: bool) -> Hashes:
    """A rule's target is the same whichever way round its gaps are."""
    return ids & ~SWAPPED if is_of_rules else ids.copy()


def _repeated(rows: pa.RecordBatch) -> list[Ints | Hashes]:
    ids = rows[LEAD].to_numpy()
    first = runs(ordered := np.sort(ids))
    columns = [ordered[first[:-1]], np.diff(first)]
    if "parts" in rows.schema.names:
        columns.append(np.add.reduceat(rows["parts"].to_numpy()[ids.argsort()], first[:-1]))
    return [column[columns[1] > 1] for column in columns]
