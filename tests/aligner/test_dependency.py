import random
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import AlignMethod
from phrasemill.trees.dependencies import Word, from_dependencies
from phrasemill.word_model.layout import RESERVED_KEYS, Row, numbered_keys, read_row
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.dependency import hill_climbing, relations
from phrasemill_aligner.dependency.hill_climbing import APPLY, MAX_PHRASE, UNDO, Scores
from phrasemill_aligner.dependency.link_refiner import RELATIVES, _relative_masses
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from tests.aligner.test_passes import NO_MODEL, links_by_pair
from tests.trees import parsed_pairs, random_heads

# Figure 1 of Nakazawa and Kurohashi.
WORDS = (
    ["受", "光", "素子", "に", "は", "フォト", "ゲート", "を", "用いた"],
    ["A", "photogate", "is", "used", "for", "the", "photodetector"],
)
HEADS = [1, 2, 3, 4, 8, 6, 7, 8, -1], [1, 2, -1, 2, 3, 6, 4]
MATCHES = (0, 3, 6, 1), (3, 2, 4, 1), (5, 2, 0, 2), (7, 2, 2, 2)

METHODS = [method for method in AlignMethod if method.needs_trees]


def state_with(heads, matches):
    state = relations.empty_state(*map(np.array, heads))
    for match in matches:
        relations.add_match(state.words, match)
    return state


def path_name(ups, downs):
    return ";".join("p" * ups + "c" * downs) or "SAME"


@pytest.mark.parametrize(
    ("start", "end", "path"),
    [("for", "photodetector", "c"), ("the", "for", "p;p"), ("photogate", "the", "p;c;c;c")],
)
def test_the_papers_paths(start, end, path):
    ends = map(WORDS[1].index, (start, end))
    assert path_name(*relations.path(state_with(HEADS, MATCHES).words, 1, *ends)) == path


@pytest.mark.parametrize(
    ("side", "column"),
    [(0, "SAME SAME c SAME c SAME c SAME"), (1, "SAME c SAME c NULL_c c")],
)
def test_the_papers_table_of_relations(side, column):
    words = state_with(HEADS, MATCHES).words
    actual = [relations.relation(words, side, p, c) for c, p in enumerate(HEADS[side]) if p >= 0]
    names = [
        "NULL_c" if k == relations.NULL_CHILD else path_name(*divmod(k, relations.MAX_STEPS + 1))
        for k in actual
    ]
    assert names == column.split()


def is_connected(heads, start, size):
    inside = range(start, start + size)
    return 0 < size <= len(heads) - start and sum(heads[k] not in inside for k in inside) == 1


def tiny_case(seed):
    """Return the heads and scores of a pair with three or four words a side.

    Each word has a few likely translations, as in a real model.
    """
    generator, numbers = random.Random(seed), np.random.default_rng(seed)
    heads = [random_heads(generator, generator.randint(3, 4)) for _ in range(2)]
    rows, columns = map(len, heads)
    lexical = numbers.dirichlet([0.3] * (columns + 1), rows) + 1e-4
    matches = np.full((rows, MAX_PHRASE + 1, columns, MAX_PHRASE + 1), -np.inf, np.float32)
    for a, m, c, n in np.ndindex(matches.shape):
        if is_connected(heads[0], a, m) and is_connected(heads[1], c, n):
            block = lexical[a : a + m, c : c + n]
            matches[a, m, c, n] = (
                np.log(block.mean(axis=0)).sum() + np.log(block.mean(axis=1)).sum()
            )
    nulls = np.log(numbers.uniform(0.01, 0.1, (2, max(rows, columns)))).astype(np.float32)
    logs = 0.5 * np.log(numbers.dirichlet([1] * relations.RELATIONS, (2, relations.REACHES)))
    return heads, Scores(matches, nulls, logs)


def matches_of(state):
    actual = (relations.match_at(state.words, word) for word in range(state.sizes[0]))
    return [match for match in actual if match[1]]


def score_of(heads, matches, scores):
    """Compute equations 9 and 11 from scratch."""
    total = sum(float(scores.matches[match]) for match in matches)
    for side in (0, 1):
        taken = {k for m in matches for k in range(m[2 * side], m[2 * side] + m[2 * side + 1])}
        total += sum(float(scores.nulls[side, k]) for k in set(range(len(heads[side]))) - taken)
    return total + relations.relation_score(state_with(heads, matches), scores.relations)


def every_alignment(scores, word=0, taken=frozenset()):
    if word == len(scores.matches):
        yield []
        return
    yield from every_alignment(scores, word + 1, taken)
    for m, c, n in np.argwhere(scores.matches[word] > -np.inf).tolist():
        if taken.isdisjoint(range(c, c + n)):
            for rest in every_alignment(scores, word + m, taken.union(range(c, c + n))):
                yield [(word, m, c, n), *rest]


def test_each_move_changes_the_score_by_its_gain_and_no_step_lowers_it():
    steps = 0
    for heads, scores in map(tiny_case, range(60)):
        state = state_with(heads, [])
        while True:
            before = score_of(heads, matches_of(state), scores)
            nearby = hill_climbing.neighbours(state, scores)
            for k, gain in enumerate(nearby.gains):
                hill_climbing.apply_move(state.words, nearby.moves, k, APPLY)
                assert score_of(heads, matches_of(state), scores) == pytest.approx(
                    before + gain, abs=1e-3
                )
                hill_climbing.apply_move(state.words, nearby.moves, k, UNDO)
            if nearby.gains.max(initial=0) < 1e-6:
                break
            hill_climbing.apply_move(state.words, nearby.moves, nearby.gains.argmax(), APPLY)
            steps += 1
        hill_climbing.climb(again := state_with(heads, []), scores)
        assert matches_of(again) == matches_of(state)
    assert steps > 120


def share_of_optima(cases):
    """Return the share of tiny pairs for which hill climbing finds the best alignment."""
    optima = 0
    for heads, scores in map(tiny_case, range(cases)):
        hill_climbing.align_greedily(state := state_with(heads, []), scores)
        greedy = score_of(heads, matches_of(state), scores)
        hill_climbing.climb(state, scores)
        climbed = score_of(heads, matches_of(state), scores)
        best = max(score_of(heads, matches, scores) for matches in every_alignment(scores))
        assert greedy - 1e-3 <= climbed <= best + 1e-3
        optima += climbed > best - 1e-3
    return optima / cases


def test_climbing_finds_the_best_alignment_of_most_tiny_cases():
    assert share_of_optima(100) > 0.65


def test_fractional_counts_give_each_word_at_most_one():
    for heads, scores in map(tiny_case, range(30)):
        hill_climbing.align_greedily(state := state_with(heads, []), scores)
        weights, counted = np.zeros_like(scores.matches), np.zeros_like(scores.relations)
        hill_climbing.add_counts(state, hill_climbing.climb(state, scores), counted, weights)
        shares = np.zeros(len(heads[0]))
        for a, m, c, n in np.argwhere(weights):
            shares[a : a + m] += weights[a, m, c, n]
        assert weights.min() > -1e-6
        assert shares.max() < 1.0001
        assert counted[:, 0].sum(axis=1) == pytest.approx([len(side) - 1 for side in heads])


def test_an_unaligned_word_is_tried_in_the_phrase_beside_it():
    matches = np.zeros((9, MAX_PHRASE + 1, 7, MAX_PHRASE + 1), np.float32)
    matches[3, 2, 4, 2] = -np.inf  # "for the" is not connected.
    weights = np.zeros_like(matches)
    weights[tuple(zip(*MATCHES, strict=True))] = 1
    scores = Scores(matches, np.zeros((2, 9), np.float32), np.zeros((2, 2, relations.RELATIONS)))
    hill_climbing.propose_phrases(state_with(HEADS, MATCHES), scores, weights)
    assert set(map(tuple, np.argwhere(weights).tolist())) == {*MATCHES, (0, 3, 5, 2)}


def test_the_masses_of_a_links_relatives():
    mass = np.random.default_rng(0).random((9, 7), np.float32)
    grid, heads = Grid.of(np.array([0, 9]), np.array([0, 7])), tuple(map(np.array, HEADS))
    (masses,) = _relative_masses(mass.ravel(), grid, heads, np.array([4]), np.array([1]))
    source = {"self": [4], "head": [8], "grandparent": [], "children": [3], "siblings": [7]}
    target = {"self": [1], "head": [2], "grandparent": [], "children": [0], "siblings": [3]}
    for (a, rows), (b, columns) in product(source.items(), target.items()):
        assert masses[RELATIVES.index(a), RELATIVES.index(b)] == pytest.approx(
            mass[rows][:, columns].sum()
        )
    assert masses[0].sum() == pytest.approx(mass[4].sum())
    assert masses[:, 0].sum() == pytest.approx(mass[:, 1].sum())


def text_of(rows):
    source, target, *trees = map(list, zip(*rows, strict=True))
    packed = [
        [from_dependencies(words).pack() if words else "" for words in side] for side in trees
    ]
    return Text(source, target, None, *packed)


def run_all_passes(text, method):
    return run_passes(text, Pass.AT_ONCE, NO_MODEL, {}, AlignerResources(method=method))


@pytest.mark.parametrize("method", METHODS)
def test_trees_tell_which_of_two_equal_words_is_meant(method):
    """The words' order is random, so the HMM has to guess."""
    rows = list(parsed_pairs(300, twins=True))

    def correct_links(method):
        links = links_by_pair(run_all_passes(text_of(rows), method).alignment.links)
        return sum(
            (i, j) in pair_links and not any(a == i and b != j for a, b in pair_links)
            for (_, _, source, target), pair_links in zip(rows, links, strict=True)
            for (i, word), (j, other) in product(enumerate(source), enumerate(target))
            if word.form == "twin" == other.form
            and source[word.head].form[1:] == target[other.head].form[1:]
        )

    assert correct_links(method) > correct_links(AlignMethod.HMM) + 100


@pytest.mark.parametrize("method", METHODS)
def test_a_pair_without_both_trees_keeps_the_hmms_links(method):
    rows = list(parsed_pairs(60))
    long = [Word(f"s{k}", "NOUN", k - 1, "obj") for k in range(130)]
    rows[:3] = [
        (*rows[0][:3], None),
        (*rows[1][:2], None, None),
        (" ".join(word.form for word in long), rows[2][1], long, rows[2][3]),
    ]
    actual, plain = (
        run_all_passes(text_of(rows), aligner) for aligner in (method, AlignMethod.HMM)
    )
    assert links_by_pair(actual.alignment.links)[:3] == links_by_pair(plain.alignment.links)[:3]
    counted = read_row(actual.counts[Layer.HMM], Row.RELATIONS, numbered_keys(relations.RELATIONS))
    assert counted.sum() == pytest.approx(sum(len(row[2]) - 1 for row in rows[3:]), abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_doubtful_links_of_a_pair_without_trees_are_chosen_as_the_hmm_chooses_them(method):
    rows = list(parsed_pairs(40))
    rows[:30] = [(*row[:2], None, None) for row in rows[:30]]
    doubtful = SimpleNamespace(
        log_odds=lambda columns: np.random.default_rng(0).normal(0, 0.5, columns.shape[1])
    )

    def links(aligner):
        batch = PreparedBatch(text_of(rows), AlignerResources(method=aligner))
        return links_by_pair(BatchAlignment(batch, Counts.empty()).alignment(doubtful).links)[:30]

    assert links(method) == links(AlignMethod.HMM)


@pytest.mark.parametrize("method", METHODS)
def test_batches_with_next_to_nothing(method):
    word = [Word("a", "NOUN", -1, "root")]
    for rows in ([("a", "a", word, word)], [("a", "a", word, None), ("a", "a", None, word)]):
        assert links_by_pair(run_all_passes(text_of(rows), method).alignment.links) == [
            [(0, 0)]
        ] * len(rows)


def test_the_relations_fit_in_the_numbered_columns():
    assert relations.REACHES * relations.RELATIONS <= RESERVED_KEYS
