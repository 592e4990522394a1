"""Tree-to-tree: the node of the other tree that each node corresponds to.

The method is that of Zhang, Gao, Lu, Sun and Liu. Two grammars seldom bracket alike, so by default
a node may also match a run of sibling nodes.
"""

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.forest import NONE, Forest, covering, is_phrase, widened
from phrasemill_extractor.syntax.tree_to_string import Matches, Ties, spread, unmatched


@kernel
def best_nodes(forest: Forest, other: Forest, ties: Ties, wanted: Bools) -> Matches:
    """Formula 3: the most links for the words in both nodes. Of equals, the lowest."""
    out = unmatched(forest)
    own = np.zeros(np.diff(ties.other_first).max(), np.float32)
    before = np.zeros(len(own) + 1)  # The node's links to the words before each.
    for sentence in range(len(wanted)):
        if not wanted[sentence]:
            continue
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if not is_phrase(forest, node):
                continue
            low, high = spread(forest, node, ties, sentence, own)
            if high == NONE:
                continue
            before[low] = 0
            for j in range(low, high + 1):
                before[j + 1], own[j] = before[j] + own[j], 0
            best = _densest_node(other, sentence, forest.size[node], before, low, high)
            if best != NONE:
                out.start[node], out.end[node] = other.start[best], other.end[best]
    return out


@kernel
def _densest_node(
    other: Forest, sentence: int, size: int, before: Doubles, low: int, high: int
) -> int:
    """Climbs from each linked word, until no node above could win even with every link."""
    best, most = NONE, 0.0
    for j in range(low, high + 1):
        rival = other.first[sentence] + j if before[j + 1] > before[j] else NONE
        while rival != NONE and before[high + 1] / (size + other.size[rival]) >= most:
            if is_phrase(other, rival):
                c, d = max(other.start[rival], low), min(other.end[rival], high)
                if before[c] < before[j]:  # It was reached from an earlier word.
                    break
                merit = (before[d + 1] - before[c]) / (size + other.size[rival])
                if merit > most or (merit == most and rival < best):
                    best, most = rival, merit
            rival = other.parent[rival]
    return best


@kernel
def settle_conflicts(forest: Forest, matches: Matches) -> None:
    """Unmatch phrases until none at one depth overlap on the other side (formulas 4 and 5)."""
    depth = np.zeros(len(forest.parent), np.int64)
    peers = np.empty(np.diff(forest.first).max(), np.int64)
    for sentence in range(len(forest.first) - 1):
        first, end, deepest = forest.first[sentence], forest.first[sentence + 1], 0
        for node in range(end - 2, first - 1, -1):
            depth[node] = depth[forest.parent[node]] + 1
            deepest = max(deepest, depth[node])
        level = 1
        while level < deepest:
            size = 0
            for node in range(first, end):
                if forest.size[node] > 1 and depth[node] == level and matches.end[node] != NONE:
                    peers[size], size = node, size + 1
            worst = _most_in_conflict(peers[:size], matches)
            if worst == NONE:
                level += 1
            else:
                matches.start[worst] = matches.end[worst] = NONE


@kernel
def _most_in_conflict(nodes: Ints, matches: Matches) -> int:
    """The one that holds an end of most others, and among those the narrowest; or NONE."""
    worst, most, narrowest = NONE, 0, 0
    for node in nodes:
        c, d, degree = matches.start[node], matches.end[node], -1
        for peer in nodes:
            degree += c <= matches.start[peer] <= d or c <= matches.end[peer] <= d
        if degree > most or (degree == most and d - c < narrowest):
            worst, most, narrowest = node, degree, d - c
    return worst


@kernel
def widen_to_nodes(forest: Forest, other: Forest, ties: Ties, matches: Matches) -> None:
    """Each match becomes the least run of siblings that covers it, or their parent if that adds
    no linked word."""
    for sentence in range(len(forest.first) - 1):
        if other.first[sentence] == other.first[sentence + 1]:
            continue
        linked = ties.other_weight[ties.other_first[sentence] : ties.other_first[sentence + 1]]
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if matches.end[node] != NONE:
                c, d = matches.start[node], matches.end[node]
                matches.start[node], matches.end[node] = _cover(other, sentence, c, d, linked)


@kernel
def _cover(other: Forest, sentence: int, c: int, d: int, linked: Floats) -> tuple[int, int]:
    parent = covering(other, sentence, c, d)
    start, end = other.start[parent], other.end[parent]
    if is_phrase(other, parent) and (start, end) == (c, d):
        return c, d
    c, d, size = widened(other, parent, c, d)
    if is_phrase(other, parent) and not linked[start:c].any() and not linked[d + 1 : end + 1].any():
        return start, end
    return (c, d) if size == d - c + 1 else (NONE, NONE)
