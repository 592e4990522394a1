"""The counting of entries while an export goes through them."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from phrasemill.table.entries import Entries

# Enough that some are more than punctuation and function words.
MAX_STRONGEST = 150


class EntryTally:
    """The numbers of kept and hidden entries, and the strongest kept ones by count times score."""

    def __init__(self) -> None:
        self.kept = self.hidden = 0
        self.is_complete = False
        self.strongest: list[tuple[float, int, int]] = []  # Strength, source id and target id.

    def count(self, parts: Iterable[Entries]) -> Iterator[Entries]:
        """Yield the same partitions, counting their entries on the way."""
        for part in parts:
            kept = np.flatnonzero(part.is_kept)
            self.kept += len(kept)
            self.hidden += len(part.is_kept) - len(kept)
            strength = part.counts.joint_count * part.scores
            if len(self.strongest) == MAX_STRONGEST:
                kept = kept[strength[kept] >= self.strongest[-1][0]]
            order = np.lexsort((part.target_id[kept], part.source_id[kept], strength[kept]))
            best = kept[order[-MAX_STRONGEST:]]
            columns = (c[best].tolist() for c in (strength, part.source_id, part.target_id))
            contenders = [*self.strongest, *zip(*columns, strict=True)]
            self.strongest = heapq.nlargest(MAX_STRONGEST, contenders)
            yield part
        self.is_complete = True
