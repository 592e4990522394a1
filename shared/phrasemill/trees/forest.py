"""The trees of one side of a batch, as columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bytes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.tree import HEAD

NO_NODE = -1

_SPACE, _ZERO, _END = b" 0\n"
_HEAD = np.frombuffer(HEAD.encode(), np.uint8)


class Forest(NamedTuple):
    """The nodes of many trees, with one item for each node in every column but `first` and `text`.

    Sentence s has nodes `first[s]` up to the next, in the order of its `Tree`, or none if it has no
    tree. Nodes are numbered through the batch, and words within their sentence.
    """

    first: Ints
    parent: Array
    start: Array  # The first word under it.
    end: Array  # The last word under it.
    size: Array  # How many words are under it: fewer than it spans, if a dependency crosses it.
    head: Array  # Its head word.
    top: Array  # Its representative: the lowest phrase with the same words, or else itself.
    first_child: Array
    next_sibling: Array
    label_start: Array
    label_end: Array
    text: Bytes

    @classmethod
    def of(cls, packed: Sequence[str]) -> "Forest":
        """Read packed trees. An empty string is a sentence with no tree."""
        text = np.frombuffer("\n".join([*packed, ""]).encode(), np.uint8)
        first = np.zeros(len(packed) + 1, np.int64)
        # Each node brings three spaces, so their number bounds the nodes without a first pass.
        columns = np.empty((len(cls._fields) - 2, np.count_nonzero(text == _SPACE) // 3), np.int32)
        _parse_trees(cls(first, *columns, text), _HEAD)  # type: ignore[call-arg]
        return cls(first, *columns[:, : first[-1]], text)  # type: ignore[call-arg]

    def label(self, node: int) -> str:
        return self.text[self.label_start[node] : self.label_end[node]].tobytes().decode()


@kernel
def is_phrase(forest: Forest, node: int) -> bool:
    """Return whether a node is its own `top` and its words are contiguous. A word may qualify."""
    is_whole = forest.size[node] == forest.end[node] - forest.start[node] + 1
    return bool(forest.top[node] == node and is_whole)


@kernel
def covering_node(forest: Forest, sentence: int, a: int, b: int) -> int:
    """Return the `top` of the lowest node that spans words a to b."""
    node = forest.first[sentence] + a
    while forest.end[node] < b:
        node = forest.parent[node]
    return int(forest.top[node])


@kernel
def widen_span(forest: Forest, node: int, a: int, b: int) -> tuple[int, int, int]:
    """Return the span of the node's children that overlap a to b, and how many words they have."""
    low, high, size, child = a, b, 0, forest.first_child[node]
    while child != NO_NODE:
        if forest.start[child] <= b and forest.end[child] >= a:
            low, high = min(low, forest.start[child]), max(high, forest.end[child])
            size += forest.size[child]
        child = forest.next_sibling[child]
    return low, high, size


@kernel
def _parse_trees(out: Forest, head_role: Bytes) -> None:
    """Fill in the columns by parsing the packed trees in `out.text`."""
    text, at, node = out.text, 0, 0
    is_head = np.empty(len(out.parent), np.bool_)
    for sentence in range(len(out.first) - 1):
        base = node
        words, at = _read_number(text, at)
        for _ in range(words):
            at = _field_end(text, at + 1)
        while text[at] != _END:
            parent, at = _read_number(text, at + 1)
            out.parent[node] = base + parent if parent else NO_NODE
            out.label_start[node] = at + 1
            out.label_end[node] = role = _field_end(text, at + 1)
            at = _field_end(text, role + 1)
            is_head[node] = at - role - 1 == len(head_role)
            for k in range(len(head_role) if is_head[node] else 0):
                is_head[node] &= text[role + 1 + k] == head_role[k]
            node += 1
        _derive_columns(out, base, words, node, is_head)
        out.first[sentence + 1], at = node, at + 1


@kernel
def _derive_columns(out: Forest, base: int, words: int, last: int, is_head: Array) -> None:
    """Work out one tree's other columns from its parents."""
    for node in range(base, last):
        is_word = node < base + words
        out.start[node] = out.head[node] = node - base
        out.end[node], out.size[node] = (node - base, 1) if is_word else (0, 0)
        out.top[node], out.first_child[node], out.next_sibling[node] = node, NO_NODE, NO_NODE
    for node in range(base, last - 1):
        parent = out.parent[node]
        out.start[parent] = min(out.start[parent], out.start[node])
        out.end[parent] = max(out.end[parent], out.end[node])
        out.size[parent] += out.size[node]
        out.head[parent] = out.head[node] if is_head[node] else out.head[parent]
        out.next_sibling[node], out.first_child[parent] = out.first_child[parent], node
    for node in range(base, last - 1):
        parent = out.parent[node]
        if out.size[parent] == out.size[node]:
            if node < base + words:
                out.top[node] = parent
            else:
                out.top[parent] = out.top[node]


@kernel
def _read_number(text: Bytes, at: int) -> tuple[int, int]:
    """Return the number that starts at `at`, and the position after it."""
    number = 0
    while text[at] > _SPACE:
        number, at = number * 10 + text[at] - _ZERO, at + 1
    return number, at


@kernel
def _field_end(text: Bytes, at: int) -> int:
    """Return the position of the next space or line end."""
    while text[at] != _SPACE and text[at] != _END:
        at += 1
    return at
