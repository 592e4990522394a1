"""Tokenized batches in a temporary file, so that memory does not grow with the corpus."""

import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgpack

from phrasemill.batch.text import Text, batches
from phrasemill.encoder.encoder import Encoder
from phrasemill.formats.pairs import Pair
from phrasemill.grouping import split_by_size
from phrasemill.settings import Extraction, Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.sentences import token_count

_GROUP_CHARACTERS = 100_000  # Of the source. A model tokenizes many sentences at once.


class NumberedBatch(NamedTuple):
    """A batch's text, with the input line number of each pair."""

    lines: list[int]
    text: Text


def tokenized_batches(
    pairs: Iterable[Pair], settings: Settings, models: TokenizerModels = NO_MODELS
) -> Iterator[NumberedBatch]:
    """Tokenize pairs, find their names, and group them into batches.

    The pairs must have been through `check_pair`, which leaves tokenized input ready to use.
    """
    sides = [SideTokenizer(settings, models, side) for side in (0, 1)]
    names: deque[tuple[str, str]] = deque()  # Of the pairs that are not yet in a batch.

    def tokenized() -> Iterator[Pair]:
        for group in split_by_size(pairs, lambda pair: len(pair.source), _GROUP_CHARACTERS):
            source, source_names = sides[0].for_storing([pair.source for pair in group])
            target, target_names = sides[1].for_storing([pair.target for pair in group])
            if models.finds_names:
                none = [""] * len(group)
                names.extend(zip(source_names or none, target_names or none, strict=True))
            yield from map(Pair, (pair.line for pair in group), source, target)

    ready = pairs if settings.tokenized and not models.finds_names else tokenized()
    for batch in batches(ready, settings._replace(extract=Extraction.TREE), token_count):
        text = Text([pair.source for pair in batch], [pair.target for pair in batch])
        if models.finds_names:
            source, target = zip(*(names.popleft() for _ in batch), strict=True)
            text = text._replace(source_names=list(source), target_names=list(target))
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
