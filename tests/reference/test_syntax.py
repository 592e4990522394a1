import gzip
import re
from pathlib import Path

import pytest

from benchmarks.parsed_gold import ParsedGold
from benchmarks.tree_methods import workspace_spans
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.treebanks.notations import TreeFile
from phrasemill.settings import Extraction
from phrasemill.trees.tree import is_well_formed
from tests.processes import phrasemill
from tests.reference.data import DATA, score

pytestmark = pytest.mark.reference


@pytest.mark.parametrize(
    ("method", "min_pairs"), [(Extraction.TREE_TO_STRING, 3800), (Extraction.TREE_TO_TREE, 3500)]
)
def test_nodes_of_given_trees_after_the_news(method, min_pairs):
    corpus, gold = DATA / "corpora" / "news.zh-en.tok.tsv", DATA / "gold" / "pud.zh-en.tsv"
    trees = [str(gold.with_suffix(f".{language}.conllu")) for language in ("zh", "en")]
    parsed = ParsedGold.read(str(corpus), str(gold), *trees)
    _, kept = workspace_spans(parsed, trees, method)
    assert len(kept.pair) >= min_pairs
    assert parsed.are_right(kept).mean() >= 0.82


def test_trees_make_better_links():
    gold, rates = DATA / "gold" / "pud.zh-en.tsv", {}
    trees = ["--source-trees", gold.with_suffix(".zh.conllu")]
    trees += ["--target-trees", gold.with_suffix(".en.conllu")]
    for aligner in ("hmm", "dependency"):
        flags = ["--pair", "zh-en", "--aligner", aligner, "-w", aligner, "-o", "out.links"]
        phrasemill("run", *trees, *flags)
        rates[aligner] = score("links", gold, "out.links", "--partial")["aer"]
    assert rates["dependency"] < rates["hmm"] - 1.7


def test_the_english_chunker():
    train, test = (DATA / "treebanks" / f"conll2000-{part}.txt.gz" for part in ("train", "test"))
    messages = phrasemill("train", "chunker", train, "--test", test, "--iterations", 3).stderr
    assert float(re.search(r"F1 +([\d.]+)%", messages)[1]) >= 92


def test_the_rule_table_is_that_of_moses():
    def table(text):
        rows = (line.split(" ||| ") for line in text.splitlines())
        return {
            (s, t, links): list(map(float, f"{p} {n}".split())) for s, t, p, links, n, _ in rows
        }

    flags = ["--pair", "zh-en", "--aligned", "--extract", "hierarchical", "--all", "-o", "table"]
    phrasemill("run", DATA / "moses" / "rules.input.tsv", *flags)
    actual = table(Path("table").read_text("utf-8"))
    expected = table(gzip.decompress((DATA / "moses" / "rule-table.gz").read_bytes()).decode())
    assert actual.keys() == expected.keys()
    assert [key for key in actual if actual[key] != pytest.approx(expected[key], 1e-4)] == []


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("formats/conllu/en_ewt_mwt_empty.conllu", 23),
        ("formats/conllu/fr_pud_mwt.conllu", 30),
        ("treebanks/en_gum_news.ptb", 765),
        ("treebanks/zh_gsd_v1-train.conllu.gz", 3997),
    ],
)
def test_real_treebanks_are_read_whole(name, count):
    file = TreeFile(TextFile(str(DATA / name)))
    assert [is_well_formed(file.parse(record).tree.pack()) for record in file.records()] == [
        True
    ] * count
