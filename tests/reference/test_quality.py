import gzip
from pathlib import Path

import pytest

from benchmarks.gold import append_gold
from tests.processes import as_json, phrasemill
from tests.reference.data import DATA, score

pytestmark = pytest.mark.reference


def run_with_gold(corpus, gold, pair):
    append_gold(DATA / "corpora" / corpus, DATA / "gold" / gold, Path("joined.tsv"))
    phrasemill("run", "joined.tsv", "--pair", pair, "--tokenized", "-o", "out.links")
    return score("links", DATA / "gold" / gold, "out.links")


def test_news_links_and_phrase_pairs():
    """The built-in filter has seen these gold links: `benchmarks.fit_filter` holds them out."""
    assert run_with_gold("news.zh-en.tok.tsv", "news.zh-en.tsv", "zh-en")["aer"] <= 21.5
    phrasemill("export", "-o", "out.spans")
    spans = score("spans", DATA / "gold" / "news.zh-en.tsv", "out.spans")
    assert spans["precision"] >= 78
    assert spans["recall"] >= 58


@pytest.mark.parametrize(("pair", "eflomal"), [("en-es", 19.8), ("en-hu", 36.5), ("en-ru", 22.0)])
def test_small_corpora_beat_eflomal_with_prefixes(pair, eflomal):
    assert run_with_gold(f"xlwa.{pair}.tok.tsv", f"xlwa.{pair}.tsv", pair)["aer"] < eflomal


def test_given_links_give_the_bytes_that_moses_writes():
    flags = ["--pair", "zh-en", "--aligned", "--extract", "consistent", "--all", "-o", "table"]
    phrasemill("run", DATA / "moses" / "phrases.input.tsv", *flags)
    expected = gzip.decompress((DATA / "moses" / "phrase-table.gz").read_bytes())
    assert Path("table").read_bytes().splitlines() == expected.splitlines()


@pytest.mark.parametrize(
    ("corpus", "answers"),
    [
        ("news.zh-en", {"两国": "two countries", "人工智能": "artificial intelligence"}),
        ("tatoeba.zh-en", {"我爱你": "I love you", "咖啡": "coffee", "我不知道": "I don't know"}),
        ("mixed.ug-zh", {"ھۆججەت": "文件", "رەھمەت": "谢谢"}),
    ],
)
def test_raw_text_needs_no_flag_but_the_pair(corpus, answers):
    phrasemill("run", DATA / "corpora" / f"{corpus}.tsv", "--pair", corpus.split(".")[1])
    for phrase, translation in answers.items():
        assert translation in [entry["target"] for entry in as_json("lookup", phrase)[:2]]
