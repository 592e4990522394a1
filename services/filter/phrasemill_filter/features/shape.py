"""What a phrase pair looks like beside its links: its symbols, and its two lengths."""

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Floats, Ints, offsets
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.settings import MOST_TOKENS
from phrasemill_filter.features.words import Words

SHAPE_FEATURES = (
    "unlike_symbols",  # The two sides do not have the same ones.
    "length_difference",
    *(f"{side}_{name}" for side in ("source", "target") for name in ("symbols", "symbol_edges")),
)

# Each sentence's first token, and running sums of the tokens' symbol ids and of their symbols.
_Running = tuple[Ints, Ints, Ints]


def shape_features(words: Words, spans: Spans) -> Floats:
    """(len(SHAPE_FEATURES), spans)."""
    out = np.empty((len(SHAPE_FEATURES), len(spans.pair)), np.float32)
    sides = [
        (side.first, offsets(side.symbols), offsets(side.symbols > 0))
        for side in (words.source, words.target)
    ]
    _describe(sides[0], sides[1], spans, out)
    return out


@kernel
def _describe(source: _Running, target: _Running, spans: Spans, out: Floats) -> None:
    logs = np.log1p(np.arange(MOST_TOKENS))
    for k in range(len(spans.pair)):
        a, b = spans.source_start[k], spans.source_end[k]
        c, d = spans.target_start[k], spans.target_end[k]
        one, out[2, k], out[3, k] = _symbols(source, spans.pair[k], a, b)
        other, out[4, k], out[5, k] = _symbols(target, spans.pair[k], c, d)
        out[0, k], out[1, k] = one != other, logs[abs(np.int64(b - a) - np.int64(d - c))]


@inlined
def _symbols(side: _Running, pair: int, start: int, end: int) -> tuple[int, int, int]:
    """The sum of their ids, their number, and how many of the two edges are symbols."""
    first, ids, count = side
    low, high = first[pair] + start, first[pair] + end + 1
    edges = count[low + 1] - count[low] + count[high] - count[high - 1]
    return ids[high] - ids[low], min(count[high] - count[low], 3), edges
