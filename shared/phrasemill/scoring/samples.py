"""Chosen occurrences with all that the filter saw of them, to learn from or to explain."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Links
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Array, Bools, Floats, Ints, offsets, owners
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.text.tokens import Tokens


class BatchExcerpt(NamedTuple):
    """Some of a batch's occurrences, and only the pairs that they are in."""

    text: Text
    alignment: Alignment
    candidates: Candidates

    def select(self, rows: Ints) -> "BatchExcerpt":
        """`rows` are sorted."""
        (source, target, *_), (links, beliefs, *facts), found = self
        pairs, place = np.unique(found.spans.pair[rows], return_inverse=True)
        is_wanted = np.isin(np.arange(len(source)), pairs)
        kept, possible = (_links_of(one, is_wanted) for one in (links, beliefs.links))
        beliefs = _taken(beliefs, possible[1])._replace(links=possible[0])
        tokens = (is_wanted[owners(Tokens.of(side).first)] for side in (source, target))
        found = _taken(found, rows)._replace(
            spans=found.spans.select(rows)._replace(pair=place.astype(np.uint16)),
            syntax=found.syntax and _taken(found.syntax, rows),
            gaps=found.gaps and _taken(found.gaps, rows),
        )
        text = Text([source[pair] for pair in pairs], [target[pair] for pair in pairs])
        return BatchExcerpt(text, Alignment(kept[0], beliefs, *map(_taken, facts, tokens)), found)

    @classmethod
    def joined(cls, parts: Sequence["BatchExcerpt"]) -> "BatchExcerpt":
        """Of one workspace. Together they must have no more pairs than a span can number."""
        texts, alignments, found = zip(*parts, strict=True)
        starts = offsets(np.array([len(text.source) for text in texts])).tolist()
        moved = [
            one._replace(spans=one.spans._replace(pair=one.spans.pair + start))
            for one, start in zip(found, starts, strict=False)
        ]
        source, target = ([line for text in texts for line in text[side]] for side in (0, 1))
        return cls(Text(source, target), _joined(alignments), _joined(moved))


class Sample(NamedTuple):
    excerpt: BatchExcerpt
    entry: Ints  # Of each occurrence: its place in `evidence`.
    entry_counts: EntryCounts
    word_counts: bytes  # The word model's, for these words. Both are empty if they are not needed.
    dictionary: bytes


class TrainingLabels(NamedTuple):
    """For each occurrence of some cases."""

    right: Array  # 1 or 0.
    weight: Floats  # 0 where it is not known. The occurrences of one verdict share a weight of 1.
    group: Ints  # Cross-validation keeps a group together: a gold sentence, or a source phrase.


def _links_of(links: Links, pairs: Bools) -> tuple[Links, Bools]:
    which = pairs[owners(links.first)]
    first = offsets(np.diff(links.first)[pairs])
    return Links(first, links.source[which], links.target[which]), which


def _taken(record: Any, which: Array) -> Any:
    """A named tuple with these rows of its own arrays."""
    return record._make(c[which] if isinstance(c, np.ndarray) else c for c in record)


def _joined(parts: Sequence[Any]) -> Any:
    """Arrays end to end, through any named tuples. All else is the first part's."""
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    if not isinstance(parts[0], tuple):
        return parts[0]
    whole = type(parts[0])(*map(_joined, zip(*parts, strict=True)))
    if isinstance(whole, Links):
        return whole._replace(first=offsets(np.concatenate([np.diff(p.first) for p in parts])))
    return whole
