"""Tree-to-tree extraction, which matches each node of one tree with a node of the other.

The method is that of Zhang, Gao, Lu, Sun and Liu. Two grammars seldom bracket alike, so by default
a node may also match a run of sibling nodes.
"""

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.forest import NO_NODE, Forest, covering_node, is_phrase, widen_span
from phrasemill_extractor.syntax.tree_to_string import LinkIndex, Matches, empty_matches, sum_links


@kernel
def best_nodes(forest: Forest, other: Forest, links: LinkIndex, wanted: Bools) -> Matches:
    """Match each phrase with the node that shares most links for the words in both (formula 3).

    Of equal nodes, the lowest wins.
    """
    out = empty_matches(forest)
    mass = np.zeros(np.diff(links.other_first).max(), np.float32)
    prefix = np.zeros(len(mass) + 1)  # Prefix sums of `mass`.
    for sentence in range(len(wanted)):
        if not wanted[sentence]:
            continue
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if not is_phrase(forest, node):
                continue
            low, high = sum_links(forest, node, links, sentence, mass)
            if high == NO_NODE:
                continue
            prefix[low] = 0
            for j in range(low, high + 1):
                prefix[j + 1], mass[j] = prefix[j] + mass[j], 0
            best = _densest_node(other, sentence, forest.size[node], prefix, low, high)
            if best != NO_NODE:
                out.start[node], out.end[node] = other.start[best], other.end[best]
    return out


@kernel
def _densest_node(
    other: Forest, sentence: int, size: int, prefix: Doubles, low: int, high: int
) -> int:
    """Return the node of `other` with the greatest density of links, or NO_NODE.

    The search climbs from each linked word, until no node above could win even with every link.
    """
    best, best_density = NO_NODE, 0.0
    for j in range(low, high + 1):
        node = other.first[sentence] + j if prefix[j + 1] > prefix[j] else NO_NODE
        while node != NO_NODE and prefix[high + 1] / (size + other.size[node]) >= best_density:
            if is_phrase(other, node):
                c, d = max(other.start[node], low), min(other.end[node], high)
                if prefix[c] < prefix[j]:  # It was already scored, from an earlier word.
                    break
                density = (prefix[d + 1] - prefix[c]) / (size + other.size[node])
                if density > best_density or (density == best_density and node < best):
                    best, best_density = node, density
            node = other.parent[node]
    return best


@kernel
def resolve_conflicts(forest: Forest, matches: Matches) -> None:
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
                if forest.size[node] > 1 and depth[node] == level and matches.end[node] != NO_NODE:
                    peers[size] = node
                    size += 1
            worst = _most_in_conflict(peers[:size], matches)
            if worst == NO_NODE:
                level += 1
            else:
                matches.start[worst] = matches.end[worst] = NO_NODE


@kernel
def _most_in_conflict(nodes: Ints, matches: Matches) -> int:
    """Return the node whose match holds an end of the most others, or NO_NODE if none does.

    Of equal nodes, the one with the narrowest match is returned.
    """
    worst, max_degree, narrowest = NO_NODE, 0, 0
    for node in nodes:
        c, d, degree = matches.start[node], matches.end[node], -1
        for peer in nodes:
            degree += c <= matches.start[peer] <= d or c <= matches.end[peer] <= d
        if degree > max_degree or (degree == max_degree and d - c < narrowest):
            worst, max_degree, narrowest = node, degree, d - c
    return worst


@kernel
def widen_to_nodes(forest: Forest, other: Forest, links: LinkIndex, matches: Matches) -> None:
    """Widen each match to the shortest sequence of sibling nodes that covers it.

    It becomes their parent instead, if that adds no linked word.
    """
    for sentence in range(len(forest.first) - 1):
        if other.first[sentence] == other.first[sentence + 1]:
            continue
        linked = links.other_weight[links.other_first[sentence] : links.other_first[sentence + 1]]
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if matches.end[node] != NO_NODE:
                c, d = matches.start[node], matches.end[node]
                matches.start[node], matches.end[node] = _cover(other, sentence, c, d, linked)


@kernel
def _cover(other: Forest, sentence: int, c: int, d: int, linked: Floats) -> tuple[int, int]:
    """Return words c to d widened to nodes, or NO_NODE twice if those nodes are not contiguous."""
    parent = covering_node(other, sentence, c, d)
    start, end = other.start[parent], other.end[parent]
    if is_phrase(other, parent) and (start, end) == (c, d):
        return c, d
    c, d, size = widen_span(other, parent, c, d)
    if is_phrase(other, parent) and not linked[start:c].any() and not linked[d + 1 : end + 1].any():
        return start, end
    return (c, d) if size == d - c + 1 else (NO_NODE, NO_NODE)
