import gzip
import os
from pathlib import Path

import pytest

from benchmarks.gold import append_gold
from phrasemill.settings import RECOMMENDED_ENCODER
from tests.processes import as_json, phrasemill
from tests.reference.data import DATA, score

pytestmark = pytest.mark.reference


DICTIONARY_FLAGS = (
    *("--dictionary", DATA / "dictionaries" / "cedict_ts.u8.gz"),
    *("--thesaurus", DATA / "dictionaries" / "cilin_ex.txt"),
)


def run_with_gold(corpus, gold, pair, *flags):
    """Align a corpus with the gold sentences appended, and return the scores of their links.

    The built-in networks have seen these gold links. The scripts in training/ that fit them hold
    the links out, so the limits here only guard against a change for the worse.
    """
    before = DATA / "corpora" / corpus if corpus else Path(os.devnull)
    append_gold(before, DATA / "gold" / gold, Path("joined.tsv"))
    phrasemill("run", "joined.tsv", "--pair", pair, "--tokenized", "-o", "out.links", *flags)
    return score("links", DATA / "gold" / gold, "out.links")


def test_news_links_and_phrase_pairs():
    assert run_with_gold("news.zh-en.tok.tsv", "news.zh-en.tsv", "zh-en")["aer"] <= 14
    phrasemill("export", "-o", "out.spans")
    spans = score("spans", DATA / "gold" / "news.zh-en.tsv", "out.spans")
    assert spans["precision"] >= 88
    assert spans["recall"] >= 62


@pytest.mark.parametrize(
    ("corpus", "aligner", "max_aer"),
    [("news.zh-en.tok.tsv", "hmm", 12.5), (None, "hmm", 14), ("news.zh-en.tok.tsv", "cascade", 30)],
)
def test_news_links_with_dictionaries(corpus, aligner, max_aer):
    scores = run_with_gold(
        corpus, "news.zh-en.tsv", "zh-en", "--aligner", aligner, *DICTIONARY_FLAGS
    )
    assert scores["aer"] <= max_aer


@pytest.mark.parametrize(("pair", "max_aer"), [("en-es", 14.5), ("en-hu", 28), ("en-ru", 16)])
def test_small_corpora_and_their_scores(pair, max_aer):
    gold = DATA / "gold" / f"xlwa.{pair}.tsv"
    links = run_with_gold(f"xlwa.{pair}.tok.tsv", gold.name, pair)
    assert links["aer"] <= max_aer
    phrasemill("export", "-o", "out.spans")
    evaluated, spans = as_json("evaluate", gold), score("spans", gold, "out.spans")
    assert evaluated["links"] == {name: links[name] for name in evaluated["links"]}
    assert evaluated["spans"] == {name: spans[name] for name in evaluated["spans"]}


def test_japanese_far_from_its_corpus():
    run_with_gold("tanaka.ja-en.tok.tsv", "pud.ja-en.tsv", "ja-en")
    assert score("links", DATA / "gold" / "pud.ja-en.tsv", "out.links", "--partial")["aer"] <= 40


@pytest.mark.extras
def test_the_gold_sentences_alone_with_an_encoder():
    assert (
        run_with_gold(None, "news.zh-en.tsv", "zh-en", "--encoder", RECOMMENDED_ENCODER)["aer"]
        <= 12
    )
    phrasemill("export", "-o", "out.spans")
    spans = score("spans", DATA / "gold" / "news.zh-en.tsv", "out.spans")
    assert spans["precision"] >= 92
    assert spans["recall"] >= 65


def test_given_links_give_the_bytes_that_moses_writes():
    flags = ["--pair", "zh-en", "--aligned", "--extract", "consistent", "--all", "-o", "table"]
    phrasemill("run", DATA / "moses" / "phrases.input.tsv", *flags)
    expected = gzip.decompress((DATA / "moses" / "phrase-table.gz").read_bytes())
    assert Path("table").read_bytes().splitlines() == expected.splitlines()
    for kind in ("lex.f2e", "lex.e2f"):
        expected = gzip.decompress((DATA / "moses" / f"{kind}.gz").read_bytes()).decode()
        actual = phrasemill("export", "--format", kind).stdout
        assert sorted(actual.splitlines()) == sorted(expected.splitlines())


@pytest.mark.parametrize(
    ("corpus", "answers"),
    [
        ("news.zh-en", {"两国": "two countries", "人工智能": "artificial intelligence"}),
        ("tatoeba.zh-en", {"我爱你": "I love you", "咖啡": "coffee", "我不知道": "I don't know"}),
        pytest.param("wmt.ja-en", {"政府": "government"}, marks=pytest.mark.extras),
        ("mixed.ug-zh", {"ھۆججەت": "文件", "رەھمەت": "谢谢"}),
    ],
)
def test_raw_text_needs_no_flag_but_the_pair(corpus, answers):
    phrasemill("run", DATA / "corpora" / f"{corpus}.tsv", "--pair", corpus.split(".")[1])
    for phrase, translation in answers.items():
        assert translation in [entry["target"] for entry in as_json("lookup", phrase)[:2]]
    if corpus == "tatoeba.zh-en":
        assert as_json("lookup", "谢谢")[0]["target"] in ("Thank you", "Thanks")
