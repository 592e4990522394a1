"""Tests of the splitting of paragraphs and cues into sentences."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.formats.documents.paragraphs import Paragraph, TextDocument
from phrasemill_miner.sentence_splitting import Break, sentence_ends, split_document


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("en", "Dr. Li left the U.S. in spring.|Use MAJOR.MINOR or X.Y.Z here.|1. First item."),
        ("en", 'He said, “Go now.|It is late!”|"Why?" she asked.|It\'s fine.'),
        ("fr", "M. Dupont est là.|« Oui. »|« Non. »|Fin."),
        ("de", "Am 3. Mai kam er.|»Eins.|Zwei.«|Gut."),
        ("ru", "Потом т. е. ушёл.|А. С. Пушкин писал."),
        ("zh-TW", "他说：“你好。|我走了！”|“好。”|版本1.0发布了；很好。"),
        ("ja", "「はい。」と言った。|メジャー.マイナーです。"),
        ("hi", "यह है।|वह है।"),
        ("th", f"{'ก' * 45}|{'ข' * 25} ค"),
    ],
)
def test_sentences_are_split_by_language(language, marked):
    text = marked.replace("|", "" if language[:2] in ("zh", "ja") else " ")
    ends = sentence_ends(text, language)
    assert [text[a:b].strip() for a, b in pairwise([0, *ends])] == marked.split("|")


@given(st.text("aBC1 .!?。“”\"'«»()好と…", min_size=1), st.sampled_from(["en", "zh", "th"]))
def test_no_text_is_lost(text, language):
    ends = sentence_ends(text, language)
    assert (ends == sorted(set(ends)), ends[0] > 0, ends[-1]) == (True, True, len(text))


def test_a_long_paragraph_is_split_in_pieces():
    assert len(sentence_ends("很好。" * 5000, "zh")) == 5000
    assert len(sentence_ends("1. " * 200_000, "en")) == 1


def test_each_sentence_has_its_line_and_its_break():
    paragraphs = [Paragraph("标题", 1, is_heading=True), Paragraph("一句\n话。二\n句。\n三句。", 3)]
    split = split_document(TextDocument("a", paragraphs), "zh")
    assert split.sentences == ["标题", "一句话。", "二句。", "三句。"]
    assert split.breaks.tolist() == [Break.HEADING, Break.PARAGRAPH, Break.NONE, Break.NONE]
    assert split.places("line") == ["line 1", "line 3", "line 4", "line 6"]


def test_a_sentence_runs_over_cues_but_not_over_a_pause():
    cues = [("- 我们走吧", 0), ("天黑了。好", 2), ("再见", 70)]
    paragraphs = [Paragraph(text, k, seconds=(at, at + 2)) for k, (text, at) in enumerate(cues)]
    split = split_document(document := TextDocument("a", paragraphs), "zh")
    assert split.sentences == ["我们走吧 天黑了。", "好", "再见"]
    assert split.places("line") == ["0:00:00", "0:00:03", "0:01:10"]
    assert split_document(document, "zh", by_cue=True).sentences[:2] == ["我们走吧", "天黑了。"]
