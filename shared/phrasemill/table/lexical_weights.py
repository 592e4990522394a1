"""Lexical weights from hard link counts, as Moses has them (Koehn, Och and Marcu 2003)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.numeric.arrays import Doubles, Floats, Hashes, Ints, group_ids
from phrasemill.numeric.kernels import kernel
from phrasemill.numeric.sparse_counts import Counts, CountsSum, positions
from phrasemill.table.phrase_alignment import LinkedSide, Windows
from phrasemill.text.hashing import unique_hashes, word_hashes
from phrasemill.text.tokens import Tokens

# The empty word. It is not the hash of "NULL", which is a word like any other.
NULL = np.zeros(1, np.uint64)

# Moses keeps this many decimals. Where that would leave 0, the last one is kept as 1.
DECIMALS = 7


class LinkedWords(NamedTuple):
    """The words and links of one batch: each token's hash, and each link's two tokens."""

    source: Hashes
    target: Hashes
    source_token: Ints
    target_token: Ints

    @classmethod
    def of(cls, source: Tokens, target: Tokens, links: Links) -> "LinkedWords":
        tokens = links.tokens(source.first, target.first)
        return cls(word_hashes(source), word_hashes(target), *tokens)

    def counts(self) -> Counts:
        """Count each link once, and each word without a link once with NULL."""
        rows, source = unique_hashes(np.append(NULL, self.source))
        columns, target = unique_hashes(np.append(NULL, self.target))
        lone_sources = np.delete(source[1:], self.source_token)
        lone_targets = np.delete(target[1:], self.target_token)
        row = np.concatenate([source[1:][self.source_token], lone_sources, lone_targets * 0])
        column = np.concatenate([target[1:][self.target_token], lone_sources * 0, lone_targets])
        return Counts.of_items(rows, columns, row, column, np.ones(len(row), np.int64))


class Probabilities(NamedTuple):
    """The word translation probabilities of one side of a batch."""

    given_other: Doubles  # Per link: p(this side's word | the other side's).
    given_null: Doubles  # Per token.


class Lexicon:
    """Word translation probabilities, estimated from the link counts of all batches."""

    def __init__(self, link_counts: Iterable[Counts]) -> None:
        self.counts = counts = CountsSum(link_counts).total()
        self._row_totals = np.bincount(group_ids(counts.first), counts.value)
        self._column_totals = np.bincount(counts.column, counts.value)

    def probabilities(self, words: LinkedWords) -> tuple[Probabilities, Probabilities]:
        """Return the probabilities of a batch's source side and of its target side."""
        source, target = words.source[words.source_token], words.target[words.target_token]
        inverse, direct = self.both_ways(source, target)
        source_null, _ = self.both_ways(words.source, NULL.repeat(len(words.source)))
        _, target_null = self.both_ways(NULL.repeat(len(words.target)), words.target)
        return Probabilities(inverse, source_null), Probabilities(direct, target_null)

    def both_ways(self, source: Hashes, target: Hashes) -> tuple[Doubles, Doubles]:
        """Return p(source | target) and p(target | source) for each pair of words."""
        row = positions(self.counts.rows, source)
        column = positions(self.counts.columns, target)
        joint = self.counts.at_positions(row, column)
        inverse, direct = (
            (joint / total).round(DECIMALS).clip(min=10.0**-DECIMALS)
            for total in (self._column_totals[column], self._row_totals[row])
        )
        return inverse, direct


@kernel
def weights(side: LinkedSide, probabilities: Probabilities, windows: Windows) -> Floats:
    """Return each occurrence's product, over this side's words, of their mean probability."""
    start, end, other_start, other_end = windows
    result = np.empty(len(start), np.float32)
    for k in range(len(start)):
        product = 1.0
        for token in range(start[k], end[k] + 1):
            total, links = 0.0, 0
            for link in range(side.first[token], side.first[token + 1]):
                if other_start[k] <= side.other[link] <= other_end[k]:
                    total += probabilities.given_other[side.order[link]]
                    links += 1
            product *= total / links if links else probabilities.given_null[token]
        result[k] = product
    return result
