"""The similarities SimL, SimT and SimS (Zhang, Gao, Lu, Sun and Liu, formulas 1 and 2).

For each pair, one side (the near side) is indexed in a small hash table: its terms, their thesaurus
classes and its Han characters. Each translation of a term on the other (far) side is then looked up
there.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bytes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.text.normalization import is_han
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.terms import Matches, find_terms
from phrasemill_aligner.grid import Grid

MAX_SIMILARITY = 255  # A similarity of 1, in a cell's byte.

# A translation with less weight than this gives no overlap and no synonyms.
MIN_WEIGHT = 0.4

_BUCKETS = 4096
_CLASS, _CHARACTER = 1 << 32, 2 << 32  # Keep these keys apart from the terms.


class Kind(IntEnum):
    """The kinds of dictionary similarity, which number the rows that `similarities` returns."""

    LISTED = 0  # SimL, between two single tokens.
    PHRASE = 1  # SimL, where either term has more.
    OVERLAP = 2  # SimT.
    SYNONYM = 3  # SimS.


class _Cells(NamedTuple):
    """The strides of one pair's cells.

    Near position i and far position j meet in cell `first + i * near + j * far`.
    """

    first: int
    near: int
    far: int


class _Table(NamedTuple):
    """A chained hash table of one sentence's terms, classes and characters.

    Nodes are numbered from 1. Each is a key that occurs at positions `start` up to `end`.
    """

    head: Array
    next: Ints  # Item 0 counts the nodes.
    key: Ints
    start: Ints
    end: Ints
    quality: Array


def similarities(lexicon: Lexicon, source: Tokens, target: Tokens, grid: Grid) -> Bytes:
    """Return each cell's similarity of each kind, as bytes of shape (kinds, cells)."""
    out = np.zeros((len(Kind), grid.cells), np.uint8)
    sources, targets = find_terms(lexicon.stems, source), find_terms(lexicon.stems, target)
    _compare(lexicon, source, sources, targets, grid, False, out)
    _compare(lexicon, target, targets, sources, grid, True, out)
    return out


@kernel
def _compare(
    lexicon: Lexicon, text: Tokens, near: Matches, far: Matches, grid: Grid, flip: bool, out: Bytes
) -> None:
    """Record in `out` the similarities between the far terms' translations and the near side.

    `text` is the near side. That is the source, or with `flip` the target.
    """
    for pair in range(len(text.first) - 1):
        width = grid.target_first[pair + 1] - grid.target_first[pair]
        near_stride, far_stride = (1, width) if flip else (width, 1)
        cells = _Cells(grid.cell_first[pair], near_stride, far_stride)
        table, sizes = _index(lexicon, text, near, pair)
        has_han, common = sizes.any(), np.zeros(len(sizes), np.int64)
        if flip and not has_han:  # SimL is the same from either side.
            continue
        translations = lexicon.translations
        for m in range(far.first[pair], far.first[pair + 1]):
            start, end, term = far.start[m], far.end[m], far.term[m]
            for k in range(translations.first[term], translations.first[term + 1]):
                other, weight = translations.item[k], translations.weight[k] * far.quality[m]
                node = _find(table, other)
                while node:
                    is_single = end - start == 1 and table.end[node] - table.start[node] == 1
                    kind = Kind.LISTED.value if is_single else Kind.PHRASE.value
                    for i in range(table.start[node], table.end[node]):
                        for j in range(start, end):
                            _record(out, kind, cells, i, j, weight * table.quality[node])
                    node = _find_next(table, node)
                if has_han and weight >= MIN_WEIGHT and end - start == 1:
                    _overlap(lexicon, table, other, sizes, common, cells, start, weight, out)
                    _synonyms(lexicon, table, other, cells, start, weight, out)


@kernel
def _overlap(
    lexicon: Lexicon,
    table: _Table,
    term: int,
    sizes: Ints,
    common: Ints,
    cells: _Cells,
    j: int,
    weight: float,
    out: Bytes,
) -> None:
    """Record SimT, the Dice coefficient of Han characters, between `term` and each near token.

    `term` translates far token j. `sizes` counts each near token's different Han characters.
    `common` is scratch space, and is left as zeros.
    """
    first, last = lexicon.characters.first[term], lexicon.characters.first[term + 1]
    has_any = False
    for k in range(first, last):
        node = _find(table, _CHARACTER + lexicon.characters.item[k])
        while node:
            i, has_any = table.start[node], True
            common[i] += 1
            dice = 2 * common[i] / (last - first + sizes[i])
            _record(out, Kind.OVERLAP.value, cells, i, j, weight * dice)
            node = _find_next(table, node)
    if has_any:
        for i in range(len(common)):
            common[i] = 0


@kernel
def _synonyms(
    lexicon: Lexicon, table: _Table, term: int, cells: _Cells, j: int, weight: float, out: Bytes
) -> None:
    """Record SimS between `term`, which translates far token j, and each near token."""
    classes = lexicon.classes
    for k in range(classes.first[term], classes.first[term + 1]):
        node = _find(table, _CLASS + classes.item[k])
        while node:
            value = weight * classes.weight[k]
            _record(out, Kind.SYNONYM.value, cells, table.start[node], j, value)
            node = _find_next(table, node)


@kernel
def _index(lexicon: Lexicon, text: Tokens, near: Matches, pair: int) -> tuple[_Table, Ints]:
    """Return a sentence's hash table, and the number of distinct Han characters in each token."""
    first, last, classes = text.first[pair], text.first[pair + 1], lexicon.classes
    capacity = 1 + text.start[last] - text.start[first]
    for m in range(near.first[pair], near.first[pair + 1]):
        capacity += 1 + classes.first[near.term[m] + 1] - classes.first[near.term[m]]
    nodes = np.zeros((4, capacity), np.int64)
    head = np.zeros(_BUCKETS, np.int32)
    table = _Table(head, nodes[0], nodes[1], nodes[2], nodes[3], np.empty(capacity))
    for m in range(near.first[pair], near.first[pair + 1]):
        start, end, term = near.start[m], near.end[m], near.term[m]
        _insert(table, term, start, end, near.quality[m])
        for k in range(classes.first[term], classes.first[term + 1] if end - start == 1 else 0):
            _insert(table, _CLASS + classes.item[k], start, end, 1.0)
    sizes = np.zeros(last - first, np.int64)
    for i in range(last - first):
        for at in range(text.start[first + i], text.start[first + i + 1] - 1):
            if is_han(text.text[at]):
                latest = _find(table, _CHARACTER + text.text[at])
                if not latest or table.start[latest] != i:
                    _insert(table, _CHARACTER + text.text[at], i, i + 1, 1.0)
                    sizes[i] += 1
    return table, sizes


@kernel
def _insert(table: _Table, key: int, start: int, end: int, quality: float) -> None:
    table.next[0] += 1
    node, bucket = table.next[0], key & (_BUCKETS - 1)
    table.next[node], table.head[bucket] = table.head[bucket], node
    table.key[node], table.start[node], table.end[node] = key, start, end
    table.quality[node] = quality


@kernel
def _find(table: _Table, key: int) -> int:
    """Return the latest node with this key, or 0."""
    node: int = table.head[key & (_BUCKETS - 1)]
    while node and table.key[node] != key:
        node = table.next[node]
    return node


@kernel
def _find_next(table: _Table, node: int) -> int:
    """Return the next node with the same key as this one, or 0."""
    key = table.key[node]
    node = int(table.next[node])
    while node and table.key[node] != key:
        node = table.next[node]
    return node


@kernel
def _record(out: Bytes, kind: int, cells: _Cells, i: int, j: int, value: float) -> None:
    """Set the similarity of near position i and far position j, unless it is already greater."""
    cell = cells.first + i * cells.near + j * cells.far
    out[kind, cell] = max(out[kind, cell], int(MAX_SIMILARITY * value + 0.5))
