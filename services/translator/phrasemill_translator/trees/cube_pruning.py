"""The search through the lattices, from the leaves of the input's tree up (Chiang 2007).

A lattice is read from left to right, with a beam at each step (Cromières and Kurohashi 2014). At
a variable, the beam and that word's translations are combined by cube pruning.
"""

import heapq
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import combine, slot_of
from phrasemill_translator.examples.language_model import NO_CONTEXT, NO_STATE, ORDER
from phrasemill_translator.examples.suffix_array import END
from phrasemill_translator.search.hypergraph import NONE, Hypergraph
from phrasemill_translator.search.ngram_scores import NgramScorer, score_words
from phrasemill_translator.trees.projection import INSERTED, KIND, OPTIONAL, VALUE, WORD

LATTICES = 50  # That are searched, for each input word.
BEAM = 40  # Hypotheses at a step of a lattice.
TRANSLATIONS = 40  # Of each input word's subtree.
_CONTEXT = ORDER - 1

_EDGE = np.dtype(
    [
        *((name, np.int64) for name in ("node", "left", "right", "item")),
        ("placed", np.int64),  # A bit for each inserted variable that it has.
        ("opening", np.int64),  # How many of its first words lack some of their context.
        *((name, np.int64) for name in ("unigram", "bigram", "trigram")),
        ("score", np.float64),
        ("future", np.float64),  # The best that its remaining variables can add.
        ("opening_score", np.float64),
    ]
)
_NODE = np.dtype([("key", np.uint64), ("node", np.int64)])


class ScoredLattices(NamedTuple):
    """Holds lattices in the order in which they are searched: a word's after its dependents'.

    The item that starts lattice k is k, and the item of step s is s after all of those.
    """

    root: Ints
    start: Ints  # Of its steps.
    stop: Ints
    item: Ints
    score: Doubles
    steps: Ints
    step_words: Hashes
    step_scores: Doubles
    first_step_item: int


class _Chart(NamedTuple):
    edges: Array
    openings: Hashes  # `_CONTEXT` words for each edge.
    size: Ints  # Of `edges`, as its one item.
    translations: Ints  # For each input word, its best edges.
    counts: Ints


@kernel
def search(lattices: ScoredLattices, length: int, scorer: NgramScorer) -> Hypergraph:
    """Translate a sentence. Every word must have a lattice that translates no other."""
    longest = np.sort(lattices.stop - lattices.start)[-length * LATTICES :]
    room = ((longest + 2) * BEAM).sum()
    chart = _Chart(
        np.empty(room, _EDGE),
        np.zeros(room * _CONTEXT, np.uint64),
        np.zeros(1, np.int64),
        np.empty((length, TRANSLATIONS), np.int64),
        np.zeros(length, np.int64),
    )
    start = 0
    for stop in range(1, len(lattices.root) + 1):
        root = lattices.root[start]
        if stop < len(lattices.root) and lattices.root[stop] == root:
            continue
        complete = [0][:0]
        for k in start + _best_lattices(chart, lattices, start, stop, scorer):
            for edge in _search_lattice(chart, lattices, k, scorer):
                complete.append(_copy(chart, edge))
        best = _recombine(chart, np.array(complete))[:TRANSLATIONS]
        for rank in range(len(best)):
            chart.translations[root, rank] = best[rank]
        chart.counts[root], start = len(best), stop
    root = lattices.root[-1]
    return _with_goal(chart, chart.translations[root, : chart.counts[root]], scorer)


@kernel
def _best_lattices(
    chart: _Chart, lattices: ScoredLattices, start: int, stop: int, scorer: NgramScorer
) -> Ints:
    """Return which of one word's lattices are worth a search, by an estimate of their scores."""
    costs, seen = -lattices.score[start:stop], np.full(len(chart.counts), NONE)
    for k in range(start, stop):
        state = NO_STATE
        for step in range(lattices.start[k], lattices.stop[k]):
            kind, word = lattices.steps[step, KIND], lattices.steps[step, VALUE]
            if kind <= OPTIONAL:
                score, after = score_words(scorer, state, lattices.step_words, step, step + 1)
                score += lattices.step_scores[step]
                costs[k - start] -= score if kind == WORD else max(score, 0)
                state = after
            elif seen[word] != k:
                score = chart.edges[chart.translations[word, 0]].score
                costs[k - start] -= score + lattices.step_scores[step]
                seen[word] = k
    return np.argsort(costs, kind="mergesort")[:LATTICES]


@kernel
def _search_lattice(chart: _Chart, lattices: ScoredLattices, k: int, scorer: NgramScorer) -> Ints:
    """Return the best edges that reach the end of a lattice."""
    edges, steps = chart.edges, lattices.steps
    bits, last_step = np.zeros(len(chart.counts), np.int64), np.full(len(chart.counts), NONE)
    future, next_bit = 0.0, 1
    for step in range(lattices.start[k], lattices.stop[k]):
        if steps[step, KIND] > OPTIONAL:
            word = steps[step, VALUE]
            if last_step[word] == NONE:
                future += edges[chart.translations[word, 0]].score
            elif bits[word] == 0:
                bits[word], next_bit = next_bit, 2 * next_bit
            last_step[word] = step
    beam = np.full(1, chart.size[0])
    chart.size[0] += 1
    start = edges[beam[0]]
    start.node, start.left, start.right, start.item = beam[0], NONE, NONE, lattices.item[k]
    start.unigram, start.bigram, start.trigram = NO_STATE
    start.placed, start.opening, start.opening_score = 0, 0, 0.0
    start.score, start.future = lattices.score[k], future
    for step in range(lattices.start[k], lattices.stop[k]):
        kind, word, before = steps[step, KIND], steps[step, VALUE], chart.size[0]
        if kind <= OPTIONAL:
            for edge in beam:
                _append(chart, edge, NONE, lattices, step, scorer)
            passing = beam[:0] if kind == WORD else beam
        else:
            has_word = np.empty(len(beam), np.bool_)
            for rank in range(len(beam)):
                has_word[rank] = edges[beam[rank]].placed & bits[word] != 0
            _cube(chart, beam[~has_word], bits[word], lattices, step, scorer)
            passing = beam if kind == INSERTED and step < last_step[word] else beam[has_word]
        new = _recombine(chart, np.arange(before, chart.size[0]))
        beam = _best_first(edges, np.concatenate((new, passing)))[:BEAM]
    return beam


@kernel
def _cube(
    chart: _Chart, beam: Ints, bit: int, lattices: ScoredLattices, step: int, scorer: NgramScorer
) -> None:
    """Append a variable's translations to the hypotheses of a beam, the most promising first."""
    edges, word = chart.edges, lattices.steps[step, VALUE]
    translations = chart.translations[word, : chart.counts[word]]
    queue = [(0.0, 0, 0)][:0]
    for edge in beam:
        queue.append((-edges[edge].score - edges[edge].future, edge, 0))
    heapq.heapify(queue)
    for _ in range(min(BEAM, len(beam) * len(translations))):
        cost, edge, rank = heapq.heappop(queue)
        new = _append(chart, edge, translations[rank], lattices, step, scorer)
        edges[new].placed |= bit
        edges[new].future -= edges[translations[0]].score
        if rank + 1 < len(translations):
            cost += edges[translations[rank]].score - edges[translations[rank + 1]].score
            heapq.heappush(queue, (cost, edge, rank + 1))


@kernel
def _append(
    chart: _Chart, left: int, right: int, lattices: ScoredLattices, step: int, scorer: NgramScorer
) -> int:
    """Add the edge that has a step's word, or the translation `right`, after a hypothesis."""
    edges, openings, new = chart.edges, chart.openings, chart.size[0]
    chart.size[0] += 1
    old, edge = edges[left], edges[new]
    words, start, stop = lattices.step_words, step, step + 1
    if right != NONE:
        words, start, stop = openings, right * _CONTEXT, right * _CONTEXT + edges[right].opening
    taken = min(_CONTEXT - old.opening, stop - start)  # The words that join the opening.
    state = old.unigram, old.bigram, old.trigram
    in_opening, state = score_words(scorer, state, words, start, start + taken)
    rest, state = score_words(scorer, state, words, start + taken, stop)
    edge.score = old.score + lattices.step_scores[step] + in_opening + rest
    if right != NONE:
        edge.score += edges[right].score - edges[right].opening_score
        if edges[right].opening == _CONTEXT:
            state = edges[right].unigram, edges[right].bigram, edges[right].trigram
    for k in range(old.opening + taken):
        is_old = k < old.opening
        word = openings[left * _CONTEXT + k] if is_old else words[start + k - old.opening]
        openings[new * _CONTEXT + k] = word
    edge.node, edge.left, edge.item = new, old.node, lattices.first_step_item + step
    edge.right = edges[right].node if right != NONE else NONE
    edge.placed, edge.future = old.placed, old.future
    edge.opening, edge.opening_score = old.opening + taken, old.opening_score + in_opening
    edge.unigram, edge.bigram, edge.trigram = state
    return int(new)


@inlined
def _copy(chart: _Chart, edge: int) -> int:
    """Add an edge that has only this one's node under it, and so can join another lattice's."""
    edges, new = chart.edges, chart.size[0]
    chart.size[0] += 1
    edges[new] = edges[edge]
    edges[new].node, edges[new].left = new, edges[edge].node
    edges[new].right = edges[new].item = NONE
    for k in range(_CONTEXT):
        chart.openings[new * _CONTEXT + k] = chart.openings[edge * _CONTEXT + k]
    return int(new)


@kernel
def _recombine(chart: _Chart, candidates: Ints) -> Ints:
    """Make a node of the new edges that have the same state. Return each one's best, in order."""
    edges, table = chart.edges, np.zeros(2 * len(candidates) + 1, _NODE)
    best, size = _best_first(edges, candidates), 0
    for k in best.copy():
        key = NO_CONTEXT
        for part in (edges[k].placed, edges[k].unigram, edges[k].bigram, edges[k].trigram):
            key = combine(key, np.uint64(part))
        for word in range(edges[k].opening):
            key = combine(key, chart.openings[k * _CONTEXT + word])
        slot = slot_of(table, key)
        if table[slot].key == 0:
            table[slot].key, table[slot].node = key, edges[k].node
            best[size], size = k, size + 1
        else:
            edges[k].node = table[slot].node
    return best[:size]


@inlined
def _best_first(edges: Array, candidates: Ints) -> Ints:
    costs = np.empty(len(candidates))
    for k in range(len(candidates)):
        costs[k] = -edges[candidates[k]].score - edges[candidates[k]].future
    return candidates[np.argsort(costs, kind="mergesort")]


@kernel
def _with_goal(chart: _Chart, complete: Ints, scorer: NgramScorer) -> Hypergraph:
    """Return the edges, and one more that makes a sentence of each complete hypothesis."""
    edges, size, end = chart.edges, chart.size[0], np.full(1, END)
    graph, scores = np.full((4, size + len(complete)), NONE), np.empty(size + len(complete))
    for k in range(size):
        graph[0, k], graph[1, k], graph[2, k] = edges[k].node, edges[k].left, edges[k].right
        graph[3, k], scores[k] = edges[k].item, edges[k].score
    for k in range(len(complete)):
        edge, start = edges[complete[k]], complete[k] * _CONTEXT
        opening, state = score_words(
            scorer, scorer.model.start, chart.openings, start, start + edge.opening
        )
        if edge.opening == _CONTEXT:
            state = edge.unigram, edge.bigram, edge.trigram
        graph[0, size + k], graph[1, size + k] = size, edge.node
        scores[size + k] = edge.score - edge.opening_score + opening
        scores[size + k] += score_words(scorer, state, end, 0, 1)[0]
    return Hypergraph(graph[0], graph[1], graph[2], graph[3], scores)
