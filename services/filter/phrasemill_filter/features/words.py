"""What the word model and the dictionaries say of each cell of a batch."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Hashes, Ints
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.text.hashing import unique_hashes, word_hashes
from phrasemill.text.sentences import fold_text, tokens_of
from phrasemill.text.tokens import Tokens
from phrasemill.text.vocabulary import vocabulary
from phrasemill.word_model.layout import UNIT, Row, numbered_keys, read_row, word_keys
from phrasemill_filter.features.cells import Cells
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.symbols import symbol_ids

# Two words count as translations with this many links, if that is this share of either one's links.
MIN_LINKS, MIN_SHARE = 1.5, 0.1


class WordResources(NamedTuple):
    """The word model and the dictionary that a filter can consult. Either may be missing."""

    model: Sequence[Counts] = ()  # The parts of the word model's last layer.
    dictionary: DictionaryTrie | None = None
    tokenizer: int = TOKENIZER_VERSION  # The version by which the model's words are normalized.


class SideWords:
    """The tokens of one side of a batch."""

    def __init__(self, sentences: list[str], tokenizer: int) -> None:
        self.sentences, self._tokenizer = sentences, tokenizer
        self._tokens = Tokens.of(sentences)
        self.first = self._tokens.first

    @cached_property
    def vocabulary(self) -> tuple[list[str], Ints]:
        """Return the distinct words, and each token's index among them."""
        return vocabulary(self.sentences)

    @cached_property
    def symbols(self) -> Ints:
        """Return each token's symbol id, or 0 for a word."""
        text, start, _ = self._tokens
        hashes, word = unique_hashes(word_hashes(self._tokens))
        example = np.empty(len(hashes), np.int64)
        example[word] = np.arange(len(word))
        slices = map(slice, start[example].tolist(), (start[example + 1] - 1).tolist())
        words = tokens_of(fold_text(b" ".join(map(text.tobytes().__getitem__, slices)).decode()))
        return symbol_ids(words)[word]

    @cached_property
    def keys(self) -> Hashes:
        """Return each token's row or column in the word model."""
        return word_keys(self.sentences, self._tokenizer)


class BatchWords:
    """The words of a tokenized batch, with statistics that are computed on first use."""

    def __init__(self, text: Text, resources: WordResources) -> None:
        self.source, self.target = (SideWords(side, resources.tokenizer) for side in text[:2])
        self.resources = resources

    @cached_property
    def cells(self) -> Cells:
        return Cells.of(self.source.first, self.target.first)

    @cached_property
    def link_counts(self) -> Floats:
        """Return how often each cell's two words were linked in the aligner's training."""
        total = np.zeros(len(self.cells.source), np.int64)
        for part in self.resources.model:
            rows = positions(part.rows, self.source.keys)[self.cells.source]
            columns = positions(part.columns, self.target.keys)[self.cells.target]
            total += part.at_positions(rows, columns)
        link_counts: Floats = (total.clip(min=0) / UNIT).astype(np.float32)
        return link_counts

    @cached_property
    def source_given_target(self) -> Doubles:
        """Return p(source word | target word) for each cell."""
        return self._share(self.model_row(Row.LINKED + 1, self.target.keys)[self.cells.target])

    @cached_property
    def target_given_source(self) -> Doubles:
        """Return p(target word | source word) for each cell."""
        return self._share(self.model_row(Row.LINKED, self.source.keys)[self.cells.source])

    @cached_property
    def length_ratio(self) -> float:
        """Return the target tokens for each source token, in the corpus or else in this text."""
        source, target = (
            self.model_row(Row.TOTALS + k, numbered_keys(1))[0] or side.first[-1]
            for k, side in enumerate((self.source, self.target))
        )
        return float(target / source)

    @cached_property
    def is_translation(self) -> Bools:
        """Return whether each cell's words are in a dictionary, or are often linked."""
        share = np.maximum(self.source_given_target, self.target_given_source)
        is_known: Bools = (self.link_counts >= MIN_LINKS) & (share >= MIN_SHARE)
        if dictionary := self.resources.dictionary:
            (sources, source), (targets, target) = self.source.vocabulary, self.target.vocabulary
            cells = source[self.cells.source] * len(targets) + target[self.cells.target]
            is_known |= np.isin(cells, dictionary.matching_pairs(sources, targets))
        return is_known

    @cached_property
    def same_symbol(self) -> Bools:
        """Return whether each cell's two tokens are the same symbol."""
        source = self.source.symbols[self.cells.source]
        same: Bools = (source > 0) & (source == self.target.symbols[self.cells.target])
        return same

    def model_row(self, number: int, columns: Hashes) -> Doubles:
        """Return these columns of a row of the word model, summed over the model's parts."""
        rows = (read_row(part, number, columns) for part in self.resources.model)
        return sum(rows, np.zeros(len(columns)))

    def _share(self, links: Doubles) -> Doubles:
        """Return each cell's link count as a share of `links`, at most 1."""
        return self.link_counts / np.maximum(links, np.maximum(self.link_counts, 1))
