"""Tests of the tree decoder, on examples with given trees and links."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.ingest.monolingual_input import MonolingualInput
from phrasemill.api.translations import TranslationQuery
from phrasemill.settings import TranslationMethod
from phrasemill.storage.verdicts import stored_verdicts
from phrasemill.trees.dependencies import Word, from_dependencies
from phrasemill_translator.examples.retrieval import retrieve
from phrasemill_translator.sentence_translator import SentenceTranslator
from phrasemill_translator.text.constraints import Termbase
from phrasemill_translator.text.sentence import Sentence
from phrasemill_translator.trees.decoder import TreeDecoder
from phrasemill_translator.trees.projection import INSERTED, KIND, OPTIONAL, VALUE, WORD
from phrasemill_translator.weights import weight_vector
from tests.translator.bases import follow
from tests.workspaces import TempWorkspace, cached_workspace

WEIGHTS = {method: weight_vector(method, {}) for method in TranslationMethod}
# Each word has its head, from 1, and its relation.
EXAMPLES = [
    (
        "他/2/nsubj 买/0/root 了/2/aux 地图/2/obj",
        "he/2/nsubj bought/0/root a/4/det map/2/obj",
        "0-0 1-1 3-3",
    ),
    (
        "我/2/nsubj 有/0/root 课本/2/obj",
        "i/2/nsubj have/0/root a/4/det textbook/2/obj",
        "0-0 1-1 2-3",
    ),
    (
        "她/2/nsubj 上/0/root 历史/4/nmod 课/2/obj",
        "she/2/nsubj takes/0/root a/5/det history/5/compound class/2/obj",
        "0-0 1-1 2-3 3-4",
    ),
    (
        "她/2/nsubj 看/0/root 关于/4/case 猫/6/nmod 的/4/mark 电影/2/obj",
        "she/2/nsubj watches/0/root a/4/det film/2/obj about/4/prep cats/5/pobj",
        "0-0 1-1 2-4 3-5 5-3",
    ),
    ("她/3/nsubj 昨天/3/obl 来/0/root", "she/2/nsubj came/0/root yesterday/2/obl", "0-0 1-2 2-1"),
]


ENGLISH = [
    f"{subject} {verb} a {noun}{rest}"
    for subject in ("i", "we", "they")
    for verb in ("bought", "read", "lost")
    for noun in ("textbook", "history textbook", "history book")
    for rest in ("", " yesterday", " about dogs")
    if (subject, verb) != ("i", "bought") or noun == "history book"
]


def parse(text):
    fields = (word.split("/") for word in text.split())
    return [Word(form, "X", int(head) - 1, relation) for form, head, relation in fields]


def conllu(words):
    rows = (
        f"{k}\t{w.form}\t_\tX\t_\t_\t{w.head + 1}\t{w.relation}\t_\t_\n"
        for k, w in enumerate(words, 1)
    )
    return "".join(rows)


def forms(words):
    return " ".join(word.form for word in words)


@cached_workspace
def parsed():
    sides = [[parse(example[side]) for example in EXAMPLES] for side in (0, 1)]
    rows = [
        (forms(s), forms(t), example[2]) for s, t, example in zip(*sides, EXAMPLES, strict=True)
    ]
    workspace = TempWorkspace("zh-en").add(rows, trees=[list(map(conllu, side)) for side in sides])
    text = MonolingualInput.of("text", "text", Mode.APPEND, lambda: ENGLISH)
    text.send(workspace.local.add_monolingual, print, None)
    return workspace


def sentence_of(base, words):
    return Sentence(base, forms(words), from_dependencies(words).pack())


def translate(workspace, words, count=1):
    with workspace.database.transaction() as catalog:
        termbase = Termbase.of(stored_verdicts(catalog), workspace.settings)
    result = SentenceTranslator(sentence_of(follow(workspace), words), termbase, WEIGHTS).translate(
        count
    )
    return result.method, [" ".join(word.text for word in words) for words in result.translations]


def test_the_papers_figure_3():
    """The hypothesis with "textbook" has three places for a dependent that its example lacks."""
    words = parse("我/3/nsubj 昨天/3/obl 买/0/root 了/3/aux 历史/6/nmod 课本/3/obj")
    base = follow(workspace := parsed())
    sentence = sentence_of(base, words)
    retrieved = retrieve(base.source, sentence.words)
    lattices = TreeDecoder(base, sentence.columns, retrieved, [], WEIGHTS["trees"]).lattices

    def steps(root):
        (k, *_) = np.flatnonzero(lattices.root == root)
        return [
            {WORD: "{}", OPTIONAL: "({})", INSERTED: "[{}]?"}.get(step[KIND], "[{}]").format(
                base.target_word(step[VALUE])[0]
                if step[KIND] <= OPTIONAL
                else words[step[VALUE]].form
            )
            for step in lattices.steps[lattices.first[k] : lattices.first[k + 1]]
        ]

    assert steps(5) == ["[历史]?", "(a)", "[历史]?", "textbook", "[历史]?"]
    assert [step for step in steps(2) if step[0] != "(" and "?" not in step] == [
        "[我]",
        "bought",
        "[课本]",
    ]
    assert translate(workspace, words) == ("trees", ["i bought a history textbook yesterday"])
    assert {
        "history a textbook",
        "a history textbook",
        "a textbook history",
        "history textbook",
        "textbook history",
    } <= set(translate(workspace, parse("历史/2/nmod 课本/0/root"), 100)[1])


def test_the_same_lattice_puts_another_dependent_on_the_right():
    words = parse("我/2/nsubj 买/0/root 了/2/aux 关于/5/case 猫/7/nmod 的/5/mark 课本/2/obj")
    assert translate(parsed(), words)[1] == ["i bought a textbook about cats"]


def test_terms_numbers_and_unknown_words_hold_in_trees_too():
    words = parse("小明/2/nsubj 买/0/root 了/2/aux 37/6/nummod 历史/6/nmod 课本/2/obj")
    workspace = parsed()
    workspace.judge(("历史课本", "chronicle", "pin"), ("买", "bought", "reject"))
    (translation,) = translate(workspace, words)[1]
    assert set(translation.split()) - {"a"} == {"小明", "买", "37", "chronicle"}


@st.composite
def random_parses(draw):
    size = draw(st.integers(1, 16))
    order = draw(st.permutations(range(size)))
    heads = {word: order[draw(st.integers(0, k - 1))] if k else -1 for k, word in enumerate(order)}
    choices = st.sampled_from(["她", "买", "课本", "历史", "了", "的", "猫"])
    return [Word(draw(choices | st.just(f"w{k}")), "X", heads[k], "obj") for k in range(size)]


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("parsed"))
        return follow(parsed())


@given(random_parses())
def test_any_tree_has_each_word_translated_once_and_is_ranked_by_its_features(base, words):
    translator = SentenceTranslator(
        sentence_of(base, words), Termbase.of([], base.settings), WEIGHTS
    )
    unknown = sorted(word.form for word in words if word.form.startswith("w"))
    for translation in translator.translate(5).translations:
        assert sorted(w.text for w in translation if w.text.startswith("w")) == unknown
    assert (np.diff(translator.decode(5).features @ WEIGHTS["trees"]) <= 1e-6).all()


def test_with_no_parser_it_falls_back_and_says_why():
    reply = parsed().local.translate(TranslationQuery(sentences=["他 有 地图"], method="trees"))
    assert (reply.translations[0].method, reply.translations[0].target) == (
        "phrases",
        "he have a map",
    )
    assert "no parser for its source" in reply.warnings[0]
