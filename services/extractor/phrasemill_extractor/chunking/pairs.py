"""A batch's chunk pairs as labelled spans. A side's chunks come from its tree, if it has one."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans, Syntax
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Ints, offsets, owners
from phrasemill.settings import Extraction
from phrasemill_extractor.chunking.bilingual import Chunked, Side, chunk_both
from phrasemill_extractor.chunking.monolingual import Reader
from phrasemill_extractor.consistent import tight_spans
from phrasemill_extractor.syntax.labels import label_number

Readers = tuple[Reader | None, Reader | None]
NO_READERS = None, None

# Rows of a table of chunk pairs: the fields of `Spans`, and then each side's label.
_SPAN = len(Spans._fields)


class ChunkPairs(NamedTuple):
    spans: Spans
    syntax: Syntax
    unparsed: int  # Pairs with no tree and no chunker. They are cut by their links alone.
    chunks: int  # On both sides, paired or not.


def chunk_pairs(
    text: Text,
    links: Links,
    firsts: tuple[Ints, Ints],
    readers: Readers,
    how: Extraction,
    longest: int,
) -> ChunkPairs:
    numbers, tables, unparsed, chunks = {"": 0}, [], 0, 0
    for which, (source, target) in _groups(text, links, firsts, readers):
        if not source.training and not target.training:
            spans = tight_spans(links.select(which[owners(links.first)]), *firsts, longest)
            tables.append(np.vstack([spans, np.zeros((2, len(spans.pair)), np.uint16)]))
            unparsed = int(which.sum())
            continue
        both = chunk_both(source, target, how)
        (pair, *sources, source_label), (_, *targets, target_label) = (
            _rows(c, numbers) for c in both
        )
        tables.append(
            np.array([np.flatnonzero(which)[pair], *sources, *targets, source_label, target_label])
        )
        chunks += sum(int((side.chunks.label >= 0).sum()) for side in both)
    table = np.hstack(tables).astype(np.uint16)
    fits = np.flatnonzero(np.maximum(*Spans(*table[:_SPAN]).lengths()) <= longest)
    table = np.ascontiguousarray(table[:, fits[table[0, fits].argsort(kind="stable")]])
    spans = Spans(*table[:_SPAN])
    # A chunk's last word stands for its head.
    heads = ((length - 1).astype(np.uint8) for length in spans.lengths())
    return ChunkPairs(spans, Syntax(list(numbers), *table[_SPAN:], *heads), unparsed, chunks)


def _groups(
    text: Text, links: Links, firsts: tuple[Ints, Ints], readers: Readers
) -> Iterator[tuple[Bools, list[Side]]]:
    """The pairs that have trees on the same sides."""
    trees = [own or [""] * len(text.source) for own in (text.source_trees, text.target_trees)]
    kinds = np.array(
        [2 * bool(source) + bool(target) for source, target in zip(*trees, strict=True)]
    )
    for kind in np.unique(kinds):
        which = kinds == kind
        own = links.select(which[owners(links.first)])
        linked = own.tokens(*(offsets(np.diff(first) * which) for first in firsts))
        sides = []
        for k, sentences in enumerate((text.source, text.target)):
            given = list(filter(None, compress(trees[k], which)))
            sides.append(Side(list(compress(sentences, which)), given, readers[k], linked[k]))
        yield which, sides


def _rows(side: Chunked, numbers: dict[str, int]) -> tuple[Ints, Ints, Ints, Ints]:
    """Each paired chunk's sentence, first and last word, and label."""
    start, end = side.chunks.first[side.paired], side.chunks.first[side.paired + 1] - 1
    sentence = owners(side.first)[start]
    labels = np.array([label_number(name, numbers) for name in side.labels], np.int64)
    base = side.first[sentence]
    return sentence, start - base, end - base, labels[side.chunks.label[side.paired]]
