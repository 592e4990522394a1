"""The counting of entries while an export goes through them."""

import heapq
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from phrasemill.table.entries import Entries

# Enough that some are more than punctuation and function words.
MAX_STRONGEST = 150


class Tally(NamedTuple):
    """The numbers of kept and hidden entries, and the strongest kept ones by count times score."""

    kept: int
    hidden: int
    strongest: list[tuple[float, int, int]]  # Strength, source id and target id.


class EntryTally:
    """A tally that is being made."""

    def __init__(self) -> None:
        self.total = Tally(0, 0, [])
        self.is_complete = False

    def add(self, other: Tally) -> None:
        kept, hidden, strongest = self.total
        strongest = heapq.nlargest(MAX_STRONGEST, [*strongest, *other.strongest])
        self.total = Tally(kept + other.kept, hidden + other.hidden, strongest)

    def count(self, parts: Iterable["Entries"]) -> Iterator["Entries"]:
        """Yield the same partitions, counting their entries on the way."""
        for part in parts:
            kept = np.flatnonzero(part.is_kept)
            sizes = len(kept), len(part.is_kept) - len(kept)
            strength = part.counts.joint_count * part.scores
            if len(kept) > MAX_STRONGEST:
                kept = kept[strength[kept] >= np.sort(strength[kept])[-MAX_STRONGEST]]
            order = np.lexsort((part.target_id[kept], part.source_id[kept], strength[kept]))
            best = kept[order[-MAX_STRONGEST:]]
            columns = (c[best].tolist() for c in (strength, part.source_id, part.target_id))
            self.add(Tally(*sizes, list(zip(*columns, strict=True))))
            yield part
        self.is_complete = True
