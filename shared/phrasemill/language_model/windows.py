"""The raw n-grams of some text, as a window of words around each token.

A window has the n-gram of the highest order, and one more word. Its *pivot* is that n-gram's last
word but one. Smoothing an n-gram needs only its shorter forms, the others of its context, and the
longer ones that it is the context of, and the windows of one pivot have all of those. So one
external sort, by pivot, divides a language model into parts that can be estimated alone.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from phrasemill.numeric.arrays import Hashes, group_ids
from phrasemill.numeric.external_sort import SORT_KEY
from phrasemill.text.hashing import word_hashes
from phrasemill.text.tokens import Tokens

# No token is spelled so, since text is escaped as for Moses.
START, END, UNKNOWN = "<s>", "</s>", "<unk>"
NO_WORD = np.uint64(0)  # In a window that reaches beyond its sentence.


def with_sentence_ends(sentences: Sequence[str]) -> Tokens:
    """Index sentences of escaped tokens, each between `START` and `END`."""
    return Tokens.of([f"{START} {sentence} {END}" for sentence in sentences])


def window_rows(tokens: Tokens, order: int) -> pa.RecordBatch:
    """Return a window for each pivot, as rows for the sort. Every token but `END` is a pivot."""
    size, sentences = tokens.first[-1], len(tokens.first) - 1
    places = np.arange(size) + order * (group_ids(tokens.first) + 1)
    padded = np.full(size + order * (sentences + 1), NO_WORD)
    padded[places] = word_hashes(tokens)
    starts = np.delete(places, tokens.first[1:] - 1) - pivot_column(order)
    return pa.record_batch({name: padded[starts + k] for k, name in enumerate(_names(order))})


def as_windows(rows: pa.RecordBatch, order: int) -> Hashes:
    """Return rows of the sort as an array, (windows, order + 1)."""
    return np.stack([rows[name].to_numpy() for name in _names(order)], axis=1)


def pivot_column(order: int) -> int:
    return order - 2


def _names(order: int) -> list[str]:
    return [SORT_KEY if k == pivot_column(order) else f"word_{k}" for k in range(order + 1)]
