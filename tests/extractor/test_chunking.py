import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError
from phrasemill.formats.treebanks.notations import parse_tree
from phrasemill.formats.treebanks.training_data import ChunkedSentence
from phrasemill.settings import Extraction
from phrasemill.text.tokens import Tokens
from phrasemill.trees.chunker_model import Chunker
from phrasemill_extractor.chunking.bilingual import _tag_bias
from phrasemill_extractor.chunking.features import TAGGER_TEMPLATES, WordAttributes
from phrasemill_extractor.chunking.monolingual import LoadedChunker, TagScores
from phrasemill_extractor.chunking.pairs import chunk_pairs
from phrasemill_extractor.chunking.training import score, train
from tests.chunks import chunked, chunker, linked_chunk_pairs
from tests.corpora import linked_pairs

CONDITIONS = [method for method in Extraction if method.is_chunking]


@pytest.fixture(scope="module")
def chunkers():
    return LoadedChunker(chunker("s")), LoadedChunker(chunker("t"))


def extract_chunks(rows, chunkers=(None, None), method=Extraction.CHUNK, max_length=7):
    """Return the chunk pairs of some rows: two sentences, their links, and perhaps two trees."""
    source, target, links, *trees = map(list, zip(*rows, strict=True))
    packed = [[tree and parse_tree(tree).tree.pack() for tree in side] for side in trees]
    firsts = Tokens.of(source).first, Tokens.of(target).first
    return chunk_pairs(
        Text(source, target, None, *packed), Links.of(links), firsts, chunkers, method, max_length
    )


def phrase_pairs(rows, *args, **options):
    """Return each chunk pair's two phrases and two labels."""
    spans, (names, *labels, _, _), _, _ = extract_chunks(rows, *args, **options)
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
    mislabelled = ChunkedSentence(["snouna", "."], ["VERB", "PUNCT"], ["B-VP", "B-NP"])
    assert score(chunker("s"), [mislabelled]) == (50, 0, 0, 0)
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
def test_a_damaged_or_foreign_chunker_file_is_refused(change, message):
    with pytest.raises(PhrasemillError, match=message):
        Chunker.from_bytes(change(chunker("s")), "x")


def test_unusable_training_data_is_refused():
    with pytest.raises(PhrasemillError, match="no chunk"):
        train([ChunkedSentence(["a"], ["X"], ["O"])], 1, print)
    with pytest.raises(PhrasemillError, match="too many tags: 300"):
        train([ChunkedSentence(["a"], [str(k)], ["B-NP"]) for k in range(300)], 1, print)


def test_punctuation_is_the_same_at_any_width():
    wide, narrow = (
        WordAttributes([x]).buckets(TAGGER_TEMPLATES)
        for x in ("好 ， （ “ ？ 。", "好 , -LRB- `` ? .")
    )
    is_shape = np.array(
        [
            any(attribute.name == "SHAPE" for attribute, _ in template)
            for template in TAGGER_TEMPLATES
        ]
    )
    assert (wide == narrow)[:, ~is_shape].all()
    assert (
        WordAttributes(["好 ， 。"]).buckets(TAGGER_TEMPLATES)
        == WordAttributes(["好 , ."]).buckets(TAGGER_TEMPLATES)
    ).all()


@pytest.mark.parametrize("method", CONDITIONS)
def test_chunks_that_translate_each_other_are_paired(chunkers, method):
    pairs = phrase_pairs(list(linked_chunk_pairs(30)), chunkers, method)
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
    pairs = [pair[:2] for pair in phrase_pairs([FIGURE_2])]
    assert pairs == [("the first", "第一个"), ("man", "人"), ("came", "来")]
    assert phrase_pairs([FIGURE_2], method=Extraction.CHUNK_ISOLATED)[0][0] == "the first man"


def test_only_integrated_chunking_makes_the_second_side_follow_the_first():
    row = "a b", "x y", [(0, 0), (1, 1)], "(NP (JJ a) (NN b))", "(S (NN x) (VP (VB y)))"
    assert [pair[:2] for pair in phrase_pairs([row])] in (
        [("a b", "x y")],
        [("a", "x"), ("b", "y")],
    )
    assert phrase_pairs([row], method=Extraction.CHUNK_CONSTRAINED) == []


def test_a_tree_outranks_a_chunker_and_a_side_with_neither_follows_the_links(chunkers):
    plain = "sadja snouna", "x tnouna tadja", [(0, 2), (1, 1)]
    rows = [(*plain, "", ""), (*plain, "(VP (RB sadja) (VB snouna))", "")]
    assert phrase_pairs(rows, (chunkers[0], None)) == [
        ("sadja snouna", "tnouna tadja", label, "") for label in ("NP", "VP")
    ]
    assert extract_chunks(rows).unparsed == 1
    assert len(phrase_pairs(rows)) == 3 + 1
    assert phrase_pairs(rows[1:], max_length=1) == []


def test_an_unknown_word_takes_its_tag_from_its_translation(chunkers):
    sentences = [" ".join(s.words) for s in chunked(200, "t", seed=3)]
    tagging = TagScores(chunkers[1], [*sentences, "qq"])
    tags = tagging.best_tags(1).states[0]
    names = chunkers[1].tag_crf.names
    for wanted in ("VERB", "NOUN"):
        tags[-1] = names.index(wanted)
        bias = _tag_bias(tagging, np.arange(len(tags)), tags)
        assert names[tagging.best_tags(1, bias).states[0, -1]] == wanted


@given(
    st.lists(linked_pairs(["sdeta", "snouna", "sverba", "tnouna", "."]), min_size=1, max_size=3),
    st.sampled_from(CONDITIONS[:2]),
    st.sampled_from([(0, 1), (0, None), (None, 1)]),
)
def test_no_link_leaves_a_pair_and_no_two_chunks_overlap(chunkers, pairs, method, which):
    rows = [(" ".join(source), " ".join(target), links) for source, target, links in pairs]
    spans = extract_chunks(
        rows, tuple(None if k is None else chunkers[k] for k in which), method
    ).spans
    covered = []
    for p, a, b, c, d in zip(*spans, strict=True):
        inside = [(a <= i <= b, c <= j <= d) for i, j in pairs[p][2]]
        assert set(inside) - {(False, False)} == {(True, True)}
        covered += [(p, 0, i) for i in range(a, b + 1)] + [(p, 1, j) for j in range(c, d + 1)]
    assert len(covered) == len(set(covered))
