"""Counts the entries as they go by, and remembers the strongest."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from phrasemill.table.entries import Entries

# Enough that some are more than punctuation and function words.
STRONGEST = 150


class Tally:
    def __init__(self) -> None:
        self.kept = self.hidden = 0
        self.is_complete = False
        self.strongest: list[tuple[float, int, int]] = []  # Strength, source id and target id.

    def counting(self, parts: Iterable[Entries]) -> Iterator[Entries]:
        for part in parts:
            kept = np.flatnonzero(part.is_kept)
            self.kept += len(kept)
            self.hidden += len(part.is_kept) - len(kept)
            strength = part.counts.joint_count * part.scores
            if len(self.strongest) == STRONGEST:
                kept = kept[strength[kept] >= self.strongest[-1][0]]
            best = kept[np.lexsort((part.target_id[kept], part.source_id[kept], strength[kept]))]
            columns = (
                column[best[-STRONGEST:]].tolist()
                for column in (strength, part.source_id, part.target_id)
            )
            self.strongest = heapq.nlargest(
                STRONGEST, [*self.strongest, *zip(*columns, strict=True)]
            )
            yield part
        self.is_complete = True
