"""Tests of the suffix arrays, the language model and their updates, against obvious twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.ingest.monolingual_input import MonolingualInput
from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings
from phrasemill_translator.examples.language_model import LanguageModel
from phrasemill_translator.examples.retrieval import examples_with_source, retrieve
from phrasemill_translator.examples.sides import Columns, Side
from phrasemill_translator.examples.suffix_array import END, find_phrase
from phrasemill_translator.search.ngram_scores import _RECORD, NgramScorer, score_words
from tests.corpora import synthetic_pairs
from tests.language_models import probability, reference_model
from tests.translator.bases import follow, translate
from tests.workspaces import TempWorkspace

SETTINGS = Settings(LanguagePair("en", "fr"), tokenized=True)
SENTENCES = st.lists(st.sampled_from("abc"), min_size=1, max_size=7).map(" ".join)
TEXTS = st.lists(SENTENCES, min_size=1, max_size=12)


def columns(sentences):
    return Columns.of(sentences, None, SETTINGS, 0)


def indexed(sentences):
    return Side.empty().updated([columns(sentences)])


def log_probability(model, sentence):
    scorer = NgramScorer(model.model(), np.zeros(1, _RECORD), np.array([1.0, 0, 0, 0, 0]))
    words = columns([sentence]).words
    return score_words(scorer, scorer.model.start, words, 0, len(words))[0]


@given(TEXTS, SENTENCES)
def test_suffixes_are_sorted_and_a_phrase_is_found_wherever_it_is(sentences, phrase):
    side = indexed(sentences)
    words = side.columns.words.tolist()
    suffixes = sorted((words[k : words.index(END, k) + 1], k) for k, w in enumerate(words) if w)
    assert side.suffixes.tolist() == [k for _, k in suffixes]
    wanted = columns([phrase]).words[:-1]
    low, high = find_phrase(side.columns.words, side.suffixes, wanted)
    places = [k for k in range(len(words)) if words[k : k + len(wanted)] == wanted.tolist()]
    assert sorted(side.suffixes[low:high]) == places
    whole = [k for k, sentence in enumerate(sentences) if sentence == phrase]
    assert examples_with_source(side, columns([phrase])).tolist() == whole[::-1]


@given(TEXTS, TEXTS, TEXTS, TEXTS)
def test_an_updated_index_is_the_one_that_its_sentences_give(first, gone, last, new):
    side, after = indexed(first + gone + last), len(first + gone)
    parts = [range(len(first)), columns(new), range(after, after + len(last))]
    updated, fresh = side.updated(parts), indexed(first + new + last)
    assert updated.suffixes.tolist() == fresh.suffixes.tolist()
    assert updated.sentence.tolist() == fresh.sentence.tolist()


@given(TEXTS, SENTENCES)
def test_neighbours_have_their_edit_distance(sentences, query):
    found = retrieve(indexed(sentences), columns([query]).words[:-1])
    expected = {
        k: Levenshtein.normalized_similarity(sentence.split(), query.split())
        for k, sentence in enumerate(sentences)
        if set(sentence.split()) & set(query.split())
    }
    assert dict(zip(found.neighbours, found.similarity, strict=True)) == pytest.approx(expected)


@given(TEXTS, TEXTS, SENTENCES)
def test_the_language_model_is_kneser_neys_after_sentences_come_and_go(kept, gone, query):
    model = LanguageModel()
    for sentences, sign in ((gone, 1), (kept, 1), (gone, -1)):
        model.add(columns(sentences).words, sign)
    reference = reference_model([sentence.split() for sentence in kept], 4)
    words = ["<s>", *(w if (w,) in reference else "<unk>" for w in query.split()), "</s>"]
    ngrams = (tuple(words[max(k - 3, 0) : k + 1]) for k in range(1, len(words)))
    expected = sum(np.log(probability(reference, ngram)) for ngram in ngrams)
    assert log_probability(model, query) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("one", "other", "is_same_word", "is_same_literal"),
    [
        ("1,000", "1000", False, True),
        ("37", "３７", True, True),
        ("1.5", "1,5", True, True),
        ("1.5", "15", True, False),
        ("%d", "37", True, False),
        ("%s", "{name}", True, False),
        ("1", "2", False, False),
        ("3rd", "3", False, True),
    ],
)
def test_literals_of_a_kind_are_one_word(one, other, is_same_word, is_same_literal):
    both = columns([f"{one} {other}"])
    assert both.literals[:2].all()
    assert (both.words[0] == both.words[1]) == is_same_word
    assert (both.literals[0] == both.literals[1]) == is_same_literal


def test_a_translator_that_followed_the_changes_answers_as_a_new_one():
    workspace = TempWorkspace().add(synthetic_pairs(300), "first")
    queries = [source for source, _ in synthetic_pairs(20, seed=9)]
    base = follow(workspace)
    translate(workspace, queries[0])
    workspace.add(synthetic_pairs(200, seed=1), "second").add(synthetic_pairs(90, seed=2), "third")
    follow(workspace, base), translate(workspace, queries[0])
    workspace.local.forget("second")
    followed = [translate(workspace, query, nbest=5) for query in queries]
    follow(workspace, base)
    assert len(base) == 390
    assert base.target.suffixes.tolist() == follow(workspace).target.suffixes.tolist()
    workspace.close()
    workspace.open()
    assert [translate(workspace, query, nbest=5) for query in queries] == followed


def test_monolingual_text_changes_a_choice_until_it_is_forgotten():
    rows = [("big x", "large x", "0-0 1-1")] * 3 + [("big y", "great y", "0-0 1-1")] * 2
    workspace = TempWorkspace().add([*rows, ("z w", "z w", "0-0 1-1")])
    assert translate(workspace, "big z").target == "large z"
    text = MonolingualInput.of("text", "text", Mode.APPEND, lambda: ["great z"] * 30)
    text.send(workspace.local.add_monolingual, print, None)
    assert translate(workspace, "big z").target == "great z"
    workspace.local.forget("text")
    assert translate(workspace, "big z").target == "large z"
