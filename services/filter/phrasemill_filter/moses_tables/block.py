"""Some lines of a table as a batch, in which each is a sentence pair with one span."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Doubles, offsets
from phrasemill_filter.classifiers.interface import Batch
from phrasemill_filter.features.words import Knowledge, Words
from phrasemill_filter.moses_tables.lines import TableLine

# Fewer than a span can number.
BLOCK_LINES = 20_000


class Block(NamedTuple):
    batch: Batch
    spans: Spans
    scores: Doubles  # (4, lines)
    counts: Doubles  # (3, lines)

    @classmethod
    def of(cls, lines: Sequence[TableLine], knowledge: Knowledge) -> "Block":
        source, target, scores, links, counts = map(list, zip(*lines, strict=True))
        words = Words(Text(source, target), knowledge)
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(links)), np.uint16)
        first = offsets(np.fromiter(map(len, links), np.int64))
        ends = (np.diff(side.first) - 1 for side in (words.source, words.target))
        zeros = np.zeros(len(lines))
        columns = np.array([np.arange(len(lines)), zeros, next(ends), zeros, next(ends)], np.uint16)
        batch = Batch(words, Links(first, *flat.reshape(-1, 2).T.copy()))
        return cls(batch, Spans(*columns), np.array(scores).T, np.array(counts).T)
