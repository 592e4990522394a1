"""The text of an occurrence, as people read it."""

from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.numeric.arrays import Ints
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.text.phrase_ids import NUMBERED_GAPS
from phrasemill.text.sentences import as_written, excerpt, without_last_dot

_FIELDS = ("position", "source_start", "source_end", "target_start", "target_end", "gaps")


class Occurrence(NamedTuple):
    """An occurrence with its tokenized sentence pair. The source is side 0."""

    position: int
    pair: tuple[str, str]
    spans: tuple[tuple[int, int], tuple[int, int]]  # Each side's first and last token.
    gaps: int

    def phrase(self, side: int) -> str:
        """Return one side's phrase, with a numbered mark in place of each gap."""
        sentence, (start, end) = self.pair[side], self.spans[side]
        if not self.gaps:
            return _words(sentence, start, end)
        bounds = self.gaps.to_bytes(8, "little")
        gaps = zip(bounds[2 * side :: 4], bounds[2 * side + 1 :: 4], NUMBERED_GAPS, strict=True)
        pieces, at = [], start
        for gap_start, gap_stop, mark in sorted(gaps):
            if gap_stop:
                pieces += [_words(sentence, at, start + gap_start - 1), mark]
                at = start + gap_stop
        return " ".join(filter(None, [*pieces, _words(sentence, at, end)]))

    def word(self, side: int, offset: int) -> str:
        """Return a word of one side's phrase, counted from its start."""
        token = self.spans[side][0] + offset
        return _words(self.pair[side], token, token)


def read_occurrences(
    stored: Occurrences, columns: Columns, rows: Sequence[int] | Ints
) -> list[Occurrence]:
    """Return the occurrences in some rows, after reading their sentences."""
    fields = [columns[name][rows].tolist() for name in _FIELDS]
    pairs = stored.sentences(fields[0])
    return [
        Occurrence(position, pairs[position], ((a, b), (c, d)), gaps)
        for position, a, b, c, d, gaps in zip(*fields, strict=True)
    ]


def _words(sentence: str, start: int, end: int) -> str:
    return without_last_dot(as_written(excerpt(sentence, start, end))) if start <= end else ""
