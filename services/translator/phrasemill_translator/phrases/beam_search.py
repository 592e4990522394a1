"""Beam search over translation options, from the left of the target to its right (Koehn 2004).

A stack has the hypotheses that cover the same number of source words. It is filled by cube
pruning: extensions are tried in the order of their estimated scores, up to a limit.
"""

import heapq
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import combine, slot_of
from phrasemill_translator.examples.language_model import NO_STATE
from phrasemill_translator.examples.suffix_array import END
from phrasemill_translator.phrases.extraction import BACKWARD, FORWARD, MONOTONE, ORIENTATIONS, SWAP
from phrasemill_translator.search.hypergraph import NONE, Hypergraph
from phrasemill_translator.search.ngram_scores import NgramScorer, score_words

# For each stack: the extensions that are scored, and the hypotheses that are extended.
POPS, BEAM = 500, 100

_EDGE = np.dtype(
    [
        *((name, np.int64) for name in ("node", "previous", "option")),
        ("gap", np.int64),  # The first word that is not covered.
        ("covered", np.int64),  # A bit for each word from there on.
        *((name, np.int64) for name in ("unigram", "bigram", "trigram")),
        ("score", np.float64),
        ("future", np.float64),
    ]
)
_NODE = np.dtype([("key", np.uint64), ("node", np.int64)])


class ScoredOptions(NamedTuple):
    """Holds options with weighted scores. Those of a span are together, and the best is first."""

    start: Ints
    stop: Ints
    first: Ints
    words: Hashes
    score: Doubles
    estimate: Doubles  # With the n-grams inside it.
    orientations: Doubles


@inlined
def orientation(previous_start: int, previous_stop: int, start: int, stop: int) -> int:
    if start >= previous_stop:
        return MONOTONE if start == previous_stop else FORWARD
    return SWAP if stop == previous_start else BACKWARD


@kernel
def inner_scores(scorer: NgramScorer, words: Hashes, first: Ints) -> Doubles:
    """Return the score of each option's words, with no context."""
    scores = np.empty(len(first) - 1)
    for k in range(len(scores)):
        scores[k] = score_words(scorer, NO_STATE, words, first[k], first[k + 1])[0]
    return scores


@kernel
def search(
    options: ScoredOptions, length: int, scorer: NgramScorer, per_jump: float, limit: int
) -> Hypergraph:
    """Translate a sentence under a distortion `limit`. Some options must cover it in order."""
    best_option, future = _future_scores(options, length)
    edges, size = np.empty((length + 1) * POPS + 1, _EDGE), 1
    edges[0].node = edges[0].gap = edges[0].covered = 0
    edges[0].previous = edges[0].option = NONE
    edges[0].unigram, edges[0].bigram, edges[0].trigram = scorer.model.start
    edges[0].score, edges[0].future = 0, future[0, length]
    stacks, sizes = np.zeros((length + 1, BEAM), np.int64), np.zeros(length + 1, np.int64)
    sizes[0], longest = 1, (options.stop - options.start).max()
    for covered in range(1, length + 1):
        queue = [(0.0, 0, 0)][:0]
        for span in range(1, min(covered, longest) + 1):
            for edge in stacks[covered - span, : sizes[covered - span]]:
                _add_extensions(
                    queue, edges, edge, span, options, best_option, future, per_jump, limit
                )
        heapq.heapify(queue)
        start = size
        while len(queue) and size < start + POPS:
            cost, previous, option = queue[0]
            _extend(edges, size, previous, option, options, scorer, future, per_jump)
            size, following = size + 1, option + 1
            if following < len(options.start) and (
                best_option[options.start[following], options.stop[following]] != following
            ):
                cost += options.estimate[option] - options.estimate[following]
                heapq.heapreplace(queue, (cost, previous, following))
            else:
                heapq.heappop(queue)
        stack = _recombine(edges, start, size, options)[:BEAM]
        sizes[covered] = len(stack)
        for k in range(len(stack)):
            stacks[covered, k] = stack[k]
    return _with_goal(edges[:size], stacks[length, : sizes[length]], options, length, scorer)


@kernel
def _future_scores(options: ScoredOptions, length: int) -> tuple[Ints, Doubles]:
    """Return each span's best option, and an estimate of the best score for translating it."""
    best_option = np.full((length + 1, length + 1), NONE)
    future = np.full((length + 1, length + 1), -np.inf)
    for k in range(len(options.start) - 1, -1, -1):
        best_option[options.start[k], options.stop[k]] = k
    for start in range(length, -1, -1):
        future[start, start] = 0
        for middle in range(start + 1, length + 1):
            if best_option[start, middle] != NONE:
                estimate = options.estimate[best_option[start, middle]]
                for stop in range(middle, length + 1):
                    future[start, stop] = max(future[start, stop], estimate + future[middle, stop])
    return best_option, future


@inlined
def _gap_around(gap: int, covered: int, start: int, length: int) -> tuple[int, int]:
    """Return the run of uncovered words that has `start`."""
    low = high = start
    while low > gap and not covered >> (low - 1 - gap) & 1:
        low -= 1
    if not covered >> (start - gap):
        return low, length
    while not covered >> (high - gap) & 1:
        high += 1
    return low, high


@inlined
def _reordering_score(options: ScoredOptions, previous: int, option: int, per_jump: float) -> float:
    start, stop = options.start[option], options.stop[option]
    if previous == NONE:
        return float(per_jump * start + options.orientations[option, FORWARD if start else 0])
    kind = orientation(options.start[previous], options.stop[previous], start, stop)
    score = options.orientations[previous, ORIENTATIONS + kind] + options.orientations[option, kind]
    return float(score + per_jump * abs(start - options.stop[previous]))


@inlined
def _add_extensions(
    queue: list[tuple[float, int, int]],
    edges: Array,
    edge: int,
    span: int,
    options: ScoredOptions,
    best_option: Ints,
    future: Doubles,
    per_jump: float,
    limit: int,
) -> None:
    """Queue a hypothesis with the best option of each span of this length that may follow it."""
    gap, covered, previous = edges[edge].gap, edges[edge].covered, edges[edge].option
    length, position = len(future) - 1, options.stop[previous] if previous != NONE else 0
    low = high = gap
    # After a phrase that leaves a gap, the jump back to that must be within the limit too.
    for start in range(gap, min(max(gap + limit - span, gap), length - span) + 1):
        if covered >> (start - gap) & 1:
            continue
        if start >= high:
            low, high = _gap_around(gap, covered, start, length)
        option = best_option[start, start + span]
        if option == NONE or start + span > high or abs(start - position) > limit:
            continue
        rest = future[low, start] + future[start + span, high]
        if rest > -np.inf:
            score = edges[edge].score + edges[edge].future - future[low, high] + rest
            score += options.estimate[option] + _reordering_score(
                options, previous, option, per_jump
            )
            queue.append((-score, edge, option))


@inlined
def _extend(
    edges: Array,
    new: int,
    edge: int,
    option: int,
    options: ScoredOptions,
    scorer: NgramScorer,
    future: Doubles,
    per_jump: float,
) -> None:
    """Write the hypothesis that an option makes of another."""
    old, start, stop = edges[edge], options.start[option], options.stop[option]
    state, first = (old.unigram, old.bigram, old.trigram), options.first
    score, state = score_words(scorer, state, options.words, first[option], first[option + 1])
    score += options.score[option] + _reordering_score(options, old.option, option, per_jump)
    low, high = _gap_around(old.gap, old.covered, start, len(future) - 1)
    if start == old.gap:
        gap, covered = stop, old.covered >> min(stop - start, 63)
        while covered & 1:
            gap, covered = gap + 1, covered >> 1
    else:
        gap, covered = old.gap, old.covered | ((1 << stop - start) - 1) << start - old.gap
    edges[new].previous, edges[new].option = old.node, option
    edges[new].gap, edges[new].covered = gap, covered
    edges[new].unigram, edges[new].bigram, edges[new].trigram = state
    edges[new].score = old.score + score
    edges[new].future = old.future - future[low, high] + future[low, start] + future[stop, high]


@kernel
def _recombine(edges: Array, start: int, stop: int, options: ScoredOptions) -> Ints:
    """Give a stack's edges their nodes, and return each node's best edge, the best first.

    Hypotheses are recombined even if their last options differ, which orientations could tell.
    """
    table, costs = np.zeros(2 * (stop - start) + 1, _NODE), np.empty(stop - start)
    best, size = np.empty(stop - start, np.int64), 0
    for k in range(start, stop):
        edge = edges[k]
        key = combine(np.uint64(edge.gap << 32 | options.stop[edge.option]), END)
        for part in (edge.covered, edge.unigram, edge.bigram, edge.trigram):
            key = combine(key, np.uint64(part))
        slot = slot_of(table, key)
        if table[slot].key == 0:
            table[slot].key, table[slot].node = key, size
            edge.node, costs[size], size = k, np.inf, size + 1
        else:
            edge.node = edges[best[table[slot].node]].node
        if -edge.score - edge.future < costs[table[slot].node]:
            best[table[slot].node], costs[table[slot].node] = k, -edge.score - edge.future
    return best[:size][np.argsort(costs[:size], kind="mergesort")]


@kernel
def _with_goal(
    edges: Array, complete: Ints, options: ScoredOptions, length: int, scorer: NgramScorer
) -> Hypergraph:
    """Return the edges, and one more that ends the sentence after each complete hypothesis."""
    size, end = len(edges) + len(complete), np.full(1, END)
    node, left, item = np.full(size, len(edges)), np.empty(size, np.int64), np.full(size, NONE)
    scores = np.empty(size)
    for k in range(len(edges)):
        node[k], left[k], item[k] = edges[k].node, edges[k].previous, edges[k].option
        scores[k] = edges[k].score
    for k in range(len(complete)):
        edge = edges[complete[k]]
        score = score_words(scorer, (edge.unigram, edge.bigram, edge.trigram), end, 0, 1)[0]
        kind = MONOTONE if options.stop[edge.option] == length else FORWARD
        score += options.orientations[edge.option, ORIENTATIONS + kind]
        left[len(edges) + k], scores[len(edges) + k] = edge.node, edge.score + score
    return Hypergraph(node, left, np.full(size, NONE), item, scores)
