"""Reads an input to its end, so that whatever makes it unusable shows before anything is stored."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.line_chunks import ChunkedInput
from phrasemill.formats.pairs import UNDERSTOOD_FIELDS, Input, Pair, Reject
from phrasemill.formats.treebanks.parsed_pairs import ParsedPairs

# How much of what it has read a `Validator` keeps: some 70,000 pairs of news.
KEPT_BYTES = 48 << 20
# A smaller input is read in less time than the workers take to start.
LARGE_BYTES = 16 << 20
_ITEM_BYTES = 260  # A tuple, a number and two empty strings.
PREVIEW_ITEMS = 20


@dataclass
class ValidatedInput:
    """An input that has been read to its end, and what was found in it."""

    source: Input
    digest: str = ""  # Of the pairs as understood: the same however the file was saved.
    pairs: int = 0
    rejects: int = 0
    first_pairs: list[Pair] = field(default_factory=list)
    first_rejects: list[Reject] = field(default_factory=list)
    items: list[Pair | Reject] = field(default_factory=list)  # All of them, or else none.
    unread: ChunkedInput | None = None  # If it has been left for reducers to read.

    def read_again(self) -> Iterable[Pair | Reject]:
        """Return its items. Those that were kept are handed over, and so not parsed twice."""
        items, self.items = self.items, []
        return items or self.source.read()


class Validator:
    """Validates some inputs, and keeps the items of those that fit in memory together."""

    def __init__(self, *, defers: bool = False) -> None:
        self._free_bytes, self._defers = KEPT_BYTES, defers

    def validate(self, source: Input) -> ValidatedInput:
        """Read an input to its end. Raise if it is damaged, or has no usable pair."""
        result = ValidatedInput(source)
        if self._defers and (chunked := ChunkedInput.of(source)) and chunked.size >= LARGE_BYTES:
            result.unread = chunked
            return result
        digest = hashlib.sha256()
        for item in read_usable(source):
            if isinstance(item, Pair):
                result.pairs += 1
                digest.update(digest_line(item))
                if result.pairs <= PREVIEW_ITEMS:
                    result.first_pairs.append(item)
            else:
                result.rejects += 1
                if result.rejects <= PREVIEW_ITEMS:
                    result.first_rejects.append(item)
            if self._free_bytes > 0:
                characters = item.character_count if isinstance(item, Pair) else len(item.text)
                self._free_bytes -= _ITEM_BYTES + 2 * characters
                result.items.append(item)
        result.digest = digest.hexdigest()
        result.items = result.items if self._free_bytes > 0 else []
        return result


def digest_line(pair: Pair) -> bytes:
    """Return the bytes that a pair adds to its input's digest: those of what was understood."""
    return "\t".join([*map(str, pair[1:UNDERSTOOD_FIELDS]), "\n"]).encode()


def read_usable(source: Input) -> Iterator[Pair | Reject]:
    """Yield an input's items, and then raise if none was a pair."""
    has_pair, first_reject = False, None
    for item in source.read():
        if isinstance(item, Pair):
            has_pair = True
        else:
            first_reject = first_reject or item
        yield item
    if not has_pair:
        raise no_pairs_error(source, first_reject)


def no_pairs_error(source: Input, first_reject: Reject | None) -> PhrasemillError:
    """Return the error for an input with no usable pair, with its first reject as the cause."""
    if first_reject and isinstance(source, ParsedPairs):
        return PhrasemillError(f"{source.name} has no usable pair. {first_reject}.")
    cause = f" Line {first_reject.line}: {first_reject.reason}." if first_reject else ""
    return NothingToReadError(
        f"{source.name} has no usable pair.{cause} Give a table with a column for each language, "
        "a translation memory, two files whose lines translate each other, or two documents with "
        "--documents."
    )
