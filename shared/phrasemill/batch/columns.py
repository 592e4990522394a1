"""A batch's links, spans and candidates, as columns with one item for each link, token or span."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric import arrays
from phrasemill.numeric.arrays import Array, Bools, Bytes, Floats, Hashes, Ints, Shorts


class Links(NamedTuple):
    """The word links of a batch, as token positions within each pair.

    Pair p has links `first[p]` up to `first[p + 1]`, sorted by source and then target.
    """

    first: Ints
    source: Shorts
    target: Shorts

    @classmethod
    def of(cls, pairs: list[list[tuple[int, int]]]) -> "Links":
        """Build the columns from each pair's (source, target) positions, dropping duplicates."""
        flat = np.array([link for links in pairs for link in sorted(set(links))], np.uint16)
        source, target = flat.reshape(-1, 2).T.copy()
        return cls(arrays.offsets(np.array([len(set(links)) for links in pairs])), source, target)

    def select(self, mask: Array) -> "Links":
        """Return the links for which `mask` is true."""
        return Links(arrays.offsets(mask)[self.first], self.source[mask], self.target[mask])

    def tokens(self, source_first: Ints, target_first: Ints) -> tuple[Ints, Ints]:
        """Return each link's source and target token, counted from the start of the batch."""
        pair = arrays.group_ids(self.first)
        return source_first[pair] + self.source, target_first[pair] + self.target

    def linked(self, source_first: Ints, target_first: Ints) -> tuple[Bools, Bools]:
        """Return, for each side, a mask of the batch's tokens that have a link."""
        source, target = self.tokens(source_first, target_first)
        return (
            np.bincount(source, minlength=source_first[-1]) > 0,
            np.bincount(target, minlength=target_first[-1]) > 0,
        )


class LinkPosteriors(NamedTuple):
    """Every link that the aligner considered possible, with its probabilities.

    Forward generates target words from source words, and backward the reverse.
    """

    links: Links
    probability: Floats  # The probability that a person would make the link.
    forward: Floats  # The link's posterior under the forward HMM.
    backward: Floats
    forward_lexical: Floats  # p(target word | source word).
    backward_lexical: Floats


class WordStatistics(NamedTuple):
    """Holds each token's statistics on one side, from the word model and any encoder."""

    occurrences: Floats  # How often the word has been seen.
    linked_share: Floats  # The share of those times that it had a link.
    cosine: Floats | None = None  # With an encoder, its greatest with a word of the other side.


class Alignment(NamedTuple):
    """The aligner's result for a batch: the chosen links and the statistics behind them."""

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

    def select(self, rows: Array) -> "Spans":
        """Return the spans that a mask or an array of indexes picks."""
        return Spans._make(column[rows] for column in self)

    def lengths(self) -> tuple[Ints, Ints]:
        """Return each span's source length and target length, in tokens."""
        one = np.ones(len(self.pair), np.int64)  # Widens the positions before the subtraction.
        return one + self.source_end - self.source_start, one + self.target_end - self.target_start

    def mirrored(self) -> "Spans":
        """Return the same spans with source and target exchanged."""
        return Spans(
            self.pair, self.target_start, self.target_end, self.source_start, self.source_end
        )

    def source_tokens(self, first: Ints) -> tuple[Ints, Ints]:
        """Return each span's first and last source token, counted from the start of the batch."""
        base = first[self.pair]
        return base + self.source_start, base + self.source_end

    def target_tokens(self, first: Ints) -> tuple[Ints, Ints]:
        """Return each span's first and last target token, counted from the start of the batch."""
        return self.mirrored().source_tokens(first)


class Syntax(NamedTuple):
    """Holds each span's syntactic label and head word, in the source and the target tree."""

    names: list[str]  # The labels' names. The first is empty, for a span that is no node.
    source_label: Shorts
    target_label: Shorts
    source_head: Bytes  # Counted from the span's start.
    target_head: Bytes


class Gaps(NamedTuple):
    """The gaps that turn each span into a rule. `phrasemill.batch.rules` gives their encoding."""

    bounds: Hashes
    share: Array  # The number of rules that divide the span's count among them.


class Candidates(NamedTuple):
    """Candidate phrase pairs: spans, with the phrase ids under which they are counted."""

    spans: Spans
    source_id: Hashes
    target_id: Hashes
    source_form: Shorts  # Distinguishes the ways in which one phrase is written.
    target_form: Shorts
    syntax: Syntax | None = None
    gaps: Gaps | None = None
    unparsed: int = 0  # The pairs that lacked a tree which the method would have used.

    def is_gapless(self) -> Bools:
        """Return a mask of the candidates that have no gap."""
        return self.gaps.bounds == 0 if self.gaps else np.ones(len(self.source_id), np.bool_)
