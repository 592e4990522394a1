"""From a method's name, and the trees that each pair has, to its spans. Chunks are apart."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Gaps, Links, Spans
from phrasemill.numeric.arrays import Bools, Floats, Ints, owners
from phrasemill.settings import Extraction, Settings
from phrasemill.trees.forest import NONE, Forest
from phrasemill_extractor.consistent import consistent_spans, tight_spans
from phrasemill_extractor.hierarchical import rules
from phrasemill_extractor.syntax import tree_to_tree
from phrasemill_extractor.syntax.tree_to_string import Matches, Ties, project

Firsts = tuple[Ints, Ints]

_PAPERS = (Extraction.PAPER_TREE_TO_STRING, Extraction.PAPER_TREE_TO_TREE)
_OF_ONE_TREE = (Extraction.TREE_TO_STRING, Extraction.PAPER_TREE_TO_STRING)


class Found(NamedTuple):
    spans: Spans
    gaps: Gaps | None = None
    unparsed: int = 0


def find_spans(
    alignment: Alignment, firsts: Firsts, forests: tuple[Forest, Forest] | None, settings: Settings
) -> Found:
    links, longest = alignment.links, settings.max_length
    if settings.extract is Extraction.CONSISTENT:
        return Found(consistent_spans(links, *firsts, longest))
    if settings.extract is Extraction.HIERARCHICAL:
        return Found(*rules(links, *firsts, longest))
    if forests is None:
        return Found(tight_spans(links, *firsts, longest), unparsed=len(links.first) - 1)
    return _by_trees(alignment, firsts, forests, settings)


def as_spans(forest: Forest, matches: Matches, longest: int) -> Spans:
    """With the tree's side as the source, in the order that `spans` lists them."""
    fits = (matches.end != NONE) & (
        np.maximum(forest.size - 1, matches.end - matches.start) < longest
    )
    nodes = np.flatnonzero(fits)
    columns = (owners(forest.first), forest.start, forest.end, *matches)
    return Spans._make(column[nodes].astype(np.uint16) for column in columns)


def _by_trees(
    alignment: Alignment, firsts: Firsts, forests: tuple[Forest, Forest], settings: Settings
) -> Found:
    links, method, longest = alignment.links, settings.extract, settings.max_length
    has_source, has_target = (np.diff(forest.first) > 0 for forest in forests)
    both = has_source & has_target & (method not in _OF_ONE_TREE)
    may_use_one = method in (Extraction.TREE, *_OF_ONE_TREE)
    alone = (has_source & ~both & may_use_one, has_target & ~has_source & may_use_one)
    is_paper = method in _PAPERS
    weight = np.ones(len(links.source), np.float32) if is_paper else _weights(alignment, firsts)
    parts = []
    if both.any():
        ties = Ties.of(links, weight, firsts, 0)
        matches = _match_trees(forests, ties, both, longest, is_paper=is_paper)
        parts.append(as_spans(forests[0], matches, longest))
    for side, wanted in enumerate(alone):
        if wanted.any():
            ties = Ties.of(links, weight, firsts, side)
            matches = project(forests[side], ties, wanted, longest, not is_paper)
            spans = as_spans(forests[side], matches, longest)
            parts.append(spans.mirrored() if side else spans)
    unparsed = ~(both | alone[0] | alone[1])
    if unparsed.any():
        parts.append(tight_spans(links.select(unparsed[owners(links.first)]), *firsts, longest))
    spans = Spans(*np.concatenate(parts, axis=1))
    in_order = np.argsort(spans.pair.astype(np.int64) << 16 | spans.source_start, kind="stable")
    return Found(spans.select(in_order), unparsed=int(unparsed.sum()))


def _match_trees(
    forests: tuple[Forest, Forest], ties: Ties, wanted: Bools, longest: int, *, is_paper: bool
) -> Matches:
    if is_paper:
        matches = tree_to_tree.best_nodes(*forests, ties, wanted)
        tree_to_tree.settle_conflicts(forests[0], matches)
    else:
        matches = project(forests[0], ties, wanted, longest, True)
        tree_to_tree.widen_to_nodes(*forests, ties, matches)
    return matches


def _weights(alignment: Alignment, firsts: Firsts) -> Floats:
    """Each link's probability."""

    def keys(links: Links) -> Ints:
        return links.tokens(*firsts)[0] << 16 | links.target

    beliefs = alignment.posteriors
    return beliefs.probability[keys(beliefs.links).searchsorted(keys(alignment.links))]
