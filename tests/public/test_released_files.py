"""What each released format version wrote must open, whole. See README.md beside this."""

import gzip
import shutil
from pathlib import Path

import pytest

from phrasemill.text.segmentation.chinese import simplify
from phrasemill_aligner import Aligner
from tests.corpora import write
from tests.processes import as_json, phrasemill

HERE = Path(__file__).parent
RELEASED_FORMATS = [1]
EXPORTS = ("tsv", "links", "verdicts", "rejects")


@pytest.fixture(params=RELEASED_FORMATS)
def kept(request):
    folder = HERE / f"format-{request.param}"
    shutil.unpack_archive(folder / "workspace.tar.xz", filter="data")
    return folder


def test_a_workspace_has_all_that_it_had(kept):
    for kind in EXPORTS:
        expected = gzip.decompress((kept / f"{kind}.gz").read_bytes()).decode()
        assert phrasemill("export", "--all", "--format", kind).stdout == expected
    assert "No differences" in phrasemill("check").stdout
    assert as_json("status")["dictionaries"] == ["words.tsv"]
    entry = as_json("lookup", "红色的车")[0]
    assert (entry["target"], entry["source_label"]) == ("red car", "NP")


def test_a_workspace_matches_and_translates(kept):
    assert as_json("match", "我的护照丢了。")["matches"][0]["similarity"] > 0.6
    assert "credit card" in phrasemill("translate", write("text", [["信用卡"]])).stdout.lower()


def test_a_workspace_goes_on_learning(kept):
    before = as_json("lookup", "信用卡")[0]
    phrasemill("run", write("new.tsv", [("我的信用卡丢了。", "My credit card is lost.")]))
    after = as_json("lookup", "信用卡")[0]
    assert (after["target"], after["count"]) == ("credit card", before["count"] + 1)
    phrasemill("rebuild")
    assert as_json("lookup", "火车站")[0]["verdict"] == "pin"


@pytest.mark.parametrize("version", RELEASED_FORMATS)
def test_a_saved_model_aligns(version):
    aligner = Aligner.load(HERE / f"format-{version}" / "travel.model")
    links = aligner.align("信用卡和护照", "passport and credit card").links
    words = {(link.source_word, link.target_word) for link in links}
    assert words >= {("护照", "passport"), ("信用卡", "credit"), ("信用卡", "card")}


def test_a_saved_chunker_chunks():
    flags = ["--extract", "chunk", "--source-chunker", HERE / "format-1" / "made-up.chunker"]
    corpus = write("a.tsv", [("sdeta snouna sauxa sverba", "a b c d")] * 3)
    phrasemill("run", corpus, "--pair", "en-fr", "--tokenized", *flags)
    assert as_json("lookup", "sauxa sverba", "--all")[0]["source_label"] == "VP"


def test_characters_are_simplified_as_they_were_for_the_stored_keys():
    # OpenCC 1.4.0 makes 坯 of the first of these, and leaves the other two.
    assert simplify("坏 牴 遶") == "坏 抵 绕"
