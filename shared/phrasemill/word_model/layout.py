"""The layout of the word model in a sparse table of counts.

A row is a source word's hash and its columns are target words' hashes: the expected number of
links between the two. Every word hash has its top bit set, so small rows are free for the rest.
"""

from enum import IntEnum

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Hashes, Ints
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.text.hashing import word_hashes
from phrasemill.text.normalization import normalized_tokens

# One count in fixed point. The smallest count kept is 0.03, so rounding moves it by under 2%.
UNIT = 1024

WORD_BIT = np.uint64(1 << 63)
RESERVED_KEYS = 64  # Rows and columns that are not words have numbers under this.


class Row(IntEnum):
    """The rows that are not words. Each comes twice, as `row + side`: source is 0, target 1."""

    TOTALS = 0  # Column 0 is the number of tokens, and column 1 the expected number of links.
    JUMPS = 2  # Columns are jump widths over this side's positions, numbered from 0.
    OCCURRENCES = 4  # Columns are words.
    LINKED = 6  # Columns are words: the expected number of links that each has.
    OPENS = 8  # Columns are words: how often each comes first, or after punctuation.
    CLOSES = 10  # The same for last, or before punctuation. In both, column 0 is the sum.
    SENTENCES = 12  # Only for the cascade. Columns are words, and column 0 counts all sentences.
    # The rest are only for the dependency model, whose phrases are rows and columns as words are.
    PHRASES = 14  # Columns are phrases: how often each occurs.
    NULLS = 16  # Columns are phrases of one word: how often it is unaligned. Column 0 is the sum.
    RELATIONS = 18  # Columns are numbered relations.


def numbered_keys(size: int) -> Hashes:
    """Return the keys 0 to `size - 1`, which name rows or columns that are not words."""
    return np.arange(size, dtype=np.uint64)


def word_keys(sentences: list[str], tokenizer: int) -> Hashes:
    """Return the row or column key of each token of tokenized text, as a whole word."""
    return word_hashes(normalized_tokens(sentences, tokenizer)) | WORD_BIT


def counts_of_words(model: Counts, sentences: list[str], tokenizer: int) -> Counts:
    """Return the counts of some text's whole words, with the rows that are not words."""
    keys = np.union1d(numbered_keys(RESERVED_KEYS), word_keys(sentences, tokenizer))
    return model.submatrix(keys, keys)


def as_row(row: int, columns: Hashes, values: Array) -> Counts:
    """Return a table of one row, with `values` in fixed point. `columns` must be sorted."""
    return Counts.of_row(row, columns, np.rint(values * UNIT).astype(np.int64))


def read_row(model: Counts, row: int, columns: Hashes) -> Doubles:
    """Return one row's counts in these columns, converted from fixed point."""
    return model.at(row, columns) / UNIT


def prune_to_cap(model: Counts, cap: int) -> Counts:
    """Drop the smallest counts of words and word pairs, so that at most `cap` of them remain."""
    if model.size <= cap:
        return model
    # The rows that are not words come first. No array is made that is not needed, since this is a
    # reducer's peak.
    bounds = [Row.OCCURRENCES, Row.PHRASES, Row.RELATIONS, Row.RELATIONS + 2]
    totals_end, phrases, relations, end = model.first[
        model.rows.searchsorted(np.array(bounds, np.uint64))
    ]

    def sizes() -> Ints:
        """Return each count's size. A change to a model has negative counts too."""
        absolute = np.abs(model.value)
        absolute[phrases:relations] -= UNIT  # A phrase that occurs once teaches nothing.
        return absolute

    (ranked := sizes()).partition(model.size - cap - 1)
    floor = ranked[model.size - cap - 1]
    del ranked
    is_kept = sizes() > floor
    is_kept[:totals_end] = is_kept[relations:end] = True
    return model.keep(is_kept)
