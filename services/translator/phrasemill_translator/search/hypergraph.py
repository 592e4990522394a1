"""The hypergraph that a search leaves behind, and its best derivations.

A node is a set of hypotheses that were recombined, and is named by its first edge. An edge's
translation is that of its left tail, then that of its right tail, and then its item's words. An
item is a phrase pair, or a step through a lattice.
"""

import heapq
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Hashes, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_translator.examples.hash_table import combine
from phrasemill_translator.examples.language_model import NO_CONTEXT

NONE = -1  # In place of a tail or an item.

# Many derivations have the same words, so this many are tried for each translation that is wanted.
_TRIES = 20


class Hypergraph(NamedTuple):
    """Holds the edges. The last one's node is the goal."""

    node: Ints
    left: Ints
    right: Ints
    item: Ints
    score: Doubles  # With the best derivation of each tail.


def best_derivations(
    graph: Hypergraph, words: Hashes, first: Ints, count: int
) -> tuple[Ints, Ints]:
    """Return the best derivations that have different words: their offsets, and their items.

    Item k has the words from `first[k]` up to the next.
    """
    best, next_best = _rank_edges(graph)
    bounds, items = _enumerate(graph, best, next_best, words, first, count)
    return np.array(bounds), np.array(items, np.int64)


@kernel
def _rank_edges(graph: Hypergraph) -> tuple[Ints, Ints]:
    """Return each node's best edge, and the next best after each edge. A node has few."""
    best, next_best = np.full(len(graph.node), NONE), np.full(len(graph.node), NONE)
    for edge in range(len(graph.node)):
        better, worse = NONE, best[graph.node[edge]]
        while worse != NONE and graph.score[worse] >= graph.score[edge]:
            better, worse = worse, next_best[worse]
        next_best[edge] = worse
        if better == NONE:
            best[graph.node[edge]] = edge
        else:
            next_best[better] = edge
    return best, next_best


@kernel
def _enumerate(
    graph: Hypergraph, best: Ints, next_best: Ints, words: Hashes, first: Ints, count: int
) -> tuple[list[int], list[int]]:
    """List derivations from the best down, each as a deviation from an earlier one.

    A derivation is its edges from the goal down, right tails first. It deviates by taking the next
    best edge at one step, and the best edges from there on (Lawler 1972).
    """
    goal = graph.node[-1]
    queue = [(-graph.score[best[goal]], 0, 0, best[goal])]  # With the earlier one, step and edge.
    edges, bounds, items, seen = [0][:0], [0], [0][:0], {NO_CONTEXT}
    for _ in range(_TRIES * count):
        if len(queue) == 0 or len(bounds) > count:
            break
        cost, earlier, deviation, changed = heapq.heappop(queue)
        start, waiting, key = len(edges), [goal], NO_CONTEXT
        while len(waiting):
            step, edge = len(edges) - start, best[waiting.pop()]
            if step <= deviation:
                edge = changed if step == deviation else edges[earlier + step]
            if step >= deviation and next_best[edge] != NONE and count > 1:
                loss = graph.score[edge] - graph.score[next_best[edge]]
                heapq.heappush(queue, (cost + loss, start, step, next_best[edge]))
            edges.append(edge)
            for tail in (graph.left[edge], graph.right[edge]):
                if tail != NONE:
                    waiting.append(tail)
        for step in range(len(edges) - 1, start - 1, -1):
            item = graph.item[edges[step]]
            if item != NONE:
                items.append(item)
                for j in range(first[item], first[item + 1]):
                    key = combine(key, words[j])
        if key in seen and len(bounds) > 1:
            del items[bounds[-1] :]
        else:
            seen.add(key)
            bounds.append(len(items))
    return bounds, items
