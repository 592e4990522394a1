"""Lines of a table as a batch, in which each line is a sentence pair with one span."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Doubles, offsets
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.features.words import BatchWords, WordResources
from phrasemill_filter.moses_tables.lines import TableLine

# Fewer than `Spans.pair` can number.
BLOCK_LINES = 20_000


class LineBlock(NamedTuple):
    """Some lines of a table, as columns that the classifiers can read."""

    batch: FilterBatch
    spans: Spans
    scores: Doubles  # (4, lines)
    counts: Doubles  # (3, lines)

    @classmethod
    def of(cls, lines: Sequence[TableLine], resources: WordResources) -> "LineBlock":
        source, target, scores, links, counts = map(list, zip(*lines, strict=True))
        words = BatchWords(Text(source, target), resources)
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(links)), np.uint16)
        first = offsets(np.fromiter(map(len, links), np.int64))
        source_end, target_end = (np.diff(side.first) - 1 for side in (words.source, words.target))
        start = np.zeros(len(lines))
        columns = np.array([np.arange(len(lines)), start, source_end, start, target_end], np.uint16)
        batch = FilterBatch(words, Links(first, *flat.reshape(-1, 2).T.copy()))
        return cls(batch, Spans(*columns), np.array(scores).T, np.array(counts).T)
