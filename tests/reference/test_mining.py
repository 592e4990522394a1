"""Tests of the miner's quality on the reference data, a little under what it reaches."""

from pathlib import Path

import pytest

from benchmarks.mining_quality import Scorer
from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference

RAW = DATA / "documents/raw"


@pytest.fixture(scope="module")
def scorer(tmp_path_factory):
    return Scorer(DATA, tmp_path_factory.mktemp("mining"))


def test_documents_are_aligned(scorer):
    assert scorer.documents("mac.zh-en", *scorer.news_and_dictionary())["f1"] >= 94.5
    for name, least in (("mac.zh-en", 89.5), ("textberg.de-fr", 91), ("orwell.hu-en", 99)):
        assert scorer.documents(name)["f1"] >= least


@pytest.mark.parametrize("chapter", range(3))
def test_a_chapter_is_left_out_with_nothing_known(chapter):
    sides = [
        sorted((DATA / "documents/mac.zh-en").glob(f"00[123].{side}")) for side in ("src", "tgt")
    ]
    missing = set(sides[0][chapter].read_text().splitlines())
    Path("zh").write_text("".join(path.read_text() for path in sides[0]))
    Path("en").write_text(
        "".join(path.read_text() for path in sides[1] if path != sides[1][chapter])
    )
    found = phrasemill("align-documents", "zh", "en", "--pair", "zh-en", "--sentences").stdout
    sources = [line.split("\t")[0] for line in found.splitlines()]
    assert len(sources) > 440
    assert sum(source in missing for source in sources) <= 5


def test_pairs_are_mined_at_the_default_threshold(scorer):
    seed = "--seed", DATA / "corpora/seed.zh-ja.tsv"
    hidden = scorer.mine(scorer.mining_set("hidden.zh-ja"), *seed)
    assert min(hidden["f1"] - 84, hidden["precision"] - 85) >= 0
    assert scorer.mine(scorer.all_paired(), *seed)["f1"] >= 95.5
    assert scorer.mine(scorer.mining_set("hidden.zh-en"), *scorer.news_and_dictionary())["f1"] >= 98
    assert scorer.mine(scorer.mining_set("belopsem.oci-es"))["f1"] >= 94


@pytest.mark.parametrize(
    ("name", "pair", "least", "sample"),
    [
        (
            "openchain.{}.docx",
            "zh-en",
            175,
            "该政策必须在内部传达。\tThe policy must be internally communicated.",
        ),
        ("openchain.{}.docx", "ja-en", 175, "\tThe policy must be internally communicated.\n"),
        (
            "semver.{}.md",
            "ja-en",
            135,
            "\tGiven a version number MAJOR.MINOR.PATCH, increment the:\n",
        ),
        ("text-size.{}.html", "zh-en", 80, "复合名词\tCompound nouns"),
        (
            "transfer-learning.{}.srt",
            "zh-fr",
            37,
            "什么是转移学习？\tQu'est-ce que l'apprentissage par transfert ?",
        ),
    ],
    ids=range(5),
)
def test_real_files_go_to_a_memory(name, pair, least, sample):
    files = (RAW / name.format(language) for language in pair.split("-"))
    phrasemill("align-documents", *files, "--pair", pair, "-o", "out.tmx")
    found = phrasemill("read", "out.tmx").stdout
    assert (found.count("\n") >= least, sample in found) == (True, True)
