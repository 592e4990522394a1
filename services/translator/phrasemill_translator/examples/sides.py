"""One side of the examples, as columns with an item for each token."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints, group_ids, offsets
from phrasemill.settings import Settings
from phrasemill.text.folding import table_forms
from phrasemill.text.hashing import word_hashes
from phrasemill.text.normalization import normalized_tokens
from phrasemill.text.tokens import Tokens
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill.trees.forest import NO_NODE, Forest
from phrasemill.trees.tree import BLANK
from phrasemill_translator.examples.literals import find_literals
from phrasemill_translator.examples.suffix_array import END, merge_suffixes, sort_suffixes

UNLINKED = -1
UNPARSED = -2  # In place of a head. A root's is `NO_HEAD`.


class Columns(NamedTuple):
    """Holds an item for each token, and for the `END` that follows each sentence.

    Links and heads are positions within a sentence.
    """

    words: Hashes
    literals: Array
    low: Array  # The first word of the other side that it links to, or `UNLINKED`.
    high: Array  # The last.
    heads: Array
    relations: Array  # A hash of each.

    @classmethod
    def of(
        cls, sentences: Sequence[str], trees: Sequence[str] | None, settings: Settings, side: int
    ) -> "Columns":
        """Make the columns of tokenized sentences, with no links yet."""
        words, first, literals = _read_words(sentences, settings, side)
        size = len(words) + len(sentences)
        columns = cls(
            np.insert(words, first[1:], END),
            np.insert(literals, first[1:], 0),
            *(np.full(size, value, np.int16) for value in (UNLINKED, UNLINKED, UNPARSED, 0)),
        )
        if trees:
            columns._add_trees(Forest.of(trees), first + np.arange(len(first)))
        return columns

    @classmethod
    def join(cls, parts: Sequence["Columns"]) -> "Columns":
        return cls._make(np.concatenate(column) for column in zip(*parts, strict=True))

    def select(self, tokens: slice) -> "Columns":
        return Columns._make(column[tokens] for column in self)

    def sentence_starts(self) -> Ints:
        """Return where each sentence starts, with the number of items as a last one."""
        return np.append(0, np.flatnonzero(self.words == END) + 1)

    def add_links(self, tokens: Ints, others: Array) -> None:
        """Record links from these tokens to positions in the other side's sentences."""
        np.maximum.at(self.high, tokens, others.astype(np.int16))
        self.low[:] = self.high
        np.minimum.at(self.low, tokens, others.astype(np.int16))

    def _add_trees(self, forest: Forest, starts: Ints) -> None:
        """Record each word's head and relation, from the highest node that it heads."""
        tokens = starts[group_ids(forest.first)] + forest.head
        heads = np.where(forest.parent == NO_NODE, NO_HEAD, forest.head[forest.parent])
        highest = np.flatnonzero(heads != forest.head)
        fields = Tokens.from_text(forest.text)
        roles = fields.start.searchsorted(forest.label_end[highest] + 1)
        roles -= forest.text[fields.start[roles]] == ord(BLANK)  # Its label then stands for it.
        self.heads[tokens[highest]] = heads[highest]
        self.relations[tokens[highest]] = word_hashes(fields)[roles].astype(np.int16)


class Side(NamedTuple):
    """Holds one side's `Columns`, with their index."""

    columns: Columns
    first: Ints  # Of each sentence.
    sentence: Array  # Of each token.
    suffixes: Array

    @classmethod
    def empty(cls) -> "Side":
        types = np.uint64, np.int32, *[np.int16] * 4
        none = np.empty(0, np.int32)
        return cls(Columns._make(np.empty(0, t) for t in types), np.zeros(1, np.int64), none, none)

    def tokens(self, sentences: range) -> slice:
        return slice(int(self.first[sentences.start]), int(self.first[sentences.stop]))

    def sentence_columns(self, sentence: int) -> Columns:
        """Return one sentence's columns, without its `END`."""
        return self.columns.select(slice(self.first[sentence], self.first[sentence + 1] - 1))

    def updated(self, parts: Sequence[range | Columns]) -> "Side":
        """Return a side of these parts: ranges of this one's sentences, in order, and new ones."""
        if not parts:
            return Side.empty()
        pieces = [self.columns.select(self.tokens(p)) if isinstance(p, range) else p for p in parts]
        starts = offsets(np.array([len(piece.words) for piece in pieces]))
        moved, added = np.full(self.first[-1], -1, np.int32), [np.empty(0, np.int32)]
        for part, start, stop in zip(parts, starts, starts[1:], strict=False):
            positions = np.arange(start, stop, dtype=np.int32)
            if isinstance(part, range):
                moved[self.tokens(part)] = positions
            else:
                added.append(positions)
        columns, old, new = Columns.join(pieces), moved[self.suffixes], np.concatenate(added)
        new = new[sort_suffixes(columns.words[new])]
        suffixes = merge_suffixes(columns.words, old[old >= 0], new)
        first = columns.sentence_starts()
        return Side(columns, first, group_ids(first).astype(np.int32), suffixes)


def hash_words(sentences: Sequence[str], settings: Settings, side: int) -> tuple[Hashes, Ints]:
    """Return the words of tokenized sentences, and where each sentence starts."""
    return _read_words(sentences, settings, side)[:2]


def _read_words(
    sentences: Sequence[str], settings: Settings, side: int
) -> tuple[Hashes, Ints, Array]:
    """Return the same, and the literals.

    Source words are compared as the aligner does, so a traditional Chinese example serves a
    simplified sentence. Target words are told apart as in the phrase table.
    """
    if side:
        tokens = Tokens.of(sentences, table_forms(settings)[side])
    else:
        tokens = normalized_tokens(sentences, settings.tokenizer)
    words = word_hashes(tokens)
    return words, tokens.first, find_literals(sentences, words)
