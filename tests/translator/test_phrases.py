"""Tests of the phrase-based decoder, on tokens with given links."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics.bleu import BLEU

from phrasemill.settings import TranslationMethod
from phrasemill_translator.bleu import bleu, bleu_statistics
from phrasemill_translator.examples.retrieval import retrieve
from phrasemill_translator.phrases.decoder import PhraseDecoder
from phrasemill_translator.text.sentence import Sentence
from phrasemill_translator.weights import weight_vector
from tests.corpora import synthetic_pairs
from tests.translator.bases import follow, translate
from tests.workspaces import TempWorkspace, cached_workspace

WEIGHTS = weight_vector(TranslationMethod.PHRASES, {})


def in_order(source, target):
    return source, target, " ".join(f"{k}-{k}" for k in range(len(source.split())))


@cached_workspace
def synthetic():
    return TempWorkspace().add(synthetic_pairs(1500))


def decoder_for(base, text):
    sentence = Sentence(base, text)
    retrieved = retrieve(base.source, sentence.words)
    return PhraseDecoder(base, sentence.columns, retrieved, [], WEIGHTS)


def test_new_sentences_get_each_words_translation():
    workspace = synthetic()
    for source, target in synthetic_pairs(30, seed=5):
        assert sorted(translate(workspace, source).target.split()) == sorted(target.split())


def test_the_n_best_list_has_every_order_of_the_words_ranked_by_its_features():
    rows = [in_order(word, word.upper()) for word in "abcd"]
    decoder = decoder_for(follow(TempWorkspace().add(rows)), "a b c d")
    found = decoder.decode(np.ones(decoder.fragments.size, bool), 100)
    orders = [tuple(decoder.fragments.links[found.of(k)]) for k in range(len(found.features))]
    assert sorted(orders) == list(permutations(range(4)))
    assert orders[0] == (0, 1, 2, 3)
    assert (np.diff(found.features @ WEIGHTS) <= 1e-9).all()


def test_no_jump_is_over_the_limit():
    decoder = decoder_for(follow(synthetic()), " ".join(f"s{k}" for k in range(30)))
    rows = np.flatnonzero(decoder.options.stop - decoder.options.start == 1)
    found = decoder.search(decoder.options, rows, 30, 2, 100)
    jumps = set()
    for rank in range(len(found.features)):
        options = np.unique(decoder.fragments.first.searchsorted(found.of(rank), "right") - 1, True)
        starts = decoder.options.start[options[0][options[1].argsort()]]
        assert sorted(starts) == list(range(30))
        jumps |= {abs(after - before - 1) for before, after in pairwise(starts)}
    assert max(jumps) == 2


def test_reordering_is_learnt_from_other_words():
    rows = [(f"{a} {n}", f"{n.upper()} {a.upper()}", "0-1 1-0") for a in "abc" for n in "uvwx"]
    workspace = TempWorkspace().add([row for row in rows if row[0] != "b w"])
    assert translate(workspace, "b w").target == "W B"


def test_a_word_is_translated_as_in_the_examples_that_are_most_like_the_sentence():
    rows = [in_order(f"money {w} goes to my bank", f"M {w} G T MY BANK") for w in "abcdef"]
    rows += [in_order(f"river {w} runs by that bank", f"R {w} RUNS BY THAT SHORE") for w in "ab"]
    workspace = TempWorkspace().add([*rows, in_order("some more", "SOME MORE")])
    assert "SHORE" in translate(workspace, "river a runs by some more bank").target
    assert "BANK" in translate(workspace, "money a goes to some more bank").target


def test_an_example_has_no_limit_on_its_size():
    words = [f"w{k}" for k in range(40)]
    links = " ".join(f"{k}-{39 - k}" for k in range(40))
    workspace = TempWorkspace().add([(" ".join(words), " ".join(words[::-1]).upper(), links)])
    translation = translate(workspace, " ".join([*words, *"abcdefghijklmnopqrst"]))
    assert translation.method == "phrases"
    assert " ".join(words[::-1]).upper() in [part.target for part in translation.parts]


def test_a_number_is_dropped_only_where_its_phrase_hardly_ever_keeps_one():
    rows = [(f"{n} yue {w}", f"{m} {w}", "0-0 1-0 2-1") for n, m in ("5M", "6J") for w in "ab"]
    rows += [("5 ge a", "five a", "0-0 2-1")] * 2 + [("8 ge b", "8 b", "0-0 2-1")]
    workspace = TempWorkspace().add([*rows, in_order("c", "c")])
    translations = [translate(workspace, text).target for text in ("5 yue c", "6 yue c", "5 ge c")]
    assert translations == ["M c", "J c", "5 c"]
    assert "7" in translate(workspace, "7 yue c").target.split()


def test_a_long_sentence_is_translated_in_parts():
    workspace = TempWorkspace(max_tokens=5).add([in_order("a , b", "A , B")])
    assert translate(workspace, "a , b a , " * 200).target.count("A") == 400
    assert translate(workspace, "b b b b b a , b").target.endswith("B A , B")


WORDS = st.lists(st.integers(1, 4), min_size=4, max_size=9)


@given(WORDS, WORDS)
def test_bleu_is_sacrebleus(words, reference):
    hashes = np.array([*words, 0], np.uint64)
    ours = bleu_statistics(hashes, np.array([0, len(hashes)]), np.array(reference, np.uint64))[0]
    texts = [" ".join(map(str, side)) for side in (words, reference)]
    score = BLEU(tokenize="none", smooth_method="none").corpus_score(texts[:1], [texts[1:]])
    assert ours.tolist() == [*score.counts, *score.totals, score.ref_len]
    assert bleu(ours) == pytest.approx(score.score)
