"""What the stages know about a batch, as columns with one item for each link, token or span."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import (
    Array,
    Bools,
    Bytes,
    Floats,
    Hashes,
    Ints,
    Shorts,
    offsets,
    owners,
)


class Links(NamedTuple):
    """Pair p has links `first[p]` up to `first[p + 1]`, sorted by source and then target."""

    first: Ints
    source: Shorts
    target: Shorts

    @classmethod
    def of(cls, pairs: list[list[tuple[int, int]]]) -> "Links":
        flat = np.array([link for links in pairs for link in sorted(set(links))], np.uint16)
        source, target = flat.reshape(-1, 2).T.copy()
        return cls(offsets(np.array([len(set(links)) for links in pairs])), source, target)

    def select(self, which: Array) -> "Links":
        return Links(offsets(which)[self.first], self.source[which], self.target[which])

    def tokens(self, source_first: Ints, target_first: Ints) -> tuple[Ints, Ints]:
        """Each link's two tokens, counted from the start of the batch."""
        pair = owners(self.first)
        return source_first[pair] + self.source, target_first[pair] + self.target


class LinkPosteriors(NamedTuple):
    """Every link that the aligner thought possible, and what it thought of it.

    Forward generates target words from source words, and backward the reverse.
    """

    links: Links
    probability: Floats  # That a person would make the link.
    forward: Floats  # The link's posterior under one HMM.
    backward: Floats
    forward_lexical: Floats  # p(target word | source word).
    backward_lexical: Floats


class WordStatistics(NamedTuple):
    """What the word model knows of each token on one side."""

    occurrences: Floats  # How often the word has been seen.
    linked_share: Floats  # The share of those times that it had a link.


class Alignment(NamedTuple):
    links: Links
    posteriors: LinkPosteriors
    source: WordStatistics
    target: WordStatistics


class Spans(NamedTuple):
    """Phrase pairs as token positions within a pair, both ends included, in order of pair."""

    pair: Shorts
    source_start: Shorts
    source_end: Shorts
    target_start: Shorts
    target_end: Shorts

    def select(self, which: Array) -> "Spans":
        return Spans._make(column[which] for column in self)

    def lengths(self) -> tuple[Ints, Ints]:
        """In tokens, of the source and of the target."""
        one = np.ones(len(self.pair), np.int64)
        return one + self.source_end - self.source_start, one + self.target_end - self.target_start

    def mirrored(self) -> "Spans":
        return Spans(self.pair, *self[3:], *self[1:3])

    def source_tokens(self, first: Ints) -> tuple[Ints, Ints]:
        """Each span's first and last source token, counted from the start of the batch."""
        base = first[self.pair]
        return base + self.source_start, base + self.source_end

    def target_tokens(self, first: Ints) -> tuple[Ints, Ints]:
        base = first[self.pair]
        return base + self.target_start, base + self.target_end


class Syntax(NamedTuple):
    """What each span is in its sentence's trees."""

    names: list[str]  # Of the labels. The first is empty, for a span that is no node.
    source_label: Shorts
    target_label: Shorts
    source_head: Bytes  # Counted from the span's start.
    target_head: Bytes


class Gaps(NamedTuple):
    """What makes each span a rule. See `phrasemill.batch.rules`."""

    places: Hashes
    share: Array  # Among how many rules its span's count is divided.


class Candidates(NamedTuple):
    """Spans with the names under which they are counted."""

    spans: Spans
    source_id: Hashes
    target_id: Hashes
    source_form: Shorts  # Tells apart the ways in which one phrase is written.
    target_form: Shorts
    syntax: Syntax | None = None
    gaps: Gaps | None = None
    unparsed: int = 0  # The pairs that lacked a tree which the method would have used.

    def is_whole(self) -> Bools:
        """Which have no gap."""
        return self.gaps.places == 0 if self.gaps else np.ones(len(self.source_id), np.bool_)
