"""A batch's text, and the division of a stream of pairs into batches."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from phrasemill.formats.pairs import Pair
from phrasemill.numeric.arrays import Ints, offsets
from phrasemill.settings import BATCH_CHARACTERS, BATCH_PAIRS, Extraction, Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.trees.leaves import tokenize_as
from phrasemill.trees.parsers import parse_all
from phrasemill.trees.tree import words_of

# Bounds a job's memory when pairs are long. A cell is a source and a target token.
BATCH_CELLS = 24_000_000
# A sentence has some 100 times as many rules as phrase pairs, so a batch of rules is made smaller.
RULE_COST = 8
_TREE_DISCOUNT = 4  # A tree's characters are only carried, where a sentence's are worked on.
_STORED_DISCOUNT = 16  # Those of the written text and the unit are only stored.


class Text(NamedTuple):
    """Both sides of a batch's pairs, raw or tokenized, with any trees and user-supplied links."""

    source: list[str]
    target: list[str]
    links: list[str] | None = None
    source_trees: list[str] | None = None  # Packed; empty for a sentence that has none.
    target_trees: list[str] | None = None
    similarities: list[bytes] | None = None  # An encoder's, for each two tokens of a pair.
    source_names: list[str] | None = None  # Packed, by tokens, if the side has a tagger.
    target_names: list[str] | None = None

    def tokenize(self, settings: Settings, models: TokenizerModels = NO_MODELS) -> "Text":
        """Return the text tokenized, with the trees of any parsers and the names of any taggers."""
        source, source_names = _tokenize(self.source, self.source_trees, settings, models, 0)
        target, target_names = _tokenize(self.target, self.target_trees, settings, models, 1)
        source_trees, target_trees = self.source_trees, self.target_trees
        if settings.source_parser:
            source_trees = parse_all(settings.source_parser, source, source_trees)
        if settings.target_parser:
            target_trees = parse_all(settings.target_parser, target, target_trees)
        trees, names = (source_trees, target_trees), (source_names, target_names)
        return Text(source, target, self.links, *trees, None, *names)

    def select(self, pairs: slice) -> "Text":
        """Return the text of a slice of the pairs."""
        return Text._make(column and column[pairs] for column in self)


def _tokenize(
    sentences: list[str],
    trees: list[str] | None,
    settings: Settings,
    models: TokenizerModels,
    side: int,
) -> tuple[list[str], list[str] | None]:
    """Return one side's tokens and names. A raw sentence with a tree gets that tree's words."""
    tokenizer = SideTokenizer(settings, models, side)
    if settings.tokenized or not trees:
        return tokenizer.for_storing(sentences)
    parsed = list(zip(sentences, trees, strict=True))
    others = iter(tokenizer.for_storing([text for text, tree in parsed if not tree])[0])
    tokens = [tokenize_as(words_of(tree), text) if tree else next(others) for text, tree in parsed]
    return tokens, tokenizer.names_in(tokens)


def batches(
    pairs: Iterable[Pair], settings: Settings, size: Callable[[str], int] = len
) -> Iterator[list[Pair]]:
    """Group pairs into batches. `size` gives an upper bound on the tokens in a sentence."""
    batch: list[Pair] = []
    characters = cells = 0
    for pair in pairs:
        batch.append(pair)
        more_characters, more_cells = pair_size(pair, settings, size)
        characters, cells = characters + more_characters, cells + more_cells
        if _fraction_filled(len(batch), characters, cells, settings) >= 1:
            yield batch
            batch, characters, cells = [], 0, 0
    if batch:
        yield batch


def batch_sizes(characters: Ints, cells: Ints, settings: Settings) -> list[int]:
    """Return the number of pairs in each full batch that `batches` makes, from each pair's size."""
    total_characters, total_cells = offsets(characters), offsets(cells)
    bounds = [0]

    def is_full(stop: int) -> bool:
        start = bounds[-1]
        used = total_characters[stop] - total_characters[start]
        return (
            _fraction_filled(stop - start, used, total_cells[stop] - total_cells[start], settings)
            >= 1
        )

    stops = range(len(characters) + 1)
    while (stop := bisect_left(stops, True, bounds[-1], key=is_full)) in stops:
        bounds.append(stop)
    return [stop - start for start, stop in pairwise(bounds)]


def batch_fraction(pairs: Sequence[Pair], settings: Settings) -> float:
    """Return the fraction of a batch that these pairs fill."""
    sizes = [pair_size(pair, settings) for pair in pairs]
    characters, cells = (sum(size[k] for size in sizes) for k in (0, 1))
    return _fraction_filled(len(pairs), characters, cells, settings)


def pair_size(pair: Pair, settings: Settings, size: Callable[[str], int] = len) -> tuple[int, int]:
    """Return a pair's characters, with the rest at a discount, and a bound on its cells."""
    trees = len(pair.source_tree or "") + len(pair.target_tree or "")
    kept = len(pair.written_source or "") + len(pair.written_target or "") + len(pair.unit or "")
    limit = settings.max_tokens
    cells = min(size(pair.source), limit) * min(size(pair.target), limit)
    carried = trees // _TREE_DISCOUNT + kept // _STORED_DISCOUNT
    return len(pair.source) + len(pair.target) + carried, cells


def _fraction_filled(pairs: int, characters: int, cells: int, settings: Settings) -> float:
    """Return the fraction of a batch that is filled, by whichever limit is nearest."""
    fraction = max(pairs / BATCH_PAIRS, characters / BATCH_CHARACTERS, cells / BATCH_CELLS)
    return fraction * (RULE_COST if settings.extract is Extraction.HIERARCHICAL else 1)
