"""Samples of occurrences, with all that the filter needs to train on them or explain them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Links
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Array, Bools, Floats, Ints, group_ids, offsets
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.text.tokens import Tokens


class BatchExcerpt(NamedTuple):
    """Some of a batch's occurrences, and only the pairs that they are in."""

    text: Text
    alignment: Alignment
    candidates: Candidates

    def select(self, rows: Ints) -> "BatchExcerpt":
        """Return the occurrences at these sorted indexes, with only the pairs that they are in."""
        text, alignment, candidates = self
        pairs, pair_index = np.unique(candidates.spans.pair[rows], return_inverse=True)
        is_wanted = np.isin(np.arange(len(text.source)), pairs)
        links, _ = _select_links(alignment.links, is_wanted)
        possible, is_kept = _select_links(alignment.posteriors.links, is_wanted)
        alignment = Alignment(
            links,
            _select_rows(alignment.posteriors, is_kept)._replace(links=possible),
            _select_rows(alignment.source, is_wanted[group_ids(Tokens.of(text.source).first)]),
            _select_rows(alignment.target, is_wanted[group_ids(Tokens.of(text.target).first)]),
        )
        candidates = _select_rows(candidates, rows)._replace(
            spans=candidates.spans.select(rows)._replace(pair=pair_index.astype(np.uint16)),
            syntax=candidates.syntax and _select_rows(candidates.syntax, rows),
            gaps=candidates.gaps and _select_rows(candidates.gaps, rows),
        )
        text = Text([text.source[pair] for pair in pairs], [text.target[pair] for pair in pairs])
        return BatchExcerpt(text, alignment, candidates)

    @classmethod
    def concatenate(cls, parts: Sequence["BatchExcerpt"]) -> "BatchExcerpt":
        """Join excerpts of one workspace.

        Together they must have no more pairs than `Spans.pair` can number.
        """
        text, candidates = Text([], []), []
        for part in parts:
            spans = part.candidates.spans
            spans = spans._replace(pair=spans.pair + len(text.source))
            candidates.append(part.candidates._replace(spans=spans))
            text.source.extend(part.text.source)
            text.target.extend(part.text.target)
        return cls(text, _concatenate([part.alignment for part in parts]), _concatenate(candidates))


class Sample(NamedTuple):
    """Some occurrences, with their entries' counts and the resources for scoring them."""

    excerpt: BatchExcerpt
    entry: Ints  # Each occurrence's index in `entry_counts`.
    entry_counts: EntryCounts
    word_counts: bytes  # The word model's counts for these words, or empty if none are needed.
    dictionary: bytes  # Also empty if it is not needed.
    tokenizer: int = TOKENIZER_VERSION


class TrainingLabels(NamedTuple):
    """The label of each occurrence in a sample."""

    right: Array  # 1 or 0.
    weight: Floats  # 0 where it is not known. The occurrences of one verdict share a weight of 1.
    group: Ints  # Cross-validation keeps a group together: a gold sentence, or a source phrase.


def _select_links(links: Links, pairs: Bools) -> tuple[Links, Bools]:
    """Return the links of the chosen pairs, and a mask that says which links those are."""
    which = pairs[group_ids(links.first)]
    first = offsets(np.diff(links.first)[pairs])
    return Links(first, links.source[which], links.target[which]), which


def _select_rows(record: Any, which: Array) -> Any:
    """Return a named tuple with only these rows of each field that is an array."""
    return record._make(c[which] if isinstance(c, np.ndarray) else c for c in record)


def _concatenate(parts: Sequence[Any]) -> Any:
    """Join arrays end to end, through any named tuples. Other fields are the first part's."""
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    if not isinstance(parts[0], tuple):
        return parts[0]
    whole = type(parts[0])(*map(_concatenate, zip(*parts, strict=True)))
    if isinstance(whole, Links):
        return whole._replace(first=offsets(np.concatenate([np.diff(p.first) for p in parts])))
    return whole
