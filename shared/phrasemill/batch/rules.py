"""Rules with gaps (Chiang 2007): the encoding of their gaps, and the symbols of their sides.

A rule's `Gaps.bounds` are eight bytes. Each of its two gaps, in the source's order, has four: where
it starts and where the words after it start, in the source and then in the target, counted from the
start of the rule. A gap that is not there is all zeros.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Bools, Bytes, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.tokens import Tokens

MAX_GAPS = 2
_SPACE = ord(" ")

# The last bit of a rule's target id says whether its gaps change order. Moses counts the two
# orders as different rules, of the same target.
SWAPPED_BIT = np.uint64(1)


class Symbols(NamedTuple):
    """The words and gaps on one side of each rule. Rule r has `token[first[r] : first[r + 1]]`.

    The source's first and second gap are numbered as two tokens after the batch's last.
    """

    first: Ints
    token: Ints

    @classmethod
    def of(cls, spans: Spans, packed: Hashes, side: int, sentence_first: Ints) -> "Symbols":
        """Return the symbols of the rules' source (`side` 0) or target (`side` 1)."""
        starts, ends = (spans.mirrored() if side else spans).source_tokens(sentence_first)
        bounds = np.ascontiguousarray(unpack_bounds(packed)[:, :, side])
        return _symbols(starts, ends, bounds, sentence_first[-1])

    def to_tokens(self, tokens: Tokens, marks: tuple[str, ...]) -> Tokens:
        """Return each rule's text as a sentence, with `marks` standing for the gaps."""
        extra = Tokens.of([" ".join([*marks, "."])])  # So that a space follows each.
        text = np.concatenate([tokens.text, extra.text])
        start = np.append(tokens.start[:-1], len(tokens.text) + extra.start)
        return _concatenate_text(self, text, start, len(tokens.start) - 1)


def unpack_bounds(packed: Hashes) -> Bytes:
    """View the packed gap bounds as an array of shape (rules, gap, side, start or stop)."""
    return packed.astype("<u8", copy=False).view(np.uint8).reshape(-1, MAX_GAPS, 2, 2)


def is_swapped(packed: Hashes) -> Bools:
    """Return a mask of the rules whose two gaps are in the opposite order in the target."""
    first, second = unpack_bounds(packed)[:, :, 1, 1].T
    swapped: Bools = (second > 0) & (second < first)
    return swapped


def gap_spans(spans: Spans, packed: Hashes, gap: int) -> tuple[Ints, Spans]:
    """Return the rules that have this gap, and the phrase pair that it stands for in each."""
    bounds = unpack_bounds(packed)[:, gap].reshape(-1, 4)
    rules = np.flatnonzero(bounds[:, 1])
    outer = spans.select(rules)
    s, t = outer.source_start, outer.target_start
    start, stop, target_start, target_stop = bounds[rules].T
    return rules, Spans(outer.pair, s + start, s + stop - 1, t + target_start, t + target_stop - 1)


@kernel
def _symbols(starts: Ints, ends: Ints, bounds: Bytes, token_count: int) -> Symbols:
    """List each span's tokens, with one symbol for each gap. The batch has `token_count` tokens."""
    first = np.zeros(len(starts) + 1, np.int64)
    token = np.empty((ends + 1 - starts).sum(), np.int64)
    size = 0
    for rule in range(len(starts)):
        offset = 0
        while starts[rule] + offset <= ends[rule]:
            token[size], after = starts[rule] + offset, offset + 1
            for gap in range(MAX_GAPS):
                if bounds[rule, gap, 0] == offset and bounds[rule, gap, 1]:
                    token[size], after = token_count + gap, bounds[rule, gap, 1]
            offset = after
            size += 1
        first[rule + 1] = size
    return Symbols(first, token[:size].copy())


@kernel
def _concatenate_text(symbols: Symbols, text: Bytes, start: Ints, token_count: int) -> Tokens:
    """Concatenate the symbols' text, making sure that a space comes before each gap."""
    token = symbols.token
    out_start = np.zeros(len(token) + 1, np.int64)
    for k in range(len(token)):
        out_start[k + 1] = out_start[k] + start[token[k] + 1] - start[token[k]]
    out = np.empty(out_start[-1], np.uint8)
    for k in range(len(token)):
        for offset in range(out_start[k + 1] - out_start[k]):
            out[out_start[k] + offset] = text[start[token[k]] + offset]
        if k and token[k] >= token_count:
            out[out_start[k] - 1] = _SPACE
    return Tokens(out, out_start, symbols.first)
