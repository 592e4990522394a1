"""The occurrences of a format 1 workspace, which has no index, as a look-up reads them."""

from collections.abc import Iterable, Sequence

import numpy as np

from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.format1.duckdb_file import DuckdbFile
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments.stored_batch import PAIR_BITS

_POSITION = f"(batch << {PAIR_BITS} | pair)"


class OccurrenceScan:
    """Implements `Occurrences` by scanning the table."""

    def __init__(self, old: DuckdbFile, catalog: Transaction, corpora: Sequence[str]) -> None:
        self._old, self._rows = old, "FROM occurrences WHERE true"
        if corpora:
            batches = [-1, *(batch.batch for batch in manifest.searchable(catalog, corpora))]
            self._rows += f" AND {sql_in('batch', batches)}"

    def between(self, side: str, low: int, high: int, *, complete: bool = False) -> Columns:
        rows = self._old.columns(
            f"SELECT * EXCLUDE (batch, pair, share), {_POSITION} AS position, "
            f"1::BIGINT AS count, score::BIGINT AS score_sum "
            f"{self._rows} AND {side}_id BETWEEN ?::UBIGINT AND ?::UBIGINT",
            low,
            high,
        )
        return rows if len(rows["score"]) else {}

    def totals(self, side: str, ids: Hashes) -> Ints:
        is_wanted = f"{side}_id IN (SELECT unnest(?::UBIGINT[]))"
        sql = f"SELECT {side}_id, count(*) {self._rows} AND {is_wanted}"
        totals = dict(self._old.rows(f"{sql} GROUP BY 1", ids.tolist()))
        return np.array([totals.get(key, 0) for key in ids.tolist()], np.int64)

    def sentences(self, positions: Iterable[int]) -> dict[int, tuple[str, str]]:
        rows = self._old.rows(
            f"SELECT {_POSITION}, source, target FROM sentences "
            f"WHERE {_POSITION} IN (SELECT unnest(?::BIGINT[]))",
            list(set(positions)),
        )
        return {position: (source, target) for position, source, target in rows}

    def label_names(self) -> list[str]:
        return ["", *(name for (name,) in self._old.rows("SELECT name FROM labels ORDER BY label"))]


def count_entries(old: DuckdbFile) -> int:
    """Count the table's entries. This reads every occurrence, in parts that fit in memory."""
    parts = 1 + old.rows("SELECT count(*) // 4000000 FROM occurrences")[0][0]
    sql = "SELECT DISTINCT source_id, target_id FROM occurrences WHERE source_id % ? = ?"
    return sum(old.rows(f"SELECT count(*) FROM ({sql})", parts, k)[0][0] for k in range(parts))
