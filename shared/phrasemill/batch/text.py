"""A batch's text, and the division of a stream of pairs into batches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from phrasemill.formats.pairs import Pair
from phrasemill.settings import BATCH_CHARACTERS, BATCH_PAIRS, Extraction, Settings
from phrasemill.text.tokenizer import tokenizer
from phrasemill.trees.leaves import tokenize_as
from phrasemill.trees.parsers import parse_all
from phrasemill.trees.tree import words_of

# Bounds a job's memory when pairs are long. A cell is a source and a target token.
BATCH_CELLS = 24_000_000
# A sentence has some 100 times as many rules as phrase pairs, so a batch of rules is made smaller.
RULE_COST = 8
_TREE_DISCOUNT = 4  # A tree's characters are only carried, where a sentence's are worked on.


class Text(NamedTuple):
    """Both sides of a batch's pairs, raw or tokenized, with any trees and user-supplied links."""

    source: list[str]
    target: list[str]
    links: list[str] | None = None
    source_trees: list[str] | None = None  # Packed; empty for a sentence that has none.
    target_trees: list[str] | None = None

    def tokenize(self, settings: Settings) -> "Text":
        """Return the text tokenized, and also parsed on each side that has a parser."""
        source = _tokenize(self.source, self.source_trees, settings.pair.source, settings.tokenized)
        target = _tokenize(self.target, self.target_trees, settings.pair.target, settings.tokenized)
        source_trees, target_trees = self.source_trees, self.target_trees
        if settings.source_parser:
            source_trees = parse_all(settings.source_parser, source, source_trees)
        if settings.target_parser:
            target_trees = parse_all(settings.target_parser, target, target_trees)
        return Text(source, target, self.links, source_trees, target_trees)

    def select(self, pairs: slice) -> "Text":
        """Return the text of a slice of the pairs."""
        return Text._make(column and column[pairs] for column in self)


def _tokenize(
    sentences: list[str], trees: list[str] | None, language: str, tokenized: bool
) -> list[str]:
    """Tokenize one side. A raw sentence that has a tree is split into that tree's words."""
    tokenize = tokenizer(language, tokenized=tokenized)
    if tokenized or not trees:
        return list(map(tokenize, sentences))
    parsed = zip(sentences, trees, strict=True)
    return [tokenize_as(words_of(tree), text) if tree else tokenize(text) for text, tree in parsed]


def batches(
    pairs: Iterable[Pair], settings: Settings, size: Callable[[str], int] = len
) -> Iterator[list[Pair]]:
    """Group pairs into batches. `size` gives an upper bound on the tokens in a sentence."""
    batch: list[Pair] = []
    characters = cells = 0
    for pair in pairs:
        batch.append(pair)
        characters += _characters(pair)
        cells += _cells(pair, settings, size)
        if _fraction_filled(len(batch), characters, cells, settings) >= 1:
            yield batch
            batch, characters, cells = [], 0, 0
    if batch:
        yield batch


def batch_fraction(pairs: Sequence[Pair], settings: Settings) -> float:
    """Return the fraction of a batch that these pairs fill."""
    cells = sum(_cells(pair, settings) for pair in pairs)
    return _fraction_filled(len(pairs), sum(map(_characters, pairs)), cells, settings)


def _fraction_filled(pairs: int, characters: int, cells: int, settings: Settings) -> float:
    """Return the fraction of a batch that is filled, by whichever limit is nearest."""
    fraction = max(pairs / BATCH_PAIRS, characters / BATCH_CHARACTERS, cells / BATCH_CELLS)
    return fraction * (RULE_COST if settings.extract is Extraction.HIERARCHICAL else 1)


def _characters(pair: Pair) -> int:
    """Count a pair's characters, with those of its trees at a discount."""
    trees = len(pair.source_tree or "") + len(pair.target_tree or "")
    return len(pair.source) + len(pair.target) + trees // _TREE_DISCOUNT


def _cells(pair: Pair, settings: Settings, size: Callable[[str], int] = len) -> int:
    """Return an upper bound on a pair's source tokens times its target tokens."""
    return min(size(pair.source), settings.max_tokens) * min(size(pair.target), settings.max_tokens)
