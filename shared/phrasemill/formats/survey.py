"""Reads an input to its end before anything is done with it."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.pairs import Input, Pair, Reject
from phrasemill.formats.trees.joining import WithTrees


class Survey(NamedTuple):
    pairs: int
    digest: str  # Of the pairs as understood: the same however the file was saved.


def survey(source: Input) -> Survey:
    """Read an input to its end, so that whatever makes it unusable shows before any work."""
    return surveyed(usable(source))


def surveyed(items: Iterable[Pair | Reject]) -> Survey:
    digest, pairs = hashlib.sha256(), 0
    for item in items:
        if isinstance(item, Pair):
            pairs += 1
            digest.update(digest_line(item))
    return Survey(pairs, digest.hexdigest())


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
