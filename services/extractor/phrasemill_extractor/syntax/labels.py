"""Gives spans the labels and head words that they have in their sentences' trees."""

import numpy as np

from phrasemill.batch.columns import Spans, Syntax
from phrasemill.numeric.arrays import Bools, Bytes, Ints, Shorts
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import part_hashes
from phrasemill.text.tokens import Tokens
from phrasemill.trees.forest import NONE, Forest, covering, widened
from phrasemill.trees.head_rules import phrase_label
from phrasemill.trees.tree import BLANK, MOST_LABELS, PART


def syntax_of(spans: Spans, source: Forest, target: Forest) -> Syntax:
    numbers = {"": 0}
    source_label, source_head = _side(spans, source, numbers)
    target_label, target_head = _side(spans.mirrored(), target, numbers)
    return Syntax(list(numbers), source_label, target_label, source_head, target_head)


def _side(spans: Spans, forest: Forest, numbers: dict[str, int]) -> tuple[Shorts, Bytes]:
    """Adds new labels to `numbers`."""
    pairs, starts, ends = (column.astype(np.int64) for column in spans[:3])
    node, is_part = _nodes(pairs, starts, ends, forest)
    found = np.flatnonzero(node != NONE)
    head_word, is_part = forest.head[node[found]], is_part[found]
    # A part is named for its head word. Without its preposition, a PP is no PP.
    node = np.where(is_part, forest.first[pairs[found]] + head_word, node[found])
    start, end = (
        column[node].astype(np.int64) for column in (forest.label_start, forest.label_end)
    )
    hashes = part_hashes(Tokens(forest.text, forest.first, forest.first), start, end, 0) + is_part
    distinct = np.unique(hashes)
    kind, example = distinct.searchsorted(hashes), np.zeros(len(distinct), np.int64)
    example[kind] = np.arange(len(kind))
    names = (_name(forest.label(node[k]), is_part[k]) for k in example)
    label, head = np.zeros(len(spans.pair), np.uint16), np.zeros(len(spans.pair), np.uint8)
    label[found] = np.array([label_number(name, numbers) for name in names], np.uint16)[kind]
    head[found] = head_word - spans.source_start[found]
    return label, head


def _name(label: str, is_part: bool) -> str:
    return phrase_label(label) + PART if is_part else label


def label_number(name: str, numbers: dict[str, int]) -> int:
    """Adds a new label to `numbers`."""
    if name == BLANK or (name not in numbers and len(numbers) > MOST_LABELS):
        return 0
    return numbers.setdefault(name, len(numbers))


@kernel
def _nodes(pairs: Ints, starts: Ints, ends: Ints, forest: Forest) -> tuple[Ints, Bools]:
    """The node that each source is, or is a part of: its head with some of its other children."""
    nodes, is_part = np.full(len(pairs), NONE), np.zeros(len(pairs), np.bool_)
    for k in range(len(nodes)):
        pair, a, b = pairs[k], starts[k], ends[k]
        if forest.first[pair] == forest.first[pair + 1]:
            continue
        node = covering(forest, pair, a, b)
        if (forest.start[node], forest.end[node], forest.size[node]) == (a, b, b - a + 1):
            nodes[k] = node
        elif a <= forest.head[node] <= b and widened(forest, node, a, b) == (a, b, b - a + 1):
            nodes[k], is_part[k] = node, True
    return nodes, is_part
