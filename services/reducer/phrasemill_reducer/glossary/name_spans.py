"""Where a batch has names, so that no term starts or ends inside one."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch.name_pairs import name_pairs
from phrasemill.numeric.arrays import Bools, Ints
from phrasemill.storage.snapshot import Snapshot


class NameSpans(NamedTuple):
    """The names of one side, its own and those carried over the links, by the batch's tokens."""

    goes_on: Bools  # Whether a token is in the same name as the one before. It has one more item.
    end: Ints  # For a name's first token, its last.
    type: Ints  # For a name's first token, the index of its type in `types`.
    types: list[str]  # The first is "".

    def cuts(self, start: Ints, end: Ints) -> Bools:
        """Return which phrases start or end inside a name. Both ends are included."""
        cuts: Bools = self.goes_on[start] | self.goes_on[end + 1]
        return cuts

    def is_name(self, start: Ints, end: Ints) -> Bools:
        """Return which phrases are a whole name."""
        is_name: Bools = (self.type[start] > 0) & (self.end[start] == end)
        return is_name

    def types_of(self, start: Ints, end: Ints) -> pa.Array:
        """Return the type of each phrase that is a whole name, and "" for the others."""
        return pa.array(self.types).take(self.type[start] * self.is_name(start, end))


def name_spans(snapshot: Snapshot, batch: int, firsts: list[Ints]) -> list[NameSpans]:
    """Return each side's names. `firsts` has the offsets of each side's sentences."""
    pairs = (
        list(name_pairs(*snapshot.named_text(batch))) if snapshot.spec.models.finds_names else []
    )
    types = ["", *sorted({name.type for name in pairs})]
    sides = [
        NameSpans(np.zeros(size + 1, np.bool_), np.zeros(size, int), np.zeros(size, int), types)
        for size in (first[-1] for first in firsts)
    ]
    for pair, label, *spans in pairs:
        for side, first, span in zip(sides, firsts, spans, strict=True):
            if span:
                start, stop = first[pair] + span[0], first[pair] + span[1]
                side.goes_on[start + 1 : stop] = True
                side.end[start], side.type[start] = stop - 1, types.index(label)
    return sides
