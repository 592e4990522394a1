"""Tree-to-tree: the node of the other tree that each node corresponds to.

The method is that of Zhang, Gao, Lu, Sun and Liu. Two grammars seldom bracket alike, so by default
a node may also match a run of sibling nodes.
"""

import numpy as np

from phrasemill.arrays import Bools, Floats, Ints
from phrasemill.kernels import kernel
from phrasemill.trees.forest import NONE, Forest, covering, is_phrase, widened
from phrasemill_extractor.syntax.projection import Matches, Ties, spread, unmatched


@kernel
def best_nodes(forest: Forest, other: Forest, ties: Ties, wanted: Bools) -> Matches:
    """Formula 3: the most links for the words in both nodes. Of equals, the lowest."""
    out = unmatched(forest)
    own = np.zeros(np.diff(ties.other_first).max(), np.float32)
    before = np.zeros(len(own) + 1)  # The node's links to the words before each.
    for sentence in range(len(wanted)):
        if not wanted[sentence]:
            continue
        words = ties.other_first[sentence + 1] - ties.other_first[sentence]
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if not is_phrase(forest, node) or spread(forest, node, ties, sentence, own)[1] == NONE:
                continue
            for j in range(words):
                before[j + 1], own[j] = before[j] + own[j], 0
            most = 0.0
            for rival in range(other.first[sentence], other.first[sentence + 1]):
                c, d = other.start[rival], other.end[rival]
                links = before[d + 1] - before[c]
                if links > 0:
                    merit = links / (forest.size[node] + d - c + 1)
                    if merit > most and is_phrase(other, rival):
                        out.start[node], out.end[node], most = c, d, merit
    return out


@kernel
def settle_conflicts(forest: Forest, matches: Matches) -> None:
    """Unmatch phrases until none at one depth overlap on the other side (formulas 4 and 5)."""
    depth = np.zeros(len(forest.parent), np.int64)
    for sentence in range(len(forest.first) - 1):
        nodes = np.arange(forest.first[sentence], forest.first[sentence + 1])
        for node in nodes[::-1][1:]:
            depth[node] = depth[forest.parent[node]] + 1
        nodes = nodes[(forest.size[nodes] > 1) & (matches.end[nodes] != NONE)]
        for level in range(depth[nodes].max() + 1 if len(nodes) else 0):
            peers = nodes[depth[nodes] == level]
            for _ in range(1, len(peers)):
                worst = _most_in_conflict(peers[matches.end[peers] != NONE], matches)
                if worst == NONE:
                    break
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
