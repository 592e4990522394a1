"""Reads an input to its end before anything is done with it."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.pairs import Input, Pair, Reject
from phrasemill.formats.treebanks.parsed_pairs import WithTrees

# How much of what it has read a `Surveyor` keeps: some 70,000 pairs of news.
KEPT_BYTES = 48 << 20
_ITEM_BYTES = 260  # A tuple, a number and two empty strings.


class InputSummary(NamedTuple):
    pairs: int
    digest: str  # Of the pairs as understood: the same however the file was saved.


class InputCache:
    """Inputs are read to their ends, so that whatever makes one unusable shows before any work, and
    then again to be stored. Those that fit in memory are parsed only the first time."""

    def __init__(self) -> None:
        self._room = KEPT_BYTES
        self._kept: dict[Input, list[Pair | Reject]] = {}

    def read(self, source: Input) -> Iterator[Pair | Reject]:
        """As `usable`."""
        kept = []
        for item in usable(source):
            if self._room > 0:
                characters = item.characters if isinstance(item, Pair) else len(item.text)
                self._room -= _ITEM_BYTES + 2 * characters
                kept.append(item)
            yield item
        if self._room > 0:
            self._kept[source] = kept

    def read_again(self, source: Input) -> Iterable[Pair | Reject]:
        return self._kept.pop(source, None) or source.read()


def validate(items: Iterable[Pair | Reject]) -> InputSummary:
    digest, pairs = hashlib.sha256(), 0
    for item in items:
        if isinstance(item, Pair):
            pairs += 1
            digest.update(digest_line(item))
    return InputSummary(pairs, digest.hexdigest())


def digest_line(pair: Pair) -> bytes:
    return "\t".join([*map(str, pair[1:]), "\n"]).encode()


def usable(source: Input) -> Iterator[Pair | Reject]:
    """Its items, and then an error if none was a pair."""
    has_pair, first_reject = False, None
    for item in source.read():
        if isinstance(item, Pair):
            has_pair = True
        else:
            first_reject = first_reject or item
        yield item
    if not has_pair:
        raise no_usable_pair(source, first_reject)


def no_usable_pair(source: Input, first_reject: Reject | None) -> PhrasemillError:
    if first_reject and isinstance(source, WithTrees):
        return PhrasemillError(f"{source.name} has no usable pair. {first_reject}.")
    cause = f" Line {first_reject.line}: {first_reject.reason}." if first_reject else ""
    return NothingToReadError(
        f"{source.name} has no usable pair.{cause} Give a table with a column for each language, "
        "a translation memory, or two files whose lines translate each other."
    )
