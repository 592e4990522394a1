"""The features of a phrase pair's surface: its symbols, and its two lengths."""

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Floats, Ints, offsets
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.settings import TOKEN_LIMIT
from phrasemill_filter.features.words import BatchWords

SHAPE_FEATURES = (
    "unlike_symbols",  # The two sides do not have the same symbols.
    "length_difference",
    *(f"{side}_{name}" for side in ("source", "target") for name in ("symbols", "symbol_edges")),
)

# Each sentence's first token, and prefix sums of the symbols' ids and of their number.
_PrefixSums = tuple[Ints, Ints, Ints]


def shape_features(words: BatchWords, spans: Spans) -> Floats:
    """Return the shape features of each span, (len(SHAPE_FEATURES), spans)."""
    out = np.empty((len(SHAPE_FEATURES), len(spans.pair)), np.float32)
    sides = words.source, words.target
    source, target = ((s.first, offsets(s.symbols), offsets(s.symbols > 0)) for s in sides)
    _write_features(source, target, spans, out)
    return out


@kernel
def _write_features(source: _PrefixSums, target: _PrefixSums, spans: Spans, out: Floats) -> None:
    """Write the features to `out`, in the order of SHAPE_FEATURES."""
    logs = np.log1p(np.arange(TOKEN_LIMIT))
    for k in range(len(spans.pair)):
        a, b = spans.source_start[k], spans.source_end[k]
        c, d = spans.target_start[k], spans.target_end[k]
        source_ids, out[2, k], out[3, k] = _symbols(source, spans.pair[k], a, b)
        target_ids, out[4, k], out[5, k] = _symbols(target, spans.pair[k], c, d)
        out[0, k] = source_ids != target_ids
        out[1, k] = logs[abs(np.int64(b - a) - np.int64(d - c))]


@inlined
def _symbols(side: _PrefixSums, pair: int, start: int, end: int) -> tuple[int, int, int]:
    """Return the sum of a phrase's symbol ids, their number up to 3, and how many are edges."""
    first, ids, count = side
    low, high = first[pair] + start, first[pair] + end + 1
    edges = count[low + 1] - count[low] + count[high] - count[high - 1]
    return ids[high] - ids[low], min(count[high] - count[low], 3), edges
