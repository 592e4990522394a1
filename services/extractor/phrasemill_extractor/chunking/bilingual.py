"""Chunking of both sides of some pairs, under one of the paper's three conditions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.batch.consistent import LinkBounds
from phrasemill.numeric.arrays import Floats, Ints, group_ids, run_offsets
from phrasemill.settings import Extraction
from phrasemill_extractor.chunking.crossing import UNKNOWN_CHUNKS, Chunks, crossing_costs
from phrasemill_extractor.chunking.monolingual import N_BEST, ChunkScores, LoadedChunker, TagScores

# p(tag | aligned tag) is smoothed towards p(tag) by this many counts.
PRIOR_LINKS = 50.0
BIAS_WEIGHT = 1.0  # The weight of p(tag | aligned tag) beside the tagger's own scores.
# A chunking of the leading side that is this much less likely than the best, in nats, is pruned.
BEAM = 8.0


class ChunkInput(NamedTuple):
    """One side of some pairs, with the trees or the chunker that it can be chunked by."""

    sentences: Sequence[str]
    trees: Sequence[str] | None  # One for every sentence, or none at all.
    chunker: LoadedChunker | None
    link_tokens: Ints  # Each link's token on this side.

    @property
    def training_size(self) -> float:
        """Return how many tokens the chunker was trained on. Trees outrank any chunker."""
        if self.trees:
            return np.inf
        return self.chunker.training_tokens if self.chunker else 0


class ChunkedSide(NamedTuple):
    """One side of some pairs, divided into chunks."""

    first: Ints  # Each sentence's first token.
    labels: list[str]
    chunks: Chunks
    link_tokens: Ints


BothSides = tuple[ChunkedSide, ChunkedSide]


def chunk_both(source: ChunkInput, target: ChunkInput, method: Extraction) -> BothSides:
    """Chunk the source and the target. The better trained side leads, and the other follows."""
    if target.training_size > source.training_size:
        target_side, source_side = _chunk_in_order(target, source, method)
        return source_side, target_side
    return _chunk_in_order(source, target, method)


def pair_chunks(source: ChunkedSide, target: ChunkedSide, method: Extraction) -> tuple[Ints, Ints]:
    """Return the source chunk and the target chunk of each chunk pair."""
    match = _most_linked if method is Extraction.CHUNK_ISOLATED else _one_to_one
    sources, targets = match(*(side.chunks.of_token[side.link_tokens] for side in (source, target)))
    are_chunks = (source.chunks.label[sources] >= 0) & (target.chunks.label[targets] >= 0)
    return sources[are_chunks], targets[are_chunks]


def _chunk_in_order(leader: ChunkInput, follower: ChunkInput, method: Extraction) -> BothSides:
    """Chunk the leading side and the following side, and return them in that order."""
    is_integrated = method is Extraction.CHUNK
    lead = _chunk_scores(leader)
    follow = _chunk_scores(follower, lead.tags[leader.link_tokens] if is_integrated else None)
    forward = LinkBounds.of(lead.first, leader.link_tokens, follower.link_tokens)
    backward = LinkBounds.of(follow.first, follower.link_tokens, leader.link_tokens)
    if is_integrated or not follower.training_size:
        states = _search_jointly(lead, follow, forward, backward)
    elif method is Extraction.CHUNK_CONSTRAINED:
        states = (
            lead.best_states(crossing_costs(forward, backward, UNKNOWN_CHUNKS)),
            follow.best_states(crossing_costs(backward, forward, UNKNOWN_CHUNKS)),
        )
    else:
        states = lead.best_states(), follow.best_states()
    return (
        ChunkedSide(lead.first, lead.labels, Chunks.of(states[0]), leader.link_tokens),
        ChunkedSide(follow.first, follow.labels, Chunks.of(states[1]), follower.link_tokens),
    )


def _chunk_scores(side: ChunkInput, aligned_tags: Ints | None = None) -> ChunkScores:
    """Score a side's chunk states from its trees, or else its chunker, or else by default.

    `aligned_tags` holds the other side's tag for each link.
    """
    if side.trees:
        return ChunkScores.from_trees(side.trees)
    if not side.chunker:
        return ChunkScores.default(side.sentences)
    tagging = TagScores(side.chunker, side.sentences)
    bias = 0.0 if aligned_tags is None else _tag_bias(tagging, side.link_tokens, aligned_tags)
    return tagging.chunk_scores(bias)


def _tag_bias(tagging: TagScores, tokens: Ints, aligned_tags: Ints) -> Floats:
    """Return what the aligned words' tags add to each token's tag scores (equation 9).

    The probabilities are counted over these pairs' links. They are divided by p(tag), which the
    tagger's scores include already.
    """
    bias = np.zeros_like(tagging.emissions)
    counts = np.zeros((aligned_tags.max(initial=0) + 1, bias.shape[1]))
    np.add.at(counts, (aligned_tags, tagging.best_tags(1).states[0, tokens]), 1)
    prior = (counts.sum(axis=0) + 1) / (counts.sum() + bias.shape[1])
    conditional = (counts + PRIOR_LINKS * prior) / (counts.sum(axis=1, keepdims=True) + PRIOR_LINKS)
    shares = BIAS_WEIGHT / np.bincount(tokens)[tokens, None]
    np.add.at(bias, tokens, (shares * np.log(conditional / prior)[aligned_tags]).astype(np.float32))
    return bias


def _search_jointly(
    lead: ChunkScores, follow: ChunkScores, forward: LinkBounds, backward: LinkBounds
) -> tuple[Ints, Ints]:
    """Return both sides' states by equation 3.

    Of the leading side's n best chunkings, it takes the one that the other side can best follow.
    """
    leads = lead.best_chunkings(crossing_costs(forward, backward, UNKNOWN_CHUNKS), N_BEST)
    totals, follows = leads.scores.copy(), []
    for rank, (states, scores) in enumerate(zip(leads.states, leads.scores, strict=True)):
        costs = crossing_costs(backward, forward, Chunks.of(states))
        best = follow.best_chunkings(costs, 1, scores > leads.scores[0] - BEAM)
        totals[rank] += best.scores[0]
        follows.append(best.states[0])
    chosen = totals.argmax(axis=0)
    return (
        np.choose(chosen[group_ids(lead.first)], leads.states),
        np.choose(chosen[group_ids(follow.first)], follows),
    )


def _count_links(source: Ints, target: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the linked pairs of chunks and their numbers of links, given each link's chunks."""
    keys, counts = np.unique(source << 32 | target, return_counts=True)
    return keys >> 32, keys & 0xFFFFFFFF, counts


def _most_linked(source: Ints, target: Ints) -> tuple[Ints, Ints]:
    """Pair each source chunk with the target chunk that it has most links to."""
    source, target, counts = _count_links(source, target)
    best = np.lexsort((-counts, source))[run_offsets(source)[:-1]]
    return source[best], target[best]


def _one_to_one(source: Ints, target: Ints) -> tuple[Ints, Ints]:
    """Pair the chunks that are linked to each other and to no other chunk."""
    source, target, _ = _count_links(source, target)
    is_exclusive = (np.bincount(source)[source] == 1) & (np.bincount(target)[target] == 1)
    return source[is_exclusive], target[is_exclusive]
