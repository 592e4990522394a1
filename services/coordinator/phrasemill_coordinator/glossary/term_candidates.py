"""Tells which occurrences look like terms, and takes their articles off."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phrasemill.batch.columns import Candidates, Spans
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Bools, Hashes, Ints, offsets
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import PAIR_BITS
from phrasemill.table.phrase_text import excerpts
from phrasemill.text.phrase_ids import EXACT_BITS
from phrasemill_coordinator.glossary.word_classes import Marked, Role, Usage

MOST_TOKENS = 5  # On a side. "基于 路径 的 查找 器" has as many.
# An article is a function word that opens phrases whose translations have none, and has this share
# of all such openings. A preposition has less, so "at least" does not become "least".
ARTICLE_SHARE, ARTICLE_COUNT = 0.1, 3
# How the words are used is judged from about this many pairs, spread over the corpus.
_SAMPLE_PAIRS = 40_000
_UNSPACED_LEAD_BYTE = 0xE3  # In UTF-8, from kana on.


class _Phrases(NamedTuple):
    """One side of each span."""

    side: Marked
    start: Ints
    end: Ints

    @classmethod
    def of(cls, side: Marked, spans: Spans, k: int) -> "_Phrases":
        return cls(side, *(spans.mirrored() if k else spans).source_tokens(side.tokens.first))

    def has(self, role: Role) -> Bools:
        before = offsets(self.side.role == role)
        found: Bools = before[self.end + 1] > before[self.start]
        return found

    def is_clean(self) -> Bools:
        ends = self.side.role[self.start] | self.side.role[self.end]
        is_clean: Bools = (ends == Role.CONTENT) & (self.end - self.start < MOST_TOKENS)
        is_name = self.side.is_capital[self.start] & self.side.is_capital[self.end]
        is_clean &= ~self.has(Role.FUNCTION) | is_name | self._is_unspaced()[self.start]
        return is_clean & ~self.has(Role.SYMBOL) & ~self.has(Role.MARKUP)

    def opened(self) -> Bools:
        """By one function word, before a phrase that is clean."""
        rest = self._replace(start=np.minimum(self.start + 1, self.end))
        return (
            np.isin(self.side.role[self.start], (Role.CONNECTOR, Role.FUNCTION)) & rest.is_clean()
        )

    def has_prefix(self) -> Bools:
        """Where words are not spaced, a segmenter cuts prefixes off, as in 可 迭代."""
        return self._is_prefix()[self.start] & self.opened()

    def neighbours(self) -> list[Ints]:
        """The content word on each hand, or a prefix before; or else 0."""
        side = self.side
        word = np.where(side.role == Role.CONTENT, side.word, 0)
        before, after = np.roll(np.where(self._is_prefix(), side.word, word), 1), np.roll(word, -1)
        before[side.tokens.first[:-1]] = after[side.tokens.first[1:] - 1] = 0
        return [before[self.start], after[self.end]]

    def _is_unspaced(self) -> Bools:
        tokens = self.side.tokens
        return tokens.text[tokens.start[:-1]] >= _UNSPACED_LEAD_BYTE

    def _is_prefix(self) -> Bools:
        is_prefix: Bools = self._is_unspaced() & (self.side.role == Role.FUNCTION)
        return is_prefix


class Shapes:
    """Describes occurrences for `entries`. Sources with `listed` ids may have any shape."""

    def __init__(self, store: Transaction, numbers: Sequence[int], listed: Hashes) -> None:
        self._store, self._listed = store, listed
        pairs = store.value(f"SELECT sum(pairs) FROM batches WHERE {sql_in('batch', numbers)}") or 0
        sample = numbers[:: max(pairs // _SAMPLE_PAIRS, 1)]
        texts = [batches.sentences(store, batch) for batch in sample]
        pair, tokenized = stored_settings(store)[:2]
        sides = [text.source for text in texts], [text.target for text in texts]
        self.usages = [Usage(code, tokenized, own) for code, own in zip(pair, sides, strict=True)]
        # The sample's tokens for each of the corpus's.
        self.sampled = sum(len(text.source) for text in texts) / max(pairs, 1)
        self._articles = self._find_articles(sample[:: max(len(sample) // 5, 1)])

    def __call__(self, batch: int, found: Candidates) -> dict[str, Any]:
        source, target = both = self._phrases(batch, found.spans)
        for phrases, articles in zip(both, self._articles, strict=True):
            side = phrases.side
            side.role[np.isin(side.word, articles) & (side.role == Role.CONNECTOR)] = Role.FUNCTION
        is_listed = np.isin(found.source_id & ~np.uint64(EXACT_BITS), self._listed)
        source = self._bare(source, 0, ~is_listed)
        is_plain = source.is_clean()
        target = self._bare(target, 1, is_plain)
        is_wanted = is_listed | is_plain & ~target.has(Role.MARKUP)
        is_wanted &= found.is_whole()
        columns = {
            "is_wanted": is_wanted,
            "is_listed": is_listed,
            "is_clean": target.is_clean()
            | ~is_plain
            | target.has_prefix() & (source.start == source.end),
            "place": batch << PAIR_BITS | found.spans.pair.astype(np.int64),
            "position": source.start.astype(np.int32),
            "length": np.diff(source.side.tokens.first)[found.spans.pair].astype(np.int16),
        }
        for name, own in zip(SIDES, (source, target), strict=True):
            columns[name] = excerpts(
                own.side.tokens, own.start * is_wanted, own.end * is_wanted
            ).arrow()
            for hand, word in zip(("before", "after"), own.neighbours(), strict=True):
                columns[f"{name}_{hand}"] = word.astype(np.uint32)
        return columns

    def _phrases(self, batch: int, spans: Spans) -> list[_Phrases]:
        text = batches.sentences(self._store, batch)
        return [
            _Phrases.of(usage.marked(text[:2][k]), spans, k) for k, usage in enumerate(self.usages)
        ]

    def _bare(self, phrases: _Phrases, k: int, allowed: Bools) -> _Phrases:
        is_article = np.isin(phrases.side.word[phrases.start], self._articles[k])
        return phrases._replace(start=phrases.start + (is_article & phrases.opened() & allowed))

    def _find_articles(self, numbers: Sequence[int]) -> list[list[int]]:
        openings: list[Counter[int]] = [Counter(), Counter()]
        for batch in numbers:
            sides = self._phrases(batch, batches.occurrences(self._store, batch)[0].spans)
            for own, other, counter in zip(sides, sides[::-1], openings, strict=True):
                is_alone = own.opened() & other.is_clean() & (other.start == other.end)
                counter.update(own.side.word[own.start[is_alone]].tolist())
        return [
            [
                w
                for w, n in counter.items()
                if n >= max(ARTICLE_SHARE * counter.total(), ARTICLE_COUNT)
            ]
            for counter in openings
        ]
