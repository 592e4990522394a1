"""The interface through which a look-up reads occurrences, and its implementation by scanning."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.storage import batches, labels
from phrasemill.storage.database import Transaction, sql_in

# A sentence pair's position in the workspace is one number: its batch, then its index there.
PAIR_BITS = 16
PAIR_POSITION = f"(batch << {PAIR_BITS} | pair)"

Columns = dict[str, Array]


class Occurrences(Protocol):
    """The stored occurrences, as a look-up needs them."""

    def between(self, side: str, low: int, high: int) -> Columns:
        """Return the occurrences whose id on this side is in an inclusive range.

        The column `position` has the position of each one's sentence pair.
        """

    def totals(self, side: str, ids: Hashes) -> Ints:
        """Count the occurrences of each id. The ids are sorted and distinct, and all occur."""

    def sentences(self, positions: Ints) -> dict[int, tuple[str, str]]:
        """Return the tokenized source and target at each position."""

    def label_names(self) -> list[str]:
        """Return the names of the syntactic labels, indexed by number."""


class OccurrenceScan:
    """The `Occurrences` of some corpora, or else of all, read by scanning the database."""

    def __init__(self, store: Transaction, corpora: Sequence[str] = ()) -> None:
        self._store = store
        self.scope = sql_in("batch", batches.searchable(store, corpora)) if corpora else "true"
        self._has_rules = batches.has_rules(store)

    def where(self, condition: str, *values: object) -> Columns:
        """Return the occurrences that meet an SQL condition."""
        unwanted = "batch, pair, share" if self._has_rules else "batch, pair, share, gaps"
        sql = f"SELECT * EXCLUDE ({unwanted}), {PAIR_POSITION} AS position FROM occurrences"
        return self._store.columns(f"{sql} WHERE {self.scope} AND {condition}", *values)

    def between(self, side: str, low: int, high: int) -> Columns:
        return self.where(f"{side}_id BETWEEN ?::UBIGINT AND ?::UBIGINT", low, high)

    def totals(self, side: str, ids: Hashes) -> Ints:
        return self._store.columns(
            f"SELECT {side}_id, count(*) AS total FROM occurrences WHERE {self.scope} "
            f"AND {side}_id IN (SELECT unnest(?::UBIGINT[])) GROUP BY 1 ORDER BY 1",
            ids.tolist(),
        )["total"]

    def sentences(self, positions: Ints) -> dict[int, tuple[str, str]]:
        rows = self._store.rows(
            f"SELECT {PAIR_POSITION}, source, target FROM sentences "
            f"WHERE {PAIR_POSITION} IN (SELECT unnest(?::BIGINT[]))",
            np.unique(positions).tolist(),
        )
        return {position: (source, target) for position, source, target in rows}

    def label_names(self) -> list[str]:
        return labels.names(self._store)
