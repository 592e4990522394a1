"""Rules with gaps (Chiang 2007): how an occurrence holds its gaps, and the symbols of its sides.

A rule's `places` are eight bytes. Each of its two gaps, in the source's order, has four: where it
starts and where the words after it start, in the source and then in the target, counted from the
start of the rule. A gap that is not there is all zeros.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Bools, Bytes, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.tokens import Tokens

MOST_GAPS = 2
_SPACE = ord(" ")

# The last bit of a rule's target id says whether its gaps change places. Moses counts the two
# orders as different rules, of the same target.
SWAPPED = np.uint64(1)


class Symbols(NamedTuple):
    """One side of each rule. Rule r has `token[first[r] : first[r + 1]]`.

    A gap is a token after the batch's last: the first gap of the source, or the second.
    """

    first: Ints
    token: Ints

    @classmethod
    def of(cls, spans: Spans, places: Hashes, side: int, sentence_first: Ints) -> "Symbols":
        starts, ends = (spans.mirrored() if side else spans).source_tokens(sentence_first)
        bounds = np.ascontiguousarray(as_table(places)[:, :, side])
        return _symbols(starts, ends, bounds, sentence_first[-1])

    def spelt(self, tokens: Tokens, marks: tuple[str, ...]) -> Tokens:
        """Each rule as a sentence. `marks` stand for the gaps."""
        extra = Tokens.of([" ".join([*marks, "."])])  # So that a space follows each.
        text = np.concatenate([tokens.text, extra.text])
        start = np.append(tokens.start[:-1], len(tokens.text) + extra.start)
        return _spelt(self, text, start, len(tokens.start) - 1)


def as_table(places: Hashes) -> Bytes:
    """(rules, gap, side, start or stop)."""
    return places.astype("<u8", copy=False).view(np.uint8).reshape(-1, MOST_GAPS, 2, 2)


def is_swapped(places: Hashes) -> Bools:
    first, second = as_table(places)[:, :, 1, 1].T
    swapped: Bools = (second > 0) & (second < first)
    return swapped


def gap_spans(spans: Spans, places: Hashes, gap: int) -> tuple[Ints, Spans]:
    """The rules that have this gap, and the phrase pair that it stands for in each."""
    bounds = as_table(places)[:, gap].reshape(-1, 4)
    rules = np.flatnonzero(bounds[:, 1])
    pair, a, _, c, _ = spans.select(rules)
    start, stop, other_start, other_stop = bounds[rules].T
    return rules, Spans(pair, a + start, a + stop - 1, c + other_start, c + other_stop - 1)


@kernel
def _symbols(starts: Ints, ends: Ints, bounds: Bytes, tokens: int) -> Symbols:
    first, token = (
        np.zeros(len(starts) + 1, np.int64),
        np.empty((ends + 1 - starts).sum(), np.int64),
    )
    size = 0
    for rule in range(len(starts)):
        place = 0
        while starts[rule] + place <= ends[rule]:
            token[size], after = starts[rule] + place, place + 1
            for gap in range(MOST_GAPS):
                if bounds[rule, gap, 0] == place and bounds[rule, gap, 1]:
                    token[size], after = tokens + gap, bounds[rule, gap, 1]
            place, size = after, size + 1
        first[rule + 1] = size
    return Symbols(first, token[:size].copy())


@kernel
def _spelt(symbols: Symbols, text: Bytes, start: Ints, words: int) -> Tokens:
    token = symbols.token
    out_start = np.zeros(len(token) + 1, np.int64)
    for k in range(len(token)):
        out_start[k + 1] = out_start[k] + start[token[k] + 1] - start[token[k]]
    out = np.empty(out_start[-1], np.uint8)
    for k in range(len(token)):
        for place in range(out_start[k + 1] - out_start[k]):
            out[out_start[k] + place] = text[start[token[k]] + place]
        if k and token[k] >= words:
            out[out_start[k] - 1] = _SPACE
    return Tokens(out, out_start, symbols.first)
