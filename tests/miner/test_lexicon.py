"""Tests of terms, retrieval, the tables and their likelihood ratios, beside slow twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from phrasemill.languages import LanguagePair
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_miner.lexicon import terms
from phrasemill_miner.lexicon.learning import FOLDS, learn
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.likelihood import PADDING, pair_log_ratios
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.lexicon.retrieval import Limits, retrieve
from phrasemill_miner.lexicon.span_features import word_features
from phrasemill_miner.spans import Spans
from tests.documents import ROWS

ZH_EN = LanguagePair("zh", "en")


def lexicon_of(sources, targets, knowledge):
    return Lexicon.of(sources, targets, knowledge, 0.6)


def probability(lexicon, source, target):
    return lexicon.known.forward[
        lexicon.source.names.index(source), lexicon.target.names.index(target)
    ]


def test_a_token_shares_its_weight_among_its_terms():
    text = terms.index_text(["护照，Well-known 1,200", ""], "zh")
    names = [text.names[term] for term in text.terms.term]
    assert names == ["护照", "护", "照", ",", "well", "known", "1200"]
    assert text.terms.offset[text.terms.first].tolist() == pytest.approx([0, 4, 4])


@pytest.mark.parametrize(
    ("pair", "source", "target", "terms"),
    [
        ("oc-es", "La populacion", "La población", ("popul", "pobla")),
        ("ru-en", "Президент", "The president", ("прези", "presi")),
        ("ja-en", "コンピュータ", "A computer", ("コンピュー", "compu")),
        ("zh-ja", "发", "発", ("发", "发")),
        ("zh-en", "陈清扬来了", "Chen Qingyang came", ("扬", "qingy")),
    ],
)
def test_spelling_alone_gives_translations(pair, source, target, terms):
    lexicon = lexicon_of([source], [target], PriorKnowledge(LanguagePair.parse(pair)))
    assert probability(lexicon, *terms) > 0.02


def test_a_model_and_a_dictionary_may_have_either_order():
    model = train_on_pairs([(en, zh) for zh, en in ROWS], LanguagePair("en", "zh"))
    words = Dictionary(("passport", "钥匙"), ("护照", "key"))
    texts = ["护照和钥匙"], ["passport and key"]
    assert probability(lexicon_of(*texts, PriorKnowledge(ZH_EN)), "护照", "passp") == 0
    assert probability(lexicon_of(*texts, PriorKnowledge(ZH_EN, model)), "护照", "passp") > 0.5
    by_words = lexicon_of(*texts, PriorKnowledge(ZH_EN, None, words))
    assert min(probability(by_words, "护", "passp"), probability(by_words, "钥匙", "key")) > 0.1
    assert probability(by_words, "护照", "key") == 0


def test_no_fold_learns_from_its_own_pairs():
    lexicon = lexicon_of(
        ["aa bb", "cc bb", "aa"], ["xx yy", "zz yy", "xx"], PriorKnowledge(LanguagePair("xx", "xx"))
    )
    weights, numbers = np.ones((3, FOLDS), np.float32), np.arange(3)
    weights[1, 0] = 0
    tables = learn(
        lexicon.source, lexicon.target, Spans.of_sentences(numbers, numbers), weights, lexicon.known
    )
    assert tables[0].forward[[2]].sum() == 0
    assert tables[1].forward.toarray().argmax(axis=1).tolist() == [0, 1, 2]


def test_both_kernels_give_the_ratio_of_model_1():
    sources, targets = zip(*ROWS[:24], strict=True)
    numbers, weights = np.arange(24), np.ones((24, FOLDS), np.float32)
    weights[numbers, numbers % FOLDS] = 0
    lexicon = lexicon_of(sources, targets, PriorKnowledge(ZH_EN))
    lexicon = lexicon.after_learning(
        Spans.of_sentences(numbers, numbers), weights, (numbers % FOLDS,) * 2
    )
    forward, (i, j) = lexicon.forward, np.divmod(np.arange(24 * 24), 24)
    table = sparse.csr_array(
        forward.table[::-1], (len(forward.table.first) - 1, len(lexicon.target.names))
    )
    prior, *learnt = np.split(table.toarray(), FOLDS + 1)
    given, explained = (terms.term_matrix(text).toarray() for text in lexicon[:2])
    expected = []
    for a, b in zip(i, j, strict=True):
        fold = a % FOLDS
        mean = given[a] @ (prior + learnt[fold]) / (given[a].sum() + PADDING)
        expected.append(explained[b] @ np.log(forward.floor[fold] + forward.scale[fold] * mean))
    assert pair_log_ratios(forward, i, j) == pytest.approx(expected, abs=1e-4)
    assert word_features(forward, Spans.of_sentences(i, j))["unordered"] == pytest.approx(
        expected, abs=1e-4
    )
    assert np.mean(np.array(expected)[i == j]) > np.mean(expected) + 0.5


@given(st.integers(0, 1000), st.integers(1, 4))
def test_retrieval_finds_the_greatest_products(seed, count):
    random = np.random.default_rng(seed)
    queries, documents = (random.random((n, 9)) * (random.random((n, 9)) < 0.3) for n in (5, 12))
    blocks = map(sparse.csr_array, (queries[:2], queries[2:]))
    hits = retrieve(blocks, 5, sparse.csr_array(documents), Limits(count, 1000))
    products = queries @ documents.T
    best = -np.sort(-products, axis=1)[:, :count]
    assert products[hits.query, hits.document] == pytest.approx(best[best > 0], rel=0.01)


def test_a_query_reads_its_rarest_terms_within_its_budget():
    documents = sparse.csr_array([[1.0, 0]] * 50 + [[0, 0.1]])
    hits = retrieve([sparse.csr_array([[1.0, 1]])], 1, documents, Limits(3, 10))
    assert hits.document.tolist() == [50]
