"""The results of aligning, as columns for a batch and as public objects for each pair."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.batch.name_pairs import name_pairs
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Doubles, Floats, group_ids
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import Symmetrization
from phrasemill.text.sentences import as_written, excerpt, tokens_of
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.symmetrization import symmetrize

DIGITS = 4


@dataclass(frozen=True, slots=True)
class Link:
    """A link between a source word and a target word."""

    source: int
    """The word's position among the source's tokens, from 0."""
    target: int
    source_word: str
    target_word: str
    probability: float
    """The probability that a person would link the two words."""


@dataclass(frozen=True, slots=True)
class AlignedName:
    """A name, with its words on each side. A side has none if the links show no translation."""

    type: str
    source: tuple[int, ...]
    """The positions of its words among the source's tokens."""
    target: tuple[int, ...]
    source_text: str
    target_text: str


@dataclass(frozen=True, slots=True)
class AlignedPair:
    """A sentence pair with its word links. `str` gives the links as `0-0 1-2`."""

    source: tuple[str, ...] = ()
    """The tokens, as they were written."""
    target: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    score: float = 0.0
    """The share of each side that the other accounts for, from 0 to 1."""
    error: str | None = None
    """The reason why the pair could not be aligned, if it could not."""
    names: tuple[AlignedName, ...] | None = None
    """The names on either side, if the aligner has a tagger of names."""

    def __str__(self) -> str:
        return " ".join(f"{link.source}-{link.target}" for link in self.links)


class AlignedBatch(NamedTuple):
    """A batch's text and links, with each link's probability and each pair's score."""

    text: Text
    links: Links
    probability: Floats
    score: Doubles

    @classmethod
    def of(
        cls,
        text: Text,
        model: Counts,
        resources: AlignerResources,
        heuristic: Symmetrization | None,
    ) -> "AlignedBatch":
        """Align tokenized text. With a `heuristic`, that chooses among the possible links."""
        batch = PreparedBatch(text, resources)
        alignment = BatchAlignment(batch, model).alignment()
        links, posteriors = alignment.links, alignment.posteriors
        grid = batch.grid
        if heuristic is None:
            kept = grid.cells_of(posteriors.links).searchsorted(grid.cells_of(links))
        else:
            chosen = symmetrize(posteriors, grid.source_first, grid.target_first, heuristic)
            links, kept = posteriors.links.select(chosen), np.flatnonzero(chosen)
        # Both directions must find a word's partner, so each side's share is of their product.
        products = posteriors.forward * posteriors.backward
        if encoder := batch.evidence.encoder:
            # The slightest prior decides between words that the corpus lacks, so the HMMs are
            # then sure of unrelated words too.
            products = np.minimum(products, encoder.agreement[grid.cells_of(posteriors.links)])
        agreed = np.bincount(group_ids(posteriors.links.first), products, len(text.source))
        score = 2 * agreed / np.diff(grid.source_first + grid.target_first)
        return cls(text, links, posteriors.probability[kept], score.clip(max=1).round(DIGITS))

    def pharaoh_lines(self) -> list[str]:
        """Return each pair's links as a line in Pharaoh format, such as `0-0 1-2`."""
        items = list(map("{}-{}".format, self.links.source.tolist(), self.links.target.tolist()))
        return [" ".join(items[start:end]) for start, end in pairwise(self.links.first.tolist())]

    def pairs(self) -> Iterator[AlignedPair]:
        first, sources, targets = self.links
        probability = self.probability.astype(np.float64).round(DIGITS)
        rows = list(zip(sources.tolist(), targets.tolist(), probability.tolist(), strict=True))
        names = self._names()
        for k, sides in enumerate(zip(self.text.source, self.text.target, strict=True)):
            source, target = (tuple(tokens_of(side)) for side in sides)
            pair_rows = rows[first[k] : first[k + 1]]
            links = tuple(Link(i, j, source[i], target[j], p) for i, j, p in pair_rows)
            yield AlignedPair(
                source,
                target,
                links,
                float(self.score[k]),
                names=None if names is None else tuple(names[k]),
            )

    def _names(self) -> list[list[AlignedName]] | None:
        """Return each pair's names, if a side has a tagger."""
        if self.text.source_names is None:
            return None
        names: list[list[AlignedName]] = [[] for _ in self.text.source]
        for k, label, *spans in name_pairs(self.text, self.links):
            source, target = (tuple(range(*span)) if span else () for span in spans)
            sides = (self.text.source[k], source), (self.text.target[k], target)
            texts = (as_written(excerpt(text, at[0], at[-1])) if at else "" for text, at in sides)
            names[k].append(AlignedName(label, source, target, *texts))
        return names
