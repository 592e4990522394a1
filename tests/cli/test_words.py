"""Tests of the commands that train and use segmenters and taggers of names, with no workspace."""

import json
from pathlib import Path

import pytest

from phrasemill_aligner import Aligner
from tests import words
from tests.corpora import write
from tests.processes import phrasemill

PAIRS = [(sentence.text, target) for sentence, target in words.named_pairs(300)]


def test_a_segmenter_is_trained_scored_and_used():
    gold = words.sentences(20, seed=2)
    write("text", [[" ".join(sentence)] for sentence in words.sentences(300)])
    write("test", [[" ".join(sentence)] for sentence in gold])
    report = phrasemill("train", "segmenter", "text", "--test", "test", "--language", "zh").stderr
    assert "Wrote text.segmenter, from 300 sentences" in report
    assert "few to learn from" in report
    assert report.split()[-1] == "100.0%"
    lines = "".join(f"{''.join(sentence)}\n\n" for sentence in gold)
    tokenize = "tokenize", "--segmenter", "text.segmenter", "--language"
    assert phrasemill(*tokenize, "zh", stdin=lines).stdout.split("\n\n")[:-1] == [
        *map(" ".join, gold)
    ]
    assert "was trained for zh, and this text is th" in phrasemill(*tokenize, "th", code=1).stderr
    before = Path("text.segmenter").read_bytes()
    phrasemill("train", "segmenter", "text", "--test", "test", "--language", "zh")
    assert Path("text.segmenter").read_bytes() == before


def test_names_are_printed_for_each_line():
    words.write_names("names", words.named_sentences(200))
    phrasemill("train", "ner", "names", "-o", "model")
    line = f" {words.vocabulary()[0]}钱伊莎。"
    name = {"start": line.index("钱"), "end": line.index("。"), "type": "PER", "text": "钱伊莎"}
    for flags in ([], ["--in-ne"]):
        result = phrasemill("names", "--ner", "model", *flags, stdin=f"{line}\n\n")
        assert (list(map(json.loads, result.stdout.splitlines())), result.stderr) == (
            [[name], []],
            "",
        )
    english = "This is a sentence of some length, from 1999.\n"
    assert "does not seem" in phrasemill("names", "--ner", "model", stdin=english).stderr


def test_a_tagger_for_words_warns_of_chinese_text_with_numbers():
    Path("names").write_text("Alice B-PER\nwon O\n1999 O\n\n" * 50)
    phrasemill("train", "ner", "names", "-o", "model")
    assert "does not seem" in phrasemill("names", "--ner", "model", stdin="1999年北京\n").stderr


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        (
            "segmenter",
            "我们 在 北京 。\n" * 39,
            "39 usable sentences, and training needs at least 40",
        ),
        ("segmenter", "", "0 usable sentences|empty"),
        ("ner", "好 O\n\n" * 50, "has 0 names"),
        ("ner", "".join(f"好 B-T{k}\n\n" for k in range(80)), "over the limit of 63"),
        ("ner", "我们在北京。\n", "has no tagged names"),
        ("katakana", "ひらがなだけ\n", "has no katakana"),
    ],
)
def test_too_little_data_is_refused(command, text, message):
    Path("data").write_text(text, "utf-8")
    error = phrasemill("train", command, "data", "-o", "model", code=1).stderr
    assert any(part in error for part in message.split("|"))
    assert not Path("model").exists()


def test_a_katakana_lexicon_is_made_from_pairs_edited_and_used():
    write("pairs", [pair[::-1] for pair in words.KATAKANA_PAIRS])
    phrasemill("train", "katakana", "pairs", "--pair", "en-ja", "--no-sudachi", "-o", "lexicon")
    lexicon = Path("lexicon").read_text("utf-8")
    assert "タイトルバー\tタイトル バー\t5\tlinks\n" in lexicon
    tokenize = "tokenize", "--language", "ja", "--segmenter", "lexicon"
    text = "タイトルバー\nフレームワーク\n"
    assert phrasemill(*tokenize, stdin=text).stdout == "タイトル バー\nフレームワーク\n"
    Path("lexicon").write_text(lexicon.replace("タイトル バー", "タイトルバー"), "utf-8")
    assert phrasemill(*tokenize, stdin=text).stdout == text


@pytest.mark.extras
def test_sudachi_segments_the_text_around_a_lexicons_runs():
    write("lexicon", [["# phrasemill katakana lexicon 1"], ["フレーム ワーク"]])
    tokenize = "tokenize", "--language", "ja", "--segmenter", "lexicon"
    output = phrasemill(*tokenize, stdin="フレームワークとサボる\n").stdout
    assert output == "フレーム ワーク と サボる\n"


def test_align_gives_names_on_both_sides_and_its_model_keeps_the_files():
    Path("segmenter").write_bytes(words.segmenter())
    Path("ner").write_bytes(words.tagger())
    flags = "--pair", "zh-en", "--source-segmenter", "segmenter", "--source-ner", "ner"
    output = phrasemill(
        "align", write("corpus", PAIRS), *flags, "--json", "--save-model", "m"
    ).stdout
    names = [name for line in output.splitlines() for name in json.loads(line)["names"]]
    found = {(name["source_text"], name["target_text"]) for name in names if name["type"] == "PER"}
    assert found == set(words.PEOPLE.items())
    trained = Aligner.train(PAIRS, pair="zh-en", source_segmenter="segmenter", source_ner="ner")
    Path("segmenter").unlink()
    assert phrasemill("align", "corpus", "--model", "m", "--json").stdout == output
    assert trained.align(*PAIRS[0]) == Aligner.load("m").align(*PAIRS[0])
    without = phrasemill("align", "corpus", "--model", "m", "--json", "--source-ner", "none")
    assert "names" not in without.stdout


def test_a_segmenter_is_refused_for_tokenized_text():
    flags = "--source-segmenter", write("list", [["山水"]])
    error = phrasemill("align", "-i", write("corpus", PAIRS), *flags, code=2).stderr
    assert "--tokenized keeps the text's own tokens" in error
