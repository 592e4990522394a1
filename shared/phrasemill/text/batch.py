"""A batch's text, and how a stream of pairs is divided into batches."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.formats.pairs import Pair
from phrasemill.settings import Settings
from phrasemill.text.tokenizer import tokenizer

# Large enough that a job's overhead vanishes, small enough to share a corpus among workers.
BATCH_PAIRS = 2000
# These two bound a job's memory when pairs are long. A cell is a source and a target token.
BATCH_CHARACTERS = 2_000_000
BATCH_CELLS = 24_000_000


class Text(NamedTuple):
    """The two sides of each pair, raw or cut, and the user's own links if there are any."""

    source: list[str]
    target: list[str]
    links: list[str] | None = None

    def cut(self, settings: Settings) -> "Text":
        source, target = (tokenizer(code, tokenized=settings.tokenized) for code in settings.pair)
        return Text(list(map(source, self.source)), list(map(target, self.target)), self.links)


def batches(pairs: Iterable[Pair], max_tokens: int) -> Iterator[list[Pair]]:
    batch: list[Pair] = []
    characters = cells = 0
    for pair in pairs:
        batch.append(pair)
        characters += len(pair.source) + len(pair.target)
        cells += min(len(pair.source), max_tokens) * min(len(pair.target), max_tokens)
        if len(batch) == BATCH_PAIRS or characters >= BATCH_CHARACTERS or cells >= BATCH_CELLS:
            yield batch
            batch, characters, cells = [], 0, 0
    if batch:
        yield batch
