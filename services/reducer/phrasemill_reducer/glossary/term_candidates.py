"""Detection of the occurrences that look like terms, and removal of their articles."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phrasemill.batch.columns import Candidates, Spans
from phrasemill.languages import SIDES
from phrasemill.matching.inflections import without_hyphens
from phrasemill.numeric.arrays import Bools, Hashes, Ints, offsets
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table.phrase_text import excerpts
from phrasemill.text.folding import Folding
from phrasemill.text.hashing import spelling_hashes
from phrasemill.text.phrase_ids import EXACT_BITS
from phrasemill.text.tokens import Tokens
from phrasemill_reducer.glossary.name_spans import name_spans
from phrasemill_reducer.glossary.word_classes import Role, TaggedTokens, WordUsage

MAX_TERM_TOKENS = 5  # On a side. "基于 路径 的 查找 器" has as many.
# An article is a function word that opens phrases whose translations have none, and has this share
# of all such openings. A preposition has less, so "at least" does not become "least".
ARTICLE_SHARE, ARTICLE_COUNT = 0.1, 3
# How the words are used is judged from about this many pairs, spread over the corpus.
_SAMPLE_PAIRS = 40_000
_UNSPACED_LEAD_BYTE = 0xE3  # In UTF-8, from kana on.
_HANGUL_LEAD_BYTES = (0xEA, 0xEB, 0xEC, 0xED)


class _Phrases(NamedTuple):
    """One side of each span, as the indexes of its first and last token in the batch."""

    side: TaggedTokens
    start: Ints
    end: Ints

    @classmethod
    def of(cls, side: TaggedTokens, spans: Spans, k: int) -> "_Phrases":
        """Take the spans' source side if `k` is 0, and their target side if it is 1."""
        return cls(side, *(spans.mirrored() if k else spans).source_tokens(side.tokens.first))

    def has(self, role: Role) -> Bools:
        """Return which phrases have a token with this role."""
        before = offsets(self.side.role == role)
        return before[self.end + 1] > before[self.start]

    def is_clean(self) -> Bools:
        """Return which phrases have the shape of a term.

        Such a phrase is short, has content words at both ends, and has no symbol or markup. It has
        a function word only if it is a name, or in a script without spaces.
        """
        ends = self.side.role[self.start] | self.side.role[self.end]
        is_clean: Bools = (ends == Role.CONTENT) & (self.end - self.start < MAX_TERM_TOKENS)
        is_name = self.side.is_capital[self.start] & self.side.is_capital[self.end]
        is_clean &= ~self.has(Role.FUNCTION) | is_name | self._is_unspaced()[self.start]
        return is_clean & ~self.has(Role.SYMBOL) & ~self.has(Role.MARKUP)

    def has_opener(self) -> Bools:
        """Return which phrases are one function word or connector followed by a clean phrase."""
        rest = self._replace(start=np.minimum(self.start + 1, self.end))
        is_function = np.isin(self.side.role[self.start], (Role.CONNECTOR, Role.FUNCTION))
        return is_function & rest.is_clean()

    def has_prefix(self) -> Bools:
        """Return which phrases are a prefix followed by a clean phrase.

        Where words are not spaced, a segmenter splits prefixes off, as in 可 迭代.
        """
        return self._is_prefix()[self.start] & self.has_opener()

    def neighbours(self) -> list[Ints]:
        """Return the hashes of the words before and after each phrase.

        Only a content word counts, or a prefix before the phrase. Anything else gives 0.
        """
        side = self.side
        word = np.where(side.role == Role.CONTENT, side.word, 0)
        before, after = np.roll(np.where(self._is_prefix(), side.word, word), 1), np.roll(word, -1)
        before[side.tokens.first[:-1]] = after[side.tokens.first[1:] - 1] = 0
        return [before[self.start], after[self.end]]

    def _is_unspaced(self) -> Bools:
        """Return which tokens are in Chinese or Japanese script, by their first byte."""
        lead = self.side.tokens.text[self.side.tokens.start[:-1]]
        is_unspaced: Bools = (lead >= _UNSPACED_LEAD_BYTE) & ~np.isin(lead, _HANGUL_LEAD_BYTES)
        return is_unspaced

    def _is_prefix(self) -> Bools:
        is_prefix: Bools = self._is_unspaced() & (self.side.role == Role.FUNCTION)
        return is_prefix


class TermDetector:
    """A `Describe` function for `entries` that marks the occurrences that look like terms.

    Sources with `listed` ids may have any shape.
    """

    def __init__(self, snapshot: Snapshot, listed: Hashes) -> None:
        self._snapshot, self._listed = snapshot, listed
        pairs = sum(batch.pairs for batch in snapshot.batches.values())
        sample = list(snapshot.batches)[:: max(pairs // _SAMPLE_PAIRS, 1)]
        texts = [snapshot.sentences(batch) for batch in sample]
        settings = snapshot.settings
        sides = [text.source for text in texts], [text.target for text in texts]
        self.usages = [WordUsage(settings, k, sides[k], snapshot.spec.models) for k in (0, 1)]
        # The share of the corpus's pairs that are in the sample.
        self.sample_share = sum(len(text.source) for text in texts) / max(pairs, 1)
        self._articles = self._find_articles(sample[:: max(len(sample) // 5, 1)])

    def __call__(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        """Return the columns that `count_translations` needs of a batch's occurrences."""
        source, target = self._phrases(batch, candidates.spans)
        for phrases, articles in zip((source, target), self._articles, strict=True):
            side = phrases.side
            side.role[np.isin(side.word, articles) & (side.role == Role.CONNECTOR)] = Role.FUNCTION
        is_listed = np.isin(candidates.source_id & ~np.uint64(EXACT_BITS), self._listed)
        firsts = [phrases.side.tokens.first for phrases in (source, target)]
        source_names, target_names = name_spans(self._snapshot, batch, firsts)
        source = self._drop_articles(
            source, 0, ~is_listed & ~source_names.goes_on[source.start + 1]
        )
        is_term = source.is_clean() | source_names.is_name(*source[1:])
        target = self._drop_articles(target, 1, is_term & ~target_names.goes_on[target.start + 1])
        cuts_name = source_names.cuts(*source[1:]) | target_names.cuts(*target[1:])
        is_wanted = is_listed | is_term & ~target.has(Role.MARKUP) & ~cuts_name
        is_wanted &= candidates.is_gapless()
        is_prefixed_word = target.has_prefix() & (source.start == source.end)
        is_name = target_names.is_name(*target[1:])
        columns = {
            "is_wanted": is_wanted,
            "is_listed": is_listed,
            "is_clean": target.is_clean() | ~is_term | is_prefixed_word | is_name,
            "pair_position": batch << PAIR_BITS | candidates.spans.pair.astype(np.int64),
            "start": source.start.astype(np.int32),
            "length": np.diff(source.side.tokens.first)[candidates.spans.pair].astype(np.int16),
            "name_type": source_names.types_of(source.start, source.end),
        }
        foldings = Folding.by_side(self._snapshot.settings)
        for name, phrases, folding in zip(SIDES, (source, target), foldings, strict=True):
            start, end = phrases.start * is_wanted, phrases.end * is_wanted
            columns[name] = excerpts(phrases.side.tokens, start, end).arrow()
            columns[f"{name}_key"] = _key_hashes(phrases.side.tokens, folding, start, end)
            for direction, word in zip(("before", "after"), phrases.neighbours(), strict=True):
                columns[f"{name}_{direction}"] = word.astype(np.uint32)
        return columns

    def _phrases(self, batch: int, spans: Spans) -> list[_Phrases]:
        text = self._snapshot.sentences(batch)
        sides = enumerate((text.source, text.target))
        return [_Phrases.of(self.usages[k].tag(sentences), spans, k) for k, sentences in sides]

    def _drop_articles(self, phrases: _Phrases, k: int, allowed: Bools) -> _Phrases:
        """Drop the article from each `allowed` phrase of side `k` that is clean without it."""
        is_article = np.isin(phrases.side.word[phrases.start], self._articles[k])
        is_dropped = is_article & phrases.has_opener() & allowed
        return phrases._replace(start=phrases.start + is_dropped)

    def _find_articles(self, numbers: Sequence[int]) -> list[list[int]]:
        """Return the hashes of each side's articles, as these batches show them."""
        openings: list[Counter[int]] = [Counter(), Counter()]
        for batch in numbers:
            sides = self._phrases(batch, self._snapshot.occurrences(batch)[0].spans)
            for phrases, other, counter in zip(sides, sides[::-1], openings, strict=True):
                is_alone = phrases.has_opener() & other.is_clean() & (other.start == other.end)
                counter.update(phrases.side.word[phrases.start[is_alone]].tolist())
        articles = []
        for counter in openings:
            min_count = max(ARTICLE_SHARE * counter.total(), ARTICLE_COUNT)
            articles.append([word for word, count in counter.items() if count >= min_count])
        return articles


def _key_hashes(tokens: Tokens, folding: Folding, starts: Ints, ends: Ints) -> Hashes:
    """Return a hash of each span's `match_key`."""
    folded = without_hyphens(folding.fold(tokens.text.tobytes().decode()))
    keys = Tokens.from_text(np.frombuffer(folded.encode(), np.uint8))
    return spelling_hashes(keys, starts, ends)
