"""One side of a batch's occurrences, in a form that is the same for phrases and for rules."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.batch.rules import MAX_GAPS, Symbols, unpack_bounds
from phrasemill.numeric.arrays import Hashes, Ints, group_ids, offsets
from phrasemill.numeric.strings import Strings
from phrasemill.table.lexical_weights import Probabilities
from phrasemill.table.phrase_alignment import LinkedSide, Windows
from phrasemill.table.phrase_text import excerpts
from phrasemill.text.tokens import Tokens


class PhraseSide(NamedTuple):
    """The links, word probabilities and token ranges of one side of some occurrences."""

    linked: LinkedSide
    probabilities: Probabilities
    windows: Windows
    symbols: Symbols | None = None

    def text(self, tokens: Tokens, marks: tuple[str, ...]) -> Strings:
        """Return each occurrence's text, with these marks for its gaps."""
        tokens = self.symbols.to_tokens(tokens, marks) if self.symbols else tokens
        return excerpts(tokens, self.windows.start, self.windows.end)

    def as_rules(self, spans: Spans, gaps: Hashes, side: int, first: Ints) -> "PhraseSide":
        """Recast each rule as a sentence of its own, whose gaps are words linked with certainty."""
        symbols = Symbols.of(spans, gaps, side, first)
        words, links = first[-1], len(self.linked.order)
        # The gaps become further tokens with one link each.
        link_first = np.append(self.linked.first, links + 1 + np.arange(MAX_GAPS))
        other = np.append(self.linked.other, [0] * MAX_GAPS)
        order = np.append(self.linked.order, [links] * MAX_GAPS)
        new_first = offsets(np.diff(link_first)[symbols.token])
        symbol = group_ids(new_first)
        link = link_first[symbols.token[symbol]] + np.arange(len(symbol)) - new_first[symbol]
        rule = group_ids(symbols.first)[symbol]
        bounds = unpack_bounds(gaps)[rule, :, 1 - side].astype(np.int64)
        position = other[link] - self.windows.other_start[rule]
        is_gap = link >= links
        position[is_gap] = bounds[is_gap, link[is_gap] - links, 0]
        start, stop = bounds[:, :, 0], bounds[:, :, 1]
        position -= ((stop - start - 1) * ((stop > 0) & (stop <= position[:, None]))).sum(axis=1)
        given_other, given_null = self.probabilities
        other_range = np.zeros_like(spans.pair), self.windows.other_end
        return PhraseSide(
            LinkedSide(new_first, position.astype(np.uint16), order[link]),
            Probabilities(np.append(given_other, 1), given_null[symbols.token.clip(max=words - 1)]),
            Windows(symbols.first[:-1], symbols.first[1:] - 1, *other_range),
            symbols,
        )
