"""What aligning a batch gives, as columns and as objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Doubles, Floats, owners
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import Symmetrization
from phrasemill.text.sentences import tokens_of
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.symmetrization import symmetrized

DIGITS = 4


@dataclass(frozen=True, slots=True)
class Link:
    source: int
    """The word's position among the source's tokens, from 0."""
    target: int
    source_word: str
    target_word: str
    probability: float
    """That a person would link the two."""


@dataclass(frozen=True, slots=True)
class AlignedPair:
    """`str` gives its links as `0-0 1-2`."""

    source: tuple[str, ...] = ()
    """The tokens, as they were written."""
    target: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    score: float = 0.0
    """From 0 to 1: how much of each side the other accounts for."""
    error: str | None = None
    """Why the pair could not be aligned."""

    def __str__(self) -> str:
        return " ".join(f"{link.source}-{link.target}" for link in self.links)


class AlignedBatch(NamedTuple):
    text: Text
    links: Links
    probability: Floats
    score: Doubles

    @classmethod
    def of(
        cls, text: Text, model: Counts, means: AlignerResources, how: Symmetrization | None
    ) -> "AlignedBatch":
        batch = PreparedBatch(text, means)
        links, beliefs, _, _ = BatchAlignment(batch, model).alignment()
        grid, firsts = batch.grid, (batch.grid.source_first, batch.grid.target_first)
        if how is None:
            kept = grid.cells_of(beliefs.links).searchsorted(grid.cells_of(links))
        else:
            chosen = symmetrized(beliefs, *firsts, how)
            links, kept = beliefs.links.select(chosen), np.flatnonzero(chosen)
        # Both directions must find a word's partner, so each side's share is of their product.
        agreed = np.bincount(
            owners(beliefs.links.first), beliefs.forward * beliefs.backward, len(text.source)
        )
        score = 2 * agreed / np.diff(firsts[0] + firsts[1])
        return cls(text, links, beliefs.probability[kept], score.clip(max=1).round(DIGITS))

    def pharaoh(self) -> list[str]:
        items = list(map("{}-{}".format, self.links.source.tolist(), self.links.target.tolist()))
        return [" ".join(items[start:end]) for start, end in pairwise(self.links.first.tolist())]

    def pairs(self) -> Iterator[AlignedPair]:
        first, probability = self.links.first, self.probability.astype(np.float64).round(DIGITS)
        columns = (column.tolist() for column in (*self.links[1:], probability))
        links = list(zip(*columns, strict=True))
        for k, sides in enumerate(zip(self.text.source, self.text.target, strict=True)):
            source, target = (tuple(tokens_of(side)) for side in sides)
            own = (
                Link(i, j, source[i], target[j], p) for i, j, p in links[first[k] : first[k + 1]]
            )
            yield AlignedPair(source, target, tuple(own), float(self.score[k]))
