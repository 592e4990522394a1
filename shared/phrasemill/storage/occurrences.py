"""The interface through which a look-up reads occurrences."""

from collections.abc import Iterable
from typing import Protocol

from phrasemill.numeric.arrays import Array, Hashes, Ints

Columns = dict[str, Array]


class Occurrences(Protocol):
    """The stored occurrences of some corpora, or of all, as a look-up needs them."""

    def between(self, side: str, low: int, high: int, *, complete: bool = False) -> Columns:
        """Return the occurrences whose id on this side is in an inclusive range, if there are any.

        The column `position` has the position of each one's sentence pair. Unless they are to be
        `complete`, an entry may have only its best-scored ones, which then stand for the rest too:
        a row's `count` and `score_sum` are of all that it stands for.
        """

    def totals(self, side: str, ids: Hashes) -> Ints:
        """Count the occurrences of each id. The ids are sorted and distinct."""

    def sentences(self, positions: Iterable[int]) -> dict[int, tuple[str, str]]:
        """Return the tokenized source and target at each position."""

    def label_names(self) -> list[str]:
        """Return the names of the syntactic labels, indexed by number."""
