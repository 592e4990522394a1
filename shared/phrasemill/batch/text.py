"""A batch's text, and how a stream of pairs is divided into batches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from phrasemill.formats.pairs import Pair
from phrasemill.settings import Extraction, Settings
from phrasemill.text.tokenizer import tokenizer
from phrasemill.trees.leaves import tokenize_as
from phrasemill.trees.parsers import parse_all
from phrasemill.trees.tree import words_of

# Large enough that a job's overhead vanishes, small enough to share a corpus among workers.
BATCH_PAIRS = 2000
# These two bound a job's memory when pairs are long. A cell is a source and a target token.
BATCH_CHARACTERS = 2_000_000
BATCH_CELLS = 24_000_000
# A sentence has some 100 times as many rules as phrase pairs, so a batch of rules is made smaller.
RULE_LOAD = 8
_TREE_DISCOUNT = 4  # A tree's characters are only carried, where a sentence's are worked on.


class Text(NamedTuple):
    """The two sides of each pair, raw or cut, with any links of the user's own, and any trees."""

    source: list[str]
    target: list[str]
    links: list[str] | None = None
    source_trees: list[str] | None = None  # Packed; empty for a sentence that has none.
    target_trees: list[str] | None = None

    def tokenize(self, settings: Settings) -> "Text":
        """And parsed, on each side that has a parser."""
        source = _tokenize(self.source, self.source_trees, settings.pair.source, settings.tokenized)
        target = _tokenize(self.target, self.target_trees, settings.pair.target, settings.tokenized)
        source_trees, target_trees = (
            parse_all(parser, sentences, given) if parser else given
            for parser, sentences, given in (
                (settings.source_parser, source, self.source_trees),
                (settings.target_parser, target, self.target_trees),
            )
        )
        return Text(source, target, self.links, source_trees, target_trees)

    def part(self, places: slice) -> "Text":
        return Text._make(column and column[places] for column in self)


def _tokenize(
    sentences: list[str], trees: list[str] | None, code: str, tokenized: bool
) -> list[str]:
    cut = tokenizer(code, tokenized=tokenized)
    if tokenized or not trees:
        return list(map(cut, sentences))
    both = zip(sentences, trees, strict=True)
    return [tokenize_as(words_of(tree), text) if tree else cut(text) for text, tree in both]


def batches(
    pairs: Iterable[Pair], settings: Settings, size: Callable[[str], int] = len
) -> Iterator[list[Pair]]:
    """`size` gives the most tokens that a side can have."""
    batch: list[Pair] = []
    characters = cells = 0
    for pair in pairs:
        batch.append(pair)
        characters, cells = characters + _characters(pair), cells + _cells(pair, settings, size)
        if _load(len(batch), characters, cells, settings) >= 1:
            yield batch
            batch, characters, cells = [], 0, 0
    if batch:
        yield batch


def load(pairs: Sequence[Pair], settings: Settings) -> float:
    """The share of a batch that these pairs fill."""
    cells = sum(_cells(pair, settings) for pair in pairs)
    return _load(len(pairs), sum(map(_characters, pairs)), cells, settings)


def _load(pairs: int, characters: int, cells: int, settings: Settings) -> float:
    share = max(pairs / BATCH_PAIRS, characters / BATCH_CHARACTERS, cells / BATCH_CELLS)
    return share * (RULE_LOAD if settings.extract is Extraction.HIERARCHICAL else 1)


def _characters(pair: Pair) -> int:
    trees = len(pair.source_tree or "") + len(pair.target_tree or "")
    return len(pair.source) + len(pair.target) + trees // _TREE_DISCOUNT


def _cells(pair: Pair, settings: Settings, size: Callable[[str], int] = len) -> int:
    return min(size(pair.source), settings.max_tokens) * min(size(pair.target), settings.max_tokens)
