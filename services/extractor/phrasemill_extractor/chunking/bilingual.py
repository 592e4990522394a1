"""Chunks both sides of some pairs under one of the paper's three conditions, and pairs them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Ints, owners, runs
from phrasemill.settings import Extraction
from phrasemill_extractor.chunking.crossing import UNKNOWN, Chunks, Extent, crossing_costs
from phrasemill_extractor.chunking.monolingual import (
    N_BEST,
    Reader,
    Reading,
    Tagging,
    of_nothing,
    of_trees,
)

# p(tag | aligned tag) is drawn towards p(tag) by so many counts, and has this weight beside the
# tagger's own scores.
PRIOR_LINKS, HINT_WEIGHT = 50.0, 1.0
# A chunking of the first side that is this much less likely than the best is not followed up.
BEAM = 8.0


class Side(NamedTuple):
    sentences: Sequence[str]
    trees: Sequence[str] | None  # Of every sentence, or of none.
    reader: Reader | None
    linked: Ints  # Each link's token on this side.

    @property
    def training(self) -> float:
        return np.inf if self.trees else self.reader.tokens if self.reader else 0


class Chunked(NamedTuple):
    """One side's result."""

    first: Ints
    labels: list[str]
    chunks: Chunks
    paired: Ints  # For each chunk pair, its chunk on this side.


def chunk_both(source: Side, target: Side, condition: Extraction) -> tuple[Chunked, Chunked]:
    order = -1 if target.training > source.training else 1  # The better trained goes first.
    one, two = (source, target)[::order]
    lead = _reading(one)
    is_integrated = condition is Extraction.CHUNK
    follow = _reading(two, lead.tags[one.linked] if is_integrated else None)
    reaches = (
        Extent.of(one.linked, two.linked, lead.first[-1]),
        Extent.of(two.linked, one.linked, follow.first[-1]),
    )
    if is_integrated or not two.training:
        states = _integrated(lead, follow, *reaches)
    elif condition is Extraction.CHUNK_CONSTRAINED:
        states = _alone(lead, *reaches), _alone(follow, *reaches[::-1])
    else:
        states = lead.chunkings(None, 1).states[0], follow.chunkings(None, 1).states[0]
    readings, chunks = (lead, follow)[::order], list(map(Chunks.of, states[::order]))
    linked = chunks[0].of_token[source.linked], chunks[1].of_token[target.linked]
    paired = (
        _most_shared(*linked) if condition is Extraction.CHUNK_ISOLATED else _exclusive(*linked)
    )
    are_chunks = (chunks[0].label[paired[0]] >= 0) & (chunks[1].label[paired[1]] >= 0)
    first, second = (
        Chunked(reading.first, reading.labels, own, which[are_chunks])
        for reading, own, which in zip(readings, chunks, paired, strict=True)
    )
    return first, second


def _reading(side: Side, aligned_tags: Ints | None = None) -> Reading:
    if side.trees or not side.reader:
        return of_trees(side.trees) if side.trees else of_nothing(side.sentences)
    tagging = Tagging(side.reader, side.sentences)
    return tagging.reading(
        0.0 if aligned_tags is None else _hints(tagging, side.linked, aligned_tags)
    )


def _hints(tagging: Tagging, tokens: Ints, aligned_tags: Ints) -> Floats:
    """Equation 9, counted over these pairs' links. The tagger has p(tag) in it already."""
    hints = np.zeros_like(tagging.emissions)
    counts = np.zeros((aligned_tags.max(initial=0) + 1, hints.shape[1]))
    np.add.at(counts, (aligned_tags, tagging.best(1).states[0, tokens]), 1)
    prior = (counts.sum(axis=0) + 1) / (counts.sum() + hints.shape[1])
    given = (counts + PRIOR_LINKS * prior) / (counts.sum(axis=1, keepdims=True) + PRIOR_LINKS)
    shares = HINT_WEIGHT / np.bincount(tokens)[tokens, None]
    np.add.at(hints, tokens, (shares * np.log(given / prior)[aligned_tags]).astype(np.float32))
    return hints


def _alone(reading: Reading, own: Extent, other: Extent) -> Ints:
    states: Ints = reading.chunkings(crossing_costs(reading.first, own, other, UNKNOWN), 1).states[
        0
    ]
    return states


def _integrated(lead: Reading, follow: Reading, own: Extent, other: Extent) -> tuple[Ints, Ints]:
    """Equation 3: of the first side's n best, the one that the second side can best follow."""
    leads = lead.chunkings(crossing_costs(lead.first, own, other, UNKNOWN), N_BEST)
    totals, follows = leads.scores.copy(), []
    for rank, (states, scores) in enumerate(zip(*leads, strict=True)):
        costs = crossing_costs(follow.first, other, own, Chunks.of(states))
        best = follow.chunkings(costs, 1, scores > leads.scores[0] - BEAM)
        totals[rank] += best.scores[0]
        follows.append(best.states[0])
    chosen = totals.argmax(axis=0)
    return (
        np.choose(chosen[owners(lead.first)], leads.states),
        np.choose(chosen[owners(follow.first)], follows),
    )


def _shared(source: Ints, target: Ints) -> tuple[Ints, Ints, Ints]:
    """From each link's two chunks to the pairs of chunks, and how many links each has."""
    keys, counts = np.unique(source << 32 | target, return_counts=True)
    return keys >> 32, keys & 0xFFFFFFFF, counts


def _most_shared(source: Ints, target: Ints) -> tuple[Ints, Ints]:
    source, target, counts = _shared(source, target)
    best = np.lexsort((-counts, source))[runs(source)[:-1]]
    return source[best], target[best]


def _exclusive(source: Ints, target: Ints) -> tuple[Ints, Ints]:
    source, target, _ = _shared(source, target)
    alone = (np.bincount(source)[source] == 1) & (np.bincount(target)[target] == 1)
    return source[alone], target[alone]
