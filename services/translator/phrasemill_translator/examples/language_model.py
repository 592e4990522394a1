"""A 4-gram language model that takes sentences in, and out again, at once.

It keeps the counts of interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998), and
works out a probability when that is asked for. So it is always the model that its sentences would
give if they were counted anew.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.language_model.kneser_ney import COUNT_CLASSES, discounts
from phrasemill.numeric.arrays import Array, Doubles, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import ABSENT, CountTable, combine, find, slot_of
from phrasemill_translator.examples.suffix_array import END

ORDER = 4
START = np.uint64(1)
NO_CONTEXT = np.uint64(3)  # The key of the n-gram with no words.

# An n-gram's adjusted count. Then, as a context: the sum of its continuations' counts, and how many
# of those are 1, 2 and more.
_RECORD = np.dtype(
    [("key", np.uint64), *((n, np.int32) for n in ("count", "total", "ones", "twos", "more"))],
    align=True,
)

# The slots of the last word, the last two and the last three, or `ABSENT`.
State = tuple[int, int, int]
NO_STATE = ABSENT, ABSENT, ABSENT


class Model(NamedTuple):
    """Holds what a query needs. It is valid until the counts change."""

    rows: Array
    discounts: Doubles  # By order less 1, and by count.
    root: int  # The slot of `NO_CONTEXT`.
    uniform: float
    start: State


class LanguageModel:
    def __init__(self) -> None:
        self._table = CountTable(_RECORD)
        self._by_class = np.zeros((ORDER, COUNT_CLASSES), np.int64)

    def reserve(self, tokens: int) -> None:
        """Make room for the n-grams that so many tokens usually have, which is about two each."""
        self._table.reserve(2 * tokens)

    def add(self, words: Hashes, sign: int) -> None:
        """Count sentences that each end in `END`. A `sign` of -1 takes them out again."""
        self._table.reserve(ORDER * len(words) + 2)
        self._table.keys += _count(self._table.rows, self._by_class, words, sign)

    def model(self) -> Model:
        rows = self._table.rows
        root, start = _first_contexts(rows)
        uniform = 1 / (1 + int(self._by_class[0, 1:].sum()))
        by_order = np.array([discounts(numbers) for numbers in self._by_class])
        return Model(rows, by_order, root, uniform, (start, ABSENT, ABSENT))


@inlined
def next_word(model: Model, state: State, word: np.uint64) -> tuple[float, State, int]:
    """Return a word's probability, the state after it, and the slot of the 4-gram that it ends."""
    rows, by_order = model.rows, model.discounts
    p, one = _interpolate(rows, by_order, 0, model.root, word, model.uniform, True)
    p, two = _interpolate(rows, by_order, 1, state[0], word, p, one != ABSENT)
    p, three = _interpolate(rows, by_order, 2, state[1], word, p, two != ABSENT)
    p, four = _interpolate(rows, by_order, 3, state[2], word, p, three != ABSENT)
    return p, (one, two, three), four


@inlined
def _interpolate(
    rows: Array,
    by_order: Doubles,
    length: int,
    context: int,
    word: np.uint64,
    lower: float,
    may_exist: bool,
) -> tuple[float, int]:
    """Return a word's probability after a context of this length, and the slot of the two."""
    if context == ABSENT or rows[context].total == 0:
        return lower, ABSENT
    row = rows[context]
    slot = find(rows, combine(row.key, word)) if may_exist else ABSENT
    count = rows[slot].count if slot != ABSENT else 0
    backoff = by_order[length, 1] * row.ones + by_order[length, 2] * row.twos
    backoff += by_order[length, 3] * row.more
    probability = (count - by_order[length, min(count, 3)] + backoff * lower) / row.total
    return probability, slot if count else ABSENT


@kernel
def _first_contexts(rows: Array) -> tuple[int, int]:
    return find(rows, NO_CONTEXT), find(rows, combine(NO_CONTEXT, START))


@kernel
def _count(rows: Array, by_class: Ints, words: Hashes, sign: int) -> int:
    """Change the count of each word's longest n-gram, and return the number of new keys.

    A shorter n-gram counts the distinct words before it, so it changes only when the longer one
    appears or vanishes.
    """
    contexts, longest, new_keys = np.full(ORDER, NO_CONTEXT), 0, 0
    for word in words:
        if longest == 0:
            contexts[1], longest = combine(NO_CONTEXT, START), 1
        for length in range(longest, -1, -1):
            context = slot_of(rows, contexts[length])
            new_keys += rows[context].key == 0
            rows[context].key = contexts[length]
            key = combine(contexts[length], word)
            slot = slot_of(rows, key)
            new_keys += rows[slot].key == 0
            rows[slot].key = key
            before = rows[slot].count
            rows[slot].count = before + sign
            _tally(rows, context, by_class, length, before, -1)
            _tally(rows, context, by_class, length, before + sign, 1)
            if min(before, before + sign) > 0:
                break
        for length in range(ORDER - 1, 0, -1):
            contexts[length] = combine(contexts[length - 1], word)
        longest = 0 if word == END else min(longest + 1, ORDER - 1)
    return new_keys


@inlined
def _tally(rows: Array, context: int, by_class: Ints, length: int, count: int, sign: int) -> None:
    """Add an n-gram's count to its context's statistics and its order's, or take it away."""
    rows[context].total += sign * count
    rows[context].ones += sign * (count == 1)
    rows[context].twos += sign * (count == 2)
    rows[context].more += sign * (count > 2)
    by_class[length, min(count, COUNT_CLASSES - 1)] += sign
