"""Interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998).

Equation numbers are theirs. The choices that they leave open are made as in KenLM (Heafield et al.
2013). `phrasemill.language_model.windows` explains the input, which comes one partition at a time:
first for `statistics`, and then, with the sum of those, for `estimate`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.language_model.windows import END, NO_WORD, START, UNKNOWN, pivot_column
from phrasemill.language_model.word_list import WordList
from phrasemill.numeric.arrays import Bools, Doubles, Hashes, Ints
from phrasemill.numeric.sparse_counts import Counts, CountsSum, positions
from phrasemill.text.hashing import distinct_hashes, phrase_hashes, unique_hashes, word_hashes
from phrasemill.text.tokens import Tokens

# For adjusted counts of 0, 1, 2 and more, where the text is too small to estimate them.
FALLBACK_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)
COUNT_CLASSES = 6  # The discounts need the numbers of n-grams with counts of 1 to 4.
# In the statistics, row 1 has each word's adjusted count. Row n has the n-grams by class of count.
_UNIGRAMS = 1


class Ngrams(NamedTuple):
    """Holds estimated n-grams of one order."""

    words: Ints  # (n-grams, order): positions in the vocabulary.
    probability: Doubles
    backoff: Doubles | None  # None for the highest order.


class _Counted(NamedTuple):
    """Holds the distinct n-grams of one order that end in some column of the windows."""

    order: int
    windows: Ints  # One in which each is found.
    hashes: Hashes
    counts: Ints  # Adjusted.
    is_whole: Bools  # False for one that reaches back beyond the start of its sentence.
    suffix_of_longer: Ints  # For each n-gram of the order above, its last n words among these.


class Unigrams:
    """The parts of a model that every partition needs: its words, their probabilities and more."""

    def __init__(self, vocabulary: WordList, statistics: Counts, order: int) -> None:
        special = Tokens.of([START, END, UNKNOWN])
        self.vocabulary = vocabulary = WordList.merge([vocabulary, WordList.of(special)])
        self.order = order
        counts = statistics.at(_UNIGRAMS, vocabulary.hashes)
        classes = np.arange(COUNT_CLASSES, dtype=np.uint64)
        by_class = [_by_class(counts), *(statistics.at(n, classes) for n in range(2, order + 1))]
        self.sizes = [int(numbers.sum()) for numbers in by_class]
        self.discounts = {n: discounts(numbers) for n, numbers in enumerate(by_class, 1)}
        context = np.zeros(len(counts), np.int64)
        discounted, backoff = _discount(counts, context, self.discounts[1])
        self.probability = discounted + backoff[0] / (
            len(counts) - 1
        )  # `START` is never predicted.
        start, *self._last = self.find(word_hashes(special))
        self.probability[start] = 1

    def find(self, hashes: Hashes) -> Ints:
        """Return words' positions in the vocabulary, in an array of the same shape."""
        return positions(self.vocabulary.hashes, hashes.ravel()).reshape(hashes.shape)

    def without_continuation(self) -> Ngrams:
        """Return the unigrams that no partition has, since they are the context of nothing."""
        words = np.array(self._last)
        return Ngrams(words[:, None], self.probability[words], np.ones(len(words)))


def statistics(windows: Hashes, order: int) -> Counts:
    """Return a partition's part of the unigrams' adjusted counts, and of the counts of counts."""
    total, last = CountsSum(), pivot_column(order) + 1
    for ngrams in (counted := _count(windows, order, last)):
        numbers = _by_class(ngrams.counts[ngrams.is_whole])
        total.add(Counts.of_row(ngrams.order, np.arange(len(numbers), dtype=np.uint64), numbers))
    words, word = unique_hashes(windows[counted[0].windows, last])
    total.add(Counts.of_row(_UNIGRAMS, words, np.bincount(word)))
    return total.total()


def estimate(windows: Hashes, unigrams: Unigrams) -> Iterator[Ngrams]:
    """Yield a partition's n-grams of each order, from 1 up. They are sorted by pivot and hash."""
    order = unigrams.order
    pivot, last = pivot_column(order), pivot_column(order) + 1
    counted = _count(windows, order, last)
    longer = _count(windows, order, last + 1)[1:]
    words = unigrams.find(windows)
    lower = unigrams.probability[words[counted[0].windows, last]]
    for k, ngrams in enumerate(counted):
        contexts = _smooth(windows, ngrams, last, unigrams)
        if ngrams.order == 2:
            pivots = words[ngrams.windows[contexts.example], pivot]
            by_hash = pivots.argsort()
            probability = unigrams.probability[pivots[by_hash]]
            yield Ngrams(pivots[by_hash, None], probability, contexts.backoff[by_hash])
        probability = contexts.discounted + contexts.backoff[contexts.context] * lower  # (17)
        shown = np.flatnonzero(ngrams.is_whole)
        shown = shown[ngrams.hashes[shown].argsort()]
        shown = shown[words[ngrams.windows[shown], pivot].argsort(kind="stable")]
        backoff = None
        if ngrams.order < order:
            backoff = _smooth(windows, longer[k], last + 1, unigrams).backoff_of(
                ngrams.hashes[shown]
            )
            lower = probability[ngrams.suffix_of_longer]
        columns = slice(last + 1 - ngrams.order, last + 1)
        yield Ngrams(words[ngrams.windows[shown], columns], probability[shown], backoff)


def _count(windows: Hashes, order: int, last: int) -> list[_Counted]:
    """Return the n-grams that end in column `last`, from the bigrams up.

    The adjusted count is the number of distinct words before an n-gram. It is the raw count at the
    highest order and at the start of a sentence, where there are none.
    """
    rows = np.flatnonzero(windows[:, last] != NO_WORD)
    counts, by_order = np.ones(len(rows), np.int64), []
    for n in range(order, 1, -1):
        hashes, example, suffix = distinct_hashes(_hashes(windows, rows, last, n))
        rows, counts = rows[example], np.bincount(suffix, counts).astype(np.int64)
        is_whole = windows[rows, last + 1 - n] != NO_WORD
        by_order.append(_Counted(n, rows, hashes, counts, is_whole, suffix))
        counts = np.where(is_whole, 1, counts)
    return by_order[::-1]


class _Contexts(NamedTuple):
    """Holds the contexts of one order's n-grams, and how each divides its probability."""

    hashes: Hashes
    example: Ints  # An n-gram of each.
    context: Ints  # Of each n-gram.
    discounted: Doubles  # Each n-gram's own share.
    backoff: Doubles  # The share that each context leaves to the order below.

    def backoff_of(self, hashes: Hashes) -> Doubles:
        """Return the backoff of these n-grams, which is 1 for one that is the context of none."""
        *_, found = distinct_hashes(np.append(self.hashes, hashes))  # The contexts come first.
        context: Ints = found[len(self.hashes) :].clip(max=len(self.hashes))
        return np.append(self.backoff, 1)[context]


def _smooth(windows: Hashes, ngrams: _Counted, last: int, unigrams: Unigrams) -> _Contexts:
    """Group n-grams that end in column `last` by their contexts, and discount their counts."""
    hashes = _hashes(windows, ngrams.windows, last - 1, ngrams.order - 1)
    hashes, example, context = distinct_hashes(hashes)
    amounts = unigrams.discounts[ngrams.order]
    return _Contexts(hashes, example, context, *_discount(ngrams.counts, context, amounts))


def _discount(counts: Ints, context: Ints, amounts: Doubles) -> tuple[Doubles, Doubles]:
    """Return each n-gram's discounted probability, and each context's backoff weight.

    Only whole numbers are added up, so the order of the n-grams changes no digit.
    """
    totals, classes = np.bincount(context, counts), counts.clip(max=len(amounts) - 1)
    cells = np.bincount(context * len(amounts) + classes, minlength=len(totals) * len(amounts))
    taken = (cells.reshape(-1, len(amounts)) * amounts).sum(axis=1)
    return (counts - amounts[classes]) / totals[context], taken / totals


def discounts(numbers: Ints) -> Doubles:
    """Return one order's discounts, from its numbers of n-grams by class of count (26)."""
    if numbers[1:4].all():
        count, scale = np.arange(1, 4), numbers[1] / (numbers[1] + 2 * numbers[2])
        amounts = count - (count + 1) * scale * numbers[2:5] / numbers[1:4]
        if (amounts > 0).all():
            return np.append(0, amounts)
    return np.array(FALLBACK_DISCOUNTS)


def _by_class(counts: Ints) -> Ints:
    return np.bincount(counts.clip(max=COUNT_CLASSES - 1), minlength=COUNT_CLASSES)


def _hashes(windows: Hashes, rows: Ints, last: int, size: int) -> Hashes:
    """Return the hash of the `size` words that end in column `last`, in each of these windows."""
    ends = rows * windows.shape[1] + last
    return phrase_hashes(windows.ravel(), ends + 1 - size, ends)
