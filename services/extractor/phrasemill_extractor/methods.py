"""The choice of spans, by the extraction method and by the trees that each pair has.

The chunking methods are in `chunking.pairs`.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Gaps, Links, Spans
from phrasemill.batch.consistent import Firsts, consistent_spans
from phrasemill.numeric.arrays import Bools, Floats, Ints, group_ids
from phrasemill.settings import Extraction, Settings
from phrasemill.trees.forest import NO_NODE, Forest
from phrasemill_extractor.hierarchical import extract_rules
from phrasemill_extractor.syntax import tree_to_tree
from phrasemill_extractor.syntax.tree_to_string import LinkIndex, Matches, project

_PAPER_METHODS = (Extraction.PAPER_TREE_TO_STRING, Extraction.PAPER_TREE_TO_TREE)
_ONE_TREE_METHODS = (Extraction.TREE_TO_STRING, Extraction.PAPER_TREE_TO_STRING)


class ExtractedSpans(NamedTuple):
    """The spans that a method finds in a batch."""

    spans: Spans
    gaps: Gaps | None = None
    unparsed: int = 0  # How many pairs lack a tree that the method would have used.


def find_spans(
    alignment: Alignment, firsts: Firsts, forests: tuple[Forest, Forest] | None, settings: Settings
) -> ExtractedSpans:
    """Return a batch's spans by the method in `settings`, which must not be a chunking one."""
    links, max_len = alignment.links, settings.max_length
    if settings.extract is Extraction.CONSISTENT:
        return ExtractedSpans(consistent_spans(links, firsts, max_len))
    if settings.extract is Extraction.HIERARCHICAL:
        spans, gaps = extract_rules(links, firsts, max_len)
        return ExtractedSpans(spans, gaps)
    if forests is None:
        spans = consistent_spans(links, firsts, max_len, tight=True)
        return ExtractedSpans(spans, unparsed=len(links.first) - 1)
    return _tree_spans(alignment, firsts, forests, settings)


def as_spans(forest: Forest, matches: Matches, max_len: int) -> Spans:
    """Return the matched nodes that fit in `max_len`, with the tree's side as the source."""
    lengths = np.maximum(forest.size, matches.end - matches.start + 1)
    nodes = np.flatnonzero((matches.end != NO_NODE) & (lengths <= max_len))
    columns = (group_ids(forest.first), forest.start, forest.end, matches.start, matches.end)
    return Spans._make(column[nodes].astype(np.uint16) for column in columns)


def _tree_spans(
    alignment: Alignment, firsts: Firsts, forests: tuple[Forest, Forest], settings: Settings
) -> ExtractedSpans:
    """Extract each pair by the method that its trees allow, or else take its tight spans."""
    links, method, max_len = alignment.links, settings.extract, settings.max_length
    has_source, has_target = (np.diff(forest.first) > 0 for forest in forests)
    two_trees = has_source & has_target & (method not in _ONE_TREE_METHODS)
    may_use_one = method in (Extraction.TREE, *_ONE_TREE_METHODS)
    one_tree = (has_source & ~two_trees & may_use_one, has_target & ~has_source & may_use_one)
    is_paper = method in _PAPER_METHODS
    weight = np.ones(len(links.source), np.float32) if is_paper else _weights(alignment, firsts)
    parts = []
    if two_trees.any():
        index = LinkIndex.of(links, weight, firsts, 0)
        matches = _match_trees(forests, index, two_trees, max_len, is_paper=is_paper)
        parts.append(as_spans(forests[0], matches, max_len))
    for side, wanted in enumerate(one_tree):
        if wanted.any():
            index = LinkIndex.of(links, weight, firsts, side)
            matches = project(forests[side], index, wanted, max_len, trim=not is_paper)
            spans = as_spans(forests[side], matches, max_len)
            parts.append(spans.mirrored() if side else spans)
    unparsed = ~(two_trees | one_tree[0] | one_tree[1])
    if unparsed.any():
        unparsed_links = links.select(unparsed[group_ids(links.first)])
        parts.append(consistent_spans(unparsed_links, firsts, max_len, tight=True))
    spans = Spans(*np.concatenate(parts, axis=1))
    in_order = np.argsort(spans.pair.astype(np.int64) << 16 | spans.source_start, kind="stable")
    return ExtractedSpans(spans.select(in_order), unparsed=int(unparsed.sum()))


def _match_trees(
    forests: tuple[Forest, Forest], index: LinkIndex, wanted: Bools, max_len: int, *, is_paper: bool
) -> Matches:
    """Match source nodes to the target tree, in the `wanted` pairs."""
    if is_paper:
        matches = tree_to_tree.best_nodes(*forests, index, wanted)
        tree_to_tree.resolve_conflicts(forests[0], matches)
    else:
        matches = project(forests[0], index, wanted, max_len, trim=True)
        tree_to_tree.widen_to_nodes(*forests, index, matches)
    return matches


def _weights(alignment: Alignment, firsts: Firsts) -> Floats:
    """Return each link's probability."""

    def keys(links: Links) -> Ints:
        return links.tokens(*firsts)[0] << 16 | links.target

    posteriors = alignment.posteriors
    return posteriors.probability[keys(posteriors.links).searchsorted(keys(alignment.links))]
