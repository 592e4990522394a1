"""The index as a look-up reads it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.parts import IndexParts
from phrasemill.storage.index.rows import OPTIONAL_COLUMNS, count_rows, label_hashes, row_hashes
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments import text_files
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.store.files import FileKind


class Index:
    """Implements `Occurrences` for as long as a transaction is open, over some parts or all."""

    def __init__(self, catalog: Transaction, parts: IndexParts | None = None) -> None:
        self.catalog, self._parts = catalog, parts or IndexParts.of(catalog)

    def between(self, side: str, low: int, high: int, *, complete: bool = False) -> Columns:
        ends = np.array([low, high], np.uint64)
        rows = self._parts.read(self.catalog.store, side, (ends[:1], ends[1:]), complete=complete)
        if not rows or not (size := len(rows["score"])):
            return {}
        rows = {name: np.zeros(size, dtype) for name, dtype in OPTIONAL_COLUMNS.items()} | rows
        rows["count"] = np.ones(size, np.int64) + rows.pop("rest_count", 0)
        rows["score_sum"] = rows["score"].astype(np.int64) + rows.pop("rest_score", 0)
        for name in SIDES:
            if (hashes := rows[f"{name}_label"]).any():
                distinct, inverse = np.unique(hashes, return_inverse=True)
                numbers = [self._label_numbers.get(key, 0) for key in distinct.tolist()]
                rows[f"{name}_label"] = np.array(numbers)[inverse]
        return rows

    def totals(self, side: str, ids: Hashes) -> Ints:
        return self.totals_between(side, ids, ids)

    def totals_between(self, side: str, lows: Hashes, highs: Hashes) -> Ints:
        """Count the occurrences whose id is in each range. They are sorted, and do not overlap."""
        return self._parts.totals(self.catalog.store, side, lows, highs)

    def entry_counts(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Count the occurrences of each of some entries, which may repeat."""
        sources, names = np.unique(source_id), ["source_id", "target_id", "rest_count"]
        if not (rows := self._parts.read(self.catalog.store, "source", (sources, sources), names)):
            return np.zeros(len(source_id), np.int64)
        wanted, found = row_hashes(source_id, target_id), row_hashes(*(rows[n] for n in names[:2]))
        keys, entry = np.unique(np.concatenate([wanted, found]), return_inverse=True)
        return count_rows(entry[len(wanted) :], rows, len(keys))[entry[: len(wanted)]]

    def sentences(self, positions: Iterable[int]) -> dict[int, tuple[str, str]]:
        wanted = set(positions)
        batches = {position >> PAIR_BITS for position in wanted}
        files = manifest.files_of_kind(self.catalog, FileKind.TEXT, batches)
        return text_files.read_pairs(self.catalog.store, files, wanted)

    def label_names(self) -> list[str]:
        return self._label_names

    @cached_property
    def _label_names(self) -> list[str]:
        return manifest.label_names(self.catalog)

    @cached_property
    def _label_numbers(self) -> dict[int, int]:
        return {key: k for k, key in enumerate(label_hashes(self._label_names).tolist())}
