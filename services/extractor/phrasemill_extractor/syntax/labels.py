"""The syntactic labels and head words that spans have in their sentences' trees."""

import numpy as np

from phrasemill.batch.columns import Spans, Syntax
from phrasemill.numeric.arrays import Bools, Bytes, Ints, Shorts
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import substring_hashes
from phrasemill.text.tokens import Tokens
from phrasemill.trees.forest import NO_NODE, Forest, covering_node, widen_span
from phrasemill.trees.head_rules import phrase_label
from phrasemill.trees.tree import BLANK, MAX_LABELS, PARTIAL_MARK


def label_spans(spans: Spans, source: Forest, target: Forest) -> Syntax:
    """Return each span's label and head word, on both sides."""
    numbers = {"": 0}
    source_label, source_head = _label_side(spans, source, numbers)
    target_label, target_head = _label_side(spans.mirrored(), target, numbers)
    return Syntax(list(numbers), source_label, target_label, source_head, target_head)


def _label_side(spans: Spans, forest: Forest, numbers: dict[str, int]) -> tuple[Shorts, Bytes]:
    """Return the label and head word of each span's source, adding new labels to `numbers`."""
    pairs, starts, ends, _, _ = (column.astype(np.int64) for column in spans)
    node, is_part = _find_nodes(pairs, starts, ends, forest)
    rows = np.flatnonzero(node != NO_NODE)
    head_word, is_part = forest.head[node[rows]], is_part[rows]
    # A part is named for its head word. Without its preposition, a PP is no PP.
    node = np.where(is_part, forest.first[pairs[rows]] + head_word, node[rows])
    start = forest.label_start[node].astype(np.int64)
    end = forest.label_end[node].astype(np.int64)
    text = Tokens(forest.text, forest.first, forest.first)  # Only its bytes are read.
    hashes = substring_hashes(text, start, end, 0) + is_part
    distinct = np.unique(hashes)
    kind = distinct.searchsorted(hashes)
    example = np.zeros(len(distinct), np.int64)
    example[kind] = np.arange(len(kind))
    names = (_label_name(forest.label(node[k]), is_part[k]) for k in example)
    label, head = np.zeros(len(spans.pair), np.uint16), np.zeros(len(spans.pair), np.uint8)
    label[rows] = np.array([intern_label(name, numbers) for name in names], np.uint16)[kind]
    head[rows] = head_word - spans.source_start[rows]
    return label, head


def _label_name(label: str, is_part: bool) -> str:
    return phrase_label(label) + PARTIAL_MARK if is_part else label


def intern_label(name: str, numbers: dict[str, int]) -> int:
    """Return a label's number, adding it to `numbers` if it is new.

    A blank label gets 0, and so does a new one once the table is full.
    """
    if name == BLANK or (name not in numbers and len(numbers) > MAX_LABELS):
        return 0
    return numbers.setdefault(name, len(numbers))


@kernel
def _find_nodes(pairs: Ints, starts: Ints, ends: Ints, forest: Forest) -> tuple[Ints, Bools]:
    """Return each span's node, or NO_NODE, and whether the span is only a part of that node.

    A part is the node's head with some of its other children.
    """
    nodes, is_part = np.full(len(pairs), NO_NODE), np.zeros(len(pairs), np.bool_)
    for k in range(len(nodes)):
        pair, a, b = pairs[k], starts[k], ends[k]
        if forest.first[pair] == forest.first[pair + 1]:
            continue
        node = covering_node(forest, pair, a, b)
        if (forest.start[node], forest.end[node], forest.size[node]) == (a, b, b - a + 1):
            nodes[k] = node
        elif a <= forest.head[node] <= b and widen_span(forest, node, a, b) == (a, b, b - a + 1):
            nodes[k], is_part[k] = node, True
    return nodes, is_part
