"""The ids of the phrases in a batch's spans. `phrasemill.text.phrase_ids` gives their layout."""

import numpy as np

from phrasemill.batch.columns import Gaps, Spans
from phrasemill.batch.rules import MAX_GAPS, Symbols
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Hashes
from phrasemill.settings import Settings
from phrasemill.text.folding import Folding, table_forms
from phrasemill.text.hashing import phrase_hashes, spelling_hashes, word_hashes
from phrasemill.text.phrase_ids import EXACT_BITS, GAP
from phrasemill.text.tokens import Tokens


def span_ids(text: Text, spans: Spans, gaps: Gaps | None, side: int, settings: Settings) -> Hashes:
    """Return the id of each span's source (`side` 0) or target (`side` 1)."""
    sentences, folding = (text.source, text.target)[side], Folding.by_side(settings)[side]
    plain = Tokens.of(sentences, folding.fold)
    words = word_hashes(Tokens.of(sentences, table_forms(settings)[side]))
    if gaps:
        symbols = Symbols.of(spans, gaps.bounds, side, plain.first)
        plain = symbols.to_tokens(plain, (folding.fold(GAP),) * MAX_GAPS)
        words = np.append(words, np.zeros(MAX_GAPS, np.uint64))[symbols.token]
        starts, ends = symbols.first[:-1], symbols.first[1:] - 1
    else:
        starts, ends = (spans.mirrored() if side else spans).source_tokens(plain.first)
    mask = np.uint64(EXACT_BITS)
    return spelling_hashes(plain, starts, ends) & ~mask | phrase_hashes(words, starts, ends) & mask
