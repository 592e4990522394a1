import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError
from phrasemill.formats.treebanks.notations import parse_tree
from phrasemill.formats.treebanks.training_data import Chunked
from phrasemill.settings import Extraction
from phrasemill.text.tokens import Tokens
from phrasemill.trees.chunker_model import Chunker
from phrasemill_extractor.chunking.bilingual import _hints
from phrasemill_extractor.chunking.features import FOR_TAGS, Sentences
from phrasemill_extractor.chunking.monolingual import Reader, Tagging
from phrasemill_extractor.chunking.pairs import chunk_pairs
from phrasemill_extractor.chunking.training import score, train
from tests.chunks import chunked, chunker, linked
from tests.corpora import linked_pairs

CONDITIONS = [method for method in Extraction if method.is_chunking]


@pytest.fixture(scope="module")
def readers():
    return Reader(chunker("s")), Reader(chunker("t"))


def found(rows, readers=(None, None), how=Extraction.CHUNK, longest=7):
    """Each row is two sentences, their links, and perhaps two trees."""
    source, target, links, *trees = map(list, zip(*rows, strict=True))
    packed = [[tree and parse_tree(tree).tree.pack() for tree in own] for own in trees]
    firsts = Tokens.of(source).first, Tokens.of(target).first
    return chunk_pairs(
        Text(source, target, None, *packed), Links.of(links), firsts, readers, how, longest
    )


def shown(rows, *how, **more):
    spans, (names, *labels, _, _), _, _ = found(rows, *how, **more)
    return [
        (
            " ".join(rows[p][0].split()[a : b + 1]),
            " ".join(rows[p][1].split()[c : d + 1]),
            names[s],
            names[t],
        )
        for p, a, b, c, d, s, t in zip(*spans, *labels, strict=True)
    ]


def test_a_chunker_learns_and_is_the_same_after_saving():
    data = chunker("s").to_bytes()
    assert score(Chunker.from_bytes(data), list(chunked(50, "s", seed=9))) == (100, 100, 100, 100)
    assert score(chunker("s"), [Chunked(["snouna", "."], ["VERB", "PUNCT"], ["B-VP", "B-NP"])]) == (
        50,
        0,
        0,
        0,
    )
    assert train(list(chunked(100, "s")), 4, lambda *_: None).to_bytes() == data


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.to_bytes()[:-9], "cut short or damaged"),
        (lambda model: b"phrasemill model 1\n", "not a phrasemill chunker"),
        (lambda model: model.to_bytes().replace(b" 1\n", b" 2\n", 1), "Upgrade"),
        (lambda model: model._replace(chunks=model.tags).to_bytes(), "damaged"),
        (
            lambda m: m._replace(tags=m.tags._replace(buckets=m.tags.buckets + 2**22)).to_bytes(),
            "damaged",
        ),
    ],
)
def test_a_file_that_is_no_sound_chunker_is_refused(change, message):
    with pytest.raises(PhrasemillError, match=message):
        Chunker.from_bytes(change(chunker("s")), "x")


def test_sentences_that_cannot_teach_are_refused():
    with pytest.raises(PhrasemillError, match="no chunk"):
        train([Chunked(["a"], ["X"], ["O"])], 1, print)
    with pytest.raises(PhrasemillError, match="too many tags: 300"):
        train([Chunked(["a"], [str(k)], ["B-NP"]) for k in range(300)], 1, print)


def test_punctuation_is_the_same_at_any_width():
    wide, narrow = (
        Sentences([x]).buckets(FOR_TAGS) for x in ("好 ， （ “ ？ 。", "好 , -LRB- `` ? .")
    )
    is_shape = np.array([any(trait.name == "SHAPE" for trait, _ in own) for own in FOR_TAGS])
    assert (wide == narrow)[:, ~is_shape].all()
    assert (
        Sentences(["好 ， 。"]).buckets(FOR_TAGS) == Sentences(["好 , ."]).buckets(FOR_TAGS)
    ).all()


@pytest.mark.parametrize("how", CONDITIONS)
def test_chunks_that_translate_each_other_are_paired(readers, how):
    pairs = shown(list(linked(30)), readers, how)
    assert [label for *_, label in pairs] == ["NP", "VP", "NP"] * 30
    assert all(s.split() == ["s" + word[1:] for word in t.split()] for s, t, *_ in pairs)


FIGURE_2 = (
    "the first man came",
    "第一个 来 的 人",
    [(1, 0), (2, 3), (3, 1)],
    "(S (NP (DT the) (JJ first) (NN man)) (VP (VBD came)))",
    "(NP (QP (OD 第一个)) (CP (VV 来) (DEC 的)) (NN 人))",
)


def test_the_constraint_divides_the_papers_chunk():
    pairs = [pair[:2] for pair in shown([FIGURE_2])]
    assert pairs == [("the first", "第一个"), ("man", "人"), ("came", "来")]
    assert shown([FIGURE_2], how=Extraction.CHUNK_ISOLATED)[0][0] == "the first man"


def test_only_integrated_chunking_makes_the_second_side_follow_the_first():
    row = "a b", "x y", [(0, 0), (1, 1)], "(NP (JJ a) (NN b))", "(S (NN x) (VP (VB y)))"
    assert [pair[:2] for pair in shown([row])] in ([("a b", "x y")], [("a", "x"), ("b", "y")])
    assert shown([row], how=Extraction.CHUNK_CONSTRAINED) == []


def test_a_tree_outranks_a_chunker_and_a_side_with_neither_follows_the_links(readers):
    plain = "sadja snouna", "x tnouna tadja", [(0, 2), (1, 1)]
    rows = [(*plain, "", ""), (*plain, "(VP (RB sadja) (VB snouna))", "")]
    assert shown(rows, (readers[0], None)) == [
        ("sadja snouna", "tnouna tadja", label, "") for label in ("NP", "VP")
    ]
    assert found(rows).unparsed == 1
    assert len(shown(rows)) == 3 + 1
    assert shown(rows[1:], longest=1) == []


def test_an_unknown_word_takes_its_tag_from_its_translation(readers):
    sentences = [" ".join(s.words) for s in chunked(200, "t", seed=3)]
    tagging = Tagging(readers[1], [*sentences, "qq"])
    tags = tagging.best(1).states[0]
    names = readers[1].tagger.names
    for wanted in ("VERB", "NOUN"):
        tags[-1] = names.index(wanted)
        hints = _hints(tagging, np.arange(len(tags)), tags)
        assert names[tagging.best(1, hints).states[0, -1]] == wanted


@given(
    st.lists(linked_pairs(["sdeta", "snouna", "sverba", "tnouna", "."]), min_size=1, max_size=3),
    st.sampled_from(CONDITIONS[:2]),
    st.sampled_from([(0, 1), (0, None), (None, 1)]),
)
def test_no_link_leaves_a_pair_and_no_two_chunks_overlap(readers, pairs, how, which):
    rows = [(" ".join(source), " ".join(target), links) for source, target, links in pairs]
    spans = found(rows, tuple(None if k is None else readers[k] for k in which), how).spans
    taken = []
    for p, a, b, c, d in zip(*spans, strict=True):
        inside = [(a <= i <= b, c <= j <= d) for i, j in pairs[p][2]]
        assert set(inside) - {(False, False)} == {(True, True)}
        taken += [(p, 0, i) for i in range(a, b + 1)] + [(p, 1, j) for j in range(c, d + 1)]
    assert len(taken) == len(set(taken))
