"""A batch's text, and how a stream of pairs is divided into batches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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


def batches(
    pairs: Iterable[Pair], max_tokens: int, size: Callable[[str], int] = len
) -> Iterator[list[Pair]]:
    """`size` gives the most tokens that a side can have."""
    batch: list[Pair] = []
    characters = cells = 0
    for pair in pairs:
        batch.append(pair)
        characters, cells = characters + _characters(pair), cells + _cells(pair, max_tokens, size)
        if _load(len(batch), characters, cells) >= 1:
            yield batch
            batch, characters, cells = [], 0, 0
    if batch:
        yield batch


def load(pairs: Sequence[Pair], max_tokens: int) -> float:
    """The share of a batch that these pairs fill."""
    cells = sum(_cells(pair, max_tokens) for pair in pairs)
    return _load(len(pairs), sum(map(_characters, pairs)), cells)


def _load(pairs: int, characters: int, cells: int) -> float:
    return max(pairs / BATCH_PAIRS, characters / BATCH_CHARACTERS, cells / BATCH_CELLS)


def _characters(pair: Pair) -> int:
    return len(pair.source) + len(pair.target)


def _cells(pair: Pair, max_tokens: int, size: Callable[[str], int] = len) -> int:
    return min(size(pair.source), max_tokens) * min(size(pair.target), max_tokens)
