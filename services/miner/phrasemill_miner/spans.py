"""Pairs of spans of sentences, as columns."""

from typing import NamedTuple

from phrasemill.numeric.arrays import Array, Bools, Ints


class Spans(NamedTuple):
    """Some source sentences with some target ones. A span runs from its start up to its end."""

    source_start: Ints
    source_end: Ints
    target_start: Ints
    target_end: Ints

    @classmethod
    def of_sentences(cls, source: Ints, target: Ints) -> "Spans":
        return cls(source, source + 1, target, target + 1)

    @property
    def source_size(self) -> Ints:
        return self.source_end - self.source_start

    @property
    def target_size(self) -> Ints:
        return self.target_end - self.target_start

    @property
    def is_paired(self) -> Bools:
        """Return whether each has a sentence on both sides."""
        return (self.source_end > self.source_start) & (self.target_end > self.target_start)

    def take(self, chosen: Array | slice) -> "Spans":
        return Spans(*(column[chosen].copy() for column in self))

    def swapped(self) -> "Spans":
        return Spans(self.target_start, self.target_end, self.source_start, self.source_end)
