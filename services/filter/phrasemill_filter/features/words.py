"""What the word model and the dictionaries say of each cell."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Hashes, Ints
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.text.hashing import distinct, word_hashes
from phrasemill.text.sentences import folded, tokens_of
from phrasemill.text.tokens import Tokens
from phrasemill.text.vocabulary import vocabulary
from phrasemill.word_model.layout import UNIT, Row, numbered, read_row, word_keys
from phrasemill_filter.features.cells import Cells
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.symbols import symbol_ids

# Two words are in the learnt dictionary with this many links, and this share of one's links.
LEARNT_LINKS, LEARNT_SHARE = 1.5, 0.1


class Knowledge(NamedTuple):
    """Either may be missing."""

    model: Sequence[Counts] = ()  # The parts of the word model's last layer.
    dictionary: DictionaryTrie | None = None


class Side:
    def __init__(self, sentences: list[str]) -> None:
        self.sentences, self._tokens = sentences, Tokens.of(sentences)
        self.first = self._tokens.first

    @cached_property
    def vocabulary(self) -> tuple[list[str], Ints]:
        return vocabulary(self.sentences)

    @cached_property
    def symbols(self) -> Ints:
        text, start, _ = self._tokens
        hashes, word = distinct(word_hashes(self._tokens))
        example, data = np.empty(len(hashes), np.int64), text.tobytes()
        example[word] = np.arange(len(word))
        slices = map(slice, start[example].tolist(), (start[example + 1] - 1).tolist())
        words = tokens_of(folded(b" ".join(map(data.__getitem__, slices)).decode()))
        return symbol_ids(words)[word]

    @cached_property
    def keys(self) -> Hashes:
        return word_keys(self.sentences)


class Words:
    """Of cut text. Nothing is worked out until it is asked for."""

    def __init__(self, text: Text, knowledge: Knowledge) -> None:
        self.source, self.target = Side(text.source), Side(text.target)
        self.knowledge = knowledge

    @cached_property
    def cells(self) -> Cells:
        return Cells.of(self.source.first, self.target.first)

    @cached_property
    def together(self) -> Floats:
        """For each cell, how often the aligner's training has joined its two words."""
        total = np.zeros(len(self.cells.source), np.int64)
        for part in self.knowledge.model:
            rows = positions(part.rows, self.source.keys)[self.cells.source]
            columns = positions(part.columns, self.target.keys)[self.cells.target]
            total += part.at_positions(rows, columns)
        together: Floats = (total.clip(min=0) / UNIT).astype(np.float32)
        return together

    @cached_property
    def source_given_target(self) -> Doubles:
        return self._share(self.row(Row.LINKED + 1, self.target.keys)[self.cells.target])

    @cached_property
    def target_given_source(self) -> Doubles:
        return self._share(self.row(Row.LINKED, self.source.keys)[self.cells.source])

    @cached_property
    def length_ratio(self) -> float:
        """Target tokens for each source token, in the corpus or else in this text."""
        source, target = (
            self.row(Row.TOTALS + k, numbered(1))[0] or side.first[-1]
            for k, side in enumerate((self.source, self.target))
        )
        return float(target / source)

    @cached_property
    def translated(self) -> Bools:
        """For each cell, whether a dictionary has its words, or the learnt one does."""
        share = np.maximum(self.source_given_target, self.target_given_source)
        found: Bools = (self.together >= LEARNT_LINKS) & (share >= LEARNT_SHARE)
        if dictionary := self.knowledge.dictionary:
            (sources, source), (targets, target) = self.source.vocabulary, self.target.vocabulary
            cells = source[self.cells.source] * len(targets) + target[self.cells.target]
            found |= np.isin(cells, dictionary.translated(sources, targets))
        return found

    @cached_property
    def same_symbol(self) -> Bools:
        source = self.source.symbols[self.cells.source]
        same: Bools = (source > 0) & (source == self.target.symbols[self.cells.target])
        return same

    def row(self, row: int, columns: Hashes) -> Doubles:
        rows = (read_row(part, row, columns) for part in self.knowledge.model)
        return sum(rows, np.zeros(len(columns)))

    def _share(self, links: Doubles) -> Doubles:
        share: Doubles = self.together / np.maximum(links, np.maximum(self.together, 1))
        return share
