"""What a look-up needs from the stored occurrences, and how the database gives it by scanning."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.storage import batches, labels
from phrasemill.storage.database import Transaction, sql_in

# A sentence pair's place in the workspace, as one number.
PAIR_BITS = 16
PLACE = f"(batch << {PAIR_BITS} | pair)"

Columns = dict[str, Array]


class Occurrences(Protocol):
    def between(self, side: str, low: int, high: int) -> Columns:
        """Those whose id on this side is in a range, with `place` for their batch and pair."""

    def totals(self, side: str, ids: Hashes) -> Ints:
        """How many have each id. The ids are sorted and distinct, and all occur."""

    def sentences(self, places: Ints) -> dict[int, tuple[str, str]]:
        """The cut source and target at each place."""

    def label_names(self) -> list[str]: ...


class Scan:
    def __init__(self, store: Transaction, corpora: Sequence[str] = ()) -> None:
        self._store = store
        self.scope = sql_in("batch", batches.searchable(store, corpora)) if corpora else "true"
        self._unwanted = (
            "batch, pair, share" if batches.has_rules(store) else "batch, pair, share, gaps"
        )

    def where(self, condition: str, *values: object) -> Columns:
        sql = f"SELECT * EXCLUDE ({self._unwanted}), {PLACE} AS place FROM occurrences"
        return self._store.columns(f"{sql} WHERE {self.scope} AND {condition}", *values)

    def between(self, side: str, low: int, high: int) -> Columns:
        return self.where(f"{side}_id BETWEEN ?::UBIGINT AND ?::UBIGINT", low, high)

    def totals(self, side: str, ids: Hashes) -> Ints:
        return self._store.columns(
            f"SELECT {side}_id, count(*) AS total FROM occurrences WHERE {self.scope} "
            f"AND {side}_id IN (SELECT unnest(?::UBIGINT[])) GROUP BY 1 ORDER BY 1",
            ids.tolist(),
        )["total"]

    def sentences(self, places: Ints) -> dict[int, tuple[str, str]]:
        rows = self._store.rows(
            f"SELECT {PLACE}, source, target FROM sentences "
            f"WHERE {PLACE} IN (SELECT unnest(?::BIGINT[]))",
            np.unique(places).tolist(),
        )
        return {place: (source, target) for place, source, target in rows}

    def label_names(self) -> list[str]:
        return labels.names(self._store)
