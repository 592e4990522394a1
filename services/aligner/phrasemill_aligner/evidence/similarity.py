"""SimL, SimT and SimS for every cell (Zhang, Gao, Lu, Sun and Liu, formulas 1 and 2).

For one pair, all that the near side has goes into a small hash table: its terms, their thesaurus
classes and its Han characters. Each translation of a term on the far side is then looked for there.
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

FULL = 255  # A similarity of 1, in a cell's byte.

# A translation that is less sure than this gives no overlap and no synonyms.
LEAST_TO_EXTEND = 0.4

_BUCKETS = 4096
_CLASS, _CHARACTER = 1 << 32, 2 << 32  # Keep these keys apart from the terms.


class Kind(IntEnum):
    LISTED = 0  # SimL, between two single tokens.
    PHRASE = 1  # SimL, where either term has more.
    OVERLAP = 2  # SimT.
    SYNONYM = 3  # SimS.


class _Block(NamedTuple):
    """Near position i and far position j meet in cell `first + i * near + j * far`."""

    first: int
    near: int
    far: int


class _Table(NamedTuple):
    """Chains of nodes from 1. A node is a key, found over positions `start` up to `end`."""

    head: Array
    next: Ints  # Item 0 counts the nodes.
    key: Ints
    start: Ints
    end: Ints
    quality: Array


def similarities(lexicon: Lexicon, source: Tokens, target: Tokens, grid: Grid) -> Bytes:
    """(kinds, cells)."""
    out = np.zeros((len(Kind), grid.cells), np.uint8)
    sources, targets = find_terms(lexicon.stems, source), find_terms(lexicon.stems, target)
    _compare(lexicon, source, sources, targets, grid, True, out)
    _compare(lexicon, target, targets, sources, grid, False, out)
    return out


@kernel
def _compare(
    lexicon: Lexicon,
    text: Tokens,
    near: Matches,
    far: Matches,
    grid: Grid,
    is_source: bool,
    out: Bytes,
) -> None:
    for pair in range(len(text.first) - 1):
        width = grid.target_first[pair + 1] - grid.target_first[pair]
        block = _Block(grid.cell_first[pair], width if is_source else 1, 1 if is_source else width)
        table, sizes = _index(lexicon, text, near, pair)
        has_han, common = sizes.any(), np.zeros(len(sizes), np.int64)
        if not has_han and not is_source:  # SimL is the same from either side.
            continue
        translations = lexicon.translations
        for m in range(far.first[pair], far.first[pair + 1]):
            start, end, term = far.start[m], far.end[m], far.term[m]
            for k in range(translations.first[term], translations.first[term + 1]):
                other, sure = translations.item[k], translations.weight[k] * far.quality[m]
                node = _first(table, other)
                while node:
                    is_single = end - start == 1 and table.end[node] - table.start[node] == 1
                    kind = Kind.LISTED.value if is_single else Kind.PHRASE.value
                    for i in range(table.start[node], table.end[node]):
                        for j in range(start, end):
                            _raise(out, kind, block, i, j, sure * table.quality[node])
                    node = _next(table, node)
                if has_han and sure >= LEAST_TO_EXTEND and end - start == 1:
                    _overlap(lexicon, table, other, sizes, common, block, start, sure, out)
                    _synonyms(lexicon, table, other, block, start, sure, out)


@kernel
def _overlap(
    lexicon: Lexicon,
    table: _Table,
    term: int,
    sizes: Ints,
    common: Ints,
    block: _Block,
    j: int,
    sure: float,
    out: Bytes,
) -> None:
    """`sizes` counts each near token's different Han characters. `common` is left as zeros."""
    first, last = lexicon.characters.first[term], lexicon.characters.first[term + 1]
    has_any = False
    for k in range(first, last):
        node = _first(table, _CHARACTER + lexicon.characters.item[k])
        while node:
            i, has_any = table.start[node], True
            common[i] += 1
            dice = 2 * common[i] / (last - first + sizes[i])
            _raise(out, Kind.OVERLAP.value, block, i, j, sure * dice)
            node = _next(table, node)
    for i in range(len(common) if has_any else 0):
        common[i] = 0


@kernel
def _synonyms(
    lexicon: Lexicon, table: _Table, term: int, block: _Block, j: int, sure: float, out: Bytes
) -> None:
    classes = lexicon.classes
    for k in range(classes.first[term], classes.first[term + 1]):
        node = _first(table, _CLASS + classes.item[k])
        while node:
            _raise(out, Kind.SYNONYM.value, block, table.start[node], j, sure * classes.weight[k])
            node = _next(table, node)


@kernel
def _index(lexicon: Lexicon, text: Tokens, near: Matches, pair: int) -> tuple[_Table, Ints]:
    """The table of one sentence, and the number of different Han characters in each token."""
    first, last, classes = text.first[pair], text.first[pair + 1], lexicon.classes
    room = 1 + text.start[last] - text.start[first]
    for m in range(near.first[pair], near.first[pair + 1]):
        room += 1 + classes.first[near.term[m] + 1] - classes.first[near.term[m]]
    nodes = np.zeros((4, room), np.int64)
    table = _Table(
        np.zeros(_BUCKETS, np.int32), nodes[0], nodes[1], nodes[2], nodes[3], np.empty(room)
    )
    for m in range(near.first[pair], near.first[pair + 1]):
        start, end, term = near.start[m], near.end[m], near.term[m]
        _add(table, term, start, end, near.quality[m])
        for k in range(classes.first[term], classes.first[term + 1] if end - start == 1 else 0):
            _add(table, _CLASS + classes.item[k], start, end, 1.0)
    sizes = np.zeros(last - first, np.int64)
    for i in range(last - first):
        for place in range(text.start[first + i], text.start[first + i + 1] - 1):
            if is_han(text.text[place]):
                latest = _first(table, _CHARACTER + text.text[place])
                if not latest or table.start[latest] != i:
                    _add(table, _CHARACTER + text.text[place], i, i + 1, 1.0)
                    sizes[i] += 1
    return table, sizes


@kernel
def _add(table: _Table, key: int, start: int, end: int, quality: float) -> None:
    table.next[0] += 1
    node, bucket = table.next[0], key & (_BUCKETS - 1)
    table.next[node], table.head[bucket] = table.head[bucket], node
    table.key[node], table.start[node], table.end[node] = key, start, end
    table.quality[node] = quality


@kernel
def _first(table: _Table, key: int) -> int:
    """The latest node with this key, or 0."""
    node: int = table.head[key & (_BUCKETS - 1)]
    while node and table.key[node] != key:
        node = table.next[node]
    return node


@kernel
def _next(table: _Table, node: int) -> int:
    key = table.key[node]
    node = int(table.next[node])
    while node and table.key[node] != key:
        node = table.next[node]
    return node


@kernel
def _raise(out: Bytes, kind: int, block: _Block, i: int, j: int, value: float) -> None:
    cell = block.first + i * block.near + j * block.far
    out[kind, cell] = max(out[kind, cell], int(FULL * value + 0.5))
