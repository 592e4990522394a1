from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.text import Text
from phrasemill.formats.pharaoh import parse_links
from phrasemill.formats.treebanks.notations import parse_tree
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.settings import Extraction, Settings
from phrasemill.trees.dependencies import from_dependencies
from phrasemill.trees.forest import NO_NODE, Forest
from phrasemill_extractor.candidates import extract
from phrasemill_extractor.syntax.tree_to_string import empty_matches
from phrasemill_extractor.syntax.tree_to_tree import resolve_conflicts
from tests import trees
from tests.extractor.alignments import given_alignment
from tests.reference_implementations import reference_spans


def extract_rows(method, rows, max_length=9):
    """Return the candidates of some rows: two sentences, their links, and two trees or None."""
    source, target, links, *parsed = map(list, zip(*rows, strict=True))
    text = Text(source, target, None, *([t.pack() if t else "" for t in side] for side in parsed))
    settings = Settings(UNKNOWN_PAIR, True, Extraction(method), max_length)
    return extract(text, given_alignment(text, links), settings)


def spans(*arguments):
    return sorted(zip(*(c.tolist() for c in extract_rows(*arguments).spans), strict=True))


def example(pair, source_tree, target_tree=None):
    parsed = (tree and parse_tree(tree).tree for tree in (source_tree, target_tree))
    return (*pair[:2], parse_links(pair[2]), *parsed)


def inner_pairs(method, row):
    """Return the pairs as the papers list them, without the root and single words."""
    candidates, (source, target) = extract_rows(method, [row]), (side.split() for side in row[:2])
    names, source_label, target_label, *_ = candidates.syntax
    return {
        f"{names[s]} {''.join(source[a : b + 1])} -> {names[t]} {' '.join(target[c : d + 1])}"
        for _, a, b, c, d, s, t in zip(*candidates.spans, source_label, target_label, strict=True)
        if 0 < b - a < len(source) - 1
    }


@pytest.mark.parametrize("method", ["paper-tree-to-tree", "tree-to-tree", "tree"])
def test_the_four_pairs_of_the_tree_to_tree_paper(method):
    assert inner_pairs(method, example(trees.TABLE, trees.TABLE_ZH, trees.TABLE_EN)) == {
        "VO 想要张靠窗户的桌子 -> VP want_to have a table near the window",
        "NP 张靠窗户的桌子 -> NP a table near the window",
        "NP 靠窗户的桌子 -> NP a table near the window",
        "VO 靠窗户 -> PP near the window",
    }


@pytest.mark.parametrize("method", ["paper-tree-to-string", "tree-to-string", "tree"])
def test_the_seven_pairs_of_the_tree_to_string_paper(method):
    assert inner_pairs(method, example(trees.BILL, trees.BILL_ZH)) == {
        "BMP 一张 ->  a",
        "BNT 100元 ->  100",
        "BNT 一张100元 ->  a $ 100",
        "NP 一张100元的钞票 ->  a $ 100 bill",
        "BVP 找开 ->  break",
        "VO 找开一张100元的钞票 ->  break a $ 100 bill",
        "VP 能找开一张100元的钞票 ->  Can you break a $ 100 bill",
    }


_TREES = trees.dependencies().map(from_dependencies) | trees.nested().map(
    lambda node: parse_tree(trees.as_penn(node)).tree
)


@st.composite
def parsed_pairs(draw):
    source, target = draw(_TREES), draw(_TREES)
    link = st.tuples(*(st.integers(0, len(tree.words) - 1) for tree in (source, target)))
    links = sorted(draw(st.sets(link, max_size=7)))
    return " ".join(source.words), " ".join(target.words), links, source, target


@given(parsed_pairs(), st.integers(1, 7))
def test_the_papers_target_is_the_hull_of_a_nodes_links(row, max_length):
    hulls = {(a, b): [j for i, j in row[2] if a <= i <= b] for a, b in trees.phrases(row[3])}
    expected = [
        (0, a, b, min(targets), max(targets)) for (a, b), targets in hulls.items() if targets
    ]
    fitting = [(p, a, b, c, d) for p, a, b, c, d in expected if max(b - a, d - c) < max_length]
    assert spans("paper-tree-to-string", [row], max_length) == sorted(fitting)


@given(parsed_pairs())
def test_the_default_target_has_the_most_links_inside_less_those_that_cross(row):
    def gain(a, b, c, d):
        inside = [(a <= i <= b, c <= j <= d) for i, j in row[2]]
        return inside.count((True, True)) - sum(source != target for source, target in inside)

    actual = spans("tree-to-string", [row], 20)
    assert [span[:3] for span in actual] == [
        s[:3] for s in spans("paper-tree-to-string", [row], 20)
    ]
    for _, a, b, c, d in actual:
        targets = [j for i, j in row[2] if a <= i <= b]
        assert gain(a, b, c, d) == max(gain(a, b, *ends) for ends in product(targets, targets))


@given(parsed_pairs(), st.sampled_from(["tree-to-string", "paper-tree-to-string", "tree"]))
def test_a_tree_may_be_on_either_side(row, method):
    source, target, links, tree, _ = row
    mirrored = spans(method, [(target, source, sorted((j, i) for i, j in links), None, tree)])
    expected = spans(method, [(source, target, links, tree, None)])
    assert sorted((p, a, b, c, d) for p, c, d, a, b in mirrored) == expected


@given(parsed_pairs())
def test_the_papers_match_is_the_densest_node(row):
    def density(a, b, c, d):
        return sum(a <= i <= b and c <= j <= d for i, j in row[2]) / (b - a + d - c + 2)

    actual, nodes = spans("paper-tree-to-tree", [row], 20), trees.phrases(row[4])
    assert {a for _, a, b, _, _ in actual if a == b} == {i for i, _ in row[2]}
    for _, a, b, c, d in actual:
        assert (c, d) in nodes
        assert density(a, b, c, d) == max(density(a, b, *node) for node in nodes)


@given(parsed_pairs())
def test_the_default_match_is_a_node_or_a_run_of_siblings(row):
    under, allowed = trees.yields(row[4]), []
    for children in row[4].children():
        for size in range(1, len(children) + 1):
            allowed += [
                set().union(*(under[c] for c in run)) for run in combinations(children, size)
            ]
    for _, a, b, c, d in spans("tree-to-tree", [row], 20):
        assert (a, b) in trees.phrases(row[3])
        assert set(range(c, d + 1)) in [*allowed, under[-1]]


@pytest.mark.parametrize(
    ("bounds", "kept"),
    [
        ([(1, 3), (2, 5), (4, 7), (6, 9)], [(1, 3), (6, 9)]),  # The paper's Figure 1.
        ([(0, 9), (1, 2), (4, 5)], [(1, 2), (4, 5)]),
        ([(0, 2), (2, 3)], [(0, 2)]),
        ([(0, 1), (2, 3)], [(0, 1), (2, 3)]),
    ],
)
def test_conflicts_between_nodes_of_one_depth(bounds, kept):
    forest = Forest.of([parse_tree(f"(S {'(NP (N a) (N b))' * len(bounds)})").tree.pack()])
    matches, nodes = empty_matches(forest), np.flatnonzero(forest.size == 2)
    matches.start[nodes], matches.end[nodes] = np.transpose(bounds)
    resolve_conflicts(forest, matches)
    assert [span for span in zip(*matches, strict=True) if span[1] != NO_NODE] == kept


@pytest.mark.parametrize(
    ("method", "used", "unparsed"),
    [
        ("tree", ["tree-to-tree", "tree-to-string", "tree-to-string", None], 1),
        ("tree-to-string", ["tree-to-string", "tree-to-string", "tree-to-string", None], 1),
        ("tree-to-tree", ["tree-to-tree", None, None, None], 3),
    ],
)
def test_each_pair_gets_the_method_that_its_trees_allow(method, used, unparsed):
    *pair, source, target = example(trees.TABLE, trees.TABLE_ZH, trees.TABLE_EN)
    rows = [(*pair, *parsed) for parsed in product((source, None), (target, None))]
    induced = [(0, *span) for span in reference_spans(8, 9, pair[2], 9, tight=True)]
    alone = [spans(name, [row]) if name else induced for name, row in zip(used, rows, strict=True)]
    assert spans(method, rows) == [
        (k, *span[1:]) for k, one_row in enumerate(alone) for span in one_row
    ]
    assert extract_rows(method, rows).unparsed == unparsed


def test_any_method_labels_nodes_and_a_head_with_some_of_its_siblings():
    tree = "(S (NP (DT the) (JJ red) (NN car)) (VP (VBZ is)))"
    pair = ("the red car is", "a b c d", "0-0 1-1 2-2 3-3")
    candidates = extract_rows("consistent", [example(pair, tree)])
    names, labels, _, heads, _ = candidates.syntax
    spans = zip(
        candidates.spans.source_start, candidates.spans.source_end, labels, heads, strict=True
    )
    assert {(a, b): (names[label], head) for a, b, label, head in spans if label} == {
        (0, 0): ("DT", 0),
        (1, 1): ("JJ", 0),
        (2, 2): ("NN", 0),
        (3, 3): ("VP", 0),
        (1, 2): ("NP'", 1),
        (0, 2): ("NP", 2),
        (0, 3): ("S", 3),
    }
