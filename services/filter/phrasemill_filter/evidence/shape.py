"""What a phrase pair looks like beside its links: its symbols, and its two lengths."""

import numpy as np

from phrasemill.arrays import Floats, offsets
from phrasemill.columns import Spans
from phrasemill_filter.evidence.words import Words

SHAPE_FEATURES = (
    "unlike_symbols",  # The two sides do not have the same ones.
    "length_difference",
    *(f"{side}_{name}" for side in ("source", "target") for name in ("symbols", "symbol_edges")),
)


def shape_features(words: Words, spans: Spans) -> Floats:
    """(len(SHAPE_FEATURES), spans)."""
    sums, sides, lengths = [], [], spans.lengths()
    for side, own in ((words.source, spans), (words.target, spans.mirrored())):
        (start, end), is_symbol = own.source_tokens(side.first), np.sign(side.symbols)
        ids, count = offsets(side.symbols), offsets(is_symbol)
        sums.append(ids[end + 1] - ids[start])
        sides += [np.minimum(count[end + 1] - count[start], 3), is_symbol[start] + is_symbol[end]]
    return np.array(
        [sums[0] != sums[1], np.log1p(abs(lengths[0] - lengths[1])), *sides], np.float32
    )
