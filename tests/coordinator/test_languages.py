"""Tests of a workspace in languages with their own rules, and of one with the first tokenizer."""

import shutil
from pathlib import Path

import pytest

from phrasemill_aligner import Aligner
from tests.corpora import write
from tests.processes import ROOT, as_json, phrasemill

FRAMES = ["The {} is here.", "Where is the {}?", "The {} is new."]


def run(pair, frames, words):
    """Store every word alone and in every sentence frame, and return the glossary."""
    rows = [
        (frame.format(word), english.format(translation))
        for frame, english in zip(frames, FRAMES, strict=True)
        for word, translation in words.items()
    ]
    phrasemill("run", write("a.tsv", [*rows, *words.items(), *words.items()]), "--pair", pair)
    lines = phrasemill("export", "--format", "glossary").stdout.splitlines()
    return dict(line.split("\t")[:2] for line in lines)


@pytest.mark.parametrize(
    ("pair", "frames", "words", "queries"),
    [
        (
            "tr-en",
            ["{} burada.", "{} nerede?", "{} yeni."],
            {"İğne": "needle", "Irmak": "river", "Kır": "meadow", "Kir": "dirt"},
            {"iğne": "needle", "ırmak": "river", "KIR": "meadow", "KİR": "dirt"},
        ),
        (
            "de-en",
            ["Hier: die {}.", "Wo: die {}?", "Neu: die {}."],
            {"Buße": "penance", "Busse": "buses", "Soße": "sauce", "Tasse": "cup"},
            {"buße": "penance", "BUSSE": "buses", "SOSSE": "sauce"},
        ),
        (
            "ko-en",
            ["{}가 여기 있습니다.", "{}는 어디입니까?", "{}가 새롭습니다."],
            {"학교": "school", "의자": "chair", "고양이": "cat", "지도": "map"},
            {"학교": "school", "고양이": "cat"},
        ),
        (
            "bo-en",
            ["{}་འདིར་འདུག", "{}་ག་པར་ཡོད།", "{}་གསར་པ་རེད།"],
            {"སློབ་གྲྭ": "school", "ཆུ་ཚོད": "clock", "ཁྱི": "dog", "རྟ": "horse"},
            {"སློབ་གྲྭ": "school", "ཆུ་ཚོད་": "clock"},
        ),
    ],
)
def test_terms_are_whole_and_are_found(pair, frames, words, queries):
    assert run(pair, frames, words).items() >= words.items()
    assert {query: as_json("lookup", query)[0]["target"] for query in queries} == queries
    assert as_json("status")["warnings"] == []


def test_a_verdict_on_one_word_leaves_its_neighbour_alone():
    words = {"Buße": "penance", "Busse": "buses", "Soße": "sauce", "Tasse": "cup"}
    run("de-en", ["Hier: die {}.", "Wo: die {}?", "Neu: die {}."], words)
    for word in ("Buße", "Busse"):
        phrasemill("verdict", "pin", word, words[word])
    assert [as_json("lookup", word)[0]["verdict"] for word in ("Buße", "Busse")] == ["pin"] * 2
    assert "\nsoße ||| sauce |||" in phrasemill("export").stdout


def test_a_released_workspace_keeps_its_tokenizer_until_it_is_rebuilt():
    shutil.unpack_archive(ROOT / "tests/public/format-1/workspace.tar.xz", filter="data")
    assert as_json("status")["warnings"] == []
    phrasemill("run", write("new.tsv", [("打开%s", "Open %s"), ("街", "Straße")] * 2))
    assert "open % s" in phrasemill("export", "--all", "--format", "links").stdout
    assert as_json("lookup", "strasse", "--reverse", "--all")[0]["count"] == 2
    assert "run `phrasemill rebuild`" in phrasemill("status").stdout
    Path("in").write_text("Open %s")
    assert phrasemill("tokenize", "in", "--language", "en", "--tokenizer", 1).stdout == "open % s\n"

    phrasemill("export", "--format", "model", "-o", "old.model")
    phrasemill("rebuild")
    assert "open %s" in phrasemill("export", "--all", "--format", "links").stdout
    assert as_json("lookup", "straße", "--reverse", "--all")[0]["count"] == 2
    assert as_json("status")["warnings"] == []
    assert Aligner.load("old.model").align("打开%s", "Open %s").target == ("Open", "%", "s")
    assert Aligner.load("phrasemill-workspace").align("打开%s", "Open %s").target == ("Open", "%s")


def test_a_term_that_is_kept_only_once_also_counts_its_hidden_occurrences():
    frames = {"{}이 저기 있습니다.": "The {} is there.", "{}은 어디입니까?": "Where is the {}?"}
    frames |= {"{}을 기다립니다.": "I am waiting for the {}."}
    words = {"서점": "bookshop", "공원": "park", "수건": "towel", "우산": "umbrella", "가방": "bag"}
    rows = [(k.format(w), e.format(t)) for k, e in frames.items() for w, t in words.items()]
    phrasemill("run", write("a.tsv", rows), "--pair", "ko-en")

    def terms(*flags):
        lines = phrasemill("export", "--format", "glossary", *flags).stdout.splitlines()
        return {tuple(line.split("\t")[:2]) for line in lines}

    assert terms() >= words.items()
    assert not terms("--min-score", 0.6) >= words.items()
