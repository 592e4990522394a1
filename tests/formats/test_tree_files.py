import gzip
from pathlib import Path

import pytest

from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.formats.validation import Validator
from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings
from phrasemill.trees.tree import words_of
from tests.formats.test_tree_notations import conllu_rows

PAIR = LanguagePair("en", "fr")
TEXT = "a b\tx\nc\ty\nd e\tz\n"
TREES = ["(NP (N a) (N b))", "(NP (N c))", "(NP (N d) (N e))"]


def open_with_trees(text, source=None, target=None, tokenized=True, **options):
    names = []
    for name, content in {"text": text, "source": source, "target": target}.items():
        names.append(None if content is None else name)
        Path(name).write_bytes(content if isinstance(content, bytes) else (content or "").encode())
    files = [names[0]] if names[0] else []
    return open_inputs(files, ReadOptions(PAIR, tokenized, **options), names[1:])[0]


def leaves(source):
    return [
        str(item) if isinstance(item, Reject) else item.source_tree and words_of(item.source_tree)
        for item in source.read()
    ]


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(TREES),
        "\n\n".join(tree.replace(" (", "\n  (") for tree in TREES),
        "\n".join(tree.replace(" (", "\n(") for tree in TREES),
        "\n".join(f"  {tree[:-1]}\n  )" for tree in TREES),
        "".join(f"<S ID={k}>\n# A remark (news)\n{tree}\n</S>\n" for k, tree in enumerate(TREES)),
        "\r\n".join(TREES).encode("utf-16"),
        gzip.compress(b"NP[a/n b/n]\nNP[c/n]\nNP[d/n/1 e/n/2]\n"),
        "# newdoc\n\n"
        + "\n\n".join(
            "# sent_id\n" + conllu_rows(*(f"{k}|{w}|X|{k - 1}|dep" for k, w in enumerate(words, 1)))
            for words in ("ab", "c", "de")
        ),
    ],
)
def test_however_a_file_is_laid_out_each_sentence_gets_its_tree(content):
    assert leaves(open_with_trees(TEXT, content)) == [["a", "b"], ["c"], ["d", "e"]]


@pytest.mark.parametrize("gap", [" (", "\n  ("])
@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        ("(NP (N c)", "never closed"),
        ("(NP (N c)))", "closes nothing"),
        ("Parse error", "outside any bracket"),
        ("(NP (N d))", "leaf 1 is 'd' where the sentence has 'c'"),
        ("(NP (N c) (N c))", "leaf 2 is 'c' where the sentence has ended"),
    ],
)
def test_a_bad_tree_rejects_its_own_pair_and_no_other(broken, reason, gap):
    content = "\n".join([TREES[0], broken.replace(" (", gap), TREES[2]])
    first, reject, last = leaves(open_with_trees(TEXT, content))
    assert (first, last) == (["a", "b"], ["d", "e"])
    assert reject.startswith(("source, line 2: ", "source, line 3: "))
    assert reason in reject
    assert "(the pair is text, line 2)" in reject


def test_counts_that_differ_are_refused_with_both():
    with pytest.raises(PhrasemillError, match="text has 3 sentences but source has 2 trees"):
        open_with_trees(TEXT, "\n".join(TREES[:2]))
    with pytest.raises(PhrasemillError, match="source has 3 trees but target has 1 trees"):
        open_with_trees(None, "\n".join(TREES), TREES[0])


def test_rejected_lines_keep_their_trees_position_and_blank_ones_may_have_a_line():
    items = leaves(open_with_trees("a b\tx\n\nc\t\nd e\tz\n", "\n".join(TREES)))
    assert (items[2], "target is empty" in items[1]) == (["d", "e"], True)
    assert leaves(open_with_trees(TEXT, f"{TREES[0]}\n\n{TREES[2]}\n")) == [
        ["a", "b"],
        None,
        ["d", "e"],
    ]
    assert leaves(open_with_trees(TEXT, f"{TREES[0]}\n(())\n{TREES[2]}\n"))[1] is None


@pytest.mark.parametrize("other", ["x\ny\n\nz\n", "(N x)\n(N y)\n\n(N z)\n"])
def test_blank_lines_in_different_positions_do_not_shift_the_pairs_between(other):
    trees = f"{TREES[0]}\n\n{TREES[1]}\n{TREES[2]}\n"
    items = list(
        (
            open_with_trees(None, trees, other) if "(" in other else open_with_trees(other, trees)
        ).read()
    )
    assert [(item.source, item.target) for item in items if isinstance(item, Pair)] == [
        ("a b", "x"),
        ("d e", "z"),
    ]
    assert [item.line for item in items if isinstance(item, Reject)] == [2, 3]


def test_a_tree_beside_a_blank_sentence_is_rejected():
    first, reject, last = leaves(open_with_trees("x\n\nz\n", "\n".join(TREES)))
    assert (first, last) == (["a", "b"], ["d", "e"])
    assert reject.startswith("source, line 2: this line of text is blank")


@pytest.mark.parametrize(
    "tree", [TREES[2], "NP[d/n e/n]", conllu_rows("1|d|X|0|root", "2|e|X|1|dep")]
)
def test_a_parse_may_fail_in_any_notation(tree):
    assert leaves(open_with_trees(TEXT, f"(())\n\n(())\n\n{tree}")) == [None, None, ["d", "e"]]


def test_trees_make_the_sides_that_no_file_has():
    sides = [
        (pair.source, pair.target) for pair in open_with_trees("x\ny\nz\n", "\n".join(TREES)).read()
    ]
    assert sides == [("a b", "x"), ("c", "y"), ("d e", "z")]
    pair = next(open_with_trees(None, TREES[0], "NP[w x/n y/n]").read())
    assert (pair.source, pair.target) == ("a b", "w_x y")


def test_leaves_take_the_sentences_own_spelling():
    tree = "(S (`` ``) (-LRB- -LRB-) (N a) (-RRB- -RRB-))"
    assert leaves(open_with_trees('" -LRB- a )\tx\n', tree)) == [['"', "-LRB-", "a", ")"]]
    assert "leaf 1" in leaves(open_with_trees("ab\tx\n", TREES[0]))[0]


def test_raw_text_is_tokenized_where_its_leaves_are():
    tree = conllu_rows(
        "1|Ca|X|0|root", "2|n't|X|1|dep", "3-4|du|_|_|_", "3|de|X|1|dep", "4|le|X|1|dep"
    )
    tree = tree.replace("root\t_\t_", "root\t_\tSpaceAfter=No")
    (pair,) = open_with_trees("Can't  du\tx.\n", tree, tokenized=False).read()
    text = Text([pair.source], [pair.target], None, [pair.source_tree]).tokenize(Settings(PAIR))
    assert (text.source, text.target) == (["Ca\tn't de le"], ["x\t."])


def test_a_long_pair_is_judged_by_its_leaves_and_keeps_its_tree_for_other_settings():
    (reject,) = open_with_trees("ab\tx\n", TREES[0], tokenized=False, max_tokens=1).read()
    again = check_pair("text", Pair.from_reject(reject), ReadOptions(PAIR))
    assert (again.links, words_of(again.source_tree), again.target_tree) == (None, ["a", "b"], None)
    (pair,) = open_with_trees("a.b\tx\n", "(N a.b)", tokenized=False, max_tokens=1).read()
    assert isinstance(pair, Pair)


def test_other_trees_are_other_content():
    first, second = (
        Validator().validate(open_with_trees("c\ty\n", tree)).digest for tree in ("(N c)", "(V c)")
    )
    assert first != second


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((None, TREES[0]), "One side's trees are not enough"),
        ((TEXT, "a b\nc\nd e\n"), "source has no tree. Give CoNLL-U"),
    ],
)
def test_wrong_files(arguments, message):
    with pytest.raises(PhrasemillError, match=message):
        open_with_trees(*arguments)
