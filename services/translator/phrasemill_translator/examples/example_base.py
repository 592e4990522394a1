"""The examples of a snapshot in memory, which follow the workspace from one snapshot to the next.

Only the batches that have come or gone are read and counted. The result is the same as if all had
been read anew.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.api.translations import Segment
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Hashes, offsets
from phrasemill.settings import Settings
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef
from phrasemill.table.lookup.examples import segment
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.sentences import as_written, token_marks, tokens_and_separators
from phrasemill_translator.examples.language_model import LanguageModel
from phrasemill_translator.examples.lexicon import Lexicon
from phrasemill_translator.examples.sides import UNPARSED, Columns, Side, hash_words
from phrasemill_translator.examples.suffix_array import END


class _Batch(NamedTuple):
    stored: StoredBatch
    sentences: tuple[pa.Array, pa.Array]  # Tokenized.
    origins: pa.Table


class ExampleBase:
    """A snapshot's pairs, numbered from the oldest, with a language model and a lexicon."""

    def __init__(self, settings: Settings, models: TokenizerModels = NO_MODELS) -> None:
        self.settings, self.models = settings, models
        self.source = self.target = Side.empty()
        self.lexicon, self._ngrams = Lexicon(), LanguageModel()
        self.language_model = self._ngrams.model()
        self.mean_jump = 0.0  # In the source, from one linked target word to the next.
        self.has_trees = False  # On both sides.
        self._batches: list[_Batch] = []
        self._first: list[int] = [0]  # Each batch's first pair.
        self._monolingual: dict[FileRef, Hashes] = {}

    def __len__(self) -> int:
        return self._first[-1]

    def text(self, pair: int, side: int) -> str:
        """Return one side of a pair, tokenized."""
        batch, row = self._row(pair)
        return str(batch.sentences[side][row].as_py())

    def written(self, pair: int, side: int) -> str:
        """Return one side of a pair as it was given, with any markup."""
        batch, row = self._row(pair)
        return str(batch.origins[1 + side][row].as_py() or as_written(self.text(pair, side)))

    def target_word(self, place: int) -> tuple[str, bool]:
        """Return the target token at a place, and whether a space stands before it."""
        pair = int(self.target.sentence[place])
        parts, k = tokens_and_separators(self.text(pair, 1)), place - self.target.first[pair]
        return parts[2 * k], bool(k) and parts[2 * k - 1] == " "

    def segment(self, pair: int, source: Iterable[int], target: Iterable[int]) -> Segment:
        """Return a pair as it is shown, with marks on these tokens of each side."""
        batch, row = self._row(pair)
        index = row if batch.stored.is_whole else int(batch.stored.indexes()[row])
        sides = self.text(pair, 0), self.text(pair, 1)
        marks = token_marks(sides[0], source), token_marks(sides[1], target)
        return segment(batch.stored, index, batch.origins["line"][row].as_py(), sides, marks)

    def update(self, snapshot: Snapshot) -> None:
        """Follow a snapshot. If one of its files cannot be read, the pairs stay as they were."""
        self._update_monolingual(snapshot)
        self._update_pairs(snapshot.store, snapshot.spec.batches)
        self.language_model = self._ngrams.model()

    def _update_monolingual(self, snapshot: Snapshot) -> None:
        files = [part.file for part in snapshot.spec.monolingual]
        for file in self._monolingual.keys() - files:
            self._ngrams.add(self._monolingual.pop(file), -1)
        for file in (file for file in files if file not in self._monolingual):
            sentences = list(filter(None, snapshot.side_sentences(1, (), [file])))
            words, first = hash_words(sentences, self.settings, 1)
            self._monolingual[file] = np.insert(words, first[1:], END)
            self._ngrams.add(self._monolingual[file], 1)

    def _update_pairs(self, store: Store, batches: Sequence[StoredBatch]) -> None:
        gone = {batch.stored.batch: k for k, batch in enumerate(self._batches)}
        now: list[_Batch] = []
        parts: list[tuple[range, range] | tuple[Columns, Columns]] = []
        for stored in batches:
            if (k := gone.get(stored.batch)) is not None and self._batches[k].stored == stored:
                now.append(self._batches[gone.pop(stored.batch)])
                parts.append((self._pairs(k), self._pairs(k)))
            else:
                text = reading.sentences(store, stored, with_trees=True)
                sentences = pa.array(text.source), pa.array(text.target)
                now.append(_Batch(stored, sentences, reading.origins(store, stored)))
                parts.append(self._read_columns(store, stored, text))
        new = [(s, t) for s, t in parts if isinstance(s, Columns) and isinstance(t, Columns)]
        if not (new or gone):
            return
        for pairs in map(self._pairs, gone.values()):
            source, target = (s.columns.select(s.tokens(pairs)) for s in (self.source, self.target))
            self._count(source, target, -1)
        self._ngrams.reserve(sum(len(target.words) for _, target in new))
        for source, target in new:
            self._count(source, target, 1)
        self.source = self.source.updated([source for source, _ in parts])
        self.target = self.target.updated([target for _, target in parts])
        self._batches = now
        self._first = offsets(np.array([batch.stored.pairs for batch in now], np.int64)).tolist()
        self.mean_jump = _mean_jump(self.target.columns)
        self.has_trees = all(
            (s.columns.heads != UNPARSED).any() for s in (self.source, self.target)
        )

    def _row(self, pair: int) -> tuple[_Batch, int]:
        k = bisect_right(self._first, pair) - 1
        return self._batches[k], pair - self._first[k]

    def _pairs(self, k: int) -> range:
        return range(self._first[k], self._first[k + 1])

    def _count(self, source: Columns, target: Columns, sign: int) -> None:
        self._ngrams.add(target.words, sign)
        self.lexicon.add(source, target, sign)

    def _read_columns(
        self, store: Store, stored: StoredBatch, text: Text
    ) -> tuple[Columns, Columns]:
        source = Columns.of(text.source, text.source_trees, self.settings, 0)
        target = Columns.of(text.target, text.target_trees, self.settings, 1)
        links = reading.confident_links(store, stored)
        tokens = links.tokens(source.sentence_starts(), target.sentence_starts())
        source.add_links(tokens[0], links.target)
        target.add_links(tokens[1], links.source)
        return source, target


def _mean_jump(target: Columns) -> float:
    """Return how far the source jumps, on average, from one linked target word to the next."""
    low = target.low[(target.low >= 0) | (target.words == END)]  # `END` is unlinked, and so at -1.
    jumps = np.abs(low - np.roll(low, 1) - 1)[low >= 0]
    return float(jumps.mean()) if len(jumps) else 0.0
