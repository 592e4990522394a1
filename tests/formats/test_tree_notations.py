from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.formats.treebanks import brackets, conllu
from phrasemill.formats.treebanks.notations import parse_tree
from phrasemill.trees.dependencies import Word, as_dependencies
from phrasemill.trees.forest import Forest
from phrasemill.trees.tree import MAX_DEPTH, Tree, TreeError, is_well_formed
from tests import trees
from tests.trees import as_conllu, as_nested


@given(trees.nested(), st.sampled_from([" ", "\n  ", ""]))
def test_penn_brackets_come_back(node, gap):
    tree = parse_tree(f"( {trees.as_penn(node, gap)} )").tree
    assert as_nested(tree) == node
    assert is_well_formed(tree.pack())
    assert Tree.unpack(tree.pack()) == tree


@given(trees.nested())
def test_harbin_brackets_come_back(node):
    assert as_nested(parse_tree(trees.as_harbin(node)).tree) == node


@given(trees.dependencies())
def test_dependencies_come_back(words):
    tree = parse_tree(f"# text = (a [b\n{as_conllu(words)}").tree
    assert as_dependencies(tree) == words
    assert is_well_formed(tree.pack())


@given(st.lists(st.none() | trees.dependencies(), max_size=4))
def test_a_forest_has_each_nodes_words_head_and_label(sentences):
    parsed = [words and conllu.parse(as_conllu(words)).tree for words in sentences]
    forest = Forest.of([tree.pack() if tree else "" for tree in parsed])
    for first, last, tree in zip(forest.first, forest.first[1:], parsed, strict=False):
        nodes, words = range(first, last), as_dependencies(tree) if tree else []
        expected = trees.yields(tree) if tree else []
        actual = [(forest.start[n], forest.end[n], forest.size[n]) for n in nodes]
        assert actual == [(min(y), max(y), len(y)) for y in expected]
        assert [forest.label(n) for n in nodes] == (tree.labels if tree else [])
        for node, node_words in zip(nodes, expected, strict=True):
            assert [forest.head[node]] == [k for k in node_words if words[k].head not in node_words]


_FRAGMENTS = [*"()[]/ \t\n_#-.012a", "NP", "-NONE-", "\t_\t_\t", "\ud800", "٣"]
_VALID_TREES = st.one_of(
    trees.nested().map(trees.as_penn),
    trees.nested().map(trees.as_harbin),
    trees.dependencies().map(as_conllu),
)


@settings(max_examples=400)
@given(
    st.just("") | _VALID_TREES,
    st.lists(st.sampled_from(_FRAGMENTS)),
    st.integers(0, 80),
    st.integers(0, 3),
)
def test_garbage_gives_a_sound_tree_or_a_tree_error(text, fragments, offset, removed):
    text = text[:offset] + "".join(fragments) + text[offset + removed :]
    for parse in (conllu.parse, brackets.parse_penn, brackets.parse_harbin):
        with suppress(TreeError):
            tree = parse(text).tree
            assert tree is None or is_well_formed(tree.pack())


def test_traces_go_with_what_held_them_and_escapes_are_undone():
    text = "(ROOT (S (NP-SBJ-1 (-NONE- *T*-1)) (VP=2 (VB go) (-LRB- -LRB-) (CD 1\\/2))))"
    words = [("VB", "go"), ("-LRB-", "("), ("CD", "1/2")]
    assert as_nested(parse_tree(text).tree) == ("S", [("VP", words)])


@pytest.mark.parametrize(
    ("text", "head"),
    [
        ("(NP (DT the) (NN credit) (NN card))", "card"),
        ("(NP (NP (NN table)) (PP (IN by) (NP (NN window))) (, ,) (NP (NN one)))", "table"),
        ("(NP (NP (NR 中国)) (NP (NN 经济)))", "经济"),
        ("(S (NP (PRP we)) (VP (MD can) (VP (VB go) (NP (NN home)))) (. .))", "go"),
        ("(PP (RB just) (IN near) (NP (PRP it)))", "near"),
        ("(FOO (, ,) (BAR a) (BAZ b))", "a"),
        (trees.TABLE_ZH, "想要"),
        ("NP[VO[靠/vg 窗户/ng]的/usde 桌子/ng]", "桌子"),
        ("(NP (NP (DT the) (NN table)) (PRN (-LRB- -LRB-) (NP (NN oak)) (-RRB- -RRB-)))", "table"),
    ],
)
def test_head_rules(text, head):
    assert [w.form for w in as_dependencies(parse_tree(text).tree) if w.head < 0] == [head]


def conllu_rows(*lines):
    """Return CoNLL-U for lines of number|form|tag|head|relation, and perhaps a last column."""
    cells = ((*line.split("|"), "_") for line in lines)
    return "".join("{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t{}\n".format(*row) for row in cells)


def test_the_leaves_are_words_and_neither_tokens_nor_empty_nodes():
    parse = parse_tree(
        conllu_rows(
            "1|10 000|NUM|0|root",
            "1.1|gone|VERB|_|_",
            "2-3|du|_|_|_",
            "2|de|ADP|4|case",
            "3|le|DET|4|det",
            "4|pain|NOUN|1|nmod|SpaceAfter=No",
            "5-6|'ll|_|_|_",
            "5|'|X|1|dep",
            "6|ll|X|1|dep",
        )
    )
    assert parse.tree.words == ["10_000", "de", "le", "pain", "'", "ll"]
    assert parse[1:] == ("10 000 de le pain'll", "10 000 du pain'll")
    assert parse.tree.labels[6:] == ["PP", "QP"]


@pytest.mark.parametrize(
    "text", ["(())", "(ROOT (-NONE- *))", conllu_rows("1|a|X|_|_", "2|b|X|_|_")]
)
def test_a_parse_that_failed_is_no_tree_and_no_error(text):
    assert parse_tree(text).tree is None


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        ("(S\n (NP (NN a))", 0, "never closed"),
        ("(S\n (NN a)))", 1, "closes nothing"),
        ("(S (NN a))\n (NN b)", 1, "follows the tree's end"),
        ("S[a/x\n b]", 1, "'b' is not a word with its tag"),
        (conllu_rows("1|a|X|0|root", "2|b|X|3|dep", "3|c|X|4|dep", "4|d|X|3|dep"), 3, "cycle"),
        (conllu_rows("1|a|X|1|root"), 0, "cycle"),
        (conllu_rows("1|a|X|0|root", "2|b|X|0|root"), 1, "both roots"),
        (conllu_rows("1|a|X|0|root", "2|b|X|9|dep"), 1, "head 9, which is no word"),
        (conllu_rows("1|a|X|0|root", "2|b|X|_|dep"), 1, "has no head"),
        (conllu_rows("1|a|X|0|root", "1|b|X|0|root"), 1, "blank line between"),
        (conllu_rows("1-3|a|_|_|_", "1|a|X|0|root"), 0, "not a range"),
        (conllu_rows("1|a|X|0|root") + "2\tb", 1, "2 columns"),
        ("just words", 0, "no known notation"),
    ],
)
def test_a_broken_tree_is_named_by_its_line(text, line, reason):
    with pytest.raises(TreeError, match=reason) as caught:
        parse_tree(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    "deep",
    [
        lambda n: "(X " * n + "(N a)" + ")" * n,
        lambda n: "X[" * n + "a/n" + "]" * n,
        lambda n: as_conllu([Word("a", "X", k - 1, "dep") for k in range(n + 1)]),
    ],
)
def test_nesting_has_a_limit_and_needs_no_recursion(deep):
    assert len(parse_tree(deep(MAX_DEPTH)).tree.children()) > MAX_DEPTH
    for depth in (MAX_DEPTH + 1, 20_000):
        with pytest.raises(TreeError, match=f"nested more than {MAX_DEPTH} deep"):
            parse_tree(deep(depth))


@pytest.mark.parametrize(
    "packed",
    ["", "0", "1 a 5 N _", "2 a b 2 N _ 2 N _ 0 NP _", "1 a 1 N head 0 X", "-1 a", "01 a 0 N _"],
)
def test_kernels_are_not_given_a_damaged_tree(packed):
    assert not is_well_formed(packed)
