"""A batch's chunk pairs, as labelled spans. A side's chunks come from its tree, if it has one."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans, Syntax
from phrasemill.batch.consistent import Firsts, consistent_spans
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Ints, group_ids, offsets
from phrasemill.settings import Extraction
from phrasemill_extractor.chunking.bilingual import ChunkedSide, ChunkInput, chunk_both, pair_chunks
from phrasemill_extractor.chunking.monolingual import LoadedChunker
from phrasemill_extractor.syntax.labels import intern_label

Chunkers = tuple[LoadedChunker | None, LoadedChunker | None]
NO_CHUNKERS = None, None

# A table of chunk pairs has a row for each field of `Spans`, and then one for each side's label.
_SPAN_ROWS = len(Spans._fields)


class ChunkPairs(NamedTuple):
    """The chunk pairs of a batch, with their labels."""

    spans: Spans
    syntax: Syntax
    unparsed: int  # Pairs with no tree and no chunker. They get their tight spans instead.
    chunks: int  # How many there are on both sides, paired or not.


def chunk_pairs(
    text: Text, links: Links, firsts: Firsts, chunkers: Chunkers, method: Extraction, max_len: int
) -> ChunkPairs:
    """Chunk both sides of a batch, and return the chunk pairs that fit in `max_len`."""
    numbers = {"": 0}
    tables = []
    unparsed = chunks = 0
    for in_group, (source, target) in _group_by_trees(text, links, firsts, chunkers):
        if not source.training_size and not target.training_size:
            group_links = links.select(in_group[group_ids(links.first)])
            spans = consistent_spans(group_links, firsts, max_len, tight=True)
            tables.append(np.vstack([spans, np.zeros((2, len(spans.pair)), np.uint16)]))
            unparsed = int(in_group.sum())
            continue
        sides = chunk_both(source, target, method)
        source_chunks, target_chunks = pair_chunks(*sides, method)
        pair, a, b, source_label = _chunk_rows(sides[0], source_chunks, numbers)
        _, c, d, target_label = _chunk_rows(sides[1], target_chunks, numbers)
        pair = np.flatnonzero(in_group)[pair]
        tables.append(np.array([pair, a, b, c, d, source_label, target_label]))
        chunks += sum(int((side.chunks.label >= 0).sum()) for side in sides)
    table = np.hstack(tables).astype(np.uint16)
    fits = np.flatnonzero(np.maximum(*Spans(*table[:_SPAN_ROWS]).lengths()) <= max_len)
    table = np.ascontiguousarray(table[:, fits[table[0, fits].argsort(kind="stable")]])
    spans = Spans(*table[:_SPAN_ROWS])
    # A chunk's last word stands for its head.
    heads = ((length - 1).astype(np.uint8) for length in spans.lengths())
    return ChunkPairs(spans, Syntax(list(numbers), *table[_SPAN_ROWS:], *heads), unparsed, chunks)


def _group_by_trees(
    text: Text, links: Links, firsts: Firsts, chunkers: Chunkers
) -> Iterator[tuple[Bools, list[ChunkInput]]]:
    """Yield each group of pairs that have trees on the same sides, as a mask and two inputs."""
    trees = [side or [""] * len(text.source) for side in (text.source_trees, text.target_trees)]
    kinds = np.array([2 * bool(s) + bool(t) for s, t in zip(*trees, strict=True)])
    for kind in np.unique(kinds):
        in_group = kinds == kind
        group_links = links.select(in_group[group_ids(links.first)])
        link_tokens = group_links.tokens(*(offsets(np.diff(first) * in_group) for first in firsts))
        sides = []
        for k, sentences in enumerate((text.source, text.target)):
            group_trees = list(filter(None, compress(trees[k], in_group)))
            group = list(compress(sentences, in_group))
            sides.append(ChunkInput(group, group_trees, chunkers[k], link_tokens[k]))
        yield in_group, sides


def _chunk_rows(side: ChunkedSide, paired: Ints, numbers: dict[str, int]) -> tuple[Ints, ...]:
    """Return each paired chunk's sentence, first word, last word and label."""
    start, end = side.chunks.first[paired], side.chunks.first[paired + 1] - 1
    sentence = group_ids(side.first)[start]
    labels = np.array([intern_label(name, numbers) for name in side.labels], np.int64)
    base = side.first[sentence]
    return sentence, start - base, end - base, labels[side.chunks.label[paired]]
