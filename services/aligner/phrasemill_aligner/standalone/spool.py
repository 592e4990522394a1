"""Cut batches in a temporary file, so that memory does not grow with the corpus."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgpack

from phrasemill.batch.text import Text, batches
from phrasemill.formats.pairs import Pair
from phrasemill.settings import Extraction, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import tokenizer


class Numbered(NamedTuple):
    lines: list[int]
    text: Text


def tokenized_batches(pairs: Iterable[Pair], settings: Settings) -> Iterator[Numbered]:
    """The pairs must have been checked, which has also made tokenized ones ready."""
    if not settings.tokenized:
        source, target = map(tokenizer, settings.pair)
        pairs = (Pair(pair.line, source(pair.source), target(pair.target)) for pair in pairs)
    for batch in batches(pairs, settings._replace(extract=Extraction.TREE), token_count):
        lines, sources, targets, *_ = map(list, zip(*batch, strict=True))
        yield Numbered(lines, Text(sources, targets))


class Spool:
    """Reads its batches once, as it is first gone through, and then gives them again."""

    def __init__(self, numbered: Iterable[Numbered]) -> None:
        self.pairs = 0
        self._unread = iter(numbered)
        self._file = tempfile.TemporaryFile(prefix="phrasemill-")  # noqa: SIM115
        self._sizes: list[int] = []

    def __iter__(self) -> Iterator[Numbered]:
        """Only one pass may be under way at a time."""
        self._file.seek(0)
        for size in self._sizes:
            lines, text = msgpack.unpackb(self._file.read(size))
            yield Numbered(lines, Text(*text))
        for batch in self._unread:
            self._sizes.append(self._file.write(msgpack.packb(batch)))
            self.pairs += len(batch.lines)
            yield batch

    def texts(self) -> Iterator[Text]:
        return (batch.text for batch in self)

    def close(self) -> None:
        self._file.close()
