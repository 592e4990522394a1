"""Tokenized batches in a temporary file, so that memory does not grow with the corpus."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgpack

from phrasemill.batch.text import Text, batches
from phrasemill.encoder.encoder import Encoder
from phrasemill.formats.pairs import Pair
from phrasemill.settings import Extraction, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import tokenizer


class NumberedBatch(NamedTuple):
    """A batch's text, with the input line number of each pair."""

    lines: list[int]
    text: Text


def tokenized_batches(pairs: Iterable[Pair], settings: Settings) -> Iterator[NumberedBatch]:
    """Tokenize pairs and group them into batches.

    The pairs must have been through `check_pair`, which leaves tokenized input ready to use.
    """
    if not settings.tokenized:
        source, target = (tokenizer(language, settings.tokenizer) for language in settings.pair)
        pairs = (Pair(pair.line, source(pair.source), target(pair.target)) for pair in pairs)
    for batch in batches(pairs, settings._replace(extract=Extraction.TREE), token_count):
        text = Text([pair.source for pair in batch], [pair.target for pair in batch])
        yield NumberedBatch([pair.line for pair in batch], text)


def encoded_batches(
    batches: Iterable[NumberedBatch], encoder: Encoder | None, threads: int = 1
) -> Iterator[NumberedBatch]:
    """Yield the batches with the similarities of their words, if there is an encoder."""
    for lines, text in batches:
        yield NumberedBatch(lines, encoder.with_similarities(text, threads) if encoder else text)


class Spool:
    """A replayable stream of batches, which go to a temporary file as they are first read."""

    def __init__(self, unread: Iterable[NumberedBatch]) -> None:
        self.pair_count = 0
        self._unread = iter(unread)
        self._file = tempfile.TemporaryFile(prefix="phrasemill-")  # noqa: SIM115
        self._sizes: list[int] = []

    def __iter__(self) -> Iterator[NumberedBatch]:
        """Yield the stored batches and then the unread ones. Only one iteration may be active."""
        self._file.seek(0)
        for size in self._sizes:
            lines, text = msgpack.unpackb(self._file.read(size))
            yield NumberedBatch(lines, Text(*text))
        for batch in self._unread:
            self._sizes.append(self._file.write(msgpack.packb(batch)))
            self.pair_count += len(batch.lines)
            yield batch

    def texts(self) -> Iterator[Text]:
        return (batch.text for batch in self)

    def close(self) -> None:
        self._file.close()
